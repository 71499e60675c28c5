"""Several tables of tests as one. A test that they share counts once, with the values of the first."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..arrays import Array
from ..errors import InputError
from ..tables.table import Table
from .specimens import Assumption, Specimens

_COMPARED = ("V", "d", "lc", "fc", "rho")
_DISAGREEMENT = 1.1
_NO_MATCH = 1e6


@dataclass(frozen=True)
class SharedTest:
    """A test that two pooled tables have in common, and that counts once, in `Assessment.shared_tests`.

    Attributes:
        rows: Its two rows, in the numbering of the pooled table. The first is the one that counts.
        id: Its label.
        author: The name of its test series.
        disagreements: The two tables' values of each quantity in which they are over 10 % apart, in mm, MPa, kN or as
            fractions.
    """

    rows: tuple[int, int]
    id: str
    author: str
    disagreements: dict[str, tuple[float, float]]


def _keys(texts: Array, pattern: str, length: int) -> Array:
    return np.array(["".join(re.findall(pattern, str(text).casefold()))[:length] for text in texts], dtype=object)


def _matches(first: Specimens, second: Specimens) -> list[tuple[int, int]]:
    """Compilers round, convert cube strengths and define ρ in their own ways, so loads, sizes and names decide."""
    order = np.argsort(second.number("V"))
    loads, pairs = second.number("V")[order], list[tuple[int, int]]()
    for i, load in enumerate(first.number("V")):
        if load > 0:
            pairs += [(i, j) for j in order[slice(*np.searchsorted(loads, (load / 1.25, load * 1.25)))].tolist()]
    if not pairs:
        return []
    i, j = np.array(pairs).T

    def same(name: str, pattern: str, length: int) -> tuple[Array, Array]:
        left, right = _keys(first.text(name), pattern, length)[i], _keys(second.text(name), pattern, length)[j]
        return (left == right) & (left != ""), (left == "") | (right == "")

    with np.errstate(all="ignore"):
        gap = {name: np.abs(np.log(first.number(name)[i] / second.number(name)[j])) for name in _COMPARED}
        column = np.fmin(gap["lc"], np.abs(np.log(first.perimeters[i] / second.perimeters[j])))
    (same_author, no_author), (same_id, _) = same("author", r"[^\W\d_]", 4), same("id", r"[^\W_]", 99)
    sizes = np.fmax(gap["d"], column)
    alike = (gap["V"] < 0.015) & (sizes < 0.03) & ~(gap["fc"] > np.where(no_author, 0.35, 0.05))
    alike |= same_author & (gap["V"] < 0.03) & (sizes < 0.06) & ~(gap["fc"] > 0.35)
    alike |= same_author & same_id & (sizes < 0.25)
    if not alike.any():
        return []
    cost = 30 * gap["V"] + 20 * sizes + 3 * np.nan_to_num(gap["fc"] + gap["rho"], nan=0.3, posinf=0.3) - same_id
    (left, rows), (right, columns) = (np.unique(side[alike], return_inverse=True) for side in (i, j))
    costs = np.full((len(left), len(right)), _NO_MATCH)
    costs[rows, columns] = cost[alike]
    return [
        (int(left[a]), int(right[b]))
        for a, b in zip(*linear_sum_assignment(costs), strict=True)
        if costs[a, b] < _NO_MATCH
    ]


def _joined(first: Specimens, second: Specimens, offset: int) -> Specimens:
    one, two, count = first.table, second.table, first.count
    table = Table(
        f"{one.source} and {two.source}",
        " and ".join(dict.fromkeys((one.format, two.format))),
        one.headers + two.headers,
        [],
        [*one.rows, *(row + offset for row in two.rows)],
        positions=one.positions
        | {f"{name} {offset}": index + len(one.headers) for name, index in two.positions.items()},
        readings=one.readings
        | {
            f"{name} {offset}": replace(item, header=f"{item.header} ({two.source})")
            for name, item in two.readings.items()
        },
        broken_rows=one.broken_rows | {position + count: why for position, why in two.broken_rows.items()},
        notes=[*one.notes, *two.notes, f"Row {offset + 2} is row 2 of {two.source}, and so on."],
        warnings=one.warnings + two.warnings,
    )
    for name, values in (second.columns | first.columns).items():
        parts = [tests.text(name) if values.dtype == object else tests.number(name) for tests in (first, second)]
        table.columns[name] = np.concatenate(parts)
        table.unreadable[name] = {
            **first.unreadable(name),
            **{at + count: why for at, why in second.unreadable(name).items()},
        }
    return Specimens(
        table,
        f"rows, with {credits}" if (credits := " and ".join(filter(None, (first.credit, second.credit)))) else "",
        screening=[*first.screening, *(f"{text} ({two.source})" for text in second.screening)],
        reasons=first.reasons | {position + count: why for position, why in second.reasons.items()},
        assumptions=first.assumptions
        + [Assumption(item.text, tuple(row + offset for row in item.rows)) for item in second.assumptions],
    )


def pool(tables: Sequence[Specimens]) -> tuple[Specimens, list[SharedTest]]:
    pooled, shared = tables[0], list[SharedTest]()
    if len(tables) > 1 and any(tests.holds_pairs for tests in tables):
        raise InputError("Tables of re and rt cannot be pooled: nothing tells which tests they share.")
    if len(tables) > 1 and not all(tests.are_slabs for tests in tables):
        raise InputError("Only tables of slabs can be pooled. Join the others by hand, with each test once.")
    step = 10 ** max(len(str(max(tests.table.rows, default=0))) for tests in tables)
    for number, second in enumerate(tables[1:], 1):
        first, pairs = pooled, _matches(pooled, second)
        pooled = _joined(first, second, number * max(step, 1000))
        rows, authors = pooled.table.rows, pooled.text("author")
        for i, j in ((i, j + first.count) for i, j in pairs):
            values = {name: (float(pooled.number(name)[i]), float(pooled.number(name)[j])) for name in _COMPARED}
            apart = {
                name: pair for name, pair in values.items() if min(pair) > 0 and max(pair) > _DISAGREEMENT * min(pair)
            }
            shared.append(SharedTest((rows[i], rows[j]), pooled.text("id")[i], authors[i], apart))
            pooled.reasons[j] = "the same test is in an earlier table"
        # A series that both tables hold is one series, whatever each calls it.
        names = {second.text("author")[j]: first.text("author")[i] for i, j in pairs if first.text("author")[i]}
        authors[first.count :] = [names.get(name, name) if name else name for name in second.text("author")]
    return pooled, shared
