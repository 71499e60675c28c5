"""b·δ·g(X) against the design resistance or the actions, for one case or for a column of cases."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import combinations

import numpy as np

from ..arrays import Array, ByRow, Values
from ..engine.problem import Problem, formula
from ..engine.variables import Marginal, Variable, log_std
from ..experiments.predictive.law import Law, slab_of
from ..models.heads import HEAD_MODES
from ..models.model import Calculation, Model, Modes, least
from .connection import Connection
from .corrosion import Corrosion
from .evidence.losses import LOSSES
from .evidence.piece import Survived
from .lasting import Stretch
from .loads.effect import Loading, Pattern
from .uncertainty.borrowed import OPENING_ERROR

MeanForm = tuple[Modes, Values | None]
_DATE = "date of the slab"
"""Among the values of the variables: when a corroding slab is looked at. Otherwise that is at the period's end."""


@dataclass(frozen=True)
class Exposure:
    """A load on the slab, and the slab as it is while that load acts."""

    values: Mapping[str, Values]
    stretch: Stretch | None
    """Where the resistance changes meanwhile. All that follows from `values` then has a first axis of dates."""


def formula_inputs(nominal: Mapping[str, Values], basic: Mapping[str, Values]) -> dict[str, Values]:
    values = {**nominal, **basic}
    if "depth_loss" in basic:
        values["d"] = np.maximum(values["d"] - basic["depth_loss"], 0.01 * values["d"])
    if "As" in basic and "As" not in nominal:
        values["rho"] = basic["As"] / (1000 * values["d"])
    if "bar_loss" in basic:
        values["rho"] = values["rho"] * np.maximum(1 - basic["bar_loss"], 0.01)
    if "in_situ" in basic:
        values["fc"] = values["fc"] * basic["in_situ"]
    # A design strength that the user gave has no place in the mean form.
    values.pop("fywd", None)
    return values


def slab_at(check: Calculation) -> dict[str, Values]:
    """What a predictive law follows. The tests are of interior columns, so u0 is the whole perimeter."""
    return slab_of(check.values, check.column.perimeter if "lc" in check else None)


@dataclass(frozen=True)
class LimitState(ByRow):
    """Forces are in kN."""

    connection: Connection
    basic: dict[str, Marginal]
    actions: dict[str, Marginal]
    """Empty in the resistance limit state."""
    bias: Modes
    """b, over the factor for moments where the loads have none of their own."""
    v_delta: Modes
    mode_correlation: float
    correlation: dict[tuple[str, str], float]
    design_effect: Modes
    """Ed, which is Rd in the resistance limit state. Beside actions only Annex D uses it."""
    trends: dict[str, Mapping[str, float]] = field(default_factory=dict)
    """By mode: the powers of the inputs by which b leaves its value at the means."""
    law: Law | None = None
    """The predictive model error. `bias` and `v_delta` are then its own at the mean values."""
    loading: Loading | None = None
    survived: tuple[Survived, ...] = ()
    corrosion: Corrosion | None = None

    @property
    def model(self) -> Model:
        return self.connection.model

    @cached_property
    def _mean_inputs(self) -> dict[str, Values]:
        return formula_inputs(self.connection.values, {name: marginal.mean for name, marginal in self.basic.items()})

    @cached_property
    def mean_slab(self) -> dict[str, Values]:
        return slab_at(self._checks(self._mean_inputs)[0])

    def _checks(self, inputs: Mapping[str, Values]) -> list[Calculation]:
        return self.model.zones(self.connection.mean_form(inputs))

    def _inputs(self, values: Mapping[str, Values]) -> dict[str, Values]:
        inputs = formula_inputs(self.connection.values, {name: values[name] for name in self.basic})
        if self.corrosion:
            inputs["rho"] = inputs["rho"] * self.corrosion.area_left(values, values.get(_DATE, self.corrosion.end))
        return inputs

    @property
    def changes_in_time(self) -> bool:
        """Whether some load meets another resistance than others do."""
        return self.corrosion is not None or any(load.before_losses for load in self.survived)

    def exposure(self, values: Mapping[str, Values], past: Survived | None = None) -> Exposure:
        """To a `past` load, or else to those of the reference period."""
        if past is not None and past.before_losses:
            values = {**values, **dict.fromkeys(LOSSES, 0.0)}
        if (corrosion := self.corrosion) is None:
            return Exposure(values, None)
        last = corrosion.end if past is None else corrosion.age - past.years_ago
        if (duration := corrosion.years if past is None else past.duration) is None:
            return Exposure({**values, _DATE: last}, None)
        axes = max(np.ndim(value) for value in (last, duration, corrosion.bar, *values.values()))
        stretch = Stretch.of(last - duration, last, corrosion.active_years(values), axes)
        return Exposure({**values, _DATE: stretch.dates}, stretch)

    def pairs(self, values: Mapping[str, Values], past: Survived | None = None) -> list[tuple[str, Values, Values]]:
        """The mode, R and E of each way to fail, under a `past` load or else under those of the reference period."""
        exposure = self.exposure(values, past)
        resistances, stretch = self.resistances(exposure.values), exposure.stretch
        if stretch is None:
            effects = (past or self).effects(values)
            return [(mode, resistance, effects[mode]) for mode, resistance in resistances.items()]
        loads = [(mode, *self.load_of(mode, pattern, values, past)) for mode, pattern in self.ways.values()]
        return [(mode, stretch.lasting(np.asarray(resistances[mode]), scale), effect) for mode, effect, scale in loads]

    def load_of(
        self, mode: str, pattern: Pattern | None, values: Mapping[str, Values], past: Survived | None
    ) -> tuple[Values, Values]:
        """The effect on one way to fail, and its Gumbel scale."""
        if past is not None:
            return past.effects(values)[mode], past.scales(values)[mode]
        assert self.loading is not None and pattern is not None
        return self.loading.with_scale(pattern, values)

    def terms(self, values: Mapping[str, Values]) -> list[Values]:
        """x of the law."""
        assert self.law is not None
        return self.law.x(slab_at(self._checks(self._inputs(values))[0]))

    def mean_form(self, values: Mapping[str, Values]) -> Modes:
        """g(X) of each mode, times the change of b from the mean values to X."""
        return self.mean_form_and_scatter(values)[0]

    @cached_property
    def _log_median_at_means(self) -> Values:
        return self.law.log_median(self.law.x(self.mean_slab)) if self.law else 0.0

    def mean_form_and_scatter(self, values: Mapping[str, Values]) -> MeanForm:
        """Also σ of ln δ at X, where a law lets it change."""
        inputs, sigma = self._inputs(values), None
        checks = self.model.zones(calculation := self.connection.mean_form(inputs))
        modes = self.model.resistances(calculation, checks)
        forms = {mode: value / 1000 for mode, value in modes.items() if mode in self.bias}
        for mode in forms:
            if OPENING_ERROR in inputs:
                forms[mode] = forms[mode] * inputs[OPENING_ERROR]
            # Within a head the slab is deeper, and b follows that too.
            check = checks[-1 if mode in HEAD_MODES.values() else 0]
            for name, power in self.trends.get(mode, {}).items():
                forms[mode] = forms[mode] * np.power(check[name] / self._mean_inputs[name], power)
            if self.law is not None and self.law.terms:
                x = self.law.x(slab_at(check))
                forms[mode] = forms[mode] * np.exp(self.law.log_median(x) - self._log_median_at_means)
                sigma = self.law.sigma(x if check is checks[0] else self.terms(values))
        return forms, sigma

    def effects(self, values: Mapping[str, Values]) -> Modes:
        return self.loading.effects(values) if self.loading else self.design_effect

    def survived_effects(self, values: Mapping[str, Values]) -> Modes:
        each = [load.effects(values) for load in self.survived]
        return {mode: reduce(np.maximum, (effects[mode] for effects in each)) for mode in self.bias}

    def margins(self, **values: Array) -> tuple[Values, Values]:
        """ln(R/E) under the loads to come, and under those that the same slab has survived."""

        def log_ratio(pairs: Iterable[tuple[str, Values, Values]]) -> Values:
            return np.log(reduce(np.minimum, (np.maximum(r, 1e-9) / np.maximum(e, 1e-9) for _, r, e in pairs)))

        if self.changes_in_time:
            tests = (pair for load in self.survived for pair in self.pairs(values, load))
            return log_ratio(self.pairs(values)), log_ratio(tests)
        resistances = self.resistances(values)
        own, test = (
            log_ratio((mode, resistances[mode], effects[mode]) for mode in self.bias)
            for effects in (self.effects(values), self.survived_effects(values))
        )
        return own, test

    @property
    def delta_names(self) -> dict[str, str]:
        shared = len(self.bias) == 1 or self.mode_correlation == 1
        return {mode: "delta" if shared else f"delta_{mode}" for mode in self.bias}

    def resistances(self, values: Mapping[str, Values], mean_form: MeanForm | None = None) -> Modes:
        """R of each mode, with its model uncertainty. The caller may know the `mean_form` at these values."""
        names, first = self.delta_names, log_std(reduce(np.maximum, self.v_delta.values()))
        modes, (forms, own_sigma) = {}, mean_form or self.mean_form_and_scatter(values)
        for mode, mean in forms.items():
            delta, sigma = values[names[mode]], log_std(self.v_delta[mode])
            if self.law is not None:
                # The variable δ has the scatter at the mean values. This slab's own stands at the same fractile.
                deviate = self.law.deviate((np.log(delta) + sigma**2 / 2) / sigma)
                delta = np.exp((sigma if own_sigma is None else own_sigma) * deviate - sigma**2 / 2)
            elif names[mode] == "delta" and np.any(sigma != first):
                # Fully dependent modes stand at the same fractile of their own δ.
                delta = np.exp((np.log(delta) + first**2 / 2) * sigma / first - sigma**2 / 2)
            modes[mode] = self.bias[mode] * delta * mean
        return modes

    @formula
    def margin(self, **values: Array) -> Values:
        return self.margin_with(values)

    def mode_margins(self, values: Mapping[str, Values]) -> Modes:
        found: Modes = {}
        for mode, resistance, effect in self.pairs(values):
            found[mode] = np.minimum(found.get(mode, np.inf), resistance - effect)
        return found

    def margin_with(self, values: Mapping[str, Values], mean_form: MeanForm | None = None) -> Values:
        if self.corrosion and self.loading:
            return least(self.mode_margins(values))
        effects, resistances = self.effects(values), self.resistances(values, mean_form)
        return least({mode: resistance - effects[mode] for mode, resistance in resistances.items()})

    @property
    def _delta_covs(self) -> dict[str, Values]:
        names, covs = self.delta_names, self.v_delta
        return {
            name: reduce(np.maximum, (covs[mode] for mode in names if names[mode] == name)) for name in names.values()
        }

    @property
    def marginals(self) -> dict[str, Marginal]:
        """Of all the arguments of `margin`."""
        deltas = {name: Marginal("lognormal", 1.0, cov) for name, cov in self._delta_covs.items()}
        return self.basic | deltas | self.actions

    def problem(self) -> Problem:
        """The engine's problem, for one case."""
        deltas, marginals, correlation = self._delta_covs, self.marginals, dict(self.correlation)
        if self.mode_correlation > 0:
            for first, second in combinations([name for name, cov in deltas.items() if cov], 2):
                covariance = np.expm1(self.mode_correlation * log_std(deltas[first]) * log_std(deltas[second]))
                correlation[first, second] = float(covariance / (deltas[first] * deltas[second]))
        return Problem({name: _variable(marginal) for name, marginal in marginals.items()}, self.margin, correlation)

    def of_mode(self, mode: str) -> "LimitState":
        loading = self.loading and self.loading.of_mode(mode)
        return replace(self, bias={mode: self.bias[mode]}, v_delta={mode: self.v_delta[mode]}, loading=loading)

    @property
    def ways(self) -> dict[str, tuple[str, Pattern | None]]:
        """Each way to fail, by a name: a failure mode under one pattern of the loads."""
        if self.loading is None:
            return {mode: (mode, None) for mode in self.bias}
        patterns = list(enumerate(self.loading.patterns))
        return {f"{mode} {i}": (mode, item) for mode in self.bias for i, item in patterns if mode in item.modes}

    def of_way(self, way: str) -> "LimitState":
        mode, pattern = self.ways[way]
        if self.loading is None or pattern is None:
            return self.of_mode(mode)
        return replace(self, loading=replace(self.loading, patterns=(pattern,))).of_mode(mode)

    def without_survival(self) -> "LimitState":
        past = {name for load in self.survived for name in load.variables}
        actions = {name: item for name, item in self.actions.items() if name not in past}
        kept = {pair: value for pair, value in self.correlation.items() if not past & set(pair)}
        return replace(self, actions=actions, correlation=kept, survived=())

    def without_actions(self) -> "LimitState":
        inner = {pair: value for pair, value in self.correlation.items() if set(pair) <= set(self.basic)}
        return replace(self, actions={}, correlation=inner, loading=None, survived=())


def _variable(marginal: Marginal) -> Variable:
    if marginal.is_named:
        return Variable(marginal.kind, float(marginal.mean), float(marginal.std))
    return Variable(marginal.kind)
