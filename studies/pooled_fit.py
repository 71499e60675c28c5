"""How well the pooled model and its members predict tests that they have not seen."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

import reliability_punching as rp
from reliability_punching.arrays import Array
from reliability_punching.experiments.predictive.law import Law
from reliability_punching.experiments.resampling import series_labels
from reliability_punching.experiments.statistics import FittedTests

from .study import Study, siburg_tests

MODELS = ("pooled", "en1992-2004", "en1992-2023", "mc2010")
_DEEP = 250


def _terms(law: Law, tests: FittedTests) -> list[Array]:
    return list(np.broadcast_arrays(tests.measured, *law.x({**tests.variables, "u0/d": tests.perimeter_ratios})))[1:]


def _on_left_out_series(tests: FittedTests) -> Array:
    """Each test's log density under the law that was fitted without its series."""
    fits = tests.fits()
    coefficients = fits.law.left_out[series_labels(tests.authors)[0], :-2]
    residuals = np.log(tests.measured / tests.predicted) - np.sum(coefficients.T * _terms(fits.law, tests), axis=0)
    errors = fits.held_out[fits.chosen]
    return np.asarray(norm.logpdf(errors) - np.log(residuals / errors))


def _on_other_tests(law: Law, tests: FittedTests) -> Array:
    x = _terms(law, tests)
    return np.asarray(norm.logpdf(np.log(tests.measured / tests.predicted), law.log_median(x), law.sigma(x)))


def scores(folder: Path) -> pd.DataFrame:
    """Mean log densities of ln(test/prediction), by model. Higher is better."""
    own, both = (
        rp.assess([folder / name for name in names], MODELS)
        for names in (["siburg.xlsx"], ["siburg.xlsx", "aci445.xlsx"])
    )
    rows = {}
    for name in MODELS:
        tests, pooled = own.models[name].points, both.models[name].points
        held_out, is_deep, is_other = (
            _on_left_out_series(tests),
            tests.variables["d"] > _DEEP,
            pooled.positions >= own.tests,
        )
        rows[name] = {
            f"All {len(held_out)}": held_out.mean(),
            f"The {is_deep.sum()} deeper than {_DEEP} mm": held_out[is_deep].mean(),
            f"The {is_other.sum()} that only ACI 445 holds": _on_other_tests(tests.fits().law, pooled)[is_other].mean(),
        }
    return pd.DataFrame(rows).T


def run() -> Study:
    study, file = Study("pooled-fit", "How well does the pooled model predict?"), siburg_tests()
    if file is None or not file.with_name("aci445.xlsx").is_file():
        study.left_out("The scores of the pooled model and its members", "–")
        return study
    table = scores(file.parent).map("{:.3f}".format).rename(index="`{}`".format).reset_index(names="Model")
    caption = "The mean log density of ln(test/prediction), for tests that the law was not fitted on. Higher is better."
    study.overview("scores", caption, table)
    study.notes += [
        "Each model has its chosen predictive model error, fitted on Siburg's tests. The first two columns leave "
        "out one series at a time.",
        "The pooled model is as good as its best member overall, and does not fail on deep slabs as that one does.",
        "Every model does badly on the last column, whose series are old, thin or unusual.",
    ]
    return study


if __name__ == "__main__":
    print(run().finish())
