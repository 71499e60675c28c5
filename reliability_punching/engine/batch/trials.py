"""Design points that the iteration slides off or never nears, found by trials along one or two variables."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from .margin import Margin, Points, dot, others
from .regions import NEARER, SCAN, dips_of, plane_axes, reach_of, where_least

_RINGS, _ANGLES = np.linspace(0, 1, 17)[:, None, None], np.radians(np.linspace(-15, 90, 6))[:, None, None]
"""Shares of the reach, and directions from the plane's second variable towards its first."""
_ROUNDS, _NARROWING, _TRIALS = 5, 2.5, np.linspace(-1, 1, 7)[:, None, None]
"""These place a point to within about 0.003."""
_RADIAL_TRIALS = np.linspace(-1, 1, 25)[:, None, None]
"""A formula's kink shows once for each date of a corroding slab, so along the radius several dips may lie close."""


@dataclass(frozen=True)
class Polar:
    """A margin over one or two of its variables, by radius and angle. An angle of 0 points along the last of them."""

    margin: Margin
    signs: Mapping[str, float]
    """The direction in which each of those variables counts."""

    @property
    def axes(self) -> list[int]:
        return [self.margin.names.index(name) for name in self.signs]

    def _coordinates(self, radius: Array, angle: Array) -> tuple[Array, ...]:
        shares = (np.sin(angle), np.cos(angle))[-len(self.signs) :]
        return tuple(sign * radius * share for sign, share in zip(self.signs.values(), shares, strict=True))

    def placed(self, u: Array, radius: Array, angle: Array) -> Array:
        moved = u.copy()
        moved[self.axes] = self._coordinates(radius, angle)
        return moved

    def h(self, u: Array, radii: Array, angles: Array) -> Array:
        """The margin at several places of the plane, with the other variables as in `u`."""
        places = zip(self.axes, self._coordinates(radii, angles), strict=True)
        return self.margin.along(u, {self.margin.names[axis]: values - u[axis] for axis, values in places})

    def closed_in(self, u: Array, side: Array, radius: Array, angle: Array, width: Array) -> Points:
        """The design point within about `width` of a place, by ever closer trials and a tangent in the other variables.

        Trials need no gradient, so they also find a point on a kink, as where a formula's lower limit takes over.
        `side` is the sign of β.
        """
        turn = _ANGLES[1] - _ANGLES[0]
        for _ in range(_ROUNDS):
            if len(self.axes) == 2:
                # Beyond a kink the margin may be level, so directions are compared a little nearer in.
                angles = angle + turn * _TRIALS
                angle = where_least(angles, side * self.h(u, np.maximum(radius - width, 0), angles))
            slopes = self._slopes_of_the_others(u, radius, angle, width)
            spread, radii = np.sqrt(self.margin.sigma**2 + dot(slopes, slopes)), np.abs(radius + width * _RADIAL_TRIALS)
            rests = (self.h(u, radii, angle) - dot(slopes, u)) / spread
            radius, rest = (where_least(item, np.hypot(radii, rests)) for item in (radii, rests))
            u = self.placed(-rest / spread * slopes, radius, angle)
            turn, width = turn / _NARROWING, width / _NARROWING
        distance = np.hypot(radius, rest)
        return Points(side * distance, u, spread * distance / np.abs(rest))

    def _slopes_of_the_others(self, u: Array, radius: Array, angle: Array, width: Array) -> Array:
        """On a kink, those of its two sides are mixed so that the normal points at the origin."""
        outward, radii = self.placed(0 * u, np.ones(radius.shape), angle), radius + width * np.array([-1.0, 1.0])
        beta, gradient, norm = self.margin.linearised(self.placed(np.repeat(u, 2, axis=-1), radii, angle))
        pulls = np.split(-beta * dot(gradient, outward) / norm - radius, 2, axis=-1)
        gradient[self.axes] = 0
        gradients = np.split(gradient, 2, axis=-1)
        outer_share = np.clip(np.nan_to_num(pulls[0] / (pulls[0] - pulls[1])), 0, 1)
        return np.asarray(gradients[0] + outer_share * (gradients[1] - gradients[0]))


def at_the_medians(margin: Margin) -> Points:
    """The design point with the variables of the plane held at their medians."""
    origin, nothing = np.zeros((len(margin.names), margin.count, 1)), np.zeros((margin.count, 1))
    polar = Polar(margin, margin.batch.plane)
    return polar.closed_in(origin, np.sign(polar.h(origin, nothing, nothing)), nothing, nothing, nothing)


def second_point(margin: Margin, first: Points) -> tuple[Array, Points]:
    """The rows that have another design point elsewhere in the plane, and those points.

    Each ring about the origin has a worst place. The distance to failure through that place has a dip for each design
    point. Where the origin itself fails, the same holds for the best place and the distance to safety.
    """
    axes, side = plane_axes(margin), np.sign(first.beta)
    own_radius, radii = np.sqrt(dot(first.u[axes], first.u[axes])), _RINGS * reach_of(first.beta)
    (rest,), _ = others(first, own_radius[None] ** 2)
    only_plane, angles = (
        np.zeros(first.u.shape),
        (_ANGLES if len(axes) == 2 else np.zeros((1, 1, 1))) + np.pi * (side < 0),
    )
    only_plane[axes] = first.u[axes]
    h = side * np.stack([Polar(margin, margin.batch.plane).h(only_plane, radii, angle) for angle in angles])
    # The β of the other variables is nearly in proportion to the margin that they have to use up.
    at_first = side * margin.along(only_plane, {margin.names[axes[0]]: 0 * side})
    shares = np.maximum(h.min(axis=0) / at_first, 0)
    dips = dips_of(np.hypot(radii, rest * shares))
    # A dip beside the first point is that point again, unless it is nearer, as at the foot of a steep fall.
    dips[(np.abs(radii - own_radius) <= radii[1]) & ~(dips < np.abs(first.beta) - NEARER)] = np.inf
    rows = np.flatnonzero(np.isfinite(dips.min(axis=0)))
    if not len(rows):
        return rows, first.take(rows)
    # The sum over the inner rings tells directions apart where the margin has stopped falling.
    worst = where_least(angles[:, None], np.cumsum(h, axis=1))
    radius, angle, share = (where_least(item, dips)[rows] for item in (radii, worst, shares))
    polar = Polar(margin.take(rows), margin.batch.plane)
    return rows, polar.closed_in(first.u[:, rows] * share, side[rows], radius, angle, radii[1, rows])


def nearest_at_dips(margin: Margin, points: Points, along: Array, dips: Array, least_beta: Array) -> Array:
    """β of the design point at each of the `dips` that `far_region` has seen."""
    found, width = np.full(margin.count, np.inf), reach_of(least_beta) * (SCAN[1] - SCAN[0])
    for axis in np.unique(along).tolist():
        rows = np.flatnonzero(along == axis)
        polar, value = Polar(margin.take(rows), {margin.names[axis]: 1.0}), dips[rows, None]
        start = np.ascontiguousarray(points.u[:, rows]) / 2
        found[rows] = polar.closed_in(
            start, np.ones(value.shape), np.abs(value), np.pi * (value < 0), width[rows]
        ).beta[:, 0]
    return found
