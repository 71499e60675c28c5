"""What does not follow a case when a row, a search or a curve changes its nominal values."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..arrays import Mask, Values, uniform
from ..engine.variables import Variable
from ..errors import InputError
from ..notices import Remarks, Severity
from ..slab.evidence.piece import Piece
from ..slab.evidence.pieces import PIECES
from ..slab.parts.design import STRENGTH_KEYS
from .case import Case, description_of

_OF_THE_SLAB = ("design", "shear_reinforcement", "openings", "head", "footing")
_AREA = ("actions.area", "actions.span", "actions.span2")
_NOMINAL_KEYS = {
    "fc": STRENGTH_KEYS,
    "fy": ("fyk",),
    "As": ("As", "rho", "d"),
    "rho": ("As", "rho"),
    "fyw": ("shear_reinforcement.fywk",),
    "Asw": ("shear_reinforcement.Asw", "shear_reinforcement.rho_w"),
    "corrosion_start": ("corrosion.start",),
    "corrosion_rate": ("corrosion.rate", "corrosion.exposure"),
    "G": ("actions.Gk", "actions.permanent_load", *_AREA),
    "G2": ("actions.Gk", "actions.permanent_load", *_AREA),
    "Q": ("actions.Qk", "actions.imposed_load", *_AREA),
}
"""The keys from which a variable's nominal value follows, where that is not the key of its own name."""


def _entries(case: Case, tables: Collection[str]) -> dict[str, Any]:
    """By their full names, but those of [design] by the key alone."""
    found: dict[str, Any] = {}
    for table in tables:
        for key, value in getattr(case, table).items():
            name = key if table == "design" else f"{table}.{key}"
            found |= {f"{name}.{k}": item for k, item in value.items()} if isinstance(value, Mapping) else {name: value}
    if "design" in tables:
        usual = {"position": "edge" if "overhang" in found else "interior", "overhang": 0.0, "overhang2": 0.0}
        found = usual | {"lc2": found.get("lc"), "shape": "square"} | found
        found["shape"] = found["shape"] == "circular"
    return found


def _differ(first: Values | str | None, second: Values | str | None) -> Mask:
    if first is None or second is None or isinstance(first, str) or isinstance(second, str):
        return type(first) is not type(second) or first != second
    return ~np.isclose(first, second, rtol=1e-9, atol=0)


def _changed_keys(first: Case, second: Case, tables: Collection[str]) -> list[str]:
    before, after = _entries(first, tables), _entries(second, tables)
    return [key for key in before | after if uniform(_differ(before.get(key), after.get(key)))]


def without_evidence(case: Case, changed: Collection[str], remarks: Remarks, own: Collection[str] = ()) -> Case:
    """For a slab whose `changed` keys differ from the case's. Evidence with a key among `own` is that slab's."""
    foreign = [
        piece
        for piece in PIECES
        if piece.is_in(case.evidence)
        and not set(piece.keys) & set(own)
        and not piece.holds_elsewhere(description_of(case), changed)
    ]
    if not changed or not foreign:
        return case
    remarks.warn(
        "evidence_left_out",
        "The case's evidence belongs to its own slab, and is left out for one of other nominal values: {pieces}.",
        pieces=", ".join(piece.name for piece in foreign),
    )
    return without_pieces(case, foreign)


def without_pieces(case: Case, pieces: Collection[Piece]) -> Case:
    """A corroding slab stays as old as it is, since a new one would look safer."""
    changes: dict[str, Any] = {f"evidence.{key}": None for piece in pieces for key in piece.all_keys}
    if case.corrosion and "age" not in case.corrosion and "years_survived" in case.evidence:
        changes["corrosion.age"] = case.evidence["years_survived"]
    return case.replace(changes)


def check_variables_follow(case: Case, changed: Collection[str], is_strict: bool, remarks: Remarks) -> None:
    """A law or a mean in [variables] stays where it is. A study may want that of a mean, but a real slab cannot."""
    for name, change in case.variables.items():
        is_law = isinstance(change, Variable)
        keys = [key for key in _NOMINAL_KEYS.get(name, (name, f"loads.{name}.Qk")) if key in changed]
        if not keys or not (is_law or (isinstance(change, Mapping) and "mean" in change)):
            continue
        template = (
            "variables.{name} has {what} of its own, which does not follow {key}. Give it by bias or offset, with std "
            "or cov, so that it does."
        )
        values = {"name": name, "what": "a distribution" if is_law else "a mean", "key": keys[0]}
        if is_law or is_strict:
            raise InputError(template.format(**values))
        remarks.warn("mean_stays", template, True, Severity.ALARM, **values)


def as_another_slab(
    case: Case, changed: Case, given: Collection[tuple[str, ...]], is_strict: bool, remarks: Remarks
) -> Case:
    """`changed` is `case` with other values at the paths that are `given`."""
    fixed = {name: item for name, item in changed.variables.items() if ("variables", name, "mean") not in given}
    if any(isinstance(item, Variable) or (isinstance(item, Mapping) and "mean" in item) for item in fixed.values()):
        keys = _changed_keys(case, changed, (*_OF_THE_SLAB, "actions", "loads", "corrosion"))
        check_variables_follow(changed.replace(variables=fixed), keys, is_strict, remarks)
    if not case.evidence:
        return changed
    own = [path[-1] for path in given if path[0] == "evidence"]
    keys = _changed_keys(case, changed, _OF_THE_SLAB)
    left = without_evidence(case, keys, remarks, own).evidence
    pieces = [piece for piece in PIECES if piece.is_in(case.evidence) and not piece.is_in(left)]
    return without_pieces(changed, pieces) if pieces else changed
