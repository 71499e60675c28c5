"""The limit states of a case, or of a group of cases."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, for_each
from ..cases.situation import Situation
from ..engine.problem import Settings
from ..experiments.annex_d import are_few
from ..models.model import least
from ..slab.limit_state import LimitState
from .closed_form import ClosedForm, closed_form
from .log_margin import LogMargin
from .single import Single
from .subject import Subject

_LEAST_V_DELTA = 0.005


@dataclass(frozen=True)
class Slabs(Subject):
    situation: Situation
    state: LimitState
    """The situation's own, or one that is changed to answer a question beside it."""

    @classmethod
    def of(cls, situation: Situation, count: int = 1) -> "Slabs":
        return cls(count, situation, situation.limit_state)

    @property
    def settings(self) -> Settings:
        return self.situation.settings

    @property
    def scale(self) -> float:
        return self.situation.beta_scale

    @cached_property
    def closed_forms(self) -> dict[str, ClosedForm]:
        return closed_form(self.state)

    def annex_d(self) -> Array:
        return for_each(least({mode: form.beta for mode, form in self.closed_forms.items()}), self.count)

    def allowance(self) -> Array | None:
        betas = {
            mode: self.closed_forms[mode].beta_with_allowance(item)
            for mode, item in self.situation.slab.uncertainty.modes.items()
            if mode in self.state.bias and are_few(item.n)
        }
        return for_each(least(betas), self.count) if betas else None

    def obstacles(self) -> Array:
        state, marginals = self.state, self.state.basic | self.state.actions
        pairs = state.correlation.items()
        reasons = {
            "a discrete or mixed variable": any(item.has_steps for item in marginals.values()),
            "a correlation with no random variable": any(
                name not in marginals or marginals[name].kind == "constant" for pair, _ in pairs for name in pair
            ),
            "an impossible correlation": any(
                first == second or abs(pearson) >= 1 for (first, second), pearson in pairs
            ),
            "years survived before a loss": any(load.before_losses for load in state.survived),
        }
        found = np.full(self.count, next((reason for reason, holds in reasons.items() if holds), ""), dtype=object)
        found[for_each(least(state.v_delta) <= _LEAST_V_DELTA, self.count)] = "δ has no scatter"
        return found

    def batch(self, rows: Array) -> LogMargin:
        return LogMargin.of(self.state if len(rows) == self.count else self.state.take(rows))

    def alone(self, row: int) -> Single:
        state = self.state.take((row, 0))
        if not state.survived:
            return Single(state.problem())
        ways = [state.of_way(way) for way in state.ways] if len(state.ways) > 1 else []
        return Single(state.problem(), state.margins, tuple(Single(way.problem(), way.margins) for way in ways))
