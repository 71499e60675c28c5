"""The capacity of a model whose resistance depends on the load that it carries."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from ..arrays import Array, Values, lookup
from ..tracing.tape import Equation, equation_solver

_REACH, _STEP = 16.0, 1 / 256
"""Of the table over the logarithm of the softening. One step of Newton's from it leaves an error of about 1e-13."""
_STEEPEST = 2.5
"""The most by which the reserve falls for each unit of load, so that the first step stops short of any root."""
_EXACT, _MOST_SECANTS, _WORTH_SORTING_OUT = 1e-13, 100, 500


def softening_capacity(unloaded: Values, opening: Values, yield_load: Values) -> Values:
    """The load V = unloaded/(1 + opening·(V/yield_load)^1.5), of the critical shear crack theory."""
    with np.errstate(all="ignore"):
        ratio = unloaded / yield_load
        softening = opening * ratio * np.sqrt(ratio)
        root = np.exp(lookup(_log_roots(), np.maximum(np.log(softening) + _REACH, 0) / _STEP))
        return unloaded * _nearer(root, softening) ** 2


def _nearer(root: Values, softening: Values) -> Values:
    """A step of Newton's method for y = √(V/unloaded), which solves y² + softening·y⁵ = 1."""
    square = root * root
    term = softening * square * root
    return root - (square * (1 + term) - 1) / (root * (2 + 5 * term))


@cache
def _log_roots() -> Array:
    softenings = np.exp(np.arange(-_REACH, 2 * _REACH, _STEP))
    roots: Values = (1 + softenings) ** -0.2
    for _ in range(8):
        roots = _nearer(roots, softenings)
    return np.asarray(np.log(roots))


@equation_solver
def first_capacity(resistance: Callable[[Values], Values], low: Values, high: Values) -> Array:
    """The lowest load between `low` and `high` that reaches a resistance which may also rise with the load.

    Such an equation can have three roots. The resistance curves upwards until the links yield, and only falls from
    there. So a secant through two lower loads never leaps over a pair of roots, and one that rises shows that only the
    last root is left.
    """
    with np.errstate(all="ignore"):
        reserve = resistance(low) - low
        start = np.broadcast_arrays(low + reserve / _STEEPEST, low, reserve, low, high * (1 + 1e-9))
        return _by_secants(resistance, start, _MOST_SECANTS)


def _by_secants(resistance: Callable[[Values], Values], start: Sequence[Array], steps: int) -> Array:
    """Each element stops on its own. A secant that leaves the bracket gives way to the bracket's middle."""
    load, before, reserve_before, lower, upper = start
    for step in range(steps):
        reserve = resistance(load) - load
        is_open = np.abs(reserve) > _EXACT * load
        if not (count := np.count_nonzero(is_open)):
            return np.asarray(load + reserve)
        holds = reserve > 0
        lower, upper = np.where(holds, load, lower), np.where(holds, upper, load)
        aimed = load + reserve * (load - before) / (reserve_before - reserve)
        aimed = np.where((aimed > lower) & (aimed < upper), aimed, (lower + upper) / 2)
        if isinstance(resistance, Equation) and _WORTH_SORTING_OUT < load.size > 2 * count:
            found, rest = load + reserve, [item[is_open] for item in (aimed, load, reserve, lower, upper)]
            found[is_open] = _by_secants(resistance.only(is_open), rest, steps - step - 1)
            return np.asarray(found)
        load, before, reserve_before = np.where(is_open, aimed, load), load, reserve
    return np.where(is_open, np.nan, load + reserve)
