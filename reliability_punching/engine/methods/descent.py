"""The ways to find one design point from a start, and the starts from which to look for more."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import openturns as ot

from ...arrays import Array
from .planes import KINK_STEPS, steps_along_kink
from .space import StandardSpace

_DIRECTIONS = 16
RELEVANT_SHARE = 1e-3
_MAX_SHRINK_DIMENSION = 20
_FOUND_AGAIN = 0.2
_KINK_GAIN = 0.005
"""A point that the steps along a kink bring nearer by less than the gain was found well enough."""
_MOST_REJECTED = 30
"""Of a line search's trials. A smooth surface rejects a few, and a kink a dozen in each step."""
_STRETCHES = (1.0, 1.02, 1.1, 1.3, 1.6)
_FIRST_STEP_ON_A_KINK, _FIRST_STEP_AFTER_A_STALL = 0.3, 1.0
_BY_PLANES, _BY_CHANCE = "tangent planes", "random search"
_FARTHEST = 37.0  # Φ(−37) is near the smallest float.


@dataclass(frozen=True)
class Point:
    u: Array
    solver: str

    @property
    def radius(self) -> float:
        return float(np.linalg.norm(self.u))


class Search:
    """Finds points of the surface g = 0 that are locally nearest to the origin."""

    def __init__(self, space: StandardSpace, rng: np.random.Generator, budget: int) -> None:
        self.space, self.rng, self.last_call = space, rng, space.calls + budget
        self.side = 1.0 if space.at_origin >= 0 else -1.0
        self.points: list[Point] = []
        """The design points that have been found so far."""
        self.is_quick = space.problem.is_formula and space.dimension <= _MAX_SHRINK_DIMENSION
        """A formula takes many points as quickly as one. On a kink, tangent planes and chance then beat a solver."""

    def known_near(self, u: Array) -> Point | None:
        """A solver that has come so close to a known point would only find it again."""
        return next((point for point in self.points if np.linalg.norm(u - point.u) < _FOUND_AGAIN), None)

    def affords(self, calls: int) -> bool:
        return self.space.calls + calls <= self.last_call

    def beyond(self, u: Array) -> Array:
        """Whether the surface lies between each point and the origin."""
        return np.asarray((self.space(u) < 0) == (self.side > 0))

    def onto_surface(self, u: Array, halvings: int) -> Array:
        """Pull points that lie beyond the surface back along their rays. Bisection needs no continuity."""
        at_once = 4 if self.is_quick and len(u) <= 16 else 1
        high, width, parts = np.ones(len(u)), 1.0, np.arange(1, 2**at_once)
        for _ in range(halvings // at_once):
            width /= 2**at_once
            trials = u[:, None] * (high[:, None] - width * parts)[..., None]
            crossed = self.beyond(trials.reshape(-1, u.shape[1])).reshape(len(u), -1)
            high = high - width * np.max(crossed * parts, axis=1)
        return u * high[:, None]

    def explore(self, known: Array, points: list[Point]) -> Array:
        """Points near the surface in all directions, found without gradients; nearest first."""
        found = [known[:200]]
        for spread in (1.0, 1.7, 2.5, 3.5, 5.0, 8.0):
            if (spread > 5 and any(len(part) for part in found)) or not self.affords(4000):
                break
            u = spread * self.rng.standard_normal((1000, self.space.dimension))
            u = u[self.beyond(u)]
            # Points that are not behind the tangent plane of a known design point come first.
            known_region = np.zeros(len(u), dtype=bool)
            for point in points:
                known_region |= u @ point.u > point.radius**2
            found.append(u[np.lexsort((np.sum(u**2, axis=1), known_region))[:120]])
        u = np.vstack(found)
        if not len(u) or not self.affords(8 * len(u)):
            return u[:0]
        u = self.onto_surface(u, 8)
        return u[np.argsort(np.sum(u**2, axis=1))]

    def along_axes(self, nearest: float) -> Array:
        """Points of the surface that one variable reaches alone. Random points meet such a region only by luck."""
        axes = np.eye(self.space.dimension) * np.sqrt(nearest**2 - 2 * np.log(RELEVANT_SHARE))
        u = np.vstack([axes, -axes])
        if not self.affords(9 * len(u)):
            return u[:0]
        u = u[self.beyond(u)]
        return self.onto_surface(u, 8) if len(u) else u

    def in_the_plane(self, nearest: Point, axes: Sequence[int]) -> Array:
        """Points of the surface that two variables reach together, with the others halfway to their design values."""
        u, angles = np.tile(nearest.u / 2, (_DIRECTIONS, 1)), np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False)
        reach = np.sqrt(nearest.radius**2 - 2 * np.log(RELEVANT_SHARE))
        u[:, axes] = reach * np.column_stack([np.cos(angles), np.sin(angles)])
        u = u[self.beyond(u)] if self.affords(9 * len(u)) else u[:0]
        u = self.onto_surface(u, 8) if len(u) else u
        return u[np.argsort(np.sum(u**2, axis=1))]

    def solutions(self, start: Array) -> Iterator[Point]:
        dimension = self.space.dimension
        if not self.affords(8 * dimension + 8):
            return
        slope = float(np.linalg.norm(self.space.gradient(start)))
        event = self.space.event(1 / slope if slope > 1e-8 else 1.0)
        last_rejected = self.space.rejected + _MOST_REJECTED if self.is_quick else np.inf
        for solver in (ot.AbdoRackwitz(),) if self.is_quick else (ot.AbdoRackwitz(), ot.Cobyla()):
            if not self.affords(8 * dimension + 8):
                return
            solver.setStartingPoint(start)
            solver.setMaximumIterationNumber(60 if solver.getClassName() == "AbdoRackwitz" else 300)
            solver.setMaximumCallsNumber(300 + 20 * dimension)
            solver.setStopCallback(
                lambda: (
                    not self.affords(4 * dimension + 40)
                    or self.space.rejected > last_rejected
                    or bool(self.known_near(self.space.latest))
                )
            )
            for criterion in ("Absolute", "Relative", "Residual", "Constraint"):
                getattr(solver, f"setMaximum{criterion}Error")(1e-5)
            # The point is judged below by the limit state itself, whatever the solver thinks of it.
            solver.setCheckStatus(False)
            analysis = ot.FORM(solver, event)
            try:
                analysis.run()
                u: Array | None = np.array(analysis.getResult().getStandardSpaceDesignPoint())
            except Exception:  # OpenTURNS raises many types
                self.space.raise_users_error()
                u = None
            if known := self.known_near(self.space.latest):
                yield known
            elif u is not None and self.on_surface(u):
                yield Point(u, solver.getClassName())
        if self.is_quick and (point := self.by_planes(self.space.latest)):
            yield self.known_near(point.u) or point

    def by_planes(self, start: Array) -> Point | None:
        """It finishes the work of a solver that has stalled on a kink, or circles round a sharp bend."""
        if not self.affords_steps or not np.linalg.norm(start) < _FARTHEST:
            return None
        path, end = steps_along_kink(self.space, self.side, start, _FIRST_STEP_AFTER_A_STALL)
        if end is not None and self.on_surface(end):
            return Point(end, _BY_PLANES)
        # Steps that have not settled have mostly come close, and far out no random point would.
        u = np.outer(_STRETCHES, path[-1])
        u = u[self.beyond(u) & (np.linalg.norm(u, axis=1) > 0)][:1]
        return self.shrink(self.onto_surface(u, 12)[0]) if len(u) else None

    @property
    def affords_steps(self) -> bool:
        return self.space.problem.is_formula and self.affords(KINK_STEPS * (2 * self.space.dimension + 26))

    def on_surface(self, u: Array) -> bool:
        radius = np.linalg.norm(u)
        if not 0 < radius < _FARTHEST:
            return False
        inner, outer = self.beyond(np.outer([1 - min(1e-3 / radius, 1.0), 1 + 1e-3 / radius], u))
        return bool(outer and not inner)

    def nearer_point(self, u: Array) -> Array | None:
        """A point beyond the surface that is nearer than `u`: solvers also stop at kinks and saddles."""
        radius, axes = np.linalg.norm(u), np.eye(self.space.dimension)
        if radius < 0.01 or not self.affords(6 * len(axes)):
            return None
        probes = np.vstack([u + step * axes for step in (0.1, -0.1, 0.3, -0.3, 0.8, -0.8)])
        probes *= (radius - 1e-3) / np.maximum(np.linalg.norm(probes, axis=1), 1e-12)[:, None]
        margins = self.side * self.space(probes)
        return probes[np.argmin(margins)] if margins.min() < 0 else None

    def shrink(self, u: Array) -> Point | None:
        """Random search from a point of the surface, for design points on a kink or a jump, where solvers stall."""
        dimension, step = self.space.dimension, 0.3
        u = u * (1 + 1e-3 / np.linalg.norm(u))
        while step > 2e-4:
            if dimension > _MAX_SHRINK_DIMENSION or not self.affords(250):
                return None
            probes = u + step * self.rng.standard_normal((200, dimension))
            probes = probes[np.sum(probes**2, axis=1) < u @ u]
            probes = probes[self.beyond(probes)] if len(probes) else probes
            if len(probes):
                u = probes[np.argmin(np.sum(probes**2, axis=1))]
            step *= 1.2 if len(probes) > 2 else 0.9 if len(probes) else 0.6
        found = Point(self.onto_surface(u[None], 24)[0], _BY_CHANCE)
        return self.along_kink(found) or found

    def along_kink(self, start: Point) -> Point | None:
        """A nearer point on the same kink, by a tangent plane for each side. In many variables, chance stops short."""
        if not self.affords_steps:
            return None
        path = steps_along_kink(self.space, self.side, start.u, _FIRST_STEP_ON_A_KINK)[0]
        nearer = np.array([u * (start.radius - _KINK_GAIN) / np.linalg.norm(u) for u in path])
        nearer = nearer[self.beyond(nearer)]
        return Point(min(self.onto_surface(nearer, 24), key=lambda u: u @ u), _BY_PLANES) if len(nearer) else None

    def descend(self, start: Array, on_surface: bool) -> Point | None:
        for _ in range(6):
            farthest = np.linalg.norm(start) + (1e-3 if on_surface else np.inf)
            point = next((point for point in self.solutions(start) if point.radius <= farthest), None)
            if point is None:
                return self.shrink(start) if on_surface else None
            if any(point is known for known in self.points):
                return point
            nearer = self.nearer_point(point.u)
            if nearer is None:
                is_settled = point.solver in (_BY_PLANES, _BY_CHANCE) or (
                    point.solver == "AbdoRackwitz" and self.is_stationary(point.u)
                )
                return point if is_settled else self.shrink(point.u) or point
            start, on_surface = nearer, True
        return self.shrink(start)

    def is_stationary(self, u: Array) -> bool:
        gradient = self.space.gradient(u)
        return bool(abs(gradient @ u) > 0.9999 * np.linalg.norm(gradient) * np.linalg.norm(u))
