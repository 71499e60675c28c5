"""The columns of tests that are not judged as slabs: their units, and every further one that a trend may follow."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..models.quantities import QUANTITIES
from ..tables.column import RawColumn
from ..tables.convert import ASSUMED, read_also
from ..tables.headers import Field, Schema
from ..tables.one_column import counts_rows
from ..tables.units import FACTORS, OF_ANY_KIND, is_unit, own_unit, split_header, unit_key
from ..tables.vocabulary.headers import TEST_FIELDS, misleads
from .quantities import check_unit, derive_columns
from .specimens import Specimens

_SAME_RATIO = 0.02


def complete(tests: Specimens, fields: Mapping[str, Field], predictions: Mapping[str, str]) -> None:
    """Settle the units of the `fields` that were read, and add every other column of numbers."""
    tests.are_slabs, tests.own_predictions = False, dict(predictions)
    tests.as_written |= {name for name in tests.columns if fields[name].unit in ("any", OF_ANY_KIND) or name == "V"}
    if predictions:
        _align_pairs(tests)
    else:
        _settle_inputs(tests)
    _add_other_columns(tests)
    if "fc" in tests.columns and "fc" not in tests.as_written:
        derive_columns(tests)
    results = ("V", "re", *predictions.values())
    tests.variables = tuple(
        name for name, item in tests.columns.items() if item.dtype != object and name not in results
    )


def known_unit(text: str) -> str:
    """In `rt (AISC)` the brackets name a model."""
    return text if is_unit(text) else ""


def label_of(header: str) -> str:
    name, unit = split_header(header)
    return name if unit is None or is_unit(unit) else header


def _align_pairs(tests: Specimens) -> None:
    """Tests and predictions may be of any kind, but must share a unit."""
    table, readings = tests.table, tests.table.readings
    if "re" not in tests.columns and "V" not in tests.columns:
        raise InputError(f'{table.source} has no column of test results. Name it with --column "re=HEADER".')
    if "re" not in tests.columns:
        given = readings.pop("V")
        readings["re"] = replace(given, name="re", unit="" if given.how == ASSUMED else given.unit)
        tests.columns["re"] = tests.columns.pop("V") / FACTORS["kN"][unit_key(given.unit)]
        table.unreadable["re"], table.positions["re"] = table.unreadable.pop("V"), table.positions.pop("V")
    tests.as_written.add("re")
    for name in tests.own_predictions.values():
        readings[name] = replace(
            readings[name], name="rt", how=readings[name].how.replace("as you gave it", "from the header")
        )
        measured, predicted = unit_key(readings["re"].unit), unit_key(readings[name].unit)
        if measured and predicted and measured != predicted:
            factors = next((item for item in FACTORS.values() if measured in item and predicted in item), None)
            if factors is None:
                raise InputError(
                    f"re is in {readings['re'].unit} and rt in {readings[name].unit}. Give both in one unit."
                )
            tests.columns[name] = tests.columns[name] * factors[predicted] / factors[measured]
            tests.units[name] = readings["re"].unit


def _settle_inputs(tests: Specimens) -> None:
    for name, reading in list(tests.table.readings.items()):
        if name in tests.as_written:
            tests.units[name] = "kN" if name == "V" else own_unit(reading.unit)
        elif name in QUANTITIES:
            check_unit(tests, name)


def _add_other_columns(tests: Specimens) -> None:
    table = tests.table
    numeric = [column for column in table.unplaced if column.header and _is_variable(column, tests)]
    ours = {column.index: _our_name(column, table.unplaced) for column in numeric}
    is_concrete = "fc" in (*ours.values(), *tests.columns)
    for column in numeric:
        name = ours[column.index]
        is_ours = name and (is_concrete or (name == column.name and column.unit is not None))
        if is_ours and name not in tests.columns and _read_as_ours(tests, column, name):
            continue
        name = next(
            name
            for name in (label_of(column.header), column.header, f"{column.header} #{column.index + 1}")
            if name not in (*tests.columns, "V", "re")
        )
        try:
            read_also(table, column, name, Field("any", unit_meant=known_unit))
            tests.as_written.add(name)
        except InputError as error:
            table.notes.append(f"There is no trend over '{column.header}': {error}")


def _is_variable(column: RawColumn, tests: Specimens) -> bool:
    numbers = column.numbers
    known = np.isfinite(numbers)
    if counts_rows(column) or 2 * known.sum() <= (column.texts != "").sum():
        return False
    # Tables often hold test/prediction itself, whose trend says nothing.
    with np.errstate(all="ignore"):
        ratios = [tests.columns["re"] / tests.columns[name] for name in tests.own_predictions.values()]
        shares = [
            np.mean(np.abs(numbers * ratio**power - 1)[known] < _SAME_RATIO) for ratio in ratios for power in (1, -1)
        ]
    return bool(max(shares, default=0) < 0.8)


def _our_name(column: RawColumn, beside: Sequence[RawColumn]) -> str:
    schema = Schema(TEST_FIELDS, {}, misleads=lambda one, _: misleads(one, beside))
    return next((name for name in schema.match([column]) if name in QUANTITIES and name != "V"), "")


def _read_as_ours(tests: Specimens, column: RawColumn, name: str) -> bool:
    """In our unit, if its values suit our quantity of that name."""
    with suppress(InputError):
        read_also(tests.table, column, name, TEST_FIELDS[name])
        check_unit(tests, name)
        return True
    for record in (tests.table.columns, tests.table.readings, tests.table.positions, tests.table.unreadable):
        record.pop(name, None)
    return False
