"""Columns of cells to numbers in our units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array, is_number
from ..errors import InputError
from .cells import as_text, decimal_mark, is_ambiguous, is_missing, split_number, to_float
from .headers import Match, Schema
from .table import Reading, Table
from .units import FACTORS, unit_key


def convert_columns(
    table: Table,
    schema: Schema,
    matches: Mapping[str, Match],
    units: Mapping[str, str],
    decimal: str | None,
    delimiter: str,
) -> None:
    split = {
        name: _split(table.cells[match.index])
        for name, match in matches.items()
        if schema.fields[name].unit is not None
    }
    marks = {name: {decimal_mark(digits) for digits, _ in cells.values()} - {None} for name, cells in split.items()}
    for name, match in matches.items():
        base, cells = schema.fields[name].unit, table.cells[match.index]
        table.positions[name] = match.index
        if base is None:
            texts = {cell: "" if is_missing(cell) else as_text(cell) for cell in set(cells) if isinstance(cell, str)}
            column = [
                texts[cell] if isinstance(cell, str) else "" if is_missing(cell) else as_text(cell) for cell in cells
            ]
            table.columns[name], table.readings[name] = (
                np.array(column, dtype=object),
                Reading(name, match.header, "", "text"),
            )
            continue
        table.readings[name] = _reading(name, base, match, units.get(name), split[name])
        proven, numbers = marks[name] or set().union(*marks.values()), {}
        for i, (digits, unit) in split[name].items():
            mark = (
                decimal or decimal_mark(digits) or _settle_mark(digits, proven, delimiter, table.rows[i], match.header)
            )
            numbers[i] = to_float(digits, mark), unit
        table.columns[name] = _numbers(table, table.readings[name], base, cells, numbers)


def _split(cells: Any) -> dict[int, tuple[str, str | None]]:
    if isinstance(cells, np.ndarray):
        return {}
    return {i: parts for i, cell in enumerate(cells) if (parts := split_number(cell))}


def _numbers(
    table: Table, reading: Reading, base: str, cells: Any, from_text: Mapping[int, tuple[float | None, str | None]]
) -> Array:
    column_factor = _factor(base, reading.unit) or 1.0
    problems = table.unreadable.setdefault(reading.name, {})
    if isinstance(cells, np.ndarray):
        return np.asarray(cells.astype(float) * column_factor)
    values = np.full(len(cells), np.nan)
    for i, cell in enumerate(cells):
        value, unit = from_text.get(i) or (float(cell) if is_number(cell) else None, None)
        factor = column_factor if unit is None else _factor(base, unit)
        if value is not None and factor is not None and (factor == column_factor or reading.how == "assumed"):
            values[i] = value * factor
            cells[i] = value if unit is None and isinstance(cell, str) else cell
        elif not is_missing(cell):
            wanted = f"a number in {reading.unit}" if reading.unit not in ("", "fraction") else "a number"
            problems[i] = f"{reading.name} is '{as_text(cell)[:30]}', which is not {wanted}"
    return values


def _factor(base: str, unit: str) -> float | None:
    return 1.0 if base == "any" or unit == base else FACTORS[base].get(unit_key(unit))


def _reading(
    name: str, base: str, match: Match, from_row: str | None, cells: Mapping[int, tuple[str, str | None]]
) -> Reading:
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
        raise InputError(
            f"'{unit}' in the column '{match.header}' is not a unit of {name} ({known}). Settle it like {fix}."
        )
    if not match.by_user and any(_factor(base, other) not in (None, _factor(base, unit)) for other, _ in given):
        raise InputError(
            f"The column '{match.header}' has two units, {given[0][0]} and {given[-1][0]}. Settle it like {fix}."
        )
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
