"""Importance sampling for many problems at once, with U integrated in closed form and randomised Sobol points.

Every row uses the same points. Curves are therefore smooth, and a row's result does not depend on where it stands.
The error comes from the scatter of independently randomised copies of the points.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce

import numpy as np
import openturns as ot
from scipy.special import ndtr, ndtri

from ...arrays import Array, Values
from ...interrupts import sheltered
from .form import with_widths
from .margin import Points
from .problems import Batch

REPLICATES = 16
_FIRST, _LAST = 4, 2048
"""Points in each copy. They double until the error is small enough."""
# An estimated error is itself uncertain, so a row stops only when it is well inside its target.
_SAFETY = 0.82
WIDENING = 1.2
"""The scatter of so few, slightly skewed, copies understates the error. With this, 95 % intervals cover 95 %."""
_UNMET = 1.5e-3
"""Over the points of a copy: an allowance for a kink that no point has crossed, and so no scatter shows."""
_NARROWEST = 0.75
_BLOCK = 2**15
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


def sample(
    batch: Batch, points: Mapping[str, Points], rows: Array, target_cov: float, seed: int
) -> tuple[Array, Array]:
    """pf and its CoV for `rows`; NaN where the target is not reached or the limit state is not finite."""
    pf, cov, pending = np.full(len(rows), np.nan), np.full(len(rows), np.nan), np.arange(len(rows))
    points = {mode: with_widths(batch.of_mode(mode), item) for mode, item in points.items()}
    betas = {mode: item.beta[rows] for mode, item in points.items()}
    least = reduce(np.minimum, betas.values())
    sampled = {mode: beta**2 <= least**2 + _NEGLIGIBLE_MODE for mode, beta in betas.items()}
    sums, start, stop = np.zeros((len(rows), REPLICATES)), 0, _FIRST
    while len(pending) and stop <= _LAST:
        z = sobol_normals(max(len(batch.space.maps), 1), start, stop, seed)
        block = max(_BLOCK // z.shape[1], 1)
        for mode, item, is_far in _centres(points):
            chosen = sampled[mode][pending, 0] & (_has_far(item)[rows[pending]] | (not is_far))
            for part in np.split(pending[chosen], range(block, int(chosen.sum()), block)) if chosen.any() else ():
                among = {name: mask[part] for name, mask in sampled.items()}
                with np.errstate(all="ignore"):
                    terms = _terms(batch.take(rows[part]), mode, among, item.take(rows[part]), is_far, z)
                sums[part] += terms.reshape(len(part), REPLICATES, -1).sum(axis=2)
        with np.errstate(all="ignore"):
            mean = sums[pending].mean(axis=1)
            error = (sums[pending] / mean[:, None]).std(axis=1, ddof=1) / np.sqrt(REPLICATES)
        reached = error <= _SAFETY * target_cov
        pf[pending[reached]], cov[pending[reached]] = (
            mean[reached] / stop,
            np.hypot(WIDENING * error[reached], _UNMET / stop),
        )
        pending, start, stop = pending[~reached & np.isfinite(error)], stop, 2 * stop
    return pf, cov


def _has_far(points: Points) -> Array:
    return np.zeros(len(points.beta), dtype=bool) if points.far is None else np.isfinite(points.far[0, :, 0])


def _centres(points: Mapping[str, Points]) -> list[tuple[str, Points, bool]]:
    return [
        (mode, item, is_far) for mode, item in points.items() for is_far in (False, True)[: 1 + (item.far is not None)]
    ]


def _share_of_centre(at: Points, is_far: bool, u: list[Array]) -> Values:
    """Two centres divide each point between them in proportion to their densities there."""
    if at.far is None or not _has_far(at).any():
        return 1.0
    apart = at.far - at.u
    log_odds = sum(step * (value - middle) for step, value, middle in zip(apart, u, (at.far + at.u) / 2, strict=True))
    return np.where(_has_far(at)[:, None], 1 / (1 + np.exp(-log_odds if is_far else log_odds)), 1.0)


def _draw(batch: Batch, mode: str, at: Points, is_far: bool, z: Array) -> tuple[list[Array], Array]:
    """Points about the design point, and their weights.

    A reflection turns the first coordinate, in which Sobol points are most even, towards the design point. Along it
    the density has the mean and nearly the scatter that failures have under FORM's tangent plane. It is wider along
    each variable in which the limit state bends.
    """
    point = at.far if is_far and at.far is not None else at.u
    widths = np.ones(point.shape) if at.widths is None else at.widths
    radius, stretched = _length(point), _length(point * widths)
    direction = point * widths / np.maximum(stretched, 1e-12)
    shift, narrowing = 0.0, 1.0
    if not is_far and batch.test is None and np.any(scatter := batch.scatters[mode]):
        slope = np.sqrt(np.maximum(at.norm**2 - scatter**2, 0)) * stretched / np.maximum(radius, 1e-12)
        alpha = slope / np.hypot(slope, scatter)
        beyond = np.exp(-(at.beta**2) / 2) / np.sqrt(2 * np.pi) / ndtr(-at.beta)
        shift = alpha * (beyond - at.beta)
        narrowing = np.maximum(np.sqrt(1 - alpha**2 * beyond * (beyond - at.beta)), _NARROWEST)
    reach = shift + narrowing * z[0]
    if not len(direction):
        return [], narrowing * np.exp((z[0] ** 2 - reach**2) / 2)
    pivot, *others = batch.space.by_bend
    across = np.einsum("ir,ip->rp", direction[others, :, 0], z[1:])
    turn, side = reach - across / (1 + np.abs(direction[pivot])), np.where(direction[pivot] < 0, -1.0, 1.0)
    u = np.empty((len(z), *turn.shape))
    for i, row in zip(others, z[1:], strict=True):
        np.multiply(direction[i], turn, out=u[i])
        u[i] += row
    u[pivot] = np.where(radius > 1e-9, direction[pivot], 1.0) * reach - side * across
    u *= widths
    u += point
    log_ratio = np.einsum("ip,ip->p", z, z) - np.einsum("irp,irp->rp", u, u)
    return list(u), narrowing * np.prod(widths, axis=0) * np.exp(log_ratio / 2)


def _length(vector: Array) -> Array:
    return np.asarray(np.sqrt(sum(vector**2, np.zeros(vector.shape[1:]))))


def _terms(batch: Batch, mode: str, among: Mapping[str, Array], at: Points, is_far: bool, z: Array) -> Array:
    """The weighted probability of failure given each point, shaped (cases, points), for this mode's share of it."""
    u, weights = _draw(batch, mode, at, is_far, z)
    weights = weights * _share_of_centre(at, is_far, u)
    fails, _, given = given_each_point(batch, u)
    if len(given) == 1:
        return np.asarray(weights * fails)
    total = sum(among[name] * probability for name, probability in given.items())
    return np.asarray(weights * fails * given[mode] / np.maximum(total, 1e-300))


def given_each_point(batch: Batch, u: Sequence[Array]) -> tuple[Array, Values, dict[str, Array]]:
    """The probabilities of failing and yet surviving the test, of failing the test, and the former for each mode."""
    values = batch.space.physical(batch.space.normals(u), quick=True)
    capacities, width = batch.capacities(values)

    def probabilities(demands: Mapping[str, Values]) -> dict[str, Array]:
        margins = {
            name: batch.margin(batch.offsets[name] + own - demands[name], width, name)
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
