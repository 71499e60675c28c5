"""FORM by OpenTURNS from several starting points.

It is that of Hasofer and Lind (1974), in the theory's equations 7.1 to 7.3.
"""

from collections.abc import Collection

import numpy as np

from ...arrays import Array
from ..distributions.normal import probability_of
from ..results import DesignPoint, FormResult
from .descent import RELEVANT_SHARE, Point, Search
from .space import StandardSpace

_MAX_POINTS = 128
_MAX_ROUNDS = 6
_MAX_FRUITLESS_STARTS = 6
_SAME_REGION_COSINE = 0.95
_SAME_POINT = 0.05


def not_applicable(space: StandardSpace, calls: int = 0) -> FormResult:
    names = " and ".join(space.problem.stepped)
    reason = f"FORM does not apply to a discrete or mixed variable ({names}): the surface has steps and no tangent."
    return FormResult(status="not_applicable", reason=reason, calls=calls)


def run_form(
    space: StandardSpace, rng: np.random.Generator, known: Array, budget: int, together: Collection[str] = ()
) -> FormResult:
    """`known` holds points beyond the surface that another method has met. Two variables may harm only `together`."""
    first_call, search, origin = space.calls, Search(space, rng, budget), np.zeros(space.dimension)
    if abs(space.at_origin) < 1e-9 and np.any(space.gradient(origin)):
        return form_result(space, [Point(origin, "none")], 1.0, space.calls - first_call)
    points = search.points = [point] if (point := search.descend(origin, on_surface=False)) else []
    nearest_seen = np.inf
    # A round that finds several new points has probably missed others, so another follows.
    for _ in range(_MAX_ROUNDS):
        candidates, known, count = search.explore(known, points), known[:0], len(points)
        nearest_seen = np.linalg.norm(candidates, axis=1).min(initial=nearest_seen)
        _follow(search, candidates, points)
        if len(points) - count < (2 if count < 8 else 1):
            break
    if points:
        _follow(search, search.along_axes(min(point.radius for point in points)), points)
    if points and len(axes := [axis for axis, name in enumerate(space.problem.marginals) if name in together]) == 2:
        candidates = search.in_the_plane(min(points, key=lambda point: point.radius), axes)
        _follow(search, candidates, points)
        # Solvers slide off such a region where it ends in a level stretch, as once the bars are gone.
        if len(left := _unexplained(candidates, points)) and (point := search.shrink(left[0])):
            points += [] if search.known_near(point.u) or any(_same(point, other) for other in points) else [point]
    points.sort(key=lambda point: point.radius)
    calls = space.calls - first_call
    if points and points[0].radius <= nearest_seen + 0.02:
        least = probability_of(points[0].radius) * RELEVANT_SHARE
        return form_result(
            space, [point for point in points if probability_of(point.radius) >= least], search.side, calls
        )
    if not search.affords(8 * space.dimension + 40):
        return FormResult(
            status="budget_exhausted", reason=f"{budget} calls were not enough (max_form_calls).", calls=calls
        )
    if np.isinf(nearest_seen):
        reason = f"g has the same sign at all {calls} points tried, so there may be no limit-state surface."
        return FormResult(status="no_failure" if search.side > 0 else "failed", reason=reason, calls=calls)
    reason = "No solver reached the nearest point of the surface, which may have a jump or a cusp."
    return FormResult(status="failed", reason=reason, calls=calls)


def run_single_form(space: StandardSpace, rng: np.random.Generator, budget: int) -> FormResult | None:
    """One descent from the origin, which takes few calls; None if it finds no point."""
    first_call, search = space.calls, Search(space, rng, budget)
    point = search.descend(np.zeros(space.dimension), on_surface=False)
    return form_result(space, [point], search.side, space.calls - first_call) if point else None


def _follow(search: Search, candidates: Array, points: list[Point]) -> None:
    """Start from each candidate that the known `points` do not explain, and add the new points to them."""
    fruitless = 0
    candidates = _unexplained(candidates, points)
    while len(candidates) and fruitless < _MAX_FRUITLESS_STARTS and len(points) < _MAX_POINTS:
        start = candidates[0]
        cosines = candidates @ start / (np.linalg.norm(candidates, axis=1) * np.linalg.norm(start))
        candidates = candidates[cosines < 0.98]
        point = search.descend(start, on_surface=True)
        if point is None or any(_same(point, other) for other in points):
            fruitless += 1
        else:
            points.append(point)
            candidates = _unexplained(candidates, [point])


def _same(first: Point, second: Point) -> bool:
    """Where the surface is almost a sphere about the origin, solvers stop a little apart at the same distance."""
    gap = np.linalg.norm(first.u - second.u)
    return bool(gap < _SAME_POINT or (gap < 0.2 * first.radius and abs(first.radius - second.radius) < 5e-3))


def _unexplained(candidates: Array, points: list[Point]) -> Array:
    """Candidates that lie neither behind the tangent plane of a known point nor too far out to matter."""
    for point in points:
        radii = np.linalg.norm(candidates, axis=1)
        behind = candidates @ point.u / point.radius > point.radius - 0.02 - 0.3 * np.maximum(radii - point.radius, 0)
        candidates = candidates[~behind & (radii**2 < (point.radius + 0.5) ** 2 + 14 + 2 * len(point.u))]
    return candidates


def form_result(space: StandardSpace, points: list[Point], side: float, calls: int) -> FormResult:
    found = []
    for point in points:
        alpha = -side * point.u if point.radius > 1e-2 else space.gradient(point.u)
        if space.problem.is_dependent:
            # The gradient in the correlated normals, each of which belongs to one variable.
            alpha = np.linalg.solve(space.problem.jacobian(point.u).T, alpha)
        found.append(
            DesignPoint(
                distance=side * point.radius,
                values=space.values_at(point.u),
                alpha=_by_name(space, alpha / (np.linalg.norm(alpha) or 1.0)),
                standard=tuple(point.u.tolist()),
                solver=point.solver,
            )
        )
    nearest = found[0]
    return FormResult(
        beta=nearest.distance,
        pf=probability_of(nearest.distance),
        alpha=nearest.alpha,
        design_point=nearest.values,
        design_points=tuple(found),
        calls=calls,
    )


def _by_name(space: StandardSpace, vector: Array) -> dict[str, float]:
    by_name = dict(zip(space.problem.marginals, (vector + 0.0).tolist(), strict=True))
    return {name: by_name[name] for name in space.problem.variables if name in by_name}


def distinct_points(form: FormResult) -> list[DesignPoint]:
    """One design point for each region of failure. The twins on the two sides of a kink count once."""
    kept: list[DesignPoint] = []
    for point in form.design_points:
        overlaps = (np.dot(point.standard, other.standard) / (point.distance * other.distance) for other in kept)
        if all(overlap < _SAME_REGION_COSINE for overlap in overlaps):
            kept.append(point)
    return kept
