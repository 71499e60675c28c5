"""Which tests count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, is_number
from ..errors import InputError, some_of, unknown
from ..models.materials import flexural_strength
from ..models.sources import THESIS_RANGES
from .connections import OF_CONNECTIONS
from .specimens import Specimens

SCREENS = ("thesis", "none")
DROPS = ("duplicates", "flexure", "outliers")
# A unit conversion must not lose a value that lies exactly on the end of a range.
_ROUNDING = 1e-9
_BY_MODE = "failure mode"


@dataclass(frozen=True)
class Screening:
    """The rules that say which tests of a table count, for `rp.assess` and `rp.fit`.

    A test must pass all the rules that are given. The result lists every test that is left out, with the reason.

    Args:
        screen: A ready-made screen. `"thesis"` keeps the tests with `d` from 80 to 214 mm, `fc` from 10 to 80 MPa and
            `rho` from 0.002 to 0.037. `"none"` lifts the screen that a known public database otherwise gets.
        ranges: The lowest and the highest value to keep, by column, in mm, MPa, kN and fractions. The ends are
            included, and None leaves an end open.
        failure_modes: The recorded failure modes to keep, as the table's column `mode` writes them.
        authors: The test series to keep, each by a part of its name in the column `author`.
        without_authors: The test series to leave out, named in the same way.
        drop: The kinds of test to leave out. `duplicates` are those with the same values as an earlier test, and
            `flexure` those that reached their yield-line load. `outliers` are those whose logarithm of test over
            prediction lies more than 3.5 robust standard deviations from the median.

    Example:
        The command `punching init tests.csv --example` writes the made-up tests that are used here.

        >>> screening = rp.Screening(ranges={"d": (150, None)}, drop=["duplicates"])
        >>> rp.assess("tests.csv", "en1992-2004", screening=screening).excluded[0].reason
        'd is outside 150 to inf mm'
    """

    screen: str | None = None
    ranges: Mapping[str, Sequence[float | None]] = field(default_factory=dict)
    failure_modes: Sequence[str] = ()
    authors: Sequence[str] = ()
    without_authors: Sequence[str] = ()
    drop: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name in ("failure_modes", "authors", "without_authors", "drop"):
            value = getattr(self, name)
            object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value))
        if self.screen is not None and self.screen not in SCREENS:
            raise unknown("screen", self.screen, SCREENS)
        for name in self.drop:
            if name not in DROPS:
                raise unknown("kind of test to drop", name, DROPS)
        for name, ends in self.ranges.items():
            if (
                not isinstance(ends, list | tuple)
                or len(ends) != 2
                or not all(end is None or is_number(end) for end in ends)
            ):
                raise InputError(f"The range of {name} needs two numbers, such as [80, 214], not {ends!r}.")


def apply_screening(tests: Specimens, screening: Screening) -> None:
    for name, ends in (*(THESIS_RANGES.items() if screening.screen == "thesis" else ()), *screening.ranges.items()):
        _keep_range(tests, name, -np.inf if ends[0] is None else ends[0], np.inf if ends[1] is None else ends[1])
    if screening.failure_modes:
        tests.screening.append(f"{_BY_MODE} {' or '.join(screening.failure_modes)}")
        tests.exclude(~_matches(tests, "mode", screening.failure_modes, whole=True), "another failure mode")
    if screening.authors:
        tests.screening.append(f"only {', '.join(screening.authors)}")
        tests.exclude(~_matches(tests, "author", screening.authors), "another author")
    if screening.without_authors:
        tests.screening.append(f"without {', '.join(screening.without_authors)}")
        tests.exclude(_matches(tests, "author", screening.without_authors), "an author left out on request")
    if "duplicates" in screening.drop:
        tests.screening.append("no duplicates")
        found = duplicates(tests)
        tests.exclude(found > 0, lambda position: f"duplicate of row {found[position]}")
    if "flexure" in screening.drop:
        tests.screening.append("failure load below the flexural capacity")
        capacity = _flexural_capacity(tests)
        tests.exclude(tests.number("V") >= capacity, "flexural capacity governs")
        tests.assume(
            np.isnan(capacity), "the flexural capacity is unknown (it needs fy, rho, fc and d); the test is kept"
        )
    if "outliers" in screening.drop:
        tests.screening.append("no outliers")


def mixed_modes(tests: Specimens) -> list[str]:
    """A slab that failed in bending would pass for one that punched, unless the user screens by the recorded mode."""
    if "mode" not in tests.columns or any(line.startswith(_BY_MODE) for line in tests.screening):
        return []
    recorded = sorted({text.casefold() for text in tests.columns["mode"][tests.kept]} - {""})
    if len(recorded) < 2:
        return []
    return [f"Tests of all the recorded failure modes count: {some_of(recorded)}. Choose with --failure-mode."]


def _keep_range(tests: Specimens, name: str, low: float, high: float) -> None:
    numeric = [column for column, values in tests.columns.items() if values.dtype != object]
    if name not in numeric:
        raise unknown("column for a range", name, numeric)
    if not low <= high:
        raise InputError(f"The range of {name} runs from {low:g} down to {high:g}. Put the lower end first.")
    quantity = tests.quantity(name)
    if quantity and (
        low > quantity.high
        or high < quantity.low
        or (quantity.unit == "fraction" and 0.15 < high < np.inf and high != 1)
    ):
        raise InputError(f"The range {low:g} to {high:g} of {name} has a likely wrong unit: use {quantity.unit}.")
    values, unit = tests.columns[name], quantity.suffix if quantity else ""
    tests.screening.append(f"{low:g} ≤ {name} ≤ {high:g}{unit}")
    tests.exclude(np.isnan(values), lambda position: tests.unreadable(name).get(position, f"{name} is missing"))
    slack = _ROUNDING * np.abs(values)
    tests.exclude((values + slack < low) | (values - slack > high), f"{name} is outside {low:g} to {high:g}{unit}")


def _matches(tests: Specimens, column: str, wanted: Sequence[str], whole: bool = False) -> Array:
    if column not in tests.columns:
        raise InputError(f'The table has no {column} column to screen by. Name it with --column "{column}=HEADER".')
    texts, found = [text.casefold() for text in tests.columns[column]], np.zeros(tests.count, dtype=bool)
    for word in wanted:
        hits = np.array([word.casefold() == text if whole else word.casefold() in text for text in texts])
        if not hits.any():
            raise unknown(column, word, sorted(set(tests.columns[column]) - {""})[:80])
        found |= hits
    return found


def duplicates(tests: Specimens) -> Array:
    """For each kept test, the row of an earlier one with the same sizes, materials and result; else 0."""
    names = [
        name
        for name in ("d", "lc", "rho", "fc", "t", "Asw", "rho_w", "V", "re", "rt", *OF_CONNECTIONS)
        if name in tests.columns
    ]
    if not tests.are_slabs:
        names = list(dict.fromkeys((*names, *tests.variables, *tests.own_predictions.values())))
    first: dict[tuple[str, ...], int] = {}
    found = np.zeros(tests.count, dtype=int)
    for position in np.flatnonzero(tests.kept):
        row = tests.table.rows[position]
        earliest = first.setdefault(tuple(f"{tests.columns[name][position]:.6g}" for name in names), row)
        found[position] = 0 if earliest == row else earliest
    return found


def _flexural_capacity(tests: Specimens) -> Array:
    """In kN, by a fan of yield lines: 2π mR rs/(rs − rc), or 8 mR where rs is not known."""
    if not tests.are_slabs:
        return np.full(tests.count, np.nan)
    rs, radius = tests.number("rs"), tests.perimeters / (2 * np.pi)
    with np.errstate(all="ignore"):
        moment = flexural_strength(tests.number("rho"), tests.number("fy"), tests.number("fc"), tests.number("d"))
        capacity: Array = moment * np.where(rs > radius, 2 * np.pi * rs / (rs - radius), 8.0) / 1000
    return capacity
