"""Importance sampling for many problems at once, with U integrated in closed form and randomised Sobol points.

Every row uses the same points. Curves are therefore smooth, and a row's result does not depend on where it stands.
The error comes from the scatter of independently randomised copies of the points.

The estimate and its error are the theory's equations 9.4 and 9.6, and the points are shifted as in Owen (2009).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import product

import numpy as np
import openturns as ot
from scipy.special import ndtr, ndtri

from ...arrays import Array, Values
from ...calling.interrupts import sheltered
from .density import Density, density_of
from .margin import Points
from .problems import Batch

REPLICATES = 16
_FIRST, _LAST = 4, 2048
"""Points in each copy. They double until the error is small enough."""
WIDENING = 1.2
"""The scatter of so few, slightly skewed, copies understates the error. With this, 95 % intervals cover 95 %."""
_KINKS = 1.3
"""With this factor on the allowance for kinks, about one awkward row in 10,000 is off by five standard errors."""
_LEAST = 4e-4
"""Over the points of a copy: the error of the tables, and of kinks that lie beyond all probes."""
_BLOCK = 2**14
_NEGLIGIBLE_MODE = 20.0
"""A mode whose β² exceeds the least by this much needs no samples of its own. It still counts in the others'."""


@lru_cache(maxsize=64)
@sheltered
def sobol_normals(dimension: int, start: int, stop: int, seed: int) -> Array:
    """Shaped (dimension, replicates · points). A random digital shift leaves each replicate even and unbiased."""
    sobol = np.vstack([np.zeros(dimension), np.array(ot.SobolSequence(dimension).generate(stop - 1))])[start:]
    shifts = np.random.default_rng(seed).integers(2**32, size=(dimension, REPLICATES, 1), dtype=np.uint64)
    digits = (sobol.T[:, None, :] * 2**32).astype(np.uint64) ^ shifts
    points: Array = ndtri((digits + 0.5) / 2**32).reshape(dimension, -1)
    return points


@dataclass(frozen=True)
class SamplingGoal:
    target_cov: float
    seed: int
    is_rough: bool = False
    """For a figure that is rougher than the settings ask. It takes half the copies, and does not probe for kinks."""
    most: int | None = None
    """A limit on the lives of one row, below that of the settings."""


def sample(batch: Batch, points: Mapping[str, Points], rows: Array, aim: SamplingGoal) -> tuple[Array, Array]:
    """pf and its CoV for `rows`; NaN where the target is not reached or the limit state is not finite."""
    with np.errstate(all="ignore"):
        if len(rows) < len(next(iter(points.values())).beta):
            batch, points = batch.take(rows), {mode: item.take(rows) for mode, item in points.items()}
        return _sample(batch, points, aim)


def _sample(batch: Batch, points: Mapping[str, Points], aim: SamplingGoal) -> tuple[Array, Array]:
    least = reduce(np.minimum, (item.beta for item in points.values()))
    pf, cov, pending = np.full(len(least), np.nan), np.full(len(least), np.nan), np.arange(len(least))
    if not len(pending):
        return pf, cov
    sampled = {mode: item.beta**2 <= least**2 + _NEGLIGIBLE_MODE for mode, item in points.items()}
    densities = {
        mode: density_of(batch.of_mode(mode), points[mode], not aim.is_rough) for mode in points if sampled[mode].any()
    }
    risks = {mode: np.where(sampled[mode], ndtr(-points[mode].beta), 0.0) for mode in densities}
    unmet = sum(np.where(risk > 0, risk * densities[mode].unmet, 0.0) for mode, risk in risks.items())
    unmet = np.nan_to_num(unmet / sum(risks.values()))[:, 0]
    copies = REPLICATES // (1 + aim.is_rough)
    sums, start, stop = np.zeros((len(least), copies)), 0, _FIRST
    while len(pending) and stop <= _LAST:
        z = sobol_normals(max(len(batch.space.maps), 1), start, stop, aim.seed)[:, : copies * (stop - start)]
        block = max(_BLOCK // z.shape[1], 1)
        for (mode, density), is_far in product(densities.items(), (False, True)):
            chosen = pending[sampled[mode][pending, 0] & (_has_far(density)[pending] | (not is_far))]
            for part in np.split(chosen, range(block, len(chosen), block)) if len(chosen) else ():
                among = {name: mask[part] for name, mask in sampled.items()}
                terms = _terms(batch, part, mode, among, density, is_far, z)
                sums[part] += terms.reshape(len(part), copies, -1).sum(axis=2)
        mean = sums[pending].mean(axis=1)
        scatter = (sums[pending] / mean[:, None]).std(axis=1, ddof=1) / np.sqrt(copies)
        # Even points meet a kink sooner than random ones would.
        allowance = unmet[pending] / np.sqrt(copies * stop) * (_FIRST / stop) ** 0.25
        error = np.maximum(WIDENING * scatter, _KINKS * allowance)
        error = np.hypot(error, _LEAST / stop)
        reached = error <= aim.target_cov
        pf[pending[reached]], cov[pending[reached]] = mean[reached] / stop, error[reached]
        pending, start, stop = pending[~reached & np.isfinite(error)], stop, 2 * stop
    return pf, cov


def sample_standing(batch: Batch, points: Mapping[str, Points], rows: Array, aim: SamplingGoal) -> tuple[Array, Array]:
    """As `sample`, for rows whose β is negative. The rare event is then to stand, and the target is for its CoV.

    A slab stands only if it does so in every way, so one centre serves: the design point of the weakest.
    """
    weakest = np.argmin([item.beta[rows, 0] for item in points.values()], axis=0)
    centres = np.array([item.u[:, rows, 0] for item in points.values()])[weakest, :, np.arange(len(rows))].T[..., None]
    pf, cov, pending = np.full(len(rows), np.nan), np.full(len(rows), np.nan), np.arange(len(rows))
    sums, start, stop = np.zeros((len(rows), REPLICATES)), 0, _FIRST
    while len(pending) and stop <= _LAST:
        z = sobol_normals(max(len(centres), 1), start, stop, aim.seed)[: len(centres), None]
        block = max(_BLOCK // z.shape[-1], 1)
        with np.errstate(all="ignore"):
            for part in np.split(pending, range(block, len(pending), block)):
                centre = centres[:, part]
                fails, _, _ = given_each_point(batch.take(rows[part]), list(centre + z))
                terms = (1 - fails) * np.exp(-np.sum(centre * (z + centre / 2), axis=0))
                sums[part] += terms.reshape(len(part), REPLICATES, -1).sum(axis=2)
            stands = sums[pending].mean(axis=1) / stop
            error = WIDENING * sums[pending].std(axis=1, ddof=1) / stop / np.sqrt(REPLICATES) / stands
        reached = error <= aim.target_cov
        pf[pending[reached]] = 1 - stands[reached]
        cov[pending[reached]] = (error * stands)[reached] / pf[pending[reached]]
        pending, start, stop = pending[~reached & np.isfinite(error)], stop, 2 * stop
    return pf, cov


def _has_far(density: Density) -> Array:
    return np.isfinite(density.far.centre[0, :, 0]) if density.far else np.zeros(len(density.unmet), dtype=bool)


def _share_of_centre(density: Density, rows: Array, is_far: bool, u: Array) -> Values:
    """Two centres divide each point between them in proportion to their densities there."""
    if density.far is None or not (has_far := _has_far(density)[rows]).any():
        return 1.0
    near, far = density.points[:, rows], density.far.centre[:, rows]
    log_odds = sum(step * (value - middle) for step, value, middle in zip(far - near, u, (far + near) / 2, strict=True))
    return np.where(has_far[:, None], 1 / (1 + np.exp(-log_odds if is_far else log_odds)), 1.0)


def _terms(
    batch: Batch, rows: Array, mode: str, among: Mapping[str, Array], density: Density, is_far: bool, z: Array
) -> Array:
    """The weighted probability of failure given each point, shaped (cases, points), for this mode's share of it."""
    own = density.far if is_far and density.far else density.near
    u, weights = own.take(rows).draw(z, batch.space.by_bend)
    weights = weights * _share_of_centre(density, rows, is_far, u)
    fails, _, given = given_each_point(batch if len(rows) == len(density.unmet) else batch.take(rows), list(u))
    if len(given) == 1:
        return np.asarray(weights * fails)
    total = sum(among[name] * probability for name, probability in given.items())
    return np.asarray(weights * fails * given[mode] / np.maximum(total, 1e-300))


def given_each_point(batch: Batch, u: Sequence[Array]) -> tuple[Array, Values, dict[str, Array]]:
    """The probabilities of failing and yet surviving the test, of failing the test, and the former for each mode."""
    values = batch.space.physical(batch.space.normals(u), quick=True)
    capacities, widths = batch.capacities(values)

    def probabilities(demands: Mapping[str, Values]) -> dict[str, Array]:
        margins = {
            name: batch.margin(batch.offsets[name] + own - demands[name], widths.get(name), name)
            for name, own in capacities.items()
        }
        return {name: np.asarray(ndtr(margin / -batch.scatters[name])) for name, margin in margins.items()}

    def union(given: Mapping[str, Array]) -> Array:
        by_error: dict[str, Array] = {}
        for name, probability in given.items():
            error = batch.errors[name]
            by_error[error] = np.maximum(by_error[error], probability) if error in by_error else probability
        return reduce(lambda a, b: a + b - a * b, by_error.values())

    given = probabilities(batch.demands(values))
    if batch.test is None:
        return union(given), 0.0, given
    broken = probabilities(batch.test.demands(values))
    either, before = union({name: np.maximum(given[name], broken[name]) for name in given}), union(broken)
    return np.maximum(either - before, 0), before, {name: np.maximum(given[name] - broken[name], 0) for name in given}
