"""From the standard normal to each kind of variable, for many cases at once. Costly inverses come from tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import special

from ...arrays import Array, ByRow, Values, clipped, find_root, lookup
from ..distributions.bounded import Bounded
from ..distributions.variables import GUMBEL_SCALE, Marginal

_REACH, _STEP = 8.5, 1 / 128
_GRID = np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
_FULL_REACH = 37.0
"""Tables that stand in for closed forms reach so far, since samples about a far design point may too."""
_GAMMA_DEGREE, _GAMMA_LOG_COVS = 15, np.linspace(np.log(1e-3), np.log(1.6), 1500)


@dataclass(frozen=True)
class Map(ByRow):
    """`function` takes z and the `parameters`, which may be columns over the cases."""

    function: Callable[..., Values]
    parameters: tuple[Values, ...]
    quick: Callable[..., Values] | None = None
    """The same to about 1e-5 of a standard deviation, which is enough for sampling."""

    def __call__(self, z: Values, quick: bool = False) -> Values:
        return ((self.quick if quick else None) or self.function)(z, *self.parameters)


def map_of(marginal: Marginal) -> Map:
    kind, moments = marginal.kind, (marginal.mean, marginal.std)
    if kind in ("gumbel", "uniform", "exponential"):
        return Map(partial(_closed_form, kind), moments, partial(_tabled, _standard_table(kind), _FULL_REACH))
    if isinstance(kind, Bounded):
        return Map(_bounded, (*moments, kind.whole))
    if marginal.has_closed_form:
        return Map(partial(_closed_form, kind), moments)
    if kind == "weibull":
        return _weibull(*moments)
    if kind == "gamma":
        position = (np.log(np.maximum(marginal.std / marginal.mean, 1e-3)) - _GAMMA_LOG_COVS[0]) / np.diff(
            _GAMMA_LOG_COVS
        )[0]
        powers = (marginal.std / marginal.mean * lookup(row, position) for row in _gamma_polynomials())
        return Map(_gamma, (*moments, *powers))
    return Map(partial(_within_table, np.asarray(Marginal(kind, 0.0, 1.0).from_standard(_GRID))), moments)


def _closed_form(kind: Any, z: Values, mean: Values, std: Values) -> Values:
    return Marginal(kind, mean, std).from_standard(z)


def _bounded(z: Values, mean: Values, std: Values, whole: Values) -> Values:
    return Bounded(whole).from_standard(mean, std, z)


@cache
def _standard_table(kind: str) -> Array:
    return np.asarray(_closed_form(kind, np.arange(-_FULL_REACH, _FULL_REACH + _STEP / 2, _STEP), 0.0, 1.0))


def _tabled(table: Array, reach: float, z: Values, mean: Values, std: Values) -> Values:
    return mean + std * lookup(table, (z + reach) / _STEP)


def _within_table(table: Array, z: Values, mean: Values, std: Values) -> Values:
    return np.where(np.abs(z) < _REACH, _tabled(table, _REACH, z, mean, std), np.nan)


def _weibull(mean: Values, std: Values) -> Map:
    """Its logarithm is a Gumbel variable for minima, with the scale 1/k."""
    wanted = np.log1p((std / mean) ** 2)
    scale = find_root(
        lambda x: np.sqrt(special.gammaln(1 + 2 * x) - 2 * special.gammaln(1 + x)) - np.sqrt(wanted), 0.0, 4.0, 1e-10
    )
    log_mean = np.log(mean) - special.gammaln(1 + scale) - np.euler_gamma * scale

    def by(gumbel: Callable[..., Values]) -> Callable[..., Values]:
        return lambda z, mean, std: np.exp(gumbel(-z, mean, -std))

    gumbel = map_of(Marginal("gumbel", log_mean, scale / GUMBEL_SCALE))
    return Map(by(gumbel.function), gumbel.parameters, by(gumbel.quick or gumbel.function))


@cache
def _gamma_polynomials() -> Array:
    """ln(x/mean)/CoV as powers of z/reach, the highest first, with a column for each CoV."""
    from scipy.interpolate import CubicSpline

    nodes, covs = (
        np.polynomial.chebyshev.chebpts1(2 * _GAMMA_DEGREE)[:, None],
        np.exp(np.linspace(_GAMMA_LOG_COVS[0], _GAMMA_LOG_COVS[-1], 80)),
    )
    values = Marginal("gamma", 1.0, covs).from_standard(_REACH * nodes)
    fitted = np.polyfit(nodes[:, 0], np.log(values) / covs, _GAMMA_DEGREE)
    return np.asarray(CubicSpline(np.log(covs), fitted, axis=1)(_GAMMA_LOG_COVS))


def _gamma(z: Values, mean: Values, std: Values, *powers: Values) -> Values:
    """The few values beyond the polynomial's reach take the slow inverse."""
    x = clipped(z / _REACH, -1.0, 1.0)
    total = powers[0] * x + powers[1]
    for power in powers[2:]:
        total *= x
        total += power
    values = mean * np.exp(total)
    if not np.any(is_far := np.abs(x) == 1):
        return values
    values, is_far = np.array(values), np.broadcast_to(is_far, np.shape(values))
    z, mean, std = (np.broadcast_to(item, is_far.shape)[is_far] for item in (z, mean, std))
    values[is_far] = Marginal("gamma", mean, std).from_standard(z)
    return values
