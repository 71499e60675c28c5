"""Years of service, in which the slab has carried the largest load of that time."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...arrays import Values, require, uniform
from ...engine.variables import GUMBEL_SCALE, Marginal
from ...models.model import Modes
from ...models.quantities import Quantity
from ...notices import Remarks
from ..description import Description
from ..loads.effect import SECANT, factor_of, permanent_of
from ..loads.loading import under_one_value
from ..loads.patterns import Perimeters
from ..loads.variables import Actions
from .losses import LOSSES
from .piece import Piece, Survived

PAST = "Q_past"
"""The variable for the largest load of the years survived."""


@dataclass(frozen=True)
class Service(Survived):
    load: str
    """The variable load that it is the past of."""
    years: Values

    @property
    def duration(self) -> Values:
        return self.years

    def scales(self, values: Mapping[str, Values]) -> Modes:
        lower = self.effects({**values, PAST: values[PAST] - SECANT * GUMBEL_SCALE * self.variables[PAST].std})
        return {mode: (effect - lower[mode]) / SECANT for mode, effect in self.effects(values).items()}

    def loads(self, values: Mapping[str, Values]) -> tuple[Values, Values]:
        error = values["theta_e"]
        return error * permanent_of(values), error * values[PAST] * values.get(factor_of(self.load), 1.0)


def _survived(tables: Description, actions: Actions, perimeters: Perimeters, remarks: Remarks) -> Service:
    table, (load, *others) = tables.evidence, actions.loads.loads
    past = actions.maximum_over(load, table["years_survived"], "evidence.years_survived").marginal
    if "past_Qk" in table:
        require(load.force > 0, "evidence.past_Qk needs a Qk above 0 to compare with.")
        share = table["past_Qk"] / load.force
        past = Marginal(past.kind, share * past.mean, share * past.std)
    else:
        remarks.assumptions.append(
            f"In the years of service the load {load.name} was the same as it will be (evidence.past_Qk)."
        )
    if others:
        remarks.assumptions.append(
            f"Of the variable loads only {load.name} counts as survived, which is the safe side."
        )
    has_losses = uniform(sum(table.get(key, 0.0) for key in LOSSES) > 0)
    if has_losses:
        remarks.assumptions.append("The years count as survived before the loss; today's proof load, after it.")
    patterns = under_one_value(actions, load, perimeters)
    return Service(patterns, {PAST: past}, has_losses, 0.0, load.name, table["years_survived"])


PIECE = Piece(
    name="years survived",
    keys={"years_survived": Quantity("years of service", "", 1, 1000)},
    details={"past_Qk": Quantity("Qk of the use during those years", "kN", 0, 100_000)},
    survived=_survived,
)
