"""The array operations of a formula, each recorded once however often the formula asks for it.

A formula spends most of a small call on its perimeters, steps and checks, and repeats much of its arithmetic between
modes and members. Its tape holds only the arithmetic that depends on the inputs. Anything that a tape cannot record
raises `Untraceable`, so no value of one call can pass for a constant of the next.
"""

from collections.abc import Callable, Hashable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, NoReturn, ParamSpec, TypeVar, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
RECORDING: ContextVar["Tape | None"] = ContextVar("RECORDING", default=None)


class Untraceable(Exception):
    """The formula has asked for something other than arithmetic on its inputs, such as their shape."""


class OtherBranch(Exception):
    """With these inputs the formula would take another branch than the one that was recorded."""


def _expect(outcome: bool, condition: Any) -> None:
    if bool(condition) is not outcome:
        raise OtherBranch


def _any(values: Any) -> bool:
    return bool(np.count_nonzero(values))


def _all(values: Any) -> bool:
    return bool(np.count_nonzero(values) == np.size(values))


_RECORDED_AS: dict[Any, Callable[..., Any]] = {np.where: np.where, np.any: _any, np.all: _all}
_NEUTRAL: dict[Any, float] = {np.add: 0.0, np.subtract: 0.0, np.multiply: 1.0, np.divide: 1.0}
_GIVE_FLOATS = frozenset((np.divide, np.sqrt, np.exp, np.log, np.hypot))
_KEEP_FLOATS = frozenset((*_NEUTRAL, np.minimum, np.maximum, np.absolute, np.square, np.power))
_POWERS: dict[float, Callable[..., Any]] = {1: np.positive, 2: np.square, 0.5: np.sqrt}


class Traced(NDArrayOperatorsMixin):
    """It stands for an array while a formula is recorded."""

    __slots__ = ("node", "tape")

    def __init__(self, tape: "Tape", node: int) -> None:
        self.tape, self.node = tape, node

    def __array_ufunc__(self, function: Any, method: str, /, *arguments: Any, **options: Any) -> "Traced":
        if method != "__call__" or options or function.nout != 1:
            raise Untraceable(function)
        if function is np.power and isinstance(arguments[1], int | float) and arguments[1] in _POWERS:
            return self.tape.record(_POWERS[arguments[1]], arguments[0])
        return self.tape.record(function, *arguments)

    def __array_function__(self, function: Any, types: Any, arguments: Sequence[Any], options: Any) -> Any:
        if function is np.clip and not options:
            return np.minimum(np.maximum(arguments[0], arguments[1]), arguments[2])
        if function is np.interp and not options:
            return self.tape.record(np.interp, *arguments)
        if function not in _RECORDED_AS or options:
            raise Untraceable(function)
        return self.tape.record(_RECORDED_AS[function], *arguments)

    def __array__(self, *arguments: Any, **options: Any) -> NoReturn:
        raise Untraceable("its values")

    def __bool__(self) -> bool:
        return self.tape.branch_on(self)


@dataclass(frozen=True)
class Program:
    """The operations that some outputs need. Each writes to a slot, and a slot is used again once its value is dead."""

    slots: list[Any]
    """The inputs come first. The constants are filled in."""
    operations: list[tuple[Callable[..., Any], int, tuple[int, ...]]]
    outputs: list[int]

    def __call__(self, inputs: Sequence[Any]) -> list[Any]:
        slots = [*inputs, *self.slots[len(inputs) :]]
        for function, target, sources in self.operations:
            if len(sources) == 2:
                slots[target] = function(slots[sources[0]], slots[sources[1]])
            else:
                slots[target] = function(*[slots[source] for source in sources])
        return [slots[output] for output in self.outputs]


@dataclass(frozen=True)
class Equation:
    """A function of one unknown, as a solver gets it from a recording."""

    program: Program
    given: Sequence[Any]

    def __call__(self, unknown: Any) -> Any:
        return self.program([unknown, *self.given])[0]

    def only(self, wanted: Any) -> "Equation":
        """For the elements that are `wanted`, in one row."""
        parts = [np.broadcast_to(item, wanted.shape)[wanted] if np.ndim(item) else item for item in self.given]
        return Equation(self.program, parts)


class Tape:
    def __init__(self, inputs: Sequence[Any]) -> None:
        """The values of the `inputs` decide the branches."""
        self._operations: dict[int, tuple[Callable[..., Any], tuple[int, ...]]] = {}
        self._constants: dict[int, Any] = {}
        self._nodes: dict[Hashable, int] = {}
        self._values, self._checks = dict(enumerate(inputs)), list[int]()
        self.inputs = [Traced(self, self._node(("input", index))) for index in range(len(inputs))]
        self._unknown = self._node("the unknown of an equation")
        self._of_the_unknown = {self._unknown}
        self._floats = {index for index, value in enumerate(inputs) if value.dtype.kind == "f"}

    def _node(self, key: Hashable) -> int:
        return self._nodes.setdefault(key, len(self._nodes))

    def _node_of(self, value: Any) -> int:
        if isinstance(value, Traced):
            if value.tape is not self:
                raise Untraceable("a value of another recording")
            return value.node
        if isinstance(value, int | float) and not isinstance(value, bool):
            # NumPy would convert a plain number anew in each operation.
            node, value = self._node(float(value).hex()), np.array(float(value))
            self._floats.add(node)
        else:
            node = self._node(("constant", value if isinstance(value, tuple) else id(value)))
        self._constants.setdefault(node, value)
        return node

    def record(self, function: Callable[..., Any], *arguments: Any, known_as: Hashable = None) -> Traced:
        sources = tuple(map(self._node_of, arguments))
        if (same := self._unchanged(function, sources)) is not None:
            return Traced(self, same)
        node = self._node((known_as or function, sources))
        self._operations.setdefault(node, (function, sources))
        if function in _GIVE_FLOATS or (function in _KEEP_FLOATS and not self._floats.isdisjoint(sources)):
            self._floats.add(node)
        if not self._of_the_unknown.isdisjoint(sources):
            self._of_the_unknown.add(node)
        return Traced(self, node)

    def _unchanged(self, function: Callable[..., Any], sources: tuple[int, ...]) -> int | None:
        """The number that an operation would leave as it is, as a factor of 1 does. A truth value would become one."""
        if function in (np.minimum, np.maximum, np.positive) and len(set(sources)) == 1:
            return sources[0]
        if function not in _NEUTRAL:
            return None
        orders = (sources, sources[::-1]) if function in (np.add, np.multiply) else (sources,)
        neutral = self._nodes.get(_NEUTRAL[function].hex())
        return next((own for own, other in orders if other == neutral and own in self._floats), None)

    def _value_of(self, node: int) -> Any:
        """Only values that a branch needs are ever computed while recording."""
        for own in self._needed([node], self._values):
            function, sources = self._operations[own]
            self._values[own] = function(*(self._values.get(item, self._constants.get(item)) for item in sources))
        return self._values[node]

    def branch_on(self, condition: Traced) -> bool:
        """Every later call checks that the condition comes out the same."""
        if condition.node in self._of_the_unknown:
            raise Untraceable("a branch within an equation")
        outcome = bool(self._value_of(condition.node))
        self._checks.append(self.record(partial(_expect, outcome), condition, known_as=_expect).node)
        return outcome

    def solve(self, solver: Callable[..., Any], equation: Callable[[Any], Any], arguments: Sequence[Any]) -> Any:
        """A solver's loop is one operation. What its equation computes without the unknown is moved out of the loop."""
        side = self._node_of(equation(Traced(self, self._unknown)))
        needed = [node for node in self._needed([side], ()) if node in self._of_the_unknown]
        sources = dict.fromkeys([side, *(source for node in needed for source in self._operations[node][1])])
        given = [node for node in sources if node not in self._of_the_unknown and node not in self._constants]
        within = self._program([self._unknown, *given], [side], [])

        def solved(*values: Any) -> Any:
            return solver(Equation(within, values[: len(given)]), *values[len(given) :])

        return self.record(solved, *(Traced(self, node) for node in given), *arguments, known_as=(solver, side))

    def _needed(self, outputs: Sequence[int], known: Any) -> list[int]:
        """The operations behind the `outputs`, in the order in which they were recorded."""
        found, waiting = set[int](), list(outputs)
        while waiting:
            if (node := waiting.pop()) in self._operations and node not in found and node not in known:
                found.add(node)
                waiting += self._operations[node][1]
        return sorted(found)

    def finish(self) -> None:
        """Let go of the values that have decided the branches."""
        self._values.clear()

    def program(self, outputs: Sequence[Any]) -> Program:
        return self._program([item.node for item in self.inputs], list(map(self._node_of, outputs)), self._checks)

    def _program(self, inputs: Sequence[int], outputs: Sequence[int], checks: Sequence[int]) -> Program:
        needed = self._needed([*outputs, *checks], set(inputs))
        last_use = {source: node for node in needed for source in self._operations[node][1]}
        constants = [node for node in dict.fromkeys([*last_use, *outputs]) if node in self._constants]
        slot_of = {node: slot for slot, node in enumerate([*inputs, *constants])}
        slots, kept = [self._constants.get(node) for node in slot_of], {*slot_of, *outputs}
        operations, free = [], list[int]()
        for node in needed:
            function, sources = self._operations[node]
            free += [slot_of[item] for item in set(sources) if last_use[item] == node and item not in kept]
            if not free:
                free.append(len(slots))
                slots.append(None)
            slot_of[node] = free.pop()
            operations.append((function, slot_of[node], tuple(slot_of[source] for source in sources)))
        return Program(slots, operations, [slot_of[node] for node in outputs])


def one_operation(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For a function of arrays alone, whose own steps a tape could not record."""

    @wraps(function)
    def recorded(*arguments: Any) -> Any:
        tape = RECORDING.get()
        if tape is None or not any(isinstance(item, Traced) for item in arguments):
            return cast(Any, function)(*arguments)
        return tape.record(function, *arguments)

    return cast(Callable[Arguments, Returned], recorded)


def equation_solver(solver: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """For a function whose first argument is a function of one unknown, and whose number of steps varies."""

    @wraps(solver)
    def recorded(equation: Any, *arguments: Any, **options: Any) -> Any:
        if (tape := RECORDING.get()) is None:
            return cast(Any, solver)(equation, *arguments, **options)
        if options:
            raise Untraceable(solver)
        return tape.solve(solver, equation, arguments)

    return cast(Callable[Arguments, Returned], recorded)
