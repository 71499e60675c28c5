"""The capacity of a model whose resistance depends on the load that it carries."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, Values, find_root


def falling_capacity(resistance: Callable[[Values], Values], unloaded: Values) -> Array:
    """The load V = resistance(V), where the resistance falls from `unloaded` as the load grows."""
    return _crossing(resistance, resistance(unloaded), unloaded)


def first_capacity(resistance: Callable[[Values], Values], low: Values, high: Values, steps: int = 8) -> Array:
    """The lowest load between `low` and `high` that reaches a resistance which may also rise with the load."""
    below, above, found = low, high, np.False_
    for step in range(1, steps):
        load = low * (high / low) ** (step / steps)
        reached = resistance(load) <= load
        above = np.where(reached & ~found, load, above)
        found = found | reached
        below = np.where(found, below, load)
    return _crossing(resistance, below, above)


def _crossing(resistance: Callable[[Values], Values], low: Values, high: Values) -> Array:
    # In logarithms these equations are almost straight lines, so a few steps reach full precision.
    load: Array = np.exp(find_root(lambda log: log - np.log(resistance(np.exp(log))), np.log(low), np.log(high)))
    return load
