"""Law 1: the library, each command and the page give one case the same answer."""

import contextlib
import io
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from pytest import approx

import reliability_punching as rp
from reliability_punching import cli
from reliability_punching.notices import SEPARATOR
from reliability_punching.reporting.text.headline import headline
from reliability_punching.slab.evidence.kinds import SURVIVAL_KEYS
from reliability_punching.slab.evidence.past_loads import PAST_KEYS
from reliability_punching.web import answers
from reliability_punching.web.requests import Start
from tests.laws.drawn import Dice
from tests.laws.solving import Refused, noise, row_of


def _case_file(drawn):
    openings = list(drawn.tables.get("openings", {}).values())
    return tomli_w.dumps({"model": drawn.model} | drawn.tables | {"openings": openings})


def _command(drawn, *arguments, files=None):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("case.toml").write_text(_case_file(drawn), encoding="utf-8")
        for name, text in (files or {}).items():
            Path(name).write_text(text, encoding="utf-8")
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
            cli.punching.main([arguments[0], "case.toml", *arguments[1:]], standalone_mode=False)
        page = Path("page.html").read_text(encoding="utf-8") if arguments[0] == "report" else None
    return page or json.loads(printed.getvalue())


def _by_beta(drawn, result):
    assert _command(drawn, "beta", "--json") == json.loads(json.dumps(result.to_dict()))
    _by_a_named_method(drawn, result)


def _by_resistance(drawn, result):
    check = _command(drawn, "resistance", "--json")
    assert (check["utilisation"], check["design_resistance_kn"]) == (result.utilisation, result.design_resistance_kn)
    assert set(check["warnings"]) <= set(result.warnings)


def _by_sensitivity(drawn, result):
    if result.form.beta is not None and not set(SURVIVAL_KEYS) & set(drawn.case.evidence):
        found = _command(drawn, "sensitivity", "--json")
        assert found["beta"] == result.form.beta and set(result.warnings) <= set(found["warnings"])


def _text_of(html):
    return (
        re.sub(r"<[^>]+>", "", html)
        .replace("&#x27;", "'")
        .replace("&quot;", '"')
        .replace("&lt;", "<")
        .replace("&gt;", ">")
    )


def _by_report(drawn, result):
    page = _command(drawn, "report", "-o", "page.html")
    assert all(text in _text_of(page) for text in (headline(result.standing), *result.warnings))
    assert f'class="verdict {result.standing.outcome.value}"' in page


def _by_page(drawn, result):
    start = Start.of(drawn.case, Path())
    answer = answers.change({"fields": dict(start.fields)}, start)
    panels = {name: _text_of(html) for name, html in answer["panels"].items()}
    assert panels["headline"].startswith(headline(result.standing, with_passed_check=True)) and all(
        text in panels["warnings"] for text in result.warnings
    )
    assert ("FAILS" in panels["decision"]) == ("FAILS" in panels["headline"])
    assert result.utilisation is None or f"{result.utilisation:.3f}" in panels["decision"]
    assert answer["outcome"] == result.standing.outcome.value


def _from_an_export(drawn):
    """The lower of two slabs that each carry the case's loads."""
    given, lines = drawn.case.actions, ["Story,Column,Load Case,Station [m],P [kN],M3 [kNm],M2 [kNm]"]
    loads = {
        name: np.array([-given[f"{key}k"], given.get(f"Mx_{key}", 0), given.get(f"My_{key}", 0)])
        for name, key in (("Dead", "G"), ("Live", "Q"))
    }
    for name, load in (loads | {"Light": 0.1 * loads["Dead"]}).items():
        ends = {"Up,A1,{},3": load, "Up,A1,{},0": load * [1, -0.5, -0.5], "Down,A1,{},3": load * [2, 0.5, 0.5]}
        ends["Down,A1,{},0"] = load * [2, 0, 0]
        lines += [",".join([place.format(name), *map(str, forces)]) for place, forces in ends.items()]
    files = {"forces.csv": "\n".join(lines), "places.csv": "column,x,y\nA1,0,0"}
    column = _command(drawn, "building", "--json", files=files)["columns"][1]
    return {name: np.nan if value is None else value for name, value in column.items()}


def _by_study(drawn, result):
    study = f'case = "case.toml"\n[sweeps.one]\nvary.fck = {drawn.case.design["fck"]}\nsensitivity = "alpha"\n'
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(_case_file(drawn), encoding="utf-8")
        Path(folder, "study.toml").write_text(study, encoding="utf-8")
        rp.study(Path(folder, "study.toml"), folder)
        row = pd.read_csv(Path(folder, "one.csv")).iloc[0]
    assert row["beta_sampling"] == approx(result.beta, abs=noise(row, {"cov": 0.03, "beta_sampling": result.beta}))
    if len(result.form.design_points) == 1 and not set(SURVIVAL_KEYS) & set(drawn.case.evidence):
        alpha = {name: value for name, value in result.form.alpha.items() if not name.startswith("delta_")}
        assert {name: row[f"alpha_{name}"] for name in alpha} == approx(alpha, abs=0.05)


def _by_life(drawn, result):
    if drawn.case.actions:
        found = _command(drawn, "life", "--json", "--years", str(round(result.target.reference_period)))
        assert found["beta_cumulative"][-1] == approx(result.beta, abs=0.05)
        assert set(result.warnings) <= set(found["warnings"])


def _by_a_named_method(drawn, result):
    """A method may have no β, but one that is confirmed is the default's."""
    name = Dice(drawn.seed, 2).one_of(["subset", "cross_entropy"])
    found = _command(drawn, "beta", "--json", "--methods", name)
    if found["beta"] is not None and found["cross_check"]["confirmed"]:
        errors = ({"cov": cov, "beta_sampling": result.beta} for cov in (found["sampling"]["cov"], 0.03))
        assert found["beta"] == approx(result.beta, abs=noise(*errors))


def _by_target(drawn, result):
    """A stricter limit for life safety lies at a stronger slab."""
    if drawn.case.actions:
        found = _command(drawn, "target", "--json", "--safety-cost", "0.1", "--failure-cost", "1", "--k1", "1e-5")
        economic, of_life = found["economic"], found["life_safety"]
        assert found["beta"] == of_life["beta"] > economic["beta"] and of_life["cost"] > economic["cost"]
        assert of_life["safety_factor"] > economic["safety_factor"]


DOORS = {
    "target": _by_target,
    "life": _by_life,
    "study": _by_study,
    "beta": _by_beta,
    "resistance": _by_resistance,
    "sensitivity": _by_sensitivity,
    "report": _by_report,
    "serve": _by_page,
}
# These rest on a β's own sampling error, or are what one engine says of itself.
_OF_ONE_ESTIMATE = re.compile(
    "within its sampling error|do not settle|Sampling stopped|not finite|few tests are allowed"
)


def every_door_gives_the_same_answer(drawn):
    case = drawn.case
    row_of(case, ("annex_d",))
    result = rp.analyse(case)
    rows = [rp.sweep(case, rp.grid(fck=[case.design["fck"]])).iloc[0]]
    if result.beta is None or rows[0]["status"] != "ok":
        raise Refused(result.cross_check.reason)
    is_clear = abs(result.beta - result.target.beta) > 0.05
    if case.actions and not {"proof_load", "proof_imposed", *PAST_KEYS} & set(case.evidence):
        building = rp.building(case.replace(building={}), pd.DataFrame({"column": ["A1"]}))
        rows += [*([_from_an_export(drawn)] if case.building else []), building.frame.iloc[0]]
        assert building.system.beta == approx(rows[-1]["beta_sampling"], abs=1e-6)
        assert building.failed_checks == result.standing.fails_check
        assert building.target_met == result.target.met or not is_clear
    for row in rows:
        assert row["beta_sampling"] == approx(result.beta, abs=noise(row, {"cov": 0.03, "beta_sampling": result.beta}))
        assert row["beta_annex_d"] == approx(result.annex_d.beta, abs=1e-9)
        assert row["beta_form"] == approx(result.form.beta, abs=0.02) or result.form.beta is None
        assert row["utilisation"] == approx(np.nan if result.utilisation is None else result.utilisation, nan_ok=True)
        best = result.best_estimate.beta
        assert row["beta_best_estimate"] == approx(np.nan if best is None else best, abs=0.06, nan_ok=True)
        assert row["target_beta"] == result.target.beta and (row["target_met"] == result.target.met or not is_clear)
        differing = set(filter(None, row["warnings"].split(SEPARATOR))) ^ set(result.warnings)
        assert all(_OF_ONE_ESTIMATE.search(text) for text in differing), differing
    Dice(drawn.seed, 1).one_of(DOORS.values())(drawn, result)
