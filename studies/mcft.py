"""The simplified compression field theory against three codes on tests, and the reliability of all four."""

from functools import partial

import pandas as pd

import reliability_punching as rp

from .study import Study, siburg_tests, span

# The paper's table 2: mean, b, Vδ, r, and the shares of unsafe predictions at γ = 1 and 1.5.
PUBLISHED = {
    "mcft-simplified": (0.975, 1.013, 0.162, 0.984, 0.588, 0.048),
    "snb-5.03.01": (1.793, 1.454, 0.210, 0.966, 0.008, 0.0),
    "pren1992-2018": (1.183, 1.300, 0.208, 0.967, 0.216, 0.004),
    "mc2010": (0.888, 0.842, 0.230, 0.964, 0.736, 0.144),
}
# The change in test/prediction from one end of a variable's range to the other.
TRENDS = (
    ("snb-5.03.01", "fc", (20, 120), -0.25),
    ("snb-5.03.01", "d", (20, 275), -0.50),
    ("mcft-simplified", "fc", (20, 120), 0.03),
    ("mcft-simplified", "d", (20, 275), 0.0),
)


def _text(figures: tuple[float, ...], spec: str) -> str:
    return ", ".join(format(value, spec) for value in figures)


def on_tests(study: Study) -> None:
    path, rows = siburg_tests(), []
    tests = path and rp.assess(path, list(PUBLISHED), screening=rp.Screening(ranges={"d": (None, 275)}), gamma=1.5)
    for model, published in PUBLISHED.items():
        statistics, unsafe = f"`{model}`: mean, b, Vδ, r", f"`{model}`: unsafe at γ = 1 and 1.5"
        if not tests:
            study.left_out(statistics, _text(published[:4], ".3f"))
            study.left_out(unsafe, _text(published[4:], ".1%"))
            continue
        # The paper evaluates SNB with 0.15, its coefficient after division by γC.
        fit, scale = tests.models[model], 1.5 if model.startswith("snb") else 1.0
        ratios = scale * tests.per_specimen()[f"{model} ratio"].dropna()
        ours = (
            scale * fit.mean,
            scale * fit.b,
            fit.v_delta,
            fit.r or 0.0,
            (ratios < 1).mean(),
            (ratios < 1 / 1.5).mean(),
        )
        rows.append(
            {"model": model, "n": fit.n, "min": ratios.min(), "max": ratios.max(), "std": ratios.std(), "cov": fit.cov}
            | dict(zip(("mean", "b", "v_delta", "r", "unsafe", "unsafe_factored"), ours, strict=True))
        )
        close = all(abs(mine / theirs - 1) <= 0.05 for mine, theirs in zip(ours[:4], published, strict=False))
        study.claim(statistics, _text(published[:4], ".3f"), _text(ours[:4], ".3f"), close)
        close = all(abs(mine - theirs) <= 0.05 for mine, theirs in zip(ours[4:], published[4:], strict=True))
        study.claim(unsafe, _text(published[4:], ".1%"), _text(ours[4:], ".1%"), close)
    for model, variable, (low, high), change in TRENDS:
        claim = f"`{model}`: test/prediction over {variable} = {low} to {high}"
        if not tests:
            study.left_out(claim, f"{change:+.0%}")
            continue
        found = (high / low) ** tests.models[model].trends[variable].slope - 1
        study.claim(claim, f"{change:+.0%}", f"{found:+.0%}", abs(found - change) <= 0.1)
        study.figure(
            f"trend-{model}-{variable}",
            partial(rp.plots.ratio_trend, tests, variable, model),
            f"{model} on the Siburg tests",
        )
    if tests:
        study.table("table-2", pd.DataFrame(rows))
        best = next(iter(tests.models))
        study.claim("The least scatter of the four", "`mcft-simplified`", f"`{best}`", best == "mcft-simplified")
    else:
        study.left_out("The least scatter of the four", "`mcft-simplified`")


def run() -> Study:
    study = Study("mcft", "The paper on a simplified modified compression field theory")
    on_tests(study)
    for model, part in study.sweeps()["strengths"].groupby("model", sort=False):
        study.finding(f"Sampled β of `{model}`, fck 12 to 90", span(part["beta_sampling"]))
    study.notes += [
        "The paper does not list its 250 tests. Ours are the 329 Siburg tests with d ≤ 275 mm, with dg = 16 mm "
        "where it is "
        "missing. Statistics count as reproduced within 5 %, shares within 5 points, and trends within 10 points.",
        "The paper's figures for MC2010 and prEN do not fit those formulas, so they are not used as their model "
        "uncertainty.",
        "The paper leaves reliability open. Our β is for the reference slab with rs = 1320 mm and the shipped "
        "Siburg b and Vδ.",
    ]
    return study


if __name__ == "__main__":
    print(run().finish())
