"""Design points on a kink, round which single tangent planes circle. Each side of the kink keeps a plane of its own.

Any u gives a point of the surface, once U has used up the margin there. So each β here is that of such a point, and
none can be too low.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Mask
from ..methods.planes import FRESH, KINK_STEPS, is_disproved
from .margin import Margin, Points, dot

_LONGEST, _SETTLED, _AGREES = 0.5, 2e-3, 1e-3
_ALIGNED = 0.9


@dataclass(frozen=True)
class _Plane:
    beta: Array
    normal: Array
    """A unit vector, with U as its last coordinate."""
    touches: Array

    def where(self, holds: Mask, other: "_Plane") -> "_Plane":
        return _Plane(*(np.where(holds, own, vars(other)[name]) for name, own in vars(self).items()))


def _length(vector: Array) -> Array:
    return np.asarray(np.sqrt(dot(vector, vector)))


def _beyond_both(own: _Plane, other: _Plane, side: Array) -> Array:
    """The nearest such point, with U as its last coordinate."""
    first, second, cosine = side * own.beta, side * other.beta, np.minimum(dot(own.normal, other.normal), 1 - 1e-9)
    along_other = np.maximum(second - cosine * first, 0) / (1 - cosine**2)
    along_own = np.maximum(first - cosine * along_other, 0)
    return np.asarray(-side * (along_own * own.normal + np.where(along_own > 0, along_other, second) * other.normal))


def along_kink(margin: Margin, u: Array) -> tuple[Points, Array]:
    """The nearest points that the steps from `u` have met, and whether each is a design point. U must have scatter."""
    nearest = Points(np.full(u.shape[1:], np.inf), u.copy(), np.ones(u.shape[1:]))
    longest, before, is_settled = np.full(u.shape[1:], _LONGEST), 0 * u, np.zeros(u.shape[1:], dtype=bool)
    stretch = np.ones(u.shape[1:])
    for step in range(KINK_STEPS):
        beta, gradient, norm = margin.linearised(u)
        own = _Plane(beta, np.concatenate([gradient, margin.sigma[None]]) / norm, u)
        if not step:
            side, last, other = np.sign(beta), own, own
        of_u = (beta * norm + dot(gradient, u)) / margin.sigma
        distance = np.hypot(_length(u), of_u)
        rows = np.flatnonzero((distance < np.abs(nearest.beta)) & (side * of_u > 0) & ~is_settled)
        nearest.adopt(rows, Points(side * distance, u, margin.sigma * distance / np.abs(of_u)).take(rows))
        # The new plane takes the place of the one on its own side.
        other = last.where(dot(last.normal, own.normal) < dot(other.normal, own.normal), other)
        of_surface = other.beta + dot(other.normal, np.concatenate([u, -of_u[None]]))
        is_wrong = is_disproved(side * of_surface, _length(own.normal - other.normal), _length(other.touches - u))
        other = own.where(is_wrong, other)
        is_stale = (_length(_beyond_both(own, other, side)[:-1] - u) < FRESH / 10) & (
            _length(other.touches - u) > FRESH
        )
        other, longest = own.where(is_stale, other), np.where(is_stale, FRESH / 2, longest)
        aim = _beyond_both(own, other, side)
        length = _length(move := aim[:-1] - u)
        is_settled |= (length < _SETTLED) & (np.abs(np.abs(nearest.beta) - _length(aim)) < _AGREES)
        if np.all(is_settled | np.isnan(length)):
            break
        # Full steps circle round a kink that is curved.
        longest = np.where(
            dot(move, before) < 0, 0.7 * np.minimum(longest, length), np.minimum(1.5 * longest, _LONGEST)
        )
        # Short steps that keep their direction creep along a surface that is almost a sphere about the origin.
        stretch = np.where(dot(move, before) > _ALIGNED * length * _length(before), 2 * stretch, 1.0)
        u, before, last = u + move * np.minimum(longest / np.maximum(length, 1e-12), stretch), move, own
    return nearest, is_settled[:, 0]
