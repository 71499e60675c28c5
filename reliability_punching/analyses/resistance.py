"""The code check of one connection, step by step."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..cases.case import Case, check_case, description_of
from ..cases.code_check import Design, check_against_code
from ..cases.sections.analysis import reference_period
from ..cases.situation import design_inputs
from ..models.calculation import Step
from ..models.model import REINFORCED_MODES, governing, least
from ..notices import Remarks, texts_of
from ..records import NOT_IN_JSON, Record
from ..slab.real import mean_inputs, resolve_variables
from ..slab.real_connection import real_connection


@dataclass(frozen=True, kw_only=True)
class CodeCheck(Record):
    """Resistances are for a concentric force. Moments enter `eccentricity_factor` and `utilisation`."""

    model: str
    status: str
    design_resistance_kn: float
    mean_resistance_kn: float
    """g of the real slab's model at the mean values, without b."""
    force_kn: float | None
    force_source: str | None
    """`load.V` or `actions`. Where the case gives both, the check is for the larger."""
    eccentricity_factor: float
    utilisation: float | None
    utilisation_concentric: float | None
    """With the force through the perimeter's centroid, where a moment that is not given was taken as 0."""
    perimeter_mm: float | None
    """The basic control perimeter as counted."""
    governing_mode: str
    governing_mode_number: int | None
    """1, 2 or 3: the weakest of the three failure modes of a shear-reinforced slab, even where the limit governs."""
    modes_kn: Mapping[str, float]
    steps: tuple[Step, ...]
    inputs: Mapping[str, Any]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    design: Design = field(metadata=NOT_IN_JSON, repr=False, compare=False)


def resistance(case: Case) -> CodeCheck:
    """Check the connection against its code. The force is `load.V`, or else Ed of the given Gk and Qk."""
    check_case(case)
    remarks = Remarks()
    design = check_against_code(case, remarks, with_steps=True)
    model, connection, force = case.definition, replace(design.drawn, values=design.values), design.force
    if case.real_definition is not model:
        connection = real_connection(description_of(case), design.drawn, case.real_definition, Remarks())
    years = reference_period(case.analysis, case.actions, case.evidence, Remarks())
    known, _ = resolve_variables(description_of(case), connection, design.loads, years, Remarks())
    at_means, basic_perimeter = connection.mean_form(mean_inputs(known)), design.governing_check.perimeters.get("basic")
    capacity = float(design.capacity)
    return CodeCheck(
        model=case.model,
        status=model.status,
        design_resistance_kn=float(design.resistance),
        mean_resistance_kn=float(least(connection.model.resistances(at_means))) / 1000,
        force_kn=None if force is None else float(force),
        force_source=design.force_source,
        eccentricity_factor=float(design.resistance) / capacity,
        utilisation=None if force is None else float(force) / capacity,
        utilisation_concentric=float(force / design.resistance)
        if force is not None and design.assumes_no_moment
        else None,
        perimeter_mm=None if basic_perimeter is None else float(basic_perimeter.length),
        governing_mode=str(governing(design.capacities)),
        governing_mode_number=_mode_number(design),
        modes_kn={mode: float(value) for mode, value in design.resistances.items()},
        steps=tuple(design.steps or ()),
        inputs=design_inputs(case, design, connection),
        assumptions=(
            *dict.fromkeys(remarks.assumptions),
            *([model.note] if model.note and not model.status_warning else []),
        ),
        warnings=texts_of(remarks.notices),
        design=design,
    )


def _mode_number(design: Design) -> int | None:
    if not design.reinforced:
        return None
    return int(np.argmin([float(design.capacities[mode]) for mode in REINFORCED_MODES])) + 1
