"""The limit states of a case, or of a group of cases."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Array, Values, for_each, take_rows
from ...cases.situation import Situation
from ...engine.batch.sampling import SamplingGoal
from ...engine.distributions.variables import Marginal
from ...engine.given_survival import Simulated
from ...engine.problem import Settings
from ...experiments.annex_d import are_few
from ...models.model import least
from ...slab.limit_state import LimitState, MeanForm
from ...slab.loads.effect import Accuracy
from ..forms.closed_form import ClosedForm, closed_form
from ..forms.log_margin import LogMargin
from ..forms.single import Single
from ..lives.full_engine import Lived
from ..lives.guides import guides_from
from ..lives.life import SimulatedLife
from ..lives.sampling import Sampler
from ..request import Lives, Request
from .base import LimitStates

_WITHIN_THE_TABLE = 10.0
_LEAST_V_DELTA = 0.005


@dataclass(frozen=True)
class Slabs(LimitStates):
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
            if mode in self.state.modes and are_few(item.n)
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
        }
        found = np.full(self.count, next((reason for reason, holds in reasons.items() if holds), ""), dtype=object)
        narrowest = least({name: mode.v_delta for name, mode in state.modes.items()})
        found[for_each(narrowest <= _LEAST_V_DELTA, self.count)] = "δ has no scatter"
        return found

    @property
    def correlation(self) -> Mapping[tuple[str, str], float]:
        return self.state.correlation

    @property
    def tied(self) -> Sequence[Sequence[str]]:
        of_modes = [errors] if (errors := self.state.correlated_errors) else []
        return [*(pair for pair, pearson in self.correlation.items() if pearson), *of_modes]

    def marginals(self, rows: Array) -> dict[str, Marginal]:
        return take_rows(self.state.marginals, rows)

    def margin(self, rows: Array) -> Callable[[Mapping[str, Values]], Array]:
        state, known = self.state.take(rows), dict[tuple[int, ...], tuple[object, MeanForm]]()

        def margin(values: Mapping[str, Values]) -> Array:
            """The formula is the costly part, and stays as it is while only δ or the loads change."""
            if (key := tuple(id(values[name]) for name in state.basic)) not in known:
                # The values are kept, so that no other array can take their ids.
                known[key] = values, state.mean_form_and_scatter(values)
            return np.asarray(least(state.mode_margins(values, known[key][1])))

        return margin

    def batch(self, rows: Array) -> LogMargin:
        return LogMargin.of(self.state if len(rows) == self.count else self.state.take(rows))

    def needs_lives(self, request: Request) -> bool:
        return request.samples and request.lives is not Lives.TABLED and self.state.accuracy is Accuracy.ROUGH

    @property
    def has_costly_form(self) -> bool:
        state = self.state
        is_bent = state.loading is not None and state.loading.is_bent
        return len(state.ways) > 1 or is_bent or bool(state.corrosion or state.survived)

    def largest_sampled_beta(self, request: Request) -> float:
        """The table of the loads' largest sum ends at 11, and would hold β down there."""
        is_tabled = request.samples and request.lives is Lives.SIMULATED and self.state.accuracy is Accuracy.CLOSE
        return _WITHIN_THE_TABLE if is_tabled else np.inf

    def simulated(self, row: int, points: Sequence[Mapping[str, float]], aim: SamplingGoal) -> Simulated:
        life = SimulatedLife(self.state.take((row, 0)))
        most = min(self.settings.max_samples, aim.most or self.settings.max_samples)
        return Sampler(life, guides_from(life, points), aim.seed, most).run(aim.target_cov)

    def alone(self, row: int) -> Single:
        state = self.state.take((row, 0))
        single = Single(state.problem())
        if state.survived:
            single = Single(state.problem(), state.margins, self._ways if self.count == 1 else _ways_of(state))
        return single if state.accuracy is Accuracy.EXACT else Lived(**vars(single), state=state)

    @cached_property
    def _ways(self) -> tuple[Single, ...]:
        return _ways_of(self.state.take((0, 0)))

    def of_mode(self, name: str) -> "Slabs":
        """For one case, the mode shares its ways to fail with the whole slab."""
        alone = replace(self, state=self.state.of_mode(name))
        if self.count == 1 and self.state.survived:
            vars(alone)["_ways"] = tuple(way for way in self._ways if way.mode == name)
        return alone


def _ways_of(state: LimitState) -> tuple[Single, ...]:
    each = [(way.mode, state.of_way(way)) for way in state.ways.values()] if len(state.ways) > 1 else []
    return tuple(Single(own.problem(), own.margins, mode=mode) for mode, own in each)
