"""The one reader for tables of tests and tables of cases. It says how it read each column and each row."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..arrays import is_number
from ..errors import InputError
from .cells import as_text, is_missing, split_number
from .convert import convert_columns
from .grid import Grid, read_grids
from .headers import Match, Schema
from .table import Table, row_list
from .units import is_unit, split_header

_HEADER_SEARCH_ROWS = 60
_SUMMARY_WORDS = {"total", "totals", "sum", "mean", "average", "avg", "median", "std", "stdev", "cov"}
_SUMMARY_WORDS |= {"итого", "всего", "сумма", "среднее", "summe", "gesamt", "mittelwert", "mittel", "grand total"}


@dataclass(frozen=True)
class ReadOptions:
    """What settles an ambiguous table."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """Our name, with an optional unit, to the table's header."""
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be '.' or ',', not {self.decimal!r}.")


def read_table(source: Any, schema_for: Callable[[Sequence[str]], Schema], options: ReadOptions) -> Table:
    """Read a file or a DataFrame. `schema_for` gets a row's cells, so that a known database can bring its own."""
    if isinstance(source, str | os.PathLike):
        grid, start = _find_header(Path(source), schema_for, options)
    elif hasattr(source, "itertuples"):
        grid, start = Grid([[str(name) for name in source.columns]]), 0
    else:
        raise InputError(f"A table must be a file name or a pandas DataFrame, not {type(source).__name__}.")
    headers = [as_text(cell) for cell in grid.rows[start]]
    schema = schema_for(headers)
    matches = schema.match(headers)
    table = Table(Path(source).name if grid.format else "a DataFrame", grid.format or "DataFrame", headers, [], [])
    units: dict[str, str] = {}
    if grid.format:
        numeric = {name: match for name, match in matches.items() if schema.fields[name].unit is not None}
        units = _take_body(table, grid, start, numeric)
    else:
        arrays = (source.iloc[:, index].to_numpy() for index in range(len(headers)))
        table.cells = [array if array.dtype.kind in "fiu" else array.tolist() for array in arrays]
        table.rows = list(range(1, len(source) + 1))
    convert_columns(table, schema, matches, units, options.decimal, grid.delimiter)
    return table


def _find_header(path: Path, schema_for: Callable[[Sequence[str]], Schema], options: ReadOptions) -> tuple[Grid, int]:
    found, first_row = [], ""
    for grid in read_grids(path, options.sheet, options.encoding):
        filled = (index for index, row in enumerate(grid.rows) if any(map(as_text, row)))
        scores = {}
        for index, _ in zip(filled, range(_HEADER_SEARCH_ROWS), strict=False):
            cells = [as_text(cell) for cell in grid.rows[index]]
            first_row = first_row or ", ".join(filter(None, cells))[:200]
            scores[index] = schema_for(cells).score(grid.rows[index])
        if any(scores.values()):
            start = max(scores, key=scores.__getitem__)
            found.append((scores[start], grid, start))
    if not found:
        raise InputError(
            f"No row of {path} has a header that is known here (it begins: {first_row}). "
            'Name the columns with --column "d=HEADER", or see `punching init --help` for a template.'
        )
    best = max(score for score, _, _ in found)
    rivals = [(grid, start) for score, grid, start in found if score > 0.6 * best]
    if len(rivals) > 1:
        names = ", ".join(f"'{grid.sheet}'" for grid, _ in rivals)
        raise InputError(f"{path} has a table on each of the sheets {names}. Choose one with --sheet.")
    return rivals[0]


def _take_body(table: Table, grid: Grid, start: int, numeric: Mapping[str, Match]) -> dict[str, str]:
    """Fill in the table's data rows, note every other row, and return the units that a row of units gives."""
    units: dict[str, str] = {}
    body = []
    width = max(len(table.headers), max(map(len, grid.rows[start:])))
    headed, table.headers = len(table.headers), table.headers + [""] * (width - len(table.headers))
    if above := [index + 1 for index in range(start) if any(map(as_text, grid.rows[index]))]:
        table.notes.append(f"The header is row {start + 1}; {row_list(above)} above it not read.")
        cells = grid.rows[above[-1] - 1]
        if len(cells) >= headed and sum(is_unit(as_text(cells[match.index])) for match in numeric.values()) > 1:
            units = _units_in(cells, numeric)
    for number, row in enumerate(grid.rows[start + 1 :], start + 2):
        cells = [*row, *[""] * (width - len(row))]
        label = next(filter(None, map(as_text, cells)), "")
        if not label:
            continue
        values = [cells[match.index] for match in numeric.values() if not is_missing(cells[match.index])]
        has_number = any(is_number(cell) or split_number(cell) for cell in values)
        if label == next(filter(None, table.headers)) and [as_text(cell) for cell in cells] == table.headers:
            table.notes.append(f"Row {number} repeats the header.")
        elif not table.rows and _describes_columns(values, has_number):
            units |= _units_in(cells, numeric)
            table.notes.append(f"Row {number} describes the columns.")
        elif label.casefold().rstrip(":. ") in _SUMMARY_WORDS:
            table.notes.append(f"Row {number} ('{label}') is a summary, and is not read.")
        elif len(numeric) > 1 and not has_number and sum(bool(as_text(cell)) for cell in cells) == 1:
            table.notes.append(f"Row {number} ('{label[:40]}') is a remark, and is not read.")
        else:
            if grid.delimiter and any(map(as_text, row[headed:])):
                reason = f"it has more cells than the header; look for an unquoted {grid.delimiter!r}"
                table.broken_rows[len(table.rows)] = reason
            body.append(cells)
            table.rows.append(number)
    if not table.rows:
        raise InputError(f"{table.source} has a header in row {start + 1} and no data below it.")
    table.cells = [list(column) for column in zip(*body, strict=True)]
    return units


def _describes_columns(values: list[Any], has_number: bool) -> bool:
    if not values or not all(isinstance(cell, str) for cell in values):
        return False
    if all(is_unit(cell) for cell in values) and not all(as_text(cell) == "1" for cell in values):
        return True
    return len(values) > 1 and not has_number


def _units_in(cells: Sequence[Any], numeric: Mapping[str, Match]) -> dict[str, str]:
    texts = {name: as_text(cells[match.index]) for name, match in numeric.items() if not is_missing(cells[match.index])}
    if 2 * sum(map(is_unit, texts.values())) >= len(texts):
        # In a row of units, one that is not known must stop the reading, so all are passed on.
        return {name: text.strip("[]() ") for name, text in texts.items()}
    found = {name: text if is_unit(text) else split_header(text)[1] for name, text in texts.items()}
    return {name: unit for name, unit in found.items() if unit and is_unit(unit)}
