"""The limit state in standard normal space, with a count of calls."""

from typing import Any

import numpy as np
import openturns as ot

from ...arrays import Array
from ...calling.functions import PROBES
from ...calling.interrupts import stop_if_interrupted
from ...errors import InputError
from ..problem import Problem

_STEP = 1e-5


class UndefinedError(InputError):
    """The limit state is not finite where that matters."""


class StandardSpace:
    """g(u), scaled to be of order one. A value that is not finite counts as failure, and its point is kept."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.dimension = problem.dimension
        self.calls = 0
        self.nearest_undefined: Array | None = None
        self.error: BaseException | None = None
        """An error of the user's function, or an interruption: OpenTURNS would turn it into a failed solver."""
        self.latest: Array = np.zeros(self.dimension)
        """The point at which a solver has last asked."""
        self.rejected = 0
        """How many of the solvers' points were not followed by a gradient, as after a step that went too far."""
        self._scale = 1.0
        axes = np.eye(self.dimension)
        near = self.raw(first := np.vstack([np.zeros(self.dimension), axes, -axes]))
        self._stencil, self._known = _STEP * first, dict[bytes, tuple[Array, Array]]()
        if not problem.is_formula:
            self.calls += PROBES
            near = near if problem.confirms(problem.physical(first), near) else problem.at(first)
        if not np.isfinite(near[0]):
            raise self.undefined_error()
        changes = np.abs(near[np.isfinite(near)] - near[0])
        self._scale = float(changes.max() or abs(near[0]) or 1.0)
        self.at_origin = float(near[0] / self._scale)

    def raw(self, u: Array) -> Array:
        self.calls += len(u)
        try:
            stop_if_interrupted()
            margin = self.problem.at(u) / self._scale
        except BaseException as error:
            self.error = error
            raise
        undefined = u[~np.isfinite(margin)]
        if len(undefined):
            if self.nearest_undefined is not None:
                undefined = np.vstack([undefined, self.nearest_undefined])
            self.nearest_undefined = undefined[np.argmin(np.sum(undefined**2, axis=1))]
        return margin

    def __call__(self, u: Array) -> Array:
        margin = self.raw(u)
        return np.where(np.isfinite(margin), margin, -1.0)

    def gradient(self, u: Array) -> Array:
        if self.problem.is_formula:
            return self.with_gradient(u)[1]
        return self._slopes(self(u + self._stencil[1:]))

    def _slopes(self, values: Array) -> Array:
        return np.asarray((values[: self.dimension] - values[self.dimension :]) / (2 * _STEP))

    def with_gradient(self, u: Array) -> tuple[Array, Array]:
        """A solver asks for both at one point, and often again. For a formula, one call costs as much as one point."""
        if (key := u.tobytes()) not in self._known:
            values = self(u + self._stencil)
            self._known[key] = values[:1], self._slopes(values[1:])
        return self._known[key]

    def _for_solver(self, u: Array) -> Array:
        self.latest, self.rejected = u[0], self.rejected + 1
        return self.with_gradient(u[0])[0] if len(u) == 1 and self.problem.is_formula else self(u)

    def _gradient_for_solver(self, u: Array) -> Array:
        self.rejected -= 1
        return self.gradient(u)

    def values_at(self, u: Array) -> dict[str, float]:
        return {name: float(value[0]) for name, value in self.problem.physical(u[None]).items()}

    def undefined_point(self) -> str:
        assert self.nearest_undefined is not None
        return ", ".join(f"{name} = {value:.4g}" for name, value in self.values_at(self.nearest_undefined).items())

    def undefined_error(self) -> UndefinedError:
        return UndefinedError(
            f"The limit state is not finite at {self.undefined_point()}, and such points are likely enough to change "
            "the result. Use a distribution that cannot reach there, such as a lognormal, or define g there."
        )

    def event(self, factor: float = 1.0) -> Any:
        """The OpenTURNS event factor·g(U) < 0."""
        function = ot.PythonFunction(
            self.dimension,
            1,
            func_sample=lambda sample: factor * self._for_solver(np.array(sample))[:, None],
            gradient=lambda point: (factor * self._gradient_for_solver(np.array(point))[:, None]).tolist(),
        )
        margin = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(self.dimension)))
        return ot.ThresholdEvent(margin, ot.Less(), 0.0)

    def raise_users_error(self) -> None:
        if self.error is not None:
            raise self.error
