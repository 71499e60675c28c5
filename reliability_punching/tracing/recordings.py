"""Calls of a formula by its recorded program, wherever the arguments differ from an earlier call's in arrays alone."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np

from .tape import RECORDING, OtherBranch, Program, Tape, Traced

Returned = TypeVar("Returned")
Part = Callable[[Any], Any]
"""It picks what is needed of a formula's result, so that the rest is not computed. Equal parts share a program."""
_PLAIN_CALLS = 1
"""A recording takes longer than a call, so a formula that is called once gets none."""
_MOST_BRANCHES = 6
_ARRAY = "an array"


class HoldsArrays:
    """A dataclass whose fields may hold arrays that differ from call to call."""


@cache
def field_names(kind: Any) -> tuple[str, ...]:
    return tuple(item.name for item in fields(kind)) if is_dataclass(kind) else ()


def _outline(value: Any, arrays: list[Any]) -> Hashable:
    """All of a value but its arrays, which are added to the list."""
    kind = type(value)
    if kind is float or kind is str:
        return cast(Hashable, value)
    if kind is np.ndarray or kind is Traced:
        arrays.append(value)
        return _ARRAY
    if kind is dict:
        return (dict, tuple(value), *[_outline(item, arrays) for item in value.values()])
    if kind is tuple or kind is list:
        return (kind, *[_outline(item, arrays) for item in value])
    if isinstance(value, HoldsArrays):
        return (kind, *[_outline(getattr(value, name), arrays) for name in field_names(cast(Any, kind))])
    return cast(Hashable, value)


def _filled(outline: Any, arrays: Iterator[Any]) -> Any:
    """The inverse of `_outline`."""
    if type(outline) is not tuple:
        return next(arrays) if outline is _ARRAY else outline
    kind, *parts = outline
    if kind is dict:
        return {name: _filled(part, arrays) for name, part in zip(parts[0], parts[1:], strict=True)}
    items = [_filled(part, arrays) for part in parts]
    return kind(items) if kind is tuple or kind is list else kind(**dict(zip(field_names(kind), items, strict=True)))


def _whole(returned: Any) -> Any:
    return returned


class _Branch:
    """One way through a formula, with a program for each part of its result that has been asked for."""

    def __init__(self, tape: Tape, returned: Any) -> None:
        self.tape, self.returned, self.programs = tape, returned, dict[Part, tuple[Program, Hashable]]()

    def __call__(self, arrays: Sequence[Any], part: Part) -> Any:
        if part not in self.programs:
            outline = _outline(part(self.returned), outputs := list[Any]())
            self.programs[part] = self.tape.program(outputs), outline
        program, outline = self.programs[part]
        return _filled(outline, iter(program(arrays)))


class _Recording:
    def __init__(self, formula: Callable[..., Any], outline: Hashable) -> None:
        self.formula, self.outline = formula, outline
        self.branches, self.calls, self.is_traceable = list[_Branch](), 0, True

    def result(self, arrays: Sequence[Any], part: Part) -> Any:
        """None where the formula itself must be called."""
        self.calls += 1
        for branch in self.branches:
            try:
                return branch(arrays, part)
            except OtherBranch:
                continue
        if self.calls <= _PLAIN_CALLS or not self.is_traceable or len(self.branches) == _MOST_BRANCHES:
            return None
        try:
            self.branches.append(branch := self._recorded(arrays))
        except Exception:  # If the error is the formula's own, its plain call raises it again.
            self.is_traceable = False
            return None
        return branch(arrays, part)

    def _recorded(self, arrays: Sequence[Any]) -> _Branch:
        before = RECORDING.set(tape := Tape(arrays))
        try:
            returned = self.formula(*_filled(self.outline, iter(tape.inputs)))
        finally:
            RECORDING.reset(before)
        tape.finish()
        return _Branch(tape, returned)


class Recordings:
    """They last as long as their owner, so that a formula whose code or constants have changed is recorded anew."""

    def __init__(self) -> None:
        self._known: dict[Hashable, _Recording] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Recordings, ()

    def call(self, formula: Callable[..., Returned], *arguments: Any, part: Part | None = None) -> Returned:
        """The formula must depend on its arguments alone. NumPy's warnings are off, as its NaN are used."""
        part = part or _whole
        with np.errstate(all="ignore"):
            if RECORDING.get() is not None:
                return cast(Returned, part(formula(*arguments)))
            arrays: list[Any] = []
            outline = _outline(arguments, arrays)
            if (recording := self._known.get((formula, outline))) is None:
                recording = self._known[formula, outline] = _Recording(formula, outline)
            found = recording.result(arrays, part)
            return cast(Returned, part(formula(*arguments)) if found is None else found)

    @property
    def untraceable(self) -> list[Callable[..., Any]]:
        """The formulas that could not be recorded, and so are called in full each time."""
        return [item.formula for item in self._known.values() if not item.is_traceable]
