"""Random variables, and their maps from the standard normal.

The maps of the usual laws are the theory's equations 1.4 to 1.6.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.special import gammainccinv, gammaincinv, ndtr

from ...arrays import Array, ByRow, Values, is_number
from ...calling.interrupts import sheltered
from ...errors import InputError, unknown
from ...records import ONLY_IF_ANY
from . import normal, steps
from .bounded import Bounded
from .from_scipy import FromSciPy, adopted, is_from_scipy
from .student import LogStudent

CLOSED_FORM = ("normal", "lognormal", "gumbel", "uniform", "exponential", "constant")
DISTRIBUTIONS = (*CLOSED_FORM, "gamma", "weibull")
POSITIVE = ("lognormal", "gamma", "weibull")
GUMBEL_SCALE = math.sqrt(6) / math.pi
_SMALLEST = 1e-300
_TRIED = np.array([-5.0, -3.5, -2, -0.7, 0.1, 0.7, 2, 3.5, 5])
_ROUND_TRIP, _ROUNDING = 0.03, 1e-7
"""Relative errors: of a tail's probability, and of a value."""


def log_std(cov: Values) -> Values:
    """Standard deviation of the logarithm of a lognormal variable."""
    return np.sqrt(np.log1p(cov**2))


@dataclass(frozen=True)
class Marginal(ByRow):
    """A distribution by its mean and standard deviation, which may be arrays over many cases.

    `kind` is a name, a LogStudent, a Bounded, or an OpenTURNS distribution that is shifted and scaled to these moments.
    """

    kind: Any
    mean: Values
    std: Values

    @property
    def is_constant(self) -> bool:
        return not np.any(self.std)

    @property
    def has_closed_form(self) -> bool:
        return isinstance(self.kind, LogStudent | Bounded) or (isinstance(self.kind, str) and self.kind in CLOSED_FORM)

    @property
    def is_named(self) -> bool:
        return isinstance(self.kind, str | LogStudent | Bounded)

    @property
    def with_moments(self) -> "Marginal":
        """Itself, or the lognormal that stands for a LogStudent."""
        return Marginal("lognormal", self.mean, self.std) if isinstance(self.kind, LogStudent) else self

    @cached_property
    def has_steps(self) -> bool:
        """Whether single values carry probability, as in a discrete or a mixed distribution."""
        return not self.is_named and (not self.kind.isContinuous() or len(self._atoms) > 0)

    @cached_property
    def _atoms(self) -> Array:
        return np.zeros(0) if self.is_named else steps.atoms(self.kind)

    @property
    def name(self) -> str:
        return self.kind if isinstance(self.kind, str) else str(self.kind)

    def from_standard(self, z: Values) -> Values:
        """The value that has the same probability as the standard normal `z`."""
        if isinstance(self.kind, str) and self.kind == "gamma":
            return self.mean * _gamma_over_its_mean((self.mean / self.std) ** 2, z)
        if not self.has_closed_form:
            return self._quantile(np.asarray(z, dtype=float))
        if isinstance(self.kind, Bounded):
            return self.kind.from_standard(self.mean, self.std, z)
        if self.kind == "lognormal" or isinstance(self.kind, LogStudent):
            sigma = log_std(self.std / self.mean)
            deviation = sigma * z if self.kind == "lognormal" else self.kind.log_deviation(sigma, z)
            return np.exp(deviation + (np.log(self.mean) - sigma**2 / 2))
        if self.kind == "gumbel":
            z = -GUMBEL_SCALE * (np.log(_minus_log_cdf(z)) + np.euler_gamma)
        elif self.kind == "exponential":
            z = _minus_log_cdf(-z) - 1
        elif self.kind == "uniform":
            z = math.sqrt(3) * (2 * ndtr(z) - 1)
        return self.mean + self.std * z

    def to_openturns(self) -> Any:
        import openturns as ot

        mean, std = float(self.mean), float(self.std)
        if std == 0:
            return ot.Dirac(mean)
        if isinstance(self.kind, LogStudent):
            sigma = float(log_std(std / mean))
            return self.kind.to_openturns(math.log(mean) - sigma**2 / 2, sigma)
        if isinstance(self.kind, Bounded):
            return self.kind.to_openturns(mean, std)
        if not isinstance(self.kind, str):
            own_mean, own_std = self.kind.getMean()[0], self.kind.getStandardDeviation()[0]
            own = self.kind.to_openturns() if isinstance(self.kind, FromSciPy) else self.kind
            return own if (own_mean, own_std) == (mean, std) else (own - own_mean) * (std / own_std) + mean
        makers: dict[str, Callable[[], Any]] = {
            "normal": lambda: ot.Normal(mean, std),
            "lognormal": lambda: ot.LogNormalMuSigma(mean, std, 0.0).getDistribution(),
            "gumbel": lambda: ot.GumbelMuSigma(mean, std).getDistribution(),
            "uniform": lambda: ot.Uniform(mean - math.sqrt(3) * std, mean + math.sqrt(3) * std),
            "exponential": lambda: ot.Exponential(1 / std, mean - std),
            "gamma": lambda: ot.GammaMuSigma(mean, std, 0.0).getDistribution(),
            "weibull": lambda: ot.WeibullMinMuSigma(mean, std, 0.0).getDistribution(),
        }
        return makers[self.kind]()

    @sheltered
    def _quantile(self, z: Array) -> Array:
        distribution = _named(self.kind, float(self.mean), float(self.std)) if isinstance(self.kind, str) else self.kind
        # Each tail is taken from its own end, where probabilities keep their digits.
        flat, tail = z.ravel(), np.maximum(ndtr(-np.abs(z.ravel())), _SMALLEST)
        own_mean, own_std = distribution.getMean()[0], distribution.getStandardDeviation()[0]
        if distribution.isDiscrete():
            values = steps.discrete_quantile(distribution, tail, flat > 0)
        elif hasattr(distribution, "getName") and distribution.getName() == "WeibullMin":
            # OpenTURNS works with 1 − p there, so its lower tail ends at β = 8.3.
            scale, shape, start = distribution.getParameter()
            values = start + scale * _minus_log_cdf(-flat) ** (1 / shape)
        else:
            values = np.empty(flat.size)
            for upper in (False, True):
                if (side := (flat > 0) == upper).any():
                    values[side] = _fractiles(distribution, tail[side], upper)
            values = steps.onto_atoms(values, self._atoms, own_std)
        # Rounding would move a discrete value off a threshold that it lies on.
        if (own_mean, own_std) != (self.mean, self.std):
            values = self.mean + self.std / own_std * (values - own_mean)
        return np.reshape(values, z.shape)


def _gamma_over_its_mean(shape: Values, z: Values) -> Array:
    """SciPy's inverse is several times as quick as OpenTURNS'. Each tail is taken from its own end."""
    shape, z = np.broadcast_arrays(shape, z)
    values, tail, is_low = np.empty(z.shape), np.maximum(ndtr(-np.abs(z)), _SMALLEST), z < 0
    values[is_low], values[~is_low] = (
        gammaincinv(shape[is_low], tail[is_low]),
        gammainccinv(shape[~is_low], tail[~is_low]),
    )
    return np.asarray(values / shape)


def _fractiles(distribution: Any, tails: Array, upper: bool) -> Array:
    """NaN where the library fails, as some do far out. The methods then judge whether such points matter."""
    try:
        return np.asarray(distribution.computeQuantile(tails, upper)).ravel()
    except (RuntimeError, IndexError, TypeError, ValueError, OverflowError):
        if len(tails) == 1:
            return np.full(1, np.nan)
        return np.concatenate([_fractiles(distribution, half, upper) for half in np.array_split(tails, 2)])


@lru_cache(maxsize=32)
def _named(kind: str, mean: float, std: float) -> Any:
    """Weibull's parameters take a search, which FORM would repeat at each step."""
    return Marginal(kind, mean, std).to_openturns()


def _minus_log_cdf(z: Values) -> Values:
    tail = np.maximum(ndtr(-np.abs(z)), _SMALLEST)
    return -np.where(z > 0, np.log1p(-tail), np.log(tail))


@dataclass(frozen=True, init=False)
class Variable:
    """A random variable for an `rp.Problem`.

    The mean and the standard deviation are those of the variable itself, and not of its logarithm. A Gumbel is the law
    for maxima, and a Weibull is the one for minima with its lower end at 0. A uniform spans the mean ± √3 standard
    deviations, and an exponential starts one standard deviation below its mean.

    Args:
        distribution: The name of the law, which is `normal`, `lognormal`, `gumbel`, `uniform`, `exponential`, `gamma`,
            `weibull` or `constant`. Or it is a distribution of OpenTURNS or SciPy, which brings its own moments and
            takes no further argument.
        mean: The mean, in any unit.
        std: The standard deviation, in the same unit. Give either this or `cov`. A constant takes neither, and an
            exponential without either starts at 0.
        cov: The coefficient of variation, which is the standard deviation over the mean, as a fraction.
        characteristic: The characteristic value, in the same unit. With it, `rp.sensitivity` gives the variable's
            partial factor. It does not change the law.

    Example:
        >>> strength = rp.Variable("lognormal", mean=40, cov=0.125)
        >>> strength.mean, strength.std
        (40.0, 5.0)
    """

    distribution: Any
    mean: float
    std: float
    # Stored files of calls and checkpoints are matched by the text of the variables, and do not depend on this.
    characteristic: float | None = field(default=None, repr=False, metadata=ONLY_IF_ANY)

    def __init__(
        self,
        distribution: Any,
        mean: float | None = None,
        std: float | None = None,
        cov: float | None = None,
        *,
        characteristic: float | None = None,
    ) -> None:
        if characteristic is not None:
            if not (is_number(characteristic) and math.isfinite(characteristic)):
                raise InputError(f"A characteristic value must be a finite number, not {characteristic!r}.")
            object.__setattr__(self, "characteristic", float(characteristic))
        if isinstance(distribution, str):
            distribution = distribution.strip().lower()
            mean, std = _named_moments(distribution, mean, std, cov)
        elif isinstance(distribution, LogStudent | Bounded):
            mean, std = _named_moments("lognormal", mean, std, cov)
        elif any(moment is not None for moment in (mean, std, cov)):
            raise InputError("A distribution of OpenTURNS or SciPy has its own moments: leave out mean, std and cov.")
        else:
            distribution, mean, std = _admitted(distribution)
        for name, value in (("distribution", distribution), ("mean", mean), ("std", std), ("_by_cov", cov is not None)):
            object.__setattr__(self, name, value)

    @property
    def marginal(self) -> Marginal:
        return Marginal(self.distribution if self.std else "constant", self.mean, self.std)

    def changed(self, mean: Values | None = None, std: Values | None = None, cov: Values | None = None) -> Marginal:
        """The variable with other moments. A new mean keeps whichever of `std` and `cov` was given."""
        if std is None and cov is None and vars(self).get("_by_cov"):
            cov = self.std / abs(self.mean)
        mean = self.mean if mean is None else mean
        std = cov * np.abs(mean) if cov is not None else self.std if std is None else std
        return Marginal(self.distribution if np.any(std) else "constant", mean, std)

    def quantile(self, probability: float) -> float:
        if not 0 < probability < 1:
            raise InputError(f"A fractile needs a probability between 0 and 1, not {probability}.")
        return float(self.marginal.from_standard(np.asarray(-normal.beta_of(probability))))

    def to_openturns(self) -> Any:
        return self.marginal.to_openturns()


def _named_moments(name: str, mean: float | None, std: float | None, cov: float | None) -> tuple[float, float]:
    if name not in DISTRIBUTIONS:
        raise unknown("distribution", name, DISTRIBUTIONS)
    for label, value in (("mean", mean), ("std", std), ("cov", cov)):
        if value is not None and not (is_number(value) and math.isfinite(value)):
            raise InputError(f"The {label} of a {name} variable must be a finite number, not {value!r}.")
    if mean is None:
        raise InputError(f"A {name} variable needs a mean.")
    if name == "constant":
        if std or cov:
            raise InputError("A constant has no scatter: leave out std and cov.")
        return float(mean), 0.0
    if std is None and cov is None and name == "exponential":
        std = mean
    if std is not None and cov is None:
        spread = std
    elif cov is not None and std is None:
        if mean == 0:
            raise InputError("A variable with mean 0 has no cov. Give std.")
        spread = cov * abs(mean)
    else:
        raise InputError(f"A {name} variable needs one of std and cov.")
    if spread < 0:
        raise InputError(f"The std or cov of a {name} variable cannot be negative.")
    if name in POSITIVE and mean <= 0:
        raise InputError(f"A {name} variable needs a positive mean, not {mean:g}.")
    return float(mean), float(spread)


@sheltered
def _admitted(given: Any) -> tuple[Any, float, float]:
    """The one door for other libraries' distributions: each with its moments, once it has been seen to work."""
    try:
        with np.errstate(all="ignore"):
            mean, std = _moments(distribution := adopted(given))
            if std:
                _check_round_trip(Marginal(distribution, mean, std))
    except InputError:
        raise
    except Exception as error:
        name = str(FromSciPy(given) if is_from_scipy(given) else given)
        raise InputError(f"{name[:200]} cannot be used: its library fails on it ({str(error)[:200]}).") from error
    return distribution, mean, std


def _check_round_trip(marginal: Marginal) -> None:
    """Its fractiles must rise, and lead back to their probabilities within the rounding of the values."""
    values, wanted = np.asarray(marginal.from_standard(_TRIED)), ndtr(_TRIED)
    slack = _ROUNDING * (np.abs(values) + marginal.std)
    below, above = (np.ravel(marginal.kind.computeCDF((values + side * slack)[:, None])) for side in (-1, 1))
    allowed = _ROUND_TRIP * np.minimum(wanted, 1 - wanted)
    holds = np.isfinite(values) & (below <= wanted + allowed) & (above >= wanted - allowed)
    if not holds.all():
        raise InputError(
            f"{marginal.name[:200]} cannot be used: its fractile for the probability {wanted[~holds][0]:.7g} does not "
            "have that probability by its own distribution function. Truncate it, or choose another."
        )


def _moments(distribution: Any) -> tuple[float, float]:
    if (
        isinstance(distribution, type)
        or not hasattr(distribution, "computeQuantile")
        or distribution.getDimension() != 1
    ):
        raise InputError(
            f"{distribution!r} is neither a distribution's name nor a one-dimensional OpenTURNS or SciPy one."
        )
    with suppress(RuntimeError, TypeError, ValueError):
        mean, std = float(distribution.getMean()[0]), float(distribution.getStandardDeviation()[0])
        if math.isfinite(mean + std):
            return mean, std
    raise InputError(f"{distribution} has no finite mean and standard deviation. Truncate it.")
