"""One column of numbers from a table whose headers are not known beforehand, or from a bare list in a file."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array, is_number
from ..errors import InputError, some_of, unknown
from .cells import as_text, is_missing, split_number
from .column import RawColumn
from .grid import Grid, Sheets, read_grids
from .headers import Field, Schema, name_key, positions_of
from .parquet import read_parquet
from .reader import ReadOptions, read_table
from .table import Table, row_list
from .units import is_unit, split_header

_NAME = "the value"
_LABELS = "id no nr n number test specimen sample core name probe versuch номер образец"
_STATISTICS = re.compile(
    r"min(imum)?|max(imum)?|n|count|s|sd|v|st(an)?d?(ard)?\.? ?(dev\w*|abw\w*)|mean \w+|char\w*( \w+)?"
)
"""What people write below such a column, beside the words that every table's reader knows."""


def read_one_column(source: Any, header: str | None, options: ReadOptions) -> tuple[Table, Array]:
    """The column under `header`, or else the only one of numbers. A cell that is no number stops the reading."""
    if options.columns:
        raise InputError("One column is read, so there is nothing to map. Name it with --of.")
    if isinstance(source, str | os.PathLike) and read_parquet(path := Path(source)) is None:
        source, headers, rows = _opened(path, header, options)
    else:
        frame = read_parquet(Path(source)) if isinstance(source, str | os.PathLike) else source
        headers, rows = [str(name) for name in frame.columns], frame.to_numpy(dtype=object).tolist()
    index = _chosen(headers, rows, header)
    mapping = {_NAME: f"#{index + 1}"}

    def schema_for(cells: Sequence[str]) -> Schema:
        is_header = list(cells[: len(headers)]) == headers
        return Schema({_NAME: Field("any", exact_case=True)}, mapping) if is_header else Schema({}, {})

    table = read_table(source, schema_for, options)
    if isinstance(source, Sheets):
        _refuse_values_passed_over(source.grids[0].rows[-len(rows) : table.rows[0] - 1], index, table.source)
    table.readings[_NAME] = replace(table.readings[_NAME], name=split_header(headers[index])[0])
    return table, _values(table)


def _refuse_values_passed_over(rows: Sequence[Sequence[Any]], index: int, source: str) -> None:
    """Words below the header describe the column, unless they are a first value such as "about 31"."""
    for text in (as_text(row[index]) for row in rows if index < len(row)):
        if not is_unit(text) and re.search(r"\d|^[+-]?inf", split_header(text)[0].casefold()):
            raise InputError(f"'{text[:30]}' below the header of {source} is not a number. Correct or remove it.")


def _is_figure(cell: Any) -> bool:
    return not is_missing(cell) and bool(is_number(cell) or split_number(cell))


def _opened(path: Path, header: str | None, options: ReadOptions) -> tuple[Any, list[str], list[list[Any]]]:
    """What to read, its headers, and the rows below them."""
    grids = [_rejoined(grid, options.decimal) for grid in read_grids(path, options.sheet, options.encoding)]
    filled = [grid for grid in grids if any(_is_figure(cell) for row in grid.rows for cell in row)]
    if not filled:
        raise InputError(f"{path} holds no numbers.")
    if len(filled) > 1:
        names = ", ".join(f"'{grid.sheet}'" for grid in filled)
        raise InputError(f"{path} has numbers on each of the sheets {names}. Choose one with --sheet.")
    grid, start = filled[0], _header_row(filled[0].rows, header)
    if start is not None:
        return Sheets(path, (grid,)), [as_text(cell) for cell in grid.rows[start]], grid.rows[start + 1 :]
    rows = [cells for row in grid.rows if (cells := [cell for cell in row if as_text(cell)])]
    if len(rows) > 1 and max(map(len, rows)) > 1:
        raise InputError(
            f"{path} has several columns and no header. Add a row of headers; or if its commas are decimal marks, "
            'give --decimal ",".'
        )
    import pandas as pd

    listed = [[cell] for row in rows for cell in row]
    return pd.DataFrame(listed, columns=["value"], dtype=object), ["value"], listed


def _rejoined(grid: Grid, decimal: str | None) -> Grid:
    """A single column with decimal commas looks like two columns."""
    rows = [row for row in grid.rows if any(row)]
    if grid.delimiter != "," or grid.tail or not rows or max(map(len, rows)) != 2:
        return grid
    words = [row for row in rows if not _is_figure(row[0])]
    has_one_header = bool(words) and all(len(row) == 1 or is_unit(row[1]) for row in words)
    are_decimals = all(len(row) == 1 or row[1].isdigit() for row in rows if _is_figure(row[0]))
    if are_decimals and decimal != "." and (has_one_header or (decimal == "," and not words)):
        return replace(grid, rows=[[",".join(row)] for row in grid.rows], delimiter=";")
    return grid


def _header_row(rows: Sequence[Sequence[Any]], header: str | None) -> int | None:
    """The first of the widest rows of words above the numbers. A title has fewer cells, and units come later."""
    widths: dict[int, int] = {}
    for number, row in enumerate(rows):
        cells = [text for cell in row if (text := as_text(cell))]
        if header and not header.startswith("#") and positions_of(header, cells):
            return number
        has_numbers = any(map(is_number, row)) or any(
            parts[1] is None or is_unit(parts[1]) for parts in filter(None, map(split_number, cells))
        )
        if has_numbers and len(cells) >= min(max(widths.values(), default=0), 2):
            break
        if cells:
            widths[number] = len(cells)
    return max(widths, key=widths.__getitem__, default=None)


def _chosen(headers: list[str], rows: Sequence[Sequence[Any]], header: str | None) -> int:
    if header is not None:
        if len(found := positions_of(header, headers)) > 1:
            raise InputError(f"Several columns are headed '{header}'. Give one by its place: --of '#{found[0] + 1}'.")
        if not found:
            raise unknown("column", header, filter(None, headers))
        return found[0]
    columns = [RawColumn(i, text, [row[i] for row in rows if i < len(row)]) for i, text in enumerate(headers)]
    numeric = [column for column in columns if any(map(_is_figure, column.cells))]
    measured = [column for column in numeric if not counts_rows(column)] or numeric
    if len(measured) != 1:
        choices = some_of(f"'{column.label}'" for column in measured)
        raise InputError(
            f"Choose the column with --of. Those with numbers are {choices}." if choices else "No column has numbers."
        )
    return measured[0].index


def counts_rows(column: RawColumn) -> bool:
    """Whether its numbers only name the rows."""
    if column.unit is None and name_key(column.header) in ("", *map(name_key, _LABELS.split())):
        return True
    numbers = column.numbers[np.isfinite(column.numbers)]
    return len(numbers) > 2 and numbers[0] in (0, 1) and bool(np.all(np.diff(numbers) == 1))


def _values(table: Table) -> Array:
    values, kept = table.columns[_NAME], np.ones(len(table.rows), dtype=bool)
    for position, cell in enumerate(table.cells[0] if table.positions[_NAME] else ()):
        if _STATISTICS.fullmatch(as_text(cell).casefold().rstrip(":. ")) and len(set(table.cells[0])) > 2:
            kept[position] = False
            table.notes.append(f"Row {table.rows[position]} ('{as_text(cell)}') is a summary, and is not read.")
    for position, problem in sorted((table.unreadable[_NAME] | table.broken_rows).items()):
        if kept[position]:
            raise InputError(
                f"Row {table.rows[position]} of {table.source} cannot be read: {problem}. Correct or remove it."
            )
    if blank := [table.rows[position] for position in np.flatnonzero(kept & np.isnan(values))]:
        table.notes.append(f"There is no value in {row_list(blank)}.")
    if np.isinf(values).any():
        raise InputError(f"{table.source} has an infinite value.")
    return np.asarray(values[kept & ~np.isnan(values)])
