"""The search for failure far from the design point, where samples about that point would not meet it."""

import numpy as np
from scipy.special import ndtr

from ...arrays import Array
from .margin import Margin, Points, others

_UNSEEN_SHARE = 1e-3
"""More than this share of pf, far from the design point, would show in the sampling's stated error."""
_LEFT_UNSEEN = 3
"""Times that share, once a second centre is sampled. Such rows take more samples, which reach further."""
_LOADS_BEND = 5
"""Times that share, along a load. A sum of loads is bent without any kink, and its samples are widened for that."""
_SEEN_REACH = 3.0
"""The samples cover so many standard deviations about the design point by themselves."""
_OUT_OF_REACH = 2.0
"""So far beyond the reach, a point of the scan adds nothing."""
_STRAIGHT = 0.25
"""A line whose end falls short of the tangent by less than this, in β, hides nothing."""
NEARER = 0.01
"""A scan that comes nearer by more than this in β has seen another design point."""
SCAN = np.linspace(-1, 1, 29)
_HARMFUL = np.linspace(-0.35, 1, 10)
_PLANE_SPREAD = 5
"""Times the share that may go unseen. Failure spreads widely over a plane, and its samples are widened for that."""
_RIVAL = 0.5
"""The β of a dip in a scan is known no better than this, so one that seems so much farther may yet be the nearer."""


def reach_of(beta: Array) -> Array:
    """The distance from the origin beyond which failure may go unseen."""
    return np.asarray(np.sqrt(beta**2 - 2 * np.log(_UNSEEN_SHARE)))


def plane_axes(margin: Margin) -> list[int]:
    return [margin.names.index(name) for name in margin.batch.plane]


def where_least(values: Array, by: Array) -> Array:
    """The `values` at which `by` is least along the first axis."""
    return np.take_along_axis(np.broadcast_to(values, by.shape), by.argmin(axis=0)[None], axis=0)[0]


def running_sum(values: Array) -> Array:
    """Along the first axis. Over many rows, `np.cumsum` takes several times as long."""
    total = values.copy()
    for index in range(1, len(total)):
        total[index] += total[index - 1]
    return total


def dips_of(distances: Array) -> Array:
    """The local minima along the first axis, and infinity elsewhere. The end of a scan that still falls is none."""
    is_dip = (np.diff(distances, axis=0, prepend=np.inf) < 0) & (np.diff(distances, axis=0, append=-np.inf) >= 0)
    return np.where(is_dip, distances, np.inf)


def _are_bent(margin: Margin, points: Points, rests: Array, spreads: Array, reach: Array) -> Array:
    """For each variable that is scanned, whether either end of its line falls short of the tangent."""
    u, found = points.u[: len(margin.scanned)], []
    for steps in (-reach - u, reach - u):
        changes = np.nan_to_num(margin.with_changes(points.u, steps, margin.scanned)[1] / spreads, nan=-np.inf)
        found.append(changes < -u / rests * steps - _STRAIGHT)
    return np.asarray(found[0] | found[1])


def far_region(margin: Margin, points: Points, least_beta: Array, first: Points) -> tuple[Array, ...]:
    """The rows in which failure also lies far from the design point, a point there, whether that covers it all, how
    near to the origin it comes, along which variable it lies, and that variable's value at a rival design point.

    That happens where a variable has a heavy tail, or where the capacity first rises with it and then falls. `first`
    differs from `points` where the plane has held a nearer design point than the one that was found first.
    """
    reach, (rests, spreads) = reach_of(least_beta), others(points, points.u[: len(margin.scanned)] ** 2)
    far, (largest, left, runner_up) = points.u.copy(), np.zeros((3, margin.count))
    nearest, along, rival = np.full(margin.count, np.inf), np.full(margin.count, -1), np.full(margin.count, np.nan)
    if margin.batch.plane:
        far, largest, left, nearest = _in_the_plane(margin, first, points, least_beta)

    are_bent = _are_bent(margin, points, rests, spreads, reach)

    def beta_given(i: int, values: Array, rows: Array) -> Array:
        """β of the other variables, with this one held at each of `values`."""
        u, part = points.u[:, rows], margin.take(rows)
        h = part.along(u, {margin.scanned[i]: np.concatenate([0 * u[i : i + 1], values - u[i]])})
        return np.asarray(np.nan_to_num(rests[i, rows] + (h[1:] - h[0]) / spreads[i, rows], nan=-np.inf))

    for i, (u, rest) in enumerate(zip(points.u, rests, strict=False)):
        if margin.scanned[i] in margin.batch.plane:
            continue
        rows = np.flatnonzero(are_bent[i] & np.isfinite(points.beta + reach))
        if not len(rows):
            continue
        values, each = SCAN[:, None, None] * reach[rows], np.arange(len(rows))
        betas, apart = beta_given(i, values, rows), values - u[rows]
        squares = values**2
        profile = np.sqrt(squares + np.maximum(betas, 0) ** 2)
        distances = np.where(np.abs(apart) > _SEEN_REACH / 2, profile, np.inf)
        nearest[rows] = np.minimum(nearest[rows], distances.min(axis=0)[:, 0])
        is_unseen, risks = (
            (np.abs(apart) > _SEEN_REACH) & (profile < reach[rows] + _OUT_OF_REACH),
            np.zeros(betas.shape),
        )
        risks[is_unseen] = ndtr(-betas[is_unseen]) * np.exp(-squares[is_unseen] / 2)
        unseen = np.maximum(risks - 4 * ndtr(-points.beta[rows]) * np.exp(-(apart**2) / 2), 0)
        unseen *= reach[rows] * (SCAN[1] - SCAN[0]) / np.sqrt(2 * np.pi) / (_UNSEEN_SHARE * ndtr(-least_beta[rows]))
        # After a survived load, a slight region may be all that is left.
        if i >= len(margin.own) and margin.batch.test is None:
            unseen /= _LOADS_BEND
        # The unseen part often begins at its peak, so the centre goes further into it.
        running = running_sum(unseen[..., 0])
        peak = np.argmax(running >= np.where(u[rows, 0] < 0, 0.3, 0.7) * running[-1], axis=0)
        centre = points.u[:, rows] * np.clip(betas[peak, each] / rest[rows], 0, 1.5)
        centre[i] = values[peak, each]
        beyond = running_sum(unseen * (np.abs(values - centre[i]) > _SEEN_REACH))[-1, :, 0]
        # Points that follow a ridge reach all of it.
        beyond *= margin.scanned[i] != margin.batch.ridge
        wins = running[-1] > largest[rows]
        runner_up[rows] = np.maximum(runner_up[rows], np.minimum(running[-1], largest[rows]))
        along[rows[wins]] = i
        dips = np.where(np.isfinite(distances), dips_of(profile), np.inf)
        is_rival = dips.min(axis=0) < least_beta[rows] + _RIVAL
        rival[rows[wins]] = np.where(is_rival, where_least(values, dips), np.nan)[wins, 0]
        far[:, rows[wins]], largest[rows[wins]], left[rows[wins]] = centre[:, wins], running[-1, wins], beyond[wins]
    rows = np.flatnonzero((largest > 1) | (nearest < least_beta[:, 0] - NEARER))
    is_covered = np.maximum(left, runner_up) <= _LEFT_UNSEEN
    return rows, np.ascontiguousarray(far[:, rows]), is_covered[rows], nearest[rows], along[rows], rival[rows]


def _in_the_plane(
    margin: Margin, points: Points, nearer: Points, least_beta: Array
) -> tuple[Array, Array, Array, Array]:
    """For each row: a far point, the unseen probability, what a centre there leaves of it, and the least distance.

    The scan starts from the design `points` that were found first.
    """
    axes, reach = plane_axes(margin), reach_of(least_beta)
    grid = np.meshgrid(*(sign * _HARMFUL for sign in margin.batch.plane.values()))
    u, values = points.u[axes][:, None], np.reshape(grid, (len(axes), -1, 1, 1)) * reach
    (rest,), (spread,) = others(points, np.sum(u**2, axis=0))
    steps = np.concatenate([0 * u, values - u], axis=1)
    h = margin.along(points.u, dict(zip(margin.batch.plane, steps, strict=True)))
    betas = np.nan_to_num(rest + (h[1:] - h[0]) / spread, nan=-np.inf)
    squares, apart = np.sum(values**2, axis=0), np.sum((values - u) ** 2, axis=0)
    distances = np.where(apart > (_SEEN_REACH / 2) ** 2, np.sqrt(squares + np.maximum(betas, 0) ** 2), np.inf)
    excess = ndtr(-betas) * np.exp(-squares / 2) - 4 * ndtr(-points.beta) * np.exp(-apart / 2)
    cell = (reach * (_HARMFUL[1] - _HARMFUL[0]) / np.sqrt(2 * np.pi)) ** len(axes)
    unseen = np.maximum(excess, 0) * cell / (_UNSEEN_SHARE * ndtr(-least_beta))
    # Samples also miss what lies near in the plane, but asks much less of the other variables.
    betas = np.clip(betas, 0, 1.5 * rest)
    unseen *= apart + (betas - rest) ** 2 > _SEEN_REACH**2
    total = np.nan_to_num(unseen.sum(axis=0))
    shares = unseen / np.maximum(total, 1e-300)
    centre, beta = np.sum(shares * values, axis=1), np.sum(shares * betas, axis=0)
    far = points.u * beta / rest
    far[axes] = centre
    # Where the plane has held a nearer design point, the two design points are the centres.
    is_second = np.abs(nearer.beta) < np.abs(points.beta)
    far, centre = np.where(is_second, points.u, far), np.where(is_second, nearer.u[axes], centre)
    beta = np.where(is_second, others(nearer, np.sum(centre**2, axis=0))[0], beta)
    is_beyond = np.sum((values - centre[:, None]) ** 2, axis=0) + (betas - beta) ** 2 > _SEEN_REACH**2
    left = np.sum(unseen * is_beyond, axis=0) / _PLANE_SPREAD
    nearest = np.where(is_second, np.inf, distances.min(axis=0))
    return np.where(total > 0, far, points.u), total[:, 0], left[:, 0], nearest[:, 0]
