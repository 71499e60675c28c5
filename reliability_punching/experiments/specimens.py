"""A table of tests in our names and units, with every exclusion and assumption on record by row."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..geometry.column import Column
from ..models.quantities import QUANTITIES, Quantity
from ..tables.table import Table
from ..tables.vocabulary.headers import TEST_FIELDS


@dataclass(frozen=True)
class Assumption:
    """Something that was assumed because a table of tests does not say it, in `Assessment.assumptions`.

    Attributes:
        text: What was assumed, in words.
        rows: The rows of the tests for which it was assumed.
    """

    text: str
    rows: tuple[int, ...]


@dataclass
class Specimens:
    table: Table
    credit: str = ""
    own_predictions: dict[str, str] = field(default_factory=dict)
    """The columns of the table's own predictions by their labels, if those are assessed in place of a model's."""
    variables: tuple[str, ...] = ("d", "fc", "rho", "t")
    """The columns over which trends are sought."""
    as_written: set[str] = field(default_factory=set)
    """The columns that are none of our quantities, whatever their names, and so have no limits."""
    units: dict[str, str] = field(default_factory=dict)
    """Of those among them that were converted."""
    are_slabs: bool = True
    screening: list[str] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)
    """The first reason to exclude each excluded test, by its position."""
    assumptions: list[Assumption] = field(default_factory=list)
    has_some_out_of_scope: bool = False
    """Whether a column shows that some tests have what the models do not cover."""

    @property
    def columns(self) -> dict[str, Array]:
        return self.table.columns

    @property
    def holds_pairs(self) -> bool:
        return bool(self.own_predictions)

    def quantity(self, name: str) -> Quantity | None:
        return None if name in self.as_written else QUANTITIES.get(name)

    def unit_of(self, name: str) -> str:
        """Of the numbers as they are held."""
        if name in self.as_written:
            return self.units.get(name, self.table.readings[name].unit)
        unit = TEST_FIELDS[name].unit if name in TEST_FIELDS else None
        return "" if unit in (None, "any") else str(unit)

    @property
    def count(self) -> int:
        return len(self.table.rows)

    @property
    def kept(self) -> Array:
        kept = np.ones(self.count, dtype=bool)
        kept[list(self.reasons)] = False
        return kept

    @property
    def perimeters(self) -> Array:
        """u0 of each column."""
        side, shapes = self.number("lc"), self.text("shape")
        straight = Column(side, np.where(shapes == "rectangular", self.number("lc2"), side)).perimeter
        return np.asarray(np.where(shapes == "circular", Column(side, side, circular=True).perimeter, straight))

    def number(self, name: str) -> Array:
        return self.columns.get(name, np.full(self.count, np.nan))

    def text(self, name: str) -> Array:
        return self.columns.get(name, np.full(self.count, "", dtype=object))

    def rows_of(self, selected: Array) -> tuple[int, ...]:
        return tuple(np.array(self.table.rows)[selected].tolist())

    def exclude(self, selected: Array, reason: str | Callable[[int], str]) -> None:
        for position in np.flatnonzero(selected).tolist():
            self.reasons.setdefault(position, reason if isinstance(reason, str) else reason(position))

    def assume(self, selected: Array, text: str) -> None:
        assumption = Assumption(text, self.rows_of(selected & self.kept))
        if assumption.rows and assumption not in self.assumptions:
            self.assumptions.append(assumption)

    def unreadable(self, name: str) -> Mapping[int, str]:
        return self.table.unreadable.get(name, {})
