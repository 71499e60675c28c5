"""FORM and sampling on a batch, and which rows they can vouch for."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.special import ndtri

from ...arrays import Array
from . import sampling
from .margin import Points
from .problems import Batch

_LARGEST_BETA = 30.0
_LEAST_TEST_BETA, _TRIVIAL_TEST_BETA = 0.0, 4.0
_WIDEST_GAP = 0.4
"""Between FORM and sampling. A wider one suggests a part of the failure domain that the design point misses."""


@dataclass(frozen=True)
class BatchResult:
    beta_form: Array
    pf: Array
    cov: Array
    left: Array
    """Why the row needs the full engine; empty where it does not."""

    @property
    def sound(self) -> Array:
        return np.asarray(self.left == "")


def least_beta(points: Mapping[str, Points]) -> Array:
    return np.asarray(reduce(np.minimum, (item.beta[:, 0] for item in points.values())))


def solve_batch(
    batch: Batch, points: Mapping[str, Points], wanted: Array, target_cov: float | None, seed: int
) -> BatchResult:
    """For the `wanted` rows, from their design points. Without `target_cov`, nothing is sampled."""
    beta = least_beta(points)
    pf, cov, left = np.full(len(beta), np.nan), np.full(len(beta), np.nan), np.full(len(beta), "", dtype=object)
    failures = {
        "not asked for": ~wanted,
        "no single design point": np.isnan(beta),
        "β is extreme": np.abs(beta) >= _LARGEST_BETA,
    }
    if target_cov is not None:
        failures["β is negative"] = beta <= 0
        rows = np.flatnonzero(~np.any(list(failures.values()), axis=0))
        pf[rows], cov[rows] = sampling.sample(batch, points, rows, target_cov, seed)
        if batch.test is not None:
            _allow_for_the_test(batch.test, points, rows, pf, cov, seed)
        failures["sampling missed its CoV"] = np.isnan(pf)
        failures["FORM and sampling differ"] = ~(np.abs(-ndtri(pf) - beta) < _WIDEST_GAP)
    for reason, applies in reversed(failures.items()):
        left[applies] = reason
    return BatchResult(beta, pf, cov, left)


def _allow_for_the_test(
    test: Batch, points: Mapping[str, Points], rows: Array, pf: Array, cov: Array, seed: int
) -> None:
    """Divide by the probability of surviving it."""
    of_test = {mode: item.test for mode, item in points.items() if item.test is not None}
    beta = least_beta(of_test)[rows]
    pf[rows[~(beta > _LEAST_TEST_BETA)]] = np.nan
    rows = rows[beta < _TRIVIAL_TEST_BETA]
    broken, error = sampling.sample(test, of_test, rows, 0.01, seed)
    pf[rows], cov[rows] = pf[rows] / (1 - broken), np.hypot(cov[rows], error * broken / (1 - broken))
