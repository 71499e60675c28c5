"""The constant resistance that is as likely to last some years as one that falls during them.

Given the slab, the years are independent. If the largest effect of a year is a Gumbel variable with the scale S, the
product of the years' probabilities is that of one period with the resistance −S·ln(mean of exp(−R(t)/S)). So a slab
that corrodes keeps one limit state, with the largest load of the whole period as one variable.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Values

_NODES = np.array([0.0, 0.4, 0.7, 0.9, 1.0])
"""Where the resistance is computed, as shares of the years in which it falls. The last years weigh most."""
_SECANT_STEPS = 3
_TINY = 1e-12


@dataclass(frozen=True)
class Stretch:
    """Some years of a slab's life. The resistance changes only between the first and the last of `dates`."""

    first: Values
    last: Values
    dates: Array
    """Along its first axis, as the resistances are that belong to it."""

    @classmethod
    def of(cls, first: Values, last: Values, active: tuple[Values, Values], axes: int) -> "Stretch":
        """`active` are the dates between which the resistance falls, and `axes` is the most that a variable has."""
        begins, ends = (np.clip(date, first, last) for date in active)
        return cls(first, last, begins + _NODES.reshape(-1, *[1] * axes) * (ends - begins))

    def lasting(self, resistances: Array, scale: Values) -> Values:
        """Each year counts with the resistance at its end. Between two dates that sum is a geometric series."""
        resistances = np.broadcast_arrays(resistances, self.dates)[0]
        least, scale = resistances.min(axis=0), np.maximum(scale, _TINY)
        exponents = (least - resistances) / scale
        weights, lengths = np.exp(exponents), np.maximum(np.diff(self.dates, axis=0), _TINY)
        falls = -np.maximum(np.abs(np.diff(exponents, axis=0)), _TINY * np.minimum(lengths, 1))
        between = np.maximum(weights[:-1], weights[1:]) * np.expm1(falls) / np.expm1(falls / lengths)
        total = between.sum(axis=0) + (self.dates[0] - self.first) * weights[0]
        total = total + (self.last - self.dates[-1]) * weights[-1]
        return least - scale * np.log(np.clip(total / (self.last - self.first), _TINY, 1.0))

    def failing_error(self, logs: Array, widths: Values, effect: Values, scale: Values) -> Values:
        """The x at which the resistances exp(logs + widths·x) last just as long as the effect allows."""
        log_effect = np.log(np.maximum(effect, 1e-300))
        each = np.broadcast_arrays((log_effect - logs) / widths, self.dates)[0]
        low, high = each.min(axis=0), each.max(axis=0)
        x, slope = high, np.asarray(widths)[-1] if np.ndim(widths) == self.dates.ndim else widths
        before, missed = x, np.zeros(())
        for step in range(_SECANT_STEPS):
            excess = np.asarray(np.log(self.lasting(np.exp(logs + widths * x), scale)) - log_effect)
            if step:
                moved = x - before
                secant = (excess - missed) / np.where(moved == 0, 1.0, moved)
                slope = np.where(np.abs(moved) > 1e-7, np.maximum(secant, 0.05), slope)
            before, missed, x = x, excess, np.clip(x - excess / slope, low, high)
        return x
