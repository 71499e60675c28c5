"""A beta law by its moments, for a share that can be neither negative nor more than the whole."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import betaincinv, ndtr

from ...arrays import Array, ByRow, Values

_FARTHEST = 20.0
"""Beyond so many standard deviations the inverse may not converge."""
_STEP = 1 / 64
_GRID = np.arange(-_FARTHEST, _FARTHEST + _STEP / 2, _STEP)
"""The inverse is slow, so a law that all points share is read from a table, which is within 1e-7 of the whole."""


def _share(first: Values, second: Values, z: Values) -> Values:
    """Each tail is taken from its own end, where probabilities keep their digits."""
    is_low, tail = z < 0, ndtr(-np.minimum(np.abs(z), _FARTHEST))
    from_end = betaincinv(np.where(is_low, first, second), np.where(is_low, second, first), tail)
    return np.where(is_low, from_end, 1 - from_end)


@lru_cache(maxsize=16)
def _table(first: float, second: float) -> Array:
    return np.asarray(_share(first, second, _GRID))


def _cubic(table: Array, position: Array) -> Array:
    """Lagrange's polynomial through the four nearest entries."""
    with np.errstate(invalid="ignore"):
        index = np.clip(position.astype(np.intp), 1, len(table) - 3)
    t, (a, b, c, d) = position - index, (table.take(index + step) for step in (-1, 0, 1, 2))
    return np.asarray(t * (t - 1) * ((t + 1) * d - (t - 2) * a) / 6 + (t + 1) * (t - 2) * ((t - 1) * b - t * c) / 2)


@dataclass(frozen=True)
class Bounded(ByRow):
    whole: Values

    def __str__(self) -> str:
        return "beta"

    def _shapes(self, mean: Values, std: Values) -> tuple[Values, Values]:
        share = mean / self.whole
        total = share * (1 - share) / (std / self.whole) ** 2 - 1
        return share * total, (1 - share) * total

    def from_standard(self, mean: Values, std: Values, z: Values) -> Values:
        first, second = self._shapes(mean, std)
        if np.size(first) == 1:
            table = _table(float(np.ravel(first)[0]), float(np.ravel(second)[0]))
            return self.whole * np.clip(_cubic(table, (np.clip(z, -_FARTHEST, _FARTHEST) - _GRID[0]) / _STEP), 0, 1)
        return self.whole * _share(first, second, z)

    def to_openturns(self, mean: float, std: float) -> Any:
        import openturns as ot

        return ot.Beta(*map(float, self._shapes(mean, std)), 0.0, float(self.whole))
