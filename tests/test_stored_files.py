"""Files that release f2b21b8 wrote still open. Those of 7779eaf are tested beside their readers."""

import shutil

import pytest
from pytest import approx

import reliability_punching as rp
from reliability_punching.engine.batch import sampling
from tests.samples import STORED

SLAB = rp.Case("en1992-2004", {"fck": 30, "d": 200, "lc": 400, "rho": 0.01}, actions={"Gk": 300, "Qk": 150})
SWEEPS = {
    "kept": (SLAB, rp.grid(Gk=[300, 400, 1500, 350])),
    "corrected": (SLAB.replace(bar_loss=0.4), rp.grid(Gk=[250, 300, 320, 350])),
}


def plane(a, b):
    return 3 - 0.6 * a - 0.8 * b


PROBLEM = rp.Problem({name: rp.Variable("normal", 0, 1) for name in "ab"}, plane)


@pytest.mark.slow
def test_cases_with_the_newer_tables_open_whole():
    existing, connection = (rp.load_case(STORED / f"case-1-{name}.toml") for name in ("existing", "connection"))
    result = rp.analyse(existing, methods=["form"])
    assert list(result.evidence.steps) == ["loss", "cores", "depths", "proof load"]
    assert set(result.turkstra) == {"Q", "snow"} and existing.system == {"shared": {"delta": 0.4}}
    check = rp.resistance(connection)
    assert {"punching", "head"} <= set(check.modes_kn) and len(check.inputs["openings"]) == 1


@pytest.mark.parametrize(("name", "sampled"), [("kept", 1), ("corrected", 4)])
def test_a_checkpoint_resumes_unless_its_results_were_corrected(tmp_path, monkeypatch, name, sampled):
    """The first three of the four rows are stored."""
    counts, sample = [], sampling.sample

    def counted(batch, points, rows, *rest):
        counts.append(0 if batch.state.model.is_pooled else len(rows))
        return sample(batch, points, rows, *rest)

    monkeypatch.setattr(sampling, "sample", counted)
    shutil.copytree(STORED / f"checkpoint-f2b21b8-{name}", tmp_path / "parts")
    resumed = rp.sweep(*SWEEPS[name], checkpoint=tmp_path / "parts")
    assert sum(counts) == sampled and not (tmp_path / "parts").exists()
    assert resumed["beta_sampling"].tolist() == approx(rp.sweep(*SWEEPS[name])["beta_sampling"].tolist(), abs=0.01)


def test_a_file_of_calls_is_not_paid_for_again(tmp_path):
    stored = shutil.copy(STORED / "calls-1.jsonl", tmp_path)
    result = rp.analyse(PROBLEM, budget=60, checkpoint=stored)
    assert result.beta == approx(3, abs=0.02)
    assert result.surrogate.resumed == len((STORED / "calls-1.jsonl").read_text().splitlines()) - 1
