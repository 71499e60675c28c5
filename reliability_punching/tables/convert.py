"""Columns of cells to numbers in our units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array, is_number
from ..errors import InputError
from .cells import Percent, as_text, decimal_mark, is_ambiguous, is_error, is_missing, split_number, to_float
from .column import RawColumn
from .headers import Field, Match, Schema
from .table import Reading, Table
from .units import FACTORS, OF_ANY_KIND, dimension_of, known_units, own_unit, split_header, unit_key, with_ton

ASSUMED, BY_VALUES, NO_FRACTION = "assumed", "from its values", "inferred: too large for a fraction"


def convert_columns(
    table: Table,
    schema: Schema,
    matches: Mapping[str, Match],
    columns: Sequence[RawColumn],
    decimal: str | None,
    delimiter: str,
) -> None:
    split = {
        name: _split(columns[match.index]) for name, match in matches.items() if schema.fields[name].unit is not None
    }
    marks = {name: {decimal_mark(digits) for digits, _ in cells.values()} - {None} for name, cells in split.items()}
    shown = set().union(*marks.values())
    table.delimiter, table.decimal = delimiter, decimal or (next(iter(shown)) if len(shown) == 1 else None)
    for name, match in matches.items():
        field, column = schema.fields[name], columns[match.index]
        table.positions[name] = match.index
        if field.unit is None:
            how = "label" if field.is_label else BY_VALUES if match.by_values else "text"
            table.columns[name], table.readings[name] = column.texts.copy(), Reading(name, match.header, "", how)
            if not field.is_label and (errors := set(filter(is_error, set(column.texts)))):
                cells = enumerate(column.texts)
                table.unreadable[name] = {i: f"{name} is the error {text}" for i, text in cells if text in errors}
            continue
        table.readings[name] = _reading(name, field, match, column, split[name])
        proven, numbers = marks[name] or shown, {}
        for i, (digits, unit) in split[name].items():
            mark = (
                decimal or decimal_mark(digits) or _settle_mark(digits, proven, delimiter, table.rows[i], match.header)
            )
            numbers[i] = to_float(digits, mark), unit
        table.columns[name] = _numbers(table, table.readings[name], field, column, numbers)


def read_also(table: Table, column: RawColumn, name: str, field: Field) -> None:
    """Read one of the columns that became no field. If that fails, the table is as it was."""
    trial = Table(table.source, table.format, table.headers, [], table.rows)
    copy = replace(column, index=0, cells=column.cells.copy())
    match = Match(0, column.header, split_header(column.header)[1])
    convert_columns(trial, Schema({name: field}, {}), {name: match}, [copy], table.decimal, table.delimiter)
    table.columns[name], table.readings[name] = trial.columns[name], trial.readings[name]
    table.positions[name], table.unreadable[name] = column.index, trial.unreadable[name]


def _split(column: RawColumn) -> dict[int, tuple[str, str | None]]:
    if isinstance(column.cells, np.ndarray) and not column.codes:
        return {}
    return {i: parts for i, cell in enumerate(map(column.decoded, column.cells)) if (parts := split_number(cell))}


def _numbers(
    table: Table,
    reading: Reading,
    field: Field,
    column: RawColumn,
    from_text: Mapping[int, tuple[float | None, str | None]],
) -> Array:
    base, cells = field.unit or "", column.cells
    column_factor = _factor(base, reading.unit) or 1.0
    problems = table.unreadable.setdefault(reading.name, {})
    if isinstance(cells, np.ndarray) and not column.codes:
        return np.asarray(cells.astype(float) * column_factor)
    values = np.full(len(cells), np.nan)
    # Numbers that are taken as they stand are not converted, so they must share a unit.
    stated = (reading.unit, *(unit for _, unit in from_text.values()))
    shared = next((unit_key(unit) for unit in stated if unit and unit_key(unit)), "")
    for i, cell in enumerate(map(column.decoded, cells)):
        value, unit = from_text.get(i) or (float(cell) if is_number(cell) else None, None)
        factor = column_factor if unit is None else _factor(base, field.unit_meant(unit))
        if isinstance(cell, Percent):
            if base in ("fraction", "", "any", OF_ANY_KIND):
                # The format settles the unit, whatever the header says. The kept cell must suit the header.
                values[i], cells[i] = cell, float(f"{cell / column_factor:.15g}")
            else:
                problems[i] = f"{reading.name} is formatted in per cent"
        elif base == "any" and unit_key(unit or "") not in ("", shared):
            problems[i] = f"{reading.name} is '{as_text(cell)[:30]}', in another unit than the rest of its column"
        elif value is not None and factor is not None and (factor == column_factor or reading.how == ASSUMED):
            values[i] = value * factor
            if unit is None and isinstance(cell, str) and not column.codes:
                cells[i] = value
        elif isinstance(cell, str) and (meant := field.meaning(as_text(cell))) is not None:
            values[i] = meant
        elif not is_missing(cell):
            wanted = f"a number in {reading.unit}" if reading.unit not in ("", "fraction") else "a number"
            problems[i] = f"{reading.name} is '{as_text(cell)[:30]}', which is not {wanted}"
    return values


def _factor(base: str, unit: str) -> float | None:
    if base == OF_ANY_KIND:
        base = own_unit(unit)
    return 1.0 if base == "any" or unit == base else FACTORS[base].get(unit_key(unit))


def _reading(
    name: str, field: Field, match: Match, column: RawColumn, cells: Mapping[int, tuple[str, str | None]]
) -> Reading:
    base, from_row, in_cells = field.unit or "", column.unit_from_row, {unit for _, unit in cells.values()}
    if not cells and column.words and not np.isfinite(column.numbers).any() and any(map(field.meaning, column.words)):
        return Reading(name, match.header, base, "from the class")
    stated = [
        (match.unit, "as you gave it" if match.by_user else "from the header"),
        (from_row, "from the row of units"),
        (in_cells.pop() if len(in_cells) == 1 and len(cells) > 1 else None, "from the cells"),
    ]
    given = [
        (field.unit_meant(unit), how) for unit, how in stated if unit and (unit_key(unit) != "-" or base == "fraction")
    ]
    if not given:
        is_formatted = not isinstance(column.cells, np.ndarray) and all(
            isinstance(cell, Percent) or is_missing(cell) for cell in column.cells
        )
        how = "from the cells' format" if is_formatted and column.distinct else ASSUMED
        return Reading(name, match.header, "" if base in ("any", OF_ANY_KIND) else base, how)
    unit, how = given[0]
    fix = f'--column "{name} [UNIT]={match.header}"'
    if _factor(base, unit) is None and dimension_of(unit) == base:
        choices = ", ".join(with_ton(unit, kind) for kind in ("metric", "short", "long"))
        raise InputError(
            f"'{unit}' in the column '{match.header}' may be metric, short or long. Say which with {fix}, where UNIT "
            f"is one of: {choices}."
        )
    if _factor(base, unit) is None:
        raise InputError(
            f"'{unit}' in the column '{match.header}' is not a unit of {name} ({known_units(base)}). Convert the "
            f"values; or, if it is another spelling of such a unit, give that one as UNIT in {fix}."
        )
    if not match.by_user and any(_factor(base, other) not in (None, _factor(base, unit)) for other, _ in given):
        raise InputError(
            f"The column '{match.header}' has two units, {given[0][0]} and {given[-1][0]}. Give the right one as UNIT "
            f"in {fix}."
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
