"""FORM and sampling on a batch, and which rows they can vouch for."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, reduce
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from ...arrays import Array
from . import sampling
from .margin import Points
from .problems import Batch

NOT_ASKED_FOR = "not asked for"
_LARGE_BLOCK = 30 * 2**20
_LARGEST_BETA = 30.0
_TEST_BETAS, _COVS_OF_THE_TEST = (0.0, 1.3, 3.3), (0.01, 0.03)
"""The less likely a test is to be failed, the less the error of that probability matters."""
_WIDEST_GAP = 0.4
"""Between FORM and sampling. A wider one suggests a part of the failure domain that the design point misses."""


@dataclass(frozen=True)
class BatchResult:
    beta_form: Array
    pf: Array
    cov: Array
    test_pf: Array
    """The probability of failing a test that was survived."""
    left: Array
    """Why the row needs the full engine; empty where it does not."""

    @property
    def sound(self) -> Array:
        return np.asarray(self.left == "")


@cache
def keep_freed_memory() -> None:
    """The C library hands freed arrays back to the system, which then clears them anew: a third of a sweep's time.

    Once glibc has seen one large block freed, it keeps up to twice as much for itself. Elsewhere this does nothing.
    """
    np.empty(_LARGE_BLOCK, dtype=np.uint8)


def least_beta(points: Mapping[str, Points]) -> Array:
    return np.asarray(reduce(np.minimum, (item.beta[:, 0] for item in points.values())))


def _beta_of_series(batch: Batch, points: Mapping[str, Points]) -> Array:
    """By FORM. Modes with errors of their own fail almost independently, which near β = 0 lowers β by 0.7."""
    by_error = [
        least_beta({mode: item for mode, item in points.items() if batch.errors[mode] == error})
        for error in dict.fromkeys(batch.errors[mode] for mode in points)
    ]
    return by_error[0] if len(by_error) == 1 else np.asarray(ndtri_exp(sum(map(log_ndtr, by_error))))


def solve_batch(
    batch: Batch, points: Mapping[str, Points], wanted: Array, aim: sampling.SamplingGoal | None
) -> BatchResult:
    """Solve the `wanted` rows, starting from their design points. Without an `aim`, nothing is sampled."""
    beta = least_beta(points)
    pf, cov, left = np.full(len(beta), np.nan), np.full(len(beta), np.nan), np.full(len(beta), "", dtype=object)
    test_pf = np.full(len(beta), np.nan)
    failures = {
        NOT_ASKED_FOR: ~wanted,
        "no single design point": np.isnan(beta),
        "β is extreme": np.abs(beta) >= _LARGEST_BETA,
    }
    if aim is not None:
        # A negative β whose own error is shown is left to the full engine.
        failures["β is negative"] = (beta <= 0) & (not aim.is_rough or batch.test is not None)
        is_open = ~np.any(list(failures.values()), axis=0)
        rows, negative = np.flatnonzero(is_open & (beta > 0)), np.flatnonzero(is_open & (beta <= 0))
        if len(negative):
            pf[negative], cov[negative] = sampling.sample_standing(batch, points, negative, aim)
        pf[rows], cov[rows] = sampling.sample(batch, points, rows, aim)
        if batch.test is not None:
            test_pf[rows], error = _failing_the_test(batch.test, points, rows, aim.seed)
            survival = 1 - test_pf[rows]
            pf[rows], cov[rows] = pf[rows] / survival, np.hypot(cov[rows], error * test_pf[rows] / survival)
        failures["sampling missed its CoV"] = np.isnan(pf)
        sampled = -ndtri(pf)
        is_near = (sampled < beta + _WIDEST_GAP) & (sampled > _beta_of_series(batch, points) - _WIDEST_GAP)
        failures["FORM and sampling differ"] = ~is_near
    for reason, applies in reversed(failures.items()):
        left[applies] = reason
    return BatchResult(beta, pf, cov, test_pf, left)


def _failing_the_test(test: Batch, points: Mapping[str, Points], rows: Array, seed: int) -> tuple[Array, Array]:
    """The chance of failing the test, and its CoV. FORM will do where it is slight. It is NaN above a half."""
    of_test = {mode: item.test for mode, item in points.items() if item.test is not None}
    beta = least_beta(of_test)[rows]
    broken, error = np.where(beta > 0, ndtr(-beta), np.nan), np.zeros(len(rows))
    for (low, high), cov in zip(pairwise(_TEST_BETAS), _COVS_OF_THE_TEST, strict=True):
        own = (beta > low) & (beta <= high)
        broken[own], error[own] = sampling.sample(test, of_test, rows[own], sampling.SamplingGoal(cov, seed))
    return broken, error
