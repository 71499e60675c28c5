"""The connection as it is drawn: its nominal values, its shape and its place, whichever way a code checks it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from ..arrays import ByRow, Values
from ..geometry.column import Column
from ..geometry.openings import Sectors
from ..keys import CASE_NAMES
from ..models.calculation import Calculation, Plan
from ..models.model import Model
from ..models.prestress import UPLIFT
from ..notices import Remarks, Severity
from ..tracing.recordings import Part, Recordings
from .description import Description
from .parts import shear_reinforcement
from .parts.design import resolve_design
from .parts.design_force import load_values
from .parts.footing import add_footing, radius_of
from .parts.head import add_head
from .parts.openings import resolve_openings
from .parts.prestress import PRESTRESS, add_prestress
from .parts.shear_reinforcement import add_reinforcement, admitted_values

Returned = TypeVar("Returned")
MATURITY = "maturity of the concrete"
"""In the state of a period: the concrete's strength then, over that at 28 days."""
CREDITED_COMPRESSION = 0.2
"""The codes' rules for in-plane stress are not meant for more than this share of fck."""


@dataclass(frozen=True)
class Connection(ByRow):
    model: Model
    values: dict[str, Values]
    """Nominal and characteristic values, under the names that formulas use."""
    shape: str
    position: str
    kind: str
    """The kind of shear reinforcement, which is links or studs."""
    plan: Plan
    share_of_legs: Values = 1.0
    """The share of the shear reinforcement that works in the real slab. It is less where that was added later."""
    recordings: Recordings = field(default_factory=Recordings, compare=False, repr=False)

    def recorded(self, formula: Callable[..., Returned], *arguments: Any, part: Part | None = None) -> Returned:
        """`formula(self, *arguments)`, from its recording. A user's function may read more than its arguments."""
        if self.model.status == "user":
            return formula(self, *arguments)
        return self.recordings.call(formula, self, *arguments, part=part)

    @property
    def reinforced(self) -> bool:
        return "Asw" in self.values

    @property
    def column(self) -> Column:
        return self.mean_form(self.values).column

    @property
    def relief(self) -> Values:
        """The uplift of the tendons in kN, where it is taken off the force and is no part of the formula."""
        rule = self.model.tendons
        return self.values.get(UPLIFT, 0.0) if rule and not rule.adds_uplift else 0.0

    def inputs_at(self, basic: Mapping[str, Values]) -> dict[str, Values]:
        """What the mean form takes where the basic variables, and the state of a period, have these values."""
        values = {**self.values, **basic}
        if "depth_loss" in basic:
            values["d"] = np.maximum(values["d"] - basic["depth_loss"], 0.01 * values["d"])
        if "As" in basic and "As" not in self.values:
            values["rho"] = basic["As"] / (1000 * values["d"])
        if "bar_loss" in basic:
            values["rho"] = values["rho"] * np.maximum(1 - basic["bar_loss"], 0.01)
        if self.reinforced:
            values["Asw"] = values["Asw"] * self.share_of_legs
        if "in_situ" in basic:
            values["fc"] = values["fc"] * basic["in_situ"]
        if MATURITY in basic:
            values["fc"] = values["fc"] * basic[MATURITY]
        if self.model.tendons and PRESTRESS in basic:
            values |= {
                name: values[name] * np.maximum(basic[PRESTRESS], 0) for name in ("sigma_cp", UPLIFT) if name in values
            }
        if "sigma_cp" in values:
            values["sigma_cp"] = np.minimum(values["sigma_cp"], self.most_compression * basic.get(MATURITY, 1.0))
        # A design strength that the user gave has no place in the mean form.
        values.pop("fywd", None)
        return values

    @property
    def most_compression(self) -> Values:
        """The σcp that the real slab is credited with at most."""
        return CREDITED_COMPRESSION * self.values.get("fc", np.inf) if self.model.is_of_slab else np.inf

    def mean_form(self, values: Mapping[str, Values]) -> Calculation:
        options = self.model.option_values(design=False)
        return Calculation(values, options, False, self.shape, self.position, self.kind, plan=self.plan)

    def design_form(self, options: Mapping[str, Any]) -> Calculation:
        return Calculation(self.values, options, True, self.shape, self.position, self.kind, plan=self.plan)

    def without_options(self) -> Calculation:
        by_default = self.design_form(self.model.option_values(design=True))
        # A code may have its rules for walls in an annex only.
        return replace(by_default, design=not self.position.startswith("wall"))

    def as_it_works(self, remarks: Remarks) -> "Connection":
        """Without shear reinforcement that the model, as it stands and whatever the case's options, does not admit."""
        return replace(self, values=admitted_values(self.model, self.without_options(), remarks))


def lay_out(
    tables: Description, model: Model, also_needs: Sequence[str], used_elsewhere: Sequence[str], remarks: Remarks
) -> Connection:
    """The connection as this model takes it, from every table that describes it.

    `also_needs` names inputs beside the model's own, and `used_elsewhere` those of the case's other model.
    """
    design = dict(tables.design)
    if tables.footing and "rs" in model.inputs and "rs" not in design and "size" in tables.footing:
        design["rs"] = radius_of(tables.footing)
        remarks.assumptions.append("rs is half the footing's longer side.")
    openings_need_h = bool(tables.openings) and model.openings is not None and model.openings.unit == "h"
    if (
        openings_need_h
        or (model.checks_both_contours and "overhang" in design)
        or (model.tendons and model.tendons.takes_thickness and {"h", "sigma_cp"} <= set(design))
    ):
        also_needs = [*also_needs, "h"]
    values, shape, position = resolve_design(design, model, also_needs, used_elsewhere, remarks)
    kind = shear_reinforcement.SECTION.value(tables.shear_reinforcement, "kind")
    connection = Connection(model, values, shape, position, kind, Plan())
    calculation = connection.mean_form(values)
    values |= load_values(tables.load, model, remarks)
    if tables.shear_reinforcement:
        add_reinforcement(tables.shear_reinforcement, model, values, calculation, remarks)
    if tables.footing:
        add_footing(tables.footing, model, values, calculation, remarks)
    if tables.head:
        add_head(tables.head, model, values, calculation, remarks)
    add_prestress(tables, model, values, calculation, remarks)

    def sectors_of(own: Model) -> dict[str, Sectors]:
        said = remarks if own is model else Remarks()
        return resolve_openings(tables.openings, own, calculation, said, is_gradual=model.is_pooled)

    plan = model.plan_with(sectors_of) if tables.openings else Plan()
    return replace(
        connection, plan=replace(plan, spacing=values["sr"] / values["d"] if calculation.reinforced else None)
    )


def warn_of_range(model: Model, values: Mapping[str, Values], remarks: Remarks) -> None:
    remarks.warn("model_status", model.status_warning, severity=Severity.SOURCE)
    for name, (low, high) in model.validity.items():
        if name in values:
            remarks.warn(
                "outside_validity",
                "{name} is outside the range of {model}, {low:g} to {high:g}{unit}.",
                (values[name] < low) | (values[name] > high),
                name=CASE_NAMES.get(name, name),
                model=model.id,
                low=low,
                high=high,
                unit=model.unit_suffix(name),
            )
