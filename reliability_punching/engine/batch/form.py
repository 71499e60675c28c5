"""FORM for many problems at once.

The margin is h(u) + σ·U, so U = −h/σ puts any u on the limit-state surface. β² is then the least of |u|² + (h/σ)²,
which the Hasofer-Lind-Rackwitz-Fiessler step finds by Gauss and Newton's method. The step holds for σ = 0 too.
No sum runs across rows, so a row's result does not depend on its neighbours.
"""

from dataclasses import replace
from functools import reduce

import numpy as np
from scipy.special import ndtr, ndtri

from ...arrays import Array
from ..normal import fails_and_survives
from .margin import Margin, Points, dot, others
from .problems import Batch
from .regions import NEARER, far_region

_CONVERGED = 4e-3
"""A move this small leaves an error of about 1e-5 in β."""
_SLIGHT = 0.08
"""A kink that moves the point by less leaves an error below 1e-3."""
_MAX_ITERATIONS = 60
_PROBES = (0.5, 1.0)
_WORTH_A_RESTART = 4e-3
"""In β², which is 5e-4 in a β of 4."""


def _iterate(margin: Margin, start: Array) -> Points:
    beta, norms, found = np.full((margin.count, 1), np.nan), np.ones((margin.count, 1)), start.copy()
    rows, u, done = np.arange(margin.count), start, np.zeros(margin.count, dtype=bool)
    before, damping = np.zeros(start.shape), np.ones(beta.shape)
    for iteration in range(_MAX_ITERATIONS):
        linear_beta, gradient, norm = margin.linearised(u)
        move = -linear_beta / norm * gradient - u
        # Full steps can circle round a sharp bend, or round the slight kinks of a table.
        damping = np.where((dot(move, before) < 0) & (iteration > 5), damping / 2, damping)
        length = np.sqrt(dot(move, move))
        settled = ((damping * length < _CONVERGED) & (length < _SLIGHT))[:, 0] & ~done
        beta[rows[settled]], norms[rows[settled]] = linear_beta[settled], norm[settled]
        u, before = u + damping * move, move
        found[:, rows[settled]] = u[:, settled]
        done |= settled | ~np.isfinite(linear_beta[:, 0])
        if done.all():
            break
        if done.mean() > 0.3:
            keep = np.flatnonzero(~done)
            margin, rows, u, done = margin.take(keep), rows[keep], np.ascontiguousarray(u[:, keep]), done[keep]
            before, damping = before[:, keep], damping[keep]
    return Points(beta, found, norms)


def _restart(margin: Margin, points: Points) -> tuple[Array, Array]:
    """The rows that may have a nearer design point beyond a kink, and where to look for it.

    A cap in a formula leaves a design point on each side. Along each variable, the line through two probes farther
    out shows what the far side would give.
    """
    u, count = points.u, len(margin.scanned)
    outward = np.where(u[:count] > 0, 1.0, -1.0)
    (h, near), (_, far) = (margin.with_changes(u, probe * outward, margin.scanned) for probe in _PROBES)
    slope = (far - near) / ((_PROBES[1] - _PROBES[0]) * outward)
    rest, spread = others(points, u[:count] ** 2)
    at_zero = rest * spread + near - slope * (u[:count] + _PROBES[0] * outward)
    best = -at_zero * slope / (spread**2 + slope**2)
    gain = np.nan_to_num(points.beta**2 - at_zero**2 / (spread**2 + slope**2), nan=np.inf) * (
        np.abs(best - u[:count]) > 0.03
    )
    rows = np.flatnonzero((gain.max(axis=0) > _WORTH_A_RESTART)[:, 0] & np.isfinite(points.beta + h)[:, 0])
    start, along = np.ascontiguousarray(u[:, rows]), gain[:, rows, 0].argmax(axis=0)
    start[along, np.arange(len(rows))] = best[along, rows]
    return rows, start


def _with_far_region(margin: Margin, points: Points, least_beta: Array) -> Points:
    rows, far, is_covered, nearest, along = far_region(margin, points, least_beta)
    if not len(rows):
        return points
    other, centres = _iterate(margin.take(rows), far), np.full(points.u.shape, np.nan)
    # The region may hold a nearer design point. The first one is then the far one.
    nearer = (other.beta < points.beta[rows] - 1e-3)[:, 0]
    far[:, nearer] = points.u[:, rows[nearer]]
    centres[:, rows] = far
    points.adopt(rows[nearer], other.take(nearer))
    # The iteration slides off a nearer point that lies on a kink or a jump.
    is_missed = nearest < points.beta[rows, 0] - NEARER
    points.beta[rows[~is_covered | is_missed | np.isnan(other.beta[:, 0])]] = np.nan
    far_along = np.full(margin.count, -1)
    far_along[rows] = along
    return replace(points, far=centres, far_along=far_along)


def _after_test(margin: Margin, test: Margin, alone: Points, of_test: Points) -> Points:
    """Both limit states are linearised at the nearest point that fails and yet survives the test."""
    u, beta, moving = alone.u, alone.beta, np.ones((margin.count, 1), dtype=bool)
    for iteration in range(_MAX_ITERATIONS):
        (beta_1, slope_1, norm_1), (beta_2, slope_2, norm_2) = margin.linearised(u), test.linearised(u)
        correlation = np.minimum((dot(slope_1, slope_2) + margin.sigma**2) / (norm_1 * norm_2), 1 - 1e-9)
        along_2 = np.minimum(beta_2 - correlation * beta_1, 0) / (1 - correlation**2)
        move = -(beta_1 - correlation * along_2) / norm_1 * slope_1 - along_2 / norm_2 * slope_2 - u
        found = -ndtri(fails_and_survives(beta_1, beta_2, correlation) / ndtr(of_test.beta))
        # The two planes meet at a sharp angle, so a full step can overshoot far.
        beta, u = np.where(moving, found, beta), u + moving * move / np.maximum(np.sqrt(dot(move, move)) / 1.5, 1)
        moving &= dot(move, move) > (_CONVERGED if iteration < 12 else _SLIGHT) ** 2
        if not moving.any():
            break
    beta = np.where(moving | np.isnan(alone.beta), np.nan, np.maximum(beta, alone.beta))
    return replace(alone, beta=beta, u=u, test=of_test)


def _nearest_after_test(margin: Margin, test: Margin, alone: Points) -> Points:
    """The test may rule out the region of the design point, and leave the second region as the nearer one."""
    of_test = _iterate(test, np.zeros(alone.u.shape))
    points = _after_test(margin, test, alone, of_test)
    if alone.far is None:
        return points
    rows, far = np.flatnonzero(np.isfinite(alone.far[0, :, 0])), alone.far.copy()
    start = replace(alone.take(rows), u=np.ascontiguousarray(far[:, rows]))
    other = _after_test(margin.take(rows), test.take(rows), start, of_test.take(rows))
    nearer = (other.beta < points.beta[rows] - NEARER)[:, 0]
    far[:, rows[nearer]] = points.u[:, rows[nearer]]
    points.adopt(rows[nearer], other.take(nearer))
    return replace(points, far=far)


def design_points(batch: Batch, count: int) -> dict[str, Points]:
    """For each failure mode."""
    found = _unconditional_points(batch, count)
    if batch.test is None:
        return found
    with np.errstate(all="ignore"):
        for mode, alone in found.items():
            margin, test = (Margin(item.of_mode(mode), count) for item in (batch, batch.test))
            found[mode] = _nearest_after_test(margin, test, alone)
    return found


def _unconditional_points(batch: Batch, count: int) -> dict[str, Points]:
    found = {}
    with np.errstate(all="ignore"):
        for mode in batch.offsets:
            margin = Margin(batch.of_mode(mode), count)
            points = found[mode] = _iterate(margin, np.zeros((len(margin.names), count, 1)))
            rows, start = _restart(margin, points) if margin.scanned else (np.zeros(0, dtype=int), points.u)
            if len(rows):
                other = _iterate(margin.take(rows), start)
                # An unsettled restart leaves the row in doubt, and NaN sends it to the full engine.
                better = ~(np.abs(other.beta) >= np.abs(points.beta[rows]))[:, 0]
                points.adopt(rows[better], other.take(better))
        least_beta = np.maximum(reduce(np.minimum, (points.beta for points in found.values())), 0)
        for mode, points in found.items():
            margin = Margin(batch.of_mode(mode), count)
            if margin.scanned:
                found[mode] = _with_far_region(margin, points, least_beta)
    return found
