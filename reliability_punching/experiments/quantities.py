"""Columns of tests that are quantities of ours: their units checked against what concrete is like, and derived ones."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..models.quantities import QUANTITIES
from ..tables.convert import ASSUMED, NO_FRACTION
from ..tables.units import FACTORS, unit_key
from .connections import footing_sides
from .specimens import Specimens

# One test may lie anywhere in a quantity's plausible range, but the middle of a table lies here.
_TYPICAL_MEDIAN = {"fc": (9.0, 200.0), "rho": (0.001, 0.06), "rho_w": (0.0003, 0.06), "dg": (2.5, 100.0)}


def check_unit(tests: Specimens, name: str) -> None:
    values, reading, quantity = tests.columns[name], tests.table.readings[name], QUANTITIES[name]
    known = values[values > 0] if quantity.low >= 0 else values[np.isfinite(values)]
    if not len(known):
        return
    if quantity.unit == "fraction" and reading.how == ASSUMED:
        too_large = np.mean(known > quantity.high)
        if too_large >= 0.9:
            tests.columns[name], known = values / 100, known / 100
            tests.table.readings[name] = replace(reading, unit="%", how=NO_FRACTION)
        elif too_large > 0.1:
            raise InputError(
                f"The column '{reading.header}' has no unit, and its values fit neither per cent nor a fraction. "
                f'Settle it with --column "{name} [%]={reading.header}" or "{name} [fraction]={reading.header}".'
            )
    low, high = _TYPICAL_MEDIAN.get(name, (quantity.low, quantity.high))
    median = float(np.median(known))
    if low <= median <= high:
        return
    doubt = (
        f"The column '{reading.header}' was read in {tests.table.readings[name].unit} ({reading.how}), which makes the "
        f"median {name} {median:.4g}{quantity.suffix}: a likely unit error."
    )
    if reading.how != ASSUMED:
        raise InputError(f"{doubt} Check the unit and the values against their source.")
    raw = median / FACTORS[quantity.unit].get(unit_key(reading.unit), 1.0)
    fitting = {factor: unit for unit, factor in reversed(FACTORS[quantity.unit].items()) if low <= raw * factor <= high}
    raise InputError(
        f'{doubt} Give its unit in the header, or with --column "{name} [UNIT]={reading.header}". Units that would '
        f"fit: {', '.join(list(reversed(fitting.values()))[:6]) or 'none'}."
    )


def derive_columns(tests: Specimens) -> None:
    with np.errstate(all="ignore"):
        derived = {"rs": tests.number("span") / 2, "rho": tests.number("As") / (1000 * tests.number("d"))}
    derived["rs"] = np.where(np.isnan(derived["rs"]), footing_sides(tests).max(axis=0) / 2, derived["rs"])
    for name, values in derived.items():
        if np.isfinite(values).any():
            tests.columns[name] = np.where(np.isnan(tests.number(name)), values, tests.number(name))
