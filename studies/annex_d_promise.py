"""The β that Annex D's design value delivers, over the counts of tests and of series."""

import pandas as pd

import reliability_punching as rp

from .study import Study

V_DELTA = 0.156
"""With half of its variance between series, this is the scatter of the public tests about a good formula."""
TESTS, SERIES = (5, 10, 20, 40, 80, 160), (1, 2, 5, 10, 20, 40, 80)
_ENOUGH = 3.7


def run() -> Study:
    study = Study("annex-d-promise", "Does Annex D keep its promise?")
    found = {
        (tests, series): rp.verify(V_DELTA, tests, series) for tests in TESTS for series in SERIES if series <= tests
    }
    frame = pd.DataFrame(
        [(*key, item.beta, item.design_value_ratio) for key, item in found.items()],
        columns=["tests", "series", "beta", "design_value_ratio"],
    )
    study.curves("beta", frame, "series", ["tests"], "beta", "The β that rd delivers", "β [–]")
    table = frame.pivot(index="tests", columns="series", values="beta")
    table = table.map(lambda beta: "" if pd.isna(beta) else f"{beta:.2f}").rename(columns=lambda n: f"{n} series")
    caption = f"The β that rd delivers in place of 3.8, by `punching verify --v-delta {V_DELTA}`."
    study.overview("map", caption, table.rename(index=str).rename_axis("Tests").reset_index())
    enough = frame[frame["beta"] >= _ENOUGH].groupby("tests")["series"].min()
    study.finding(
        f"The fewest of these series that give β ≥ {_ENOUGH}",
        "; ".join(f"{enough.get(tests, f'over {SERIES[-1]}')} for {tests} tests" for tests in TESTS),
    )
    study.finding(
        "rd over the true fractile, with one test in each series",
        "; ".join(f"{found[tests, tests].design_value_ratio:.2f} for {tests} tests" for tests in TESTS[:5]),
    )
    base = found[80, 40].beta
    others = {
        "predictions over a range of 30 to 1": rp.verify(V_DELTA, 80, 40, size_range=30),
        "a normal δ": rp.verify(V_DELTA, 80, 40, distribution="normal"),
        "ln δ by Student's t with 5 degrees of freedom": rp.verify(V_DELTA, 80, 40, distribution="student"),
    }
    for cause, item in others.items():
        study.finding(f"80 tests in 40 series, with {cause}", f"β = {item.beta:.2f} in place of {base:.2f}")
    study.notes.append(
        "Few tests cost material, and few series cost safety. More tests of the same series lower β: they add little "
        "that is new, and take away the allowance for few tests, which ends at 100. About 20 series keep the promise "
        "within 0.1 below 100 tests, and 20 tests bring rd within a tenth of the true fractile."
    )
    return study
