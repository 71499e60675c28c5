"""Cores, which update the concrete's strength."""

import os
from collections.abc import Collection, Mapping

import numpy as np

from ...arrays import Array
from ...engine.distributions.normal import Z_FRACTILE
from ...engine.distributions.variables import Marginal
from ...errors import InputError
from ...keys import TABLE, Key, Numbers, checked_table, factor
from ...models.materials import MEAN_STRENGTH_MARGIN
from ...models.quantities import QUANTITIES
from ...notices import Remarks
from ..description import Description, Entries
from ..parts.design import STRENGTH_KEYS
from ..presets import Rule
from .core_tables import Cores, as_cylinders, read_cores
from .kind import EvidenceKind, Knowledge, Measured
from .measuring import belief_in, can_be_measured, learn

_FEWEST_CORES = 3
_SLENDERNESS = Key(
    "Length over diameter of the cores", factor("length of the cores over their diameter", 0.9, 2.2), 2.0
)


def _with_file_read(table: Entries) -> Entries:
    """A file of cores is read here, so that the case holds its numbers wherever it is sent."""
    if not isinstance(table.get("cores"), str | os.PathLike):
        return table
    columns = checked_table("evidence", {"columns": table.get("columns", {})}, {"columns": TABLE})["columns"]
    return {**table, "cores": read_cores(table["cores"], columns), "columns": None}


def _update(table: Entries, known: Knowledge) -> None:
    if not can_be_measured("fc", "cores", table, known):
        return
    prior, results = _in_situ(known.basic), _cores(table, known.remarks) if "cores" in table else None
    learn("fc", Measured("cores", prior, belief_in(prior), results), known, has_prior=table.get("prior") != "none")
    if table.get("prior") == "none":
        known.remarks.assumptions.append(
            "fc rests on the cores alone, and does not depend on fck, variables.fc or variables.age_days."
        )
    elif results is not None and prior.kind != "lognormal":
        known.remarks.assumptions.append("The cores' prior is lognormal: variables.fc.distribution is not used.")
    if results is not None:
        known.basic.pop("in_situ", None)


def _in_situ(basic: Mapping[str, Rule]) -> Marginal:
    """Cores give the strength in the structure, so the prior must be on that scale too."""
    own = basic["fc"].marginal
    if "in_situ" not in basic:
        return own
    ratio = basic["in_situ"].marginal
    mean, spread = own.mean * ratio.mean, (1 + (own.std / own.mean) ** 2) * (1 + (ratio.std / ratio.mean) ** 2)
    return Marginal("lognormal", mean, mean * np.sqrt(spread - 1))


def _cores(table: Entries, remarks: Remarks) -> Array:
    cores = table["cores"]
    has_ratios = isinstance(cores, Cores) and cores.has_ratios
    if isinstance(cores, Cores):
        remarks.assumptions += cores.notes
    if "columns" in table or (has_ratios and "length_to_diameter" in table):
        raise InputError("evidence.columns is for a file of cores, and length_to_diameter for cores without their own.")
    if not has_ratios and "length_to_diameter" not in table:
        remarks.assumptions.append("The cores are strengths in situ, as 2:1 cylinders.")
    if table.get("prior") == "none" and len(cores) < _FEWEST_CORES:
        raise InputError(
            f'Too few cores: prior = "none" needs {_FEWEST_CORES}, not {len(cores)}. Take more, or keep the prior.'
        )
    remarks.warn(
        "few_cores",
        "Too few cores to show their scatter ({count}): fc still rests mostly on the prior.",
        len(cores) < _FEWEST_CORES,
        count=len(cores),
    )
    if np.ndim(ratio := table.get("length_to_diameter", _SLENDERNESS.default)):
        raise InputError("evidence.length_to_diameter cannot vary between cases.")
    return as_cylinders(np.array(cores), ratio)


def _show_a_weak_concrete(slab: Description, changed: Collection[str]) -> bool:
    if any(key in changed for key in STRENGTH_KEYS):
        return False
    strengths = as_cylinders(
        np.array(slab.evidence["cores"]), slab.evidence.get("length_to_diameter", _SLENDERNESS.default)
    )
    fck = slab.design.get("fck", np.inf)
    return bool(strengths.mean() - max(Z_FRACTILE * strengths.std(), MEAN_STRENGTH_MARGIN) < fck)


KIND = EvidenceKind(
    name="cores",
    keys={"cores": Key("Strengths of cores", Numbers(QUANTITIES["fc"]))},
    details={
        "length_to_diameter": _SLENDERNESS,
        "columns": Key("Headers in a file of cores", TABLE, otherwise="recognised"),
        "prior": Key("What is known before the cores", ("case", "none"), "case"),
    },
    prepare=_with_file_read,
    update=_update,
    holds_elsewhere=_show_a_weak_concrete,
)
