"""A proof load. It is weight put on the slab, so it has none of the moments of wind or of any other load."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Values, require, uniform
from ...models.quantities import Quantity
from ...notices import Remarks
from ..corrosion import age_of
from ..description import Description
from ..loads.effect import permanent_of
from ..loads.loading import under_one_value
from ..loads.patterns import Perimeters
from ..loads.variables import Actions
from .losses import LOSSES
from .piece import Piece, Survived


@dataclass(frozen=True)
class Proof(Survived):
    force: Values
    is_whole: bool
    """Whether `force` is all that the column carried, known exactly, and not what was added to the permanent load."""

    def loads(self, values: Mapping[str, Values]) -> tuple[Values, Values]:
        permanent = values["theta_e"] * permanent_of(values)
        if not self.is_whole:
            return permanent, values["theta_e"] * self.force
        permanent = np.minimum(permanent, self.force)
        return permanent, self.force - permanent


def _survived(tables: Description, actions: Actions, perimeters: Perimeters, remarks: Remarks) -> Proof:
    table = tables.evidence
    imposed, is_whole = actions.loads.imposed, "proof_load" in table
    if actions.loads.has_moments:
        remarks.assumptions.append(
            "The proof load had the permanent moments, and for the weight that it added those of Qk in proportion."
        )
    remarks.warn(
        "proof_below_gk",
        "evidence.proof_load is below Gk. It is the whole force on the column; for an added one, use proof_imposed.",
        table.get("proof_load", np.inf) < actions.permanent,
    )
    # A Qk that is only there to carry moments says nothing of where a test's weight lies.
    stands_for_qk = imposed is not None and uniform(imposed.force > 0.01 * actions.permanent)
    patterns = under_one_value(actions, imposed if stands_for_qk else None, perimeters)
    return Proof(patterns, {}, *_when(tables, remarks), table["proof_load" if is_whole else "proof_imposed"], is_whole)


def _when(tables: Description, remarks: Remarks) -> tuple[bool, Values]:
    """Whether the test came before the losses that do not grow, and how many years ago."""
    table, age = tables.evidence, age_of(tables.corrosion, tables.evidence)
    if "proof_at" not in table:
        if tables.corrosion:
            remarks.assumptions.append("The proof load is put on today. For an earlier one, give evidence.proof_at.")
        return False, 0.0
    require(
        table["proof_at"] <= age,
        "evidence.proof_at lies after today. Give the slab's age as evidence.years_survived or corrosion.age.",
    )
    has_losses = uniform(sum(table.get(key, 0.0) for key in LOSSES) > 0)
    if not (has_losses or tables.corrosion):
        remarks.unused(["evidence.proof_at"], "The slab has lost nothing, so the date does not matter.")
    if is_earlier := has_losses and uniform(table["proof_at"] < age):
        remarks.assumptions.append("A proof load of an earlier year counts as survived before the loss.")
    return is_earlier, age - table["proof_at"]


PIECE = Piece(
    name="proof load",
    keys={
        "proof_load": Quantity("whole force on the column in a test", "kN", 2, 100_000),
        "proof_imposed": Quantity("force that a test added to the permanent load", "kN", 0, 100_000),
    },
    details={"proof_at": Quantity("years from construction to the test", "", 0, 1000)},
    alternatives=((("proof_load",), ("proof_imposed",)),),
    survived=_survived,
)
