"""FORM for many problems at once.

The margin is h(u) + σ·U, so U = −h/σ puts any u on the limit-state surface. β² is then the least of |u|² + (h/σ)²,
which the Hasofer-Lind-Rackwitz-Fiessler step finds by Gauss and Newton's method. The step holds for σ = 0 too.
No sum runs across rows, so a row's result does not depend on its neighbours.

The step is that of Rackwitz and Fiessler (1978), with U eliminated (theory, equations 9.2 and 9.3).
"""

from dataclasses import replace
from functools import reduce

import numpy as np
from scipy.special import ndtr, ndtri

from ...arrays import Array
from ..methods.planes import fails_given_survival, is_on_a_kink
from .kinks import along_kink
from .margin import Margin, Points, dot, others
from .problems import Batch
from .regions import NEARER, far_region, plane_axes
from .trials import at_the_medians, nearest_at_dips, second_point

_CONVERGED = 4e-3
"""A move this small leaves an error of about 1e-5 in β."""
_SLIGHT = 0.08
"""A kink that moves the point by less leaves an error below 1e-3."""
_MAX_ITERATIONS, _BEFORE_KINKS, _FOUND_AGAIN = 60, 20, 0.2
_FAR_MODE = 25.0
"""A mode whose β² exceeds another's by this much gets no samples and no share of the risk."""
_PROBES = (0.5, 1.0)
_WORTH_A_RESTART = 4e-3
"""In β², which is 5e-4 in a β of 4."""
_SAME_REGION = 1.5
"""An iteration that ends farther than this from its start has left that region of failure."""


def _iterate(margin: Margin, start: Array, known: Points | None = None, relevant: Array | None = None) -> Points:
    """An iteration that comes close to a `known` design point would only find it again, and ends there.

    A point whose β is above the `relevant` one is placed only roughly.
    """
    beta, norms, found = np.full((margin.count, 1), np.nan), np.ones((margin.count, 1)), start.copy()
    rows, u, done = np.arange(margin.count), start, np.zeros(margin.count, dtype=bool)
    before, damping = np.zeros(start.shape), np.ones(beta.shape)
    tries_kinks = not margin.batch.plane and bool(np.all(margin.sigma > 0))
    for iteration in range(_BEFORE_KINKS if tries_kinks else _MAX_ITERATIONS):
        linear_beta, gradient, norm = margin.linearised(u)
        move = -linear_beta / norm * gradient - u
        # Full steps can circle round a sharp bend, or round the slight kinks of a table.
        damping = np.where((dot(move, before) < 0) & (iteration > 5), damping / 2, damping)
        length = np.sqrt(dot(move, move))
        is_close = damping * length < _CONVERGED
        if relevant is not None:
            is_close |= linear_beta > relevant[rows]
        settled = (is_close & (length < _SLIGHT))[:, 0] & ~done
        if margin.batch.plane and len(damped := np.flatnonzero(settled & (length[:, 0] > _CONVERGED))):
            # Before a level stretch, as where the bars are gone, a steep tangent promises a point that is not there.
            reached = _distance_through(margin.take(damped), np.ascontiguousarray((u + move)[:, damped]))
            linear_beta[damped] = np.where(reached < np.abs(linear_beta[damped]) + NEARER, linear_beta[damped], np.nan)
        beta[rows[settled]], norms[rows[settled]] = linear_beta[settled], norm[settled]
        u, before = u + damping * move, move
        found[:, rows[settled]] = u[:, settled]
        done |= settled | ~np.isfinite(linear_beta[:, 0])
        if known is not None:
            gap = u - known.u[:, rows]
            is_back = ((dot(gap, gap) < _FOUND_AGAIN**2) & np.isfinite(known.beta[rows]))[:, 0] & ~done
            back, done = rows[is_back], done | is_back
            beta[back], norms[back], found[:, back] = known.beta[back], known.norm[back], known.u[:, back]
        if done.all():
            break
        if done.mean() > 0.3:
            keep = np.flatnonzero(~done)
            margin, rows, u, done = margin.take(keep), rows[keep], np.ascontiguousarray(u[:, keep]), done[keep]
            before, damping = before[:, keep], damping[keep]
    points = Points(beta, found, norms)
    if tries_kinks and len(left := np.flatnonzero(~done)):
        on_kink, is_settled = along_kink(margin.take(left), np.ascontiguousarray(u[:, left]))
        points.adopt(rows[left[is_settled]], on_kink.take(is_settled))
    return points


def _distance_through(margin: Margin, u: Array) -> Array:
    """From the origin to the point of the surface that U reaches from `u`."""
    h = margin.along(u, {margin.names[0]: np.zeros((margin.count, 1))})
    return np.asarray(np.sqrt(dot(u, u) + (h / margin.sigma) ** 2))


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


def _both_in_the_plane(margin: Margin, first: Points) -> tuple[Points, Points]:
    """The nearer and the farther design point. Where there is only one, the farther has no β.

    The search needs a point to measure from. So where `first` has not settled, as round a kink, it is overwritten with
    the point at the plane's medians, which counts as neither of the two.
    """
    nearer, farther = first.take(np.arange(margin.count)), first.take(np.arange(margin.count))
    farther.beta[:] = np.nan
    if len(unsettled := np.flatnonzero(np.isnan(first.beta))):
        first.adopt(unsettled, at_the_medians(margin.take(unsettled)))
    rows, second = second_point(margin, first)
    if len(rows):
        # The iteration is more exact where the surface is smooth, but slides off a point that lies on a kink.
        settled = _iterate(margin.take(rows), second.u)
        is_as_near = np.abs(settled.beta) < np.abs(second.beta) + 1e-3
        stays = np.flatnonzero(is_as_near & ~_are_apart(settled, second))
        second.adopt(stays, settled.take(stays))
        if len(kinked := np.setdiff1d(np.flatnonzero(np.isfinite(second.beta)), stays)):
            # Trials in the plane leave the other variables on one side of a kink.
            start = second.take(kinked)
            found = along_kink(margin.take(rows[kinked]), start.u)[0]
            gains = np.flatnonzero((np.abs(found.beta) < np.abs(start.beta) - 1e-3) & ~_are_apart(found, start))
            second.adopt(kinked[gains], found.take(gains))
        farther.adopt(rows, second)
        wins = (np.abs(second.beta) < np.abs(first.beta[rows]) - 1e-3)[:, 0]
        nearer.adopt(rows[wins], second.take(wins))
        farther.adopt(rows[wins], first.take(rows[wins]))
    farther.beta[unsettled] = np.nan
    return nearer, farther


def _are_apart(one: Points, other: Points) -> Array:
    return np.asarray(dot(one.u - other.u, one.u - other.u) > _SAME_REGION**2)


def _with_far_region(margin: Margin, points: Points, least_beta: Array, first: Points) -> Points:
    rows, far, is_covered, nearest, along, rival = far_region(margin, points, least_beta, first)
    if not len(rows):
        return points
    other, centres = _iterate(margin.take(rows), far, points.take(rows)), np.full(points.u.shape, np.nan)
    # The region may hold a nearer design point. The first one is then the far one.
    nearer = (np.abs(other.beta) < np.abs(points.beta[rows]) - 1e-3)[:, 0]
    # Where the iteration came back to the first point, it may have slid off a rival on a kink.
    if len(lost := np.flatnonzero(np.isfinite(rival) & ~_are_apart(other, points.take(rows))[:, 0] & is_covered)):
        own = rows[lost]
        at_dips = nearest_at_dips(margin.take(own), points.take(own), along[lost], rival[lost], least_beta[own])
        nearest[lost] = np.fmin(nearest[lost], at_dips)
    far[:, nearer] = points.u[:, rows[nearer]]
    centres[:, rows] = far
    points.adopt(rows[nearer], other.take(nearer))
    # The iteration slides off a nearer point that lies on a kink or a jump.
    is_missed = nearest < points.beta[rows, 0] - NEARER
    # The plane has had a search of its own, which holds on a kink.
    is_unsettled = np.isnan(other.beta[:, 0]) & ((along >= 0) | (not margin.batch.plane))
    points.beta[rows[~is_covered | is_missed | is_unsettled]] = np.nan
    far_along = np.full(margin.count, -1)
    far_along[rows] = along
    return replace(points, far=centres, far_along=far_along)


def _after_test(margin: Margin, test: Margin, alone: Points, of_test: Points, may_be_kinked: bool = False) -> Points:
    """Both limit states are linearised at the nearest point that fails and yet survives the test.

    A design point that `may_be_kinked` stays if it survives the test, since a step would slide off a kink.
    """
    u, beta, moving = alone.u, alone.beta, np.ones((margin.count, 1), dtype=bool)
    for iteration in range(_MAX_ITERATIONS):
        (beta_1, slope_1, norm_1), (beta_2, slope_2, norm_2) = margin.linearised(u), test.linearised(u)
        if is_at_design_point := may_be_kinked and not iteration:
            gap = u + beta_1 / norm_1 * slope_1
            is_kinked = is_on_a_kink(alone.beta, beta_1, np.sqrt(dot(gap, gap)))
            beta_1, norm_1 = np.where(is_kinked, alone.beta, beta_1), np.where(is_kinked, alone.norm, norm_1)
            slope_1 = np.where(is_kinked, -u * alone.norm / alone.beta, slope_1)
        correlation = np.minimum((dot(slope_1, slope_2) + margin.sigma**2) / (norm_1 * norm_2), 1 - 1e-9)
        along_2 = np.minimum(beta_2 - correlation * beta_1, 0) / (1 - correlation**2)
        move = -(beta_1 - correlation * along_2) / norm_1 * slope_1 - along_2 / norm_2 * slope_2 - u
        if is_at_design_point:
            move *= along_2 < 0
        is_safe_side = bool(margin.batch.plane) & (beta_1 < 0) & (along_2 == 0)
        found = -ndtri(fails_given_survival(beta_1, beta_2, correlation, ndtr(of_test.beta), is_safe_side))
        # The two planes meet at a sharp angle, so a full step can overshoot far.
        beta, u = np.where(moving, found, beta), u + moving * move / np.maximum(np.sqrt(dot(move, move)) / 1.5, 1)
        moving &= dot(move, move) > (_CONVERGED if iteration < 12 else _SLIGHT) ** 2
        if not moving.any():
            break
    beta = np.where(moving | np.isnan(alone.beta), np.nan, np.maximum(beta, alone.beta))
    return replace(alone, beta=beta, u=u, test=of_test)


def _nearest_after_test(margin: Margin, test: Margin, alone: Points, farther: Points | None) -> Points:
    """The test may rule out the region of the design point, and leave the second region as the nearer one."""
    of_test = _iterate(test, np.zeros(alone.u.shape))
    if farther is not None:
        return _after_test_in_the_plane(margin, test, alone, farther, _both_in_the_plane(test, of_test)[0])
    return _or_from_far(margin, test, alone, _after_test(margin, test, alone, of_test, may_be_kinked=True))


def _or_from_far(margin: Margin, test: Margin, alone: Points, points: Points) -> Points:
    if alone.far is None or points.test is None:
        return points
    rows = np.flatnonzero(np.isfinite(alone.far[0]) & ~(bool(margin.batch.plane) & (alone.beta < 0)))
    if not len(rows):
        return points
    start = replace(alone.take(rows), u=np.ascontiguousarray(alone.far[:, rows]))
    return _or_nearer(points, rows, _after_test(margin.take(rows), test.take(rows), start, points.test.take(rows)))


def _or_nearer(points: Points, rows: Array, other: Points) -> Points:
    """Where the `other` point of these rows is nearer, the former one becomes the far one."""
    far = np.full(points.u.shape, np.nan) if points.far is None else points.far.copy()
    far_along = np.full(len(points.beta), -1) if points.far_along is None else points.far_along
    nearer = (other.beta < points.beta[rows] - NEARER)[:, 0]
    far[:, rows[nearer]] = points.u[:, rows[nearer]]
    points.adopt(rows[nearer], other.take(nearer))
    return replace(points, far=far, far_along=far_along)


def _after_test_in_the_plane(margin: Margin, test: Margin, alone: Points, farther: Points, of_test: Points) -> Points:
    """The search starts from both design points. A region that it loses may be the nearest, and leaves a doubt."""

    def from_design_point(start: Points, rows: Array) -> Points:
        found = _after_test(margin.take(rows), test.take(rows), start, of_test.take(rows), may_be_kinked=True)
        # Where the origin fails, a point that the test moves at all has left the safe side that it stood for.
        reach = np.where(start.beta < 0, _CONVERGED, _SAME_REGION)
        is_lost = np.isnan(found.beta) | (_plane_distance(margin, found, start) > reach)
        least_lost[rows] = np.minimum(least_lost[rows], np.where(is_lost, start.beta, np.inf))
        return found

    least_lost = np.full(alone.beta.shape, np.inf)
    points = replace(from_design_point(alone.take(np.arange(margin.count)), np.arange(margin.count)), test=of_test)
    # Where the origin fails, the other design points belong to less likely ways of standing.
    if len(rows := np.flatnonzero((farther.beta < points.beta) & (alone.beta > 0))):
        points = _or_nearer(points, rows, from_design_point(farther.take(rows), rows))
    points = _or_from_far(margin, test, alone, points)
    points.beta[least_lost < points.beta - NEARER] = np.nan
    return points


def _plane_distance(margin: Margin, one: Points, other: Points) -> Array:
    apart = (one.u - other.u)[plane_axes(margin)]
    return np.asarray(np.sqrt(dot(apart, apart)))


def design_points(batch: Batch, count: int) -> dict[str, Points]:
    """The design point of each failure mode, for every row of the batch."""
    found, farther = _unconditional_points(batch, count)
    if batch.test is None:
        return found
    with np.errstate(all="ignore"):
        for mode, alone in found.items():
            margin, test = (Margin(item.of_mode(mode), count) for item in (batch, batch.test))
            found[mode] = _nearest_after_test(margin, test, alone, farther.get(mode))
    return found


def _unconditional_points(batch: Batch, count: int) -> tuple[dict[str, Points], dict[str, Points]]:
    """The nearest ones, and the farther ones of a batch with a plane."""
    found, first, farther, relevant = {}, {}, {}, np.full((count, 1), np.inf)
    with np.errstate(all="ignore"):
        for mode in batch.offsets:
            margin = Margin(batch.of_mode(mode), count)
            points = found[mode] = _iterate(margin, np.zeros((len(margin.names), count, 1)), relevant=relevant)
            rows, start = _restart(margin, points) if margin.scanned else (np.zeros(0, dtype=int), points.u)
            if len(rows):
                other = _iterate(margin.take(rows), start, relevant=relevant[rows])
                # An unsettled restart leaves the row in doubt, and NaN sends it to the full engine.
                better = ~(np.abs(other.beta) >= np.abs(points.beta[rows]))[:, 0]
                points.adopt(rows[better], other.take(better))
            first[mode] = points
            # A survived load may leave a far mode as the nearest.
            if batch.test is None and not batch.plane:
                relevant = np.fmin(relevant, np.sqrt(np.maximum(points.beta, 0) ** 2 + _FAR_MODE))
            if batch.plane:
                found[mode], farther[mode] = _both_in_the_plane(margin, points)
        least_beta = np.maximum(reduce(np.minimum, (points.beta for points in found.values())), 0)
        for mode, points in found.items():
            margin = Margin(batch.of_mode(mode), count)
            if margin.scanned:
                found[mode] = _with_far_region(margin, points, least_beta, first[mode])
    return found, farther
