"""The nearest point at which several limit states all fail. It lies on a kink, where FORM's own solvers stall."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from .space import StandardSpace

Planes = tuple[Array, Array]
"""All fail where offsets + normals·u < 0."""
_STEPS, _SETTLED, _LONGEST_STEP = 40, 1e-3, 1.5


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
    if abs(normals[0] @ normals[1]) < 1 - 1e-9:
        points.append(-np.linalg.solve(normals @ normals.T, offsets) @ normals)
    return min((u for u in points if np.all(offsets + normals @ u < 1e-7)), key=lambda u: u @ u, default=None)


def tangents(spaces: Sequence[StandardSpace], points: Sequence[Array]) -> Planes:
    found = [space.with_gradient(u) for space, u in zip(spaces, points, strict=True)]
    values, slopes = np.array([value[0] for value, _ in found]), np.array([slope for _, slope in found])
    norms = np.maximum(np.linalg.norm(slopes, axis=1), 1e-12)
    return (values - np.sum(slopes * points, axis=1)) / norms, slopes / norms[:, None]


def joint_point(spaces: Sequence[StandardSpace], u: Array) -> tuple[Array, Planes] | None:
    """By steps from `u` towards the nearest point beyond the tangent planes. None if they do not settle."""
    for _ in range(_STEPS):
        if (aim := nearest_beyond(planes := tangents(spaces, [u] * len(spaces)))) is None:
            break
        if (length := float(np.linalg.norm(aim - u))) < _SETTLED:
            return aim, planes
        # Where two planes meet at a sharp angle, a full step can overshoot far.
        u = u + (aim - u) / max(length / _LONGEST_STEP, 1)
    return None
