"""The nearest point at which several limit states all fail. It lies on a kink, where FORM's own solvers stall."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtr

from ...arrays import Array, Mask, Values
from ..distributions.normal import fails_and_survives
from .space import StandardSpace

Planes = tuple[Array, Array]
"""All fail where offsets + normals·u < 0."""
_STEPS, _SETTLED, _LONGEST_STEP = 40, 1e-3, 1.5
_KINK_GAP = 0.02
KINK_STEPS = 40
FRESH = 0.05
"""A plane that touches the surface farther away than this no longer stands for it."""
_REACH, _PLACES = 8.0, 65
"""Two rounds of these place a point on a line to within 0.004."""


def nearest_beyond(planes: Planes) -> Array | None:
    """The point nearest to the origin that lies beyond all the planes, by Lawson and Hanson's least distance."""
    offsets, normals = planes
    if len(offsets) == 2:
        return _nearest_beyond_two(offsets, normals)
    # This import takes longer than a slab's whole analysis, which has two planes at most.
    from scipy.optimize import nnls

    matrix, wanted = np.vstack([-normals.T, offsets]), np.append(np.zeros(normals.shape[1]), 1.0)
    residual = matrix @ nnls(matrix, wanted)[0] - wanted
    return None if abs(residual[-1]) < 1e-6 else np.asarray(-residual[:-1] / residual[-1])


def _nearest_beyond_two(offsets: Array, normals: Array) -> Array | None:
    points = [np.zeros(normals.shape[1]), *(-offsets[:, None] * normals)]
    if np.linalg.det(normals @ normals.T) > 2e-9:
        points.append(-np.linalg.solve(normals @ normals.T, offsets) @ normals)
    return min((u for u in points if np.all(offsets + normals @ u < 1e-7)), key=lambda u: u @ u, default=None)


def tangents(spaces: Sequence[StandardSpace], points: Sequence[Array]) -> Planes:
    found = [space.with_gradient(u) for space, u in zip(spaces, points, strict=True)]
    values, slopes = np.array([value[0] for value, _ in found]), np.array([slope for _, slope in found])
    norms = np.maximum(np.linalg.norm(slopes, axis=1), 1e-12)
    return (values - np.sum(slopes * points, axis=1)) / norms, slopes / norms[:, None]


def tangent_along(space: StandardSpace, u: Array, axis: int) -> Planes:
    """The tangent plane where the line from `u` along `axis` meets the surface. g must rise along that axis.

    Off the surface, a tangent would depend on how g is written. A line that misses the surface ends at the reach.
    """
    line, ends = np.tile(u, (_PLACES, 1)), (-_REACH, _REACH)
    for _ in range(2):
        line[:, axis] = np.linspace(*ends, _PLACES)
        above = int(np.clip(np.sum(space(line) < 0), 1, _PLACES - 1))
        ends = (line[above - 1, axis], line[above, axis])
    return tangents([space], [line[above]])


def nearest_on_the_first(planes: Planes) -> Array | None:
    """The nearest point of the first of two planes that lies beyond the second, on whichever side the origin is."""
    offsets, normals = planes
    if offsets[1] + normals[1] @ (foot := -offsets[0] * normals[0]) < 0:
        return np.asarray(foot)
    are_parallel = abs(normals[0] @ normals[1]) >= 1 - 1e-9
    return None if are_parallel else np.asarray(-np.linalg.solve(normals @ normals.T, offsets) @ normals)


def is_on_a_kink(beta: Values, beta_of_tangent: Values, gap: Values) -> Mask:
    """Whether a design point's tangent plane has another β, or its own nearest point a `gap` away.

    The plane that faces the origin then stands for it. Elsewhere the tangent is better: where the test's plane is
    nearly parallel, the angle between them counts, and a point that is slightly off turns both tangents alike.
    """
    return (np.abs(beta_of_tangent - beta) > _SETTLED) | (gap > _KINK_GAP)


def fails_given_survival(
    beta: Values, beta_test: Values, correlation: Values, survival: Values, is_safe_side: Mask
) -> Values:
    """By the tangent planes of a limit state and of its test, which is survived with the probability `survival`.

    Where the origin fails, the planes at a design point describe the safe side, and failure is the rest.
    """
    failing = fails_and_survives(beta, beta_test, correlation) / survival
    if not np.any(is_safe_side):
        return failing
    standing = (ndtr(beta) - fails_and_survives(beta_test, beta, correlation)) / survival
    return np.where(is_safe_side, 1 - standing, failing)


def joint_point(
    spaces: Sequence[StandardSpace], u: Array, nearest: Callable[[Planes], Array | None] = nearest_beyond
) -> tuple[Array, Planes] | None:
    """By steps from `u` towards the `nearest` point of the tangent planes. None if they do not settle."""
    for _ in range(_STEPS):
        if (aim := nearest(planes := tangents(spaces, [u] * len(spaces)))) is None:
            break
        if (length := float(np.linalg.norm(aim - u))) < _SETTLED:
            return aim, planes
        # Where two planes meet at a sharp angle, a full step can overshoot far.
        u = u + (aim - u) / max(length / _LONGEST_STEP, 1)
    return None


def is_disproved(excess: Values, angle: Values, distance: Values) -> Mask:
    """Whether an earlier tangent plane, which promises an `excess` of margin here, is no other side of a kink.

    Where a smooth surface curves towards the origin, that excess is half the `angle` between the two planes times the
    `distance` between their points.
    """
    return np.asarray(excess > 0.2 * angle * distance)


def steps_along_kink(space: StandardSpace, side: float, u: Array, reach: float) -> tuple[list[Array], Array | None]:
    """Towards a design point, by a tangent plane for each side of a kink. `side` is the sign of g at the origin.

    No step is longer than `reach`. It gives the points on the way, and the design point if the steps have settled.
    """
    path, planes, longest, before = [u], list[tuple[float, Array, Array]](), reach, 0 * u
    while len(path) < KINK_STEPS:
        (offset,), (normal,) = (side * part for part in tangents([space], [u]))
        # The new plane takes the place of the one on its own side.
        planes = [
            (other, slope, at)
            for other, slope, at in sorted(planes, key=lambda plane: plane[1] @ normal)[:1]
            if not is_disproved(other - offset + (slope - normal) @ u, math.dist(slope, normal), math.dist(at, u))
        ] + [(offset, normal, u)]
        offsets, normals, touches = map(np.array, zip(*planes, strict=True))
        aim = -offset * normal if len(planes) == 1 else nearest_beyond((offsets, normals))
        if aim is None or not normal.any():
            break
        if np.linalg.norm(aim - u) < FRESH / 10 and np.linalg.norm(touches[0] - u) > FRESH:
            aim, planes, longest = -offset * normal, planes[1:], FRESH / 2
        if (length := float(np.linalg.norm(move := aim - u))) < _SETTLED:
            return path, aim
        # Full steps circle round a kink that is curved.
        longest = min(longest, length) * 0.7 if move @ before < 0 else min(1.5 * longest, reach)
        u, before = u + move / max(length / longest, 1), move
        path.append(u)
    return path, None
