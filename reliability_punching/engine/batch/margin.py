"""The margin of one failure mode in standard space, and its design points. Arrays are shaped (points, rows, 1)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Values
from .problems import Batch

_STEP, _FEW_ROWS = 1e-5, 20


@dataclass(frozen=True)
class Points:
    """The design points of one failure mode."""

    beta: Array
    """NaN where the iteration did not settle, or where one point does not describe the failure domain."""
    u: Array
    """A row for each random variable but U."""
    norm: Array
    """The length of the margin's gradient, with U among the variables."""
    far: Array | None = None
    """A point in a second region of failure; NaN where there is none."""
    test: "Points | None" = None
    """The design points of a test that was survived. `beta` and `u` are then those of failing after it."""
    far_along: Array | None = None
    """The variable along which each `far` point was found."""

    def take(self, rows: Array) -> "Points":
        return Points(
            self.beta[rows],
            np.ascontiguousarray(self.u[:, rows]),
            self.norm[rows],
            None if self.far is None else self.far[:, rows],
            far_along=None if self.far_along is None else self.far_along[rows],
        )

    def adopt(self, rows: Array, other: "Points") -> None:
        self.beta[rows], self.u[:, rows], self.norm[rows] = other.beta, other.u, other.norm


class Margin:
    """h of one mode. A step in a variable of the capacity leaves the demand alone, and the other way round."""

    def __init__(self, batch: Batch, count: int) -> None:
        self.batch, self.count, self.mode = batch, count, next(iter(batch.offsets))
        self.names = batch.space.names
        self.own = self.names[: batch.space.own]
        self.scanned = self.names if batch.is_demand_bent else self.own
        self.sigma = np.broadcast_to(batch.scatters[self.mode], (count, 1))

    def take(self, rows: Array) -> "Margin":
        """`rows` are in order."""
        return self if len(rows) == self.count else Margin(self.batch.take(rows), len(rows))

    def with_changes(self, u: Array, steps: Array, names: list[str], quick: bool = True) -> tuple[Array, Array]:
        """h at `u`, and its change for a step along each of `names` in turn. A last axis may hold several points."""
        # For few rows a second call of the formulas would take longer than the steps that it spares the capacity.
        batch, space, count = self.batch, self.batch.space, len(names if self.count <= _FEW_ROWS else self.own)
        z = space.normals(u)
        # The tables' slight kinks would spoil a gradient, but not a chord.
        here = space.physical(z, quick)

        def stacked(first: int, last: int) -> dict[str, Values]:
            moved: dict[str, Array] = {}
            for i in range(first, last):
                for name, share in space.moved_by(names[i]).items():
                    if name not in moved:
                        moved[name] = np.repeat(np.asarray(here[name])[None], last - first + 1, axis=0)
                    moved[name][i - first + 1] = space.maps[name](z[name] + share * steps[i], quick)
            return {**here, **moved}

        own, shape = stacked(0, count), (count + 1, self.count, u.shape[-1])
        capacities, widths = batch.capacities(own)
        width = widths.get(self.mode)
        capacity = np.broadcast_to(batch.offsets[self.mode] + capacities[self.mode], shape)
        h = np.asarray(batch.margin(capacity - batch.demands(own)[self.mode], width, self.mode))
        if len(names) > count:
            demand = np.broadcast_to(
                batch.demands(stacked(count, len(names)))[self.mode], (len(names) - count + 1, *shape[1:])
            )
            width = None if width is None else np.broadcast_to(width, shape)[0]
            h = np.concatenate([h, batch.margin(capacity[0] - demand[1:], width, self.mode)])
        return h[0], h[1:] - h[0]

    def along(self, u: Array, steps: Mapping[str, Array]) -> Array:
        """h at several steps along a few variables. What the others decide is computed once."""
        batch, space = self.batch, self.batch.space
        z = space.normals(u)
        for name, step in steps.items():
            z |= {other: z[other] + share * step for other, share in space.moved_by(name).items()}
        values = space.physical(z, True)
        capacities, widths = batch.capacities(values)
        difference = batch.offsets[self.mode] + capacities[self.mode] - batch.demands(values)[self.mode]
        h = batch.margin(difference, widths.get(self.mode), self.mode)
        return np.broadcast_to(h, step.shape)

    def linearised(self, u: Array) -> tuple[Array, Array, Array]:
        """β of the tangent plane at `u`, h's gradient, and its norm with U."""
        h, changes = self.with_changes(u, np.full(len(u), _STEP), self.names, quick=False)
        gradient = changes / _STEP
        norm = np.sqrt(self.sigma**2 + dot(gradient, gradient))
        return (h - dot(gradient, u)) / norm, gradient, norm


def dot(first: Array, second: Array) -> Values:
    return sum(first * second, np.zeros(first.shape[1:]))


def others(points: Points, squares: Array) -> tuple[Array, Array]:
    """Beside variables with these `squares` of u, the β and the scatter of all the others, which act as a wider U."""
    rest = np.sqrt(np.maximum(points.beta**2 - squares, 1e-12))
    spread = np.abs(points.beta * points.norm) * rest / np.maximum(points.beta**2, 1e-12)
    return np.sign(points.beta) * rest, spread
