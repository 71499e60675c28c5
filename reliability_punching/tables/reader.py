"""The one reader for tables of tests and tables of cases. It says how it read each column and each row."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array, is_number
from ..errors import InputError
from .cells import as_text, decimal_mark, is_ambiguous, is_missing, split_number, to_float
from .grid import Grid, read_grids
from .headers import Match, Schema
from .units import FACTORS, is_unit, split_header, unit_key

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


@dataclass(frozen=True)
class Reading:
    name: str
    header: str
    unit: str
    how: str


@dataclass
class Table:
    source: str
    format: str
    headers: list[str]
    cells: list[list[Any]]
    rows: list[int]
    """The number of each row in a spreadsheet program."""
    columns: dict[str, Array] = field(default_factory=dict)
    """Numbers in our units with NaN for missing, or text with '' for missing."""
    positions: dict[str, int] = field(default_factory=dict)
    readings: dict[str, Reading] = field(default_factory=dict)
    unreadable: dict[str, dict[int, str]] = field(default_factory=dict)
    """By column and by position among `rows`: why a cell is not a number."""
    broken_rows: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def unused_headers(self) -> list[str]:
        return [header for index, header in enumerate(self.headers) if header and index not in self.positions.values()]


def read_table(source: Any, schema_for: Callable[[Sequence[str]], Schema], options: ReadOptions) -> Table:
    """Read a file or a DataFrame. `schema_for` gets a row's cells, so that a known database can bring its own."""
    if isinstance(source, str | os.PathLike):
        grid, start = _find_header(Path(source), schema_for, options)
    elif hasattr(source, "itertuples"):
        grid, start = Grid([[str(name) for name in source.columns], *source.to_numpy(dtype=object).tolist()]), 0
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
        table.cells, table.rows = grid.rows[1:], list(range(1, len(grid.rows)))
    _convert(table, schema, matches, units, options.decimal, grid.delimiter)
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
            table.cells.append(cells)
            table.rows.append(number)
    if not table.rows:
        raise InputError(f"{table.source} has a header in row {start + 1} and no data below it.")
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


def _convert(
    table: Table, schema: Schema, matches: Mapping[str, Match], units: Mapping[str, str], decimal: str | None, delimiter: str
) -> None:
    split = {
        name: {i: parts for i, row in enumerate(table.cells) if (parts := split_number(row[match.index]))}
        for name, match in matches.items()
        if schema.fields[name].unit is not None
    }
    marks = {name: {decimal_mark(digits) for digits, _ in cells.values()} - {None} for name, cells in split.items()}
    for name, match in matches.items():
        base, cells = schema.fields[name].unit, [row[match.index] for row in table.cells]
        table.positions[name] = match.index
        if base is None:
            table.columns[name] = np.array(["" if is_missing(cell) else as_text(cell) for cell in cells], dtype=object)
            table.readings[name] = Reading(name, match.header, "", "text")
            continue
        reading = table.readings[name] = _reading(name, base, match, units.get(name), split[name])
        proven = marks[name] or set().union(*marks.values())
        values, problems = np.full(len(cells), np.nan), table.unreadable.setdefault(name, {})
        for i, cell in enumerate(cells):
            value, unit = (float(cell) if is_number(cell) else None), reading.unit
            if i in split[name]:
                digits, own_unit = split[name][i]
                mark = decimal or decimal_mark(digits) or _settle_mark(digits, proven, delimiter, table.rows[i], match.header)
                value, unit = to_float(digits, mark), own_unit or unit
            factor = _factor(base, unit)
            conflict = unit != reading.unit and reading.how != "assumed" and factor != _factor(base, reading.unit)
            if value is not None and factor is not None and not conflict and not np.isinf(value):
                values[i] = value * factor
            elif not is_missing(cell):
                problems[i] = f"{name} is '{as_text(cell)[:30]}', which is not a number{f' in {reading.unit}' if reading.unit else ''}"
        table.columns[name] = values


def _factor(base: str, unit: str) -> float | None:
    return 1.0 if base == "any" or unit == base else FACTORS[base].get(unit_key(unit))


def _reading(name: str, base: str, match: Match, from_row: str | None, cells: Mapping[int, tuple[str, str | None]]) -> Reading:
    in_cells = {unit for _, unit in cells.values()}
    stated = [
        (match.unit, "as you gave it" if match.by_user else "from the header"),
        (from_row, "from the row of units"),
        (in_cells.pop() if len(in_cells) == 1 and len(cells) > 1 else None, "from the cells"),
    ]
    given = [(unit, how) for unit, how in stated if unit and (unit_key(unit) != "-" or base == "fraction")]
    if not given:
        return Reading(name, match.header, "" if base == "any" else base, "assumed")
    unit, how = given[0]
    fix = f'--column "{name} [{base}]={match.header}"'
    if _factor(base, unit) is None:
        known = ", ".join(spelling for spelling in FACTORS[base] if spelling.isascii())
        raise InputError(f"'{unit}' in the column '{match.header}' is not a unit of {name} ({known}). Settle it like {fix}.")
    if not match.by_user and any(_factor(base, other) not in (None, _factor(base, unit)) for other, _ in given):
        raise InputError(f"The column '{match.header}' has two units, {given[0][0]} and {given[-1][0]}. Settle it like {fix}.")
    return Reading(name, match.header, unit, how)


def _settle_mark(digits: str, proven: set[str | None], delimiter: str, row: int, header: str) -> str:
    if not is_ambiguous(digits):
        return "."
    if len(proven) == 1:
        return str(next(iter(proven)))
    if not proven and "." in digits and delimiter != ";":
        return "."
    raise InputError(
        f"'{digits}' in row {row}, column '{header}', could have a decimal mark or a thousands separator. "
        'Say which with --decimal "," or --decimal ".".'
    )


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
