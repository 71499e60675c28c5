"""A table that has been read, with the record of how."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..arrays import Array
from .column import RawColumn


@dataclass(frozen=True)
class Reading:
    """How one column of a table was understood, in `Assessment.columns`.

    Attributes:
        name: The quantity that it was taken for, such as `d` or `V`.
        header: Its header in the table.
        unit: The unit in which its values were read. It is empty for text, and where no unit applies.
        how: Where that unit comes from, such as `from the header` or `assumed`, or what kind of text the column holds.
    """

    name: str
    header: str
    unit: str
    how: str


@dataclass
class Table:
    source: str
    format: str
    headers: list[str]
    cells: list[Any]
    """Column by column, as they were written, except that a number in text has become a number."""
    rows: list[int] | range
    """The number of each row in a spreadsheet program."""
    columns: dict[str, Array] = field(default_factory=dict)
    """Numbers in our units with NaN for missing, or text with '' for missing."""
    positions: dict[str, int] = field(default_factory=dict)
    readings: dict[str, Reading] = field(default_factory=dict)
    unreadable: dict[str, dict[int, str]] = field(default_factory=dict)
    """By column and by position among `rows`: why a cell is not a number."""
    broken_rows: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unplaced: list[RawColumn] = field(default_factory=list)
    """The columns that became no field, and that the user did not ask to ignore."""
    by_user: set[str] = field(default_factory=set)
    """The fields that the user mapped."""
    labels: list[str] = field(default_factory=list)
    """Unused headers that name the rows."""
    on_encoding: list[str] = field(default_factory=list)
    """A hint for any error about its headers, if the encoding was a guess."""
    typed: dict[int, Any] = field(default_factory=dict)
    """By position, the columns whose own type `cells` does not keep, such as Parquet's decimals."""
    delimiter: str = ""
    decimal: str | None = None
    """The mark that the user gave, or that the numbers which were read have proven."""

    @property
    def unused_headers(self) -> list[str]:
        used = set(self.positions.values())
        return [header for index, header in enumerate(self.headers) if header and index not in used]


def is_arrows(column: Any) -> bool:
    """Whether a column of a DataFrame has one of Arrow's types."""
    return hasattr(column.dtype, "pyarrow_dtype")


def row_list(rows: Sequence[int], most: int = 12) -> str:
    """`rows 3-7, 12`, cut short where the list is long."""
    runs: list[list[int]] = []
    for row in rows:
        if runs and row == runs[-1][1] + 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    text = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs[:most])
    return f"row{'s' if len(rows) > 1 else ''} {text}{', …' if len(runs) > most else ''}"
