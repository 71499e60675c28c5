"""Model uncertainty that depends on the slab: ln(test/prediction) as a plane in ln d, ln ρ and ln fc."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, Mask, Values
from ..errors import InputError
from ..records import NOT_IN_JSON
from .annex_d import cov_of_log_variance

VARIABLES = ("d", "rho", "fc")
_FEWEST_TESTS = 20


@dataclass(frozen=True)
class Regression:
    """A mean correction b that depends on the slab, in `ModelFit.regression`.

    b is `b_at_centre` times a factor for each variable. That factor is the variable over its `centre`, to the power of
    its entry in `exponents`. The variables are those of `d`, `rho` and `fc` that all tests give and that vary.

    Attributes:
        b_at_centre: The mean correction of a slab at the centre of the tests.
        centre: The geometric mean of each variable over the tests, in mm, MPa or as a fraction.
        exponents: The power of each variable.
        v_delta: The coefficient of variation of the errors on each series when the fit is made without it, as a
            fraction. This is the one that β uses.
        v_delta_fitted: The same on the tests that were fitted, which flatters.
        v_delta_without_regression: The same as `v_delta` for a constant b. The regression helps if `v_delta` is lower.
    """

    b_at_centre: float
    centre: Mapping[str, float]
    exponents: Mapping[str, float]
    v_delta: float
    v_delta_fitted: float
    v_delta_without_regression: float
    inverse_moments: Array = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    largest_leverage: float = field(metadata=NOT_IN_JSON)

    def _offsets(self, values: Mapping[str, Values]) -> Array:
        for name in self.centre:
            if name not in values:
                raise InputError(f"The regression of the model uncertainty needs {name}. Add it to [design].")
        return np.stack(
            np.broadcast_arrays(*(np.log(values[name] / centre) for name, centre in self.centre.items())), -1
        )

    def b(self, values: Mapping[str, Values]) -> Values:
        return self.b_at_centre * np.exp(np.sum(self._offsets(values) * list(self.exponents.values()), axis=-1))

    def extrapolates(self, values: Mapping[str, Values]) -> Mask:
        """Whether the slab lies farther from the centre of the tests than any test does."""
        offsets = self._offsets(values)
        return np.sum(offsets @ self.inverse_moments * offsets, axis=-1) > self.largest_leverage


def regress(logs: Array, variables: Mapping[str, Array], series: Array) -> Regression:
    used = {name: np.log(variables[name]) for name in VARIABLES if name in variables and (variables[name] > 0).all()}
    used = {name: values for name, values in used.items() if np.ptp(values) > 1e-9}
    if len(logs) < _FEWEST_TESTS or not used:
        raise InputError(
            f"The regression needs {_FEWEST_TESTS} tests or more, in which d, rho or fc is known and varies."
        )
    offsets = np.column_stack([values - values.mean() for values in used.values()])
    design = np.column_stack([np.ones(len(logs)), offsets])
    variance, constant_only = _left_out_variance(design, logs, series), _left_out_variance(design[:, :1], logs, series)
    coefficients = np.linalg.solve(design.T @ design, design.T @ logs)
    inverse = np.linalg.inv(offsets.T @ offsets)
    return Regression(
        # δ has mean 1, so b is the mean of the ratio and not its median.
        b_at_centre=float(np.exp(coefficients[0] + variance / 2)),
        centre={name: float(np.exp(values.mean())) for name, values in used.items()},
        exponents=dict(zip(used, coefficients[1:].tolist(), strict=True)),
        v_delta=float(cov_of_log_variance(variance)),
        v_delta_fitted=float(cov_of_log_variance(np.var(logs - design @ coefficients, ddof=design.shape[1]))),
        v_delta_without_regression=float(cov_of_log_variance(constant_only)),
        inverse_moments=inverse,
        largest_leverage=float(np.sum(offsets @ inverse * offsets, axis=1).max()),
    )


def _left_out_variance(design: Array, logs: Array, series: Array) -> float:
    count, size = series.max() + 1, design.shape[1]
    moments, products = np.zeros((count, size, size)), np.zeros((count, size))
    np.add.at(moments, series, design[:, :, None] * design[:, None, :])
    np.add.at(products, series, design * logs[:, None])
    others = moments.sum(axis=0) - moments
    if np.linalg.cond(others).max() > 1e10:
        raise InputError(
            "d, rho and fc do not vary independently across the series, so the regression cannot be validated."
        )
    coefficients = np.linalg.solve(others, (products.sum(axis=0) - products)[..., None])[..., 0]
    return float(np.mean((logs - np.sum(design * coefficients[series], axis=1)) ** 2))
