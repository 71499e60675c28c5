"""The margin of a slab in each of its failure modes and periods, for one case or for a column of cases.

This is the limit state that FORM solves. Its loads are tabled, and a falling resistance has a constant stand-in. Where
that is not exact, sampling lives the same periods and modes interval by interval (`reliability/lives`).
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import combinations
from typing import Any, Self

import numpy as np

from ..arrays import Array, ByRow, RowIndex, Values, take_rows
from ..engine.distributions.variables import Marginal, Variable, log_std
from ..engine.problem import Problem, formula
from ..experiments.predictive.law import Law, slab_of
from ..models.heads import HEAD_MODES
from ..models.model import Calculation, Model, Modes, least
from .connection import Connection
from .corrosion import Corrosion
from .equivalent_resistance import dates_of, equivalent_resistance
from .loads.effect import Accuracy, Loading, Pattern
from .modes import SHARED_DELTA, Mode
from .moment_rules import MomentRule
from .periods import Period
from .uncertainty.borrowed import OPENING_ERROR

MeanForm = tuple[Modes, Modes]
"""g of each mode in kN, and σ of ln δ of those modes whose law lets it change with the slab."""
DATE = "date of the slab"
"""Among the values of the variables: when a corroding slab is looked at. By default that is at the end of its life."""


@dataclass(frozen=True)
class Way(ByRow):
    """One way to fail: a failure mode in one period to come, under one pattern of its loads."""

    mode: str
    period: int
    """The position of that period among the slab's."""
    pattern: Pattern | None


def slab_at(check: Calculation) -> dict[str, Values]:
    """What a predictive law follows. The tests are of interior columns, so u0 is the whole perimeter."""
    return slab_of(check.values, check.column.perimeter if "lc" in check else None)


def _formulas(
    connection: Connection,
    inputs: Mapping[str, Values],
    modes: tuple[str, ...],
    trends: tuple[str, ...],
    laws: tuple[Law, ...],
) -> tuple[Modes, list[dict[str, Values]], list[tuple[list[Values], Values]]]:
    """The resistances in N, the inputs that `trends` follow in each zone, and each law's log medians there and σ."""
    checks = connection.model.zones(calculation := connection.mean_form(inputs))
    newtons = connection.model.real_resistances(calculation, checks, modes)
    terms = [[law.x(slab_at(check)) for check in checks] for law in laws]
    of_laws = [([law.log_median(x) for x in own], law.sigma(own[0])) for law, own in zip(laws, terms, strict=True)]
    return newtons, [{name: check[name] for name in trends} for check in checks], of_laws


@dataclass(frozen=True)
class _OfModes:
    names: tuple[str, ...]

    def __call__(self, formulas: tuple[Any, ...]) -> tuple[Any, ...]:
        return {name: formulas[0][name] for name in self.names}, *formulas[1:]


@dataclass(frozen=True)
class LimitState(ByRow):
    """Forces are in kN."""

    connection: Connection
    basic: dict[str, Marginal]
    actions: dict[str, Marginal]
    """The variables of the loads. There are none in the resistance limit state."""
    modes: dict[str, Mode]
    mode_correlation: float
    """The correlation of ln δ between the model's own modes, where their errors have different names."""
    correlation: dict[tuple[str, str], float]
    periods: tuple[Period, ...]
    """The last is the reference period."""
    moment_rule: MomentRule
    corrosion: Corrosion | None = None

    def take(self, rows: RowIndex) -> Self:
        """What follows from the mean values takes longer to find than a block of samples, so it is handed on."""
        taken = super().take(rows)
        vars(taken)["_log_medians_at_means"] = take_rows(self._log_medians_at_means, rows)
        return taken

    @property
    def reference(self) -> Period:
        return self.periods[-1]

    @property
    def loading(self) -> Loading | None:
        """The loads of the reference period. It is None for a slab that is designed to the limit."""
        return self.reference.loading

    @property
    def survived(self) -> tuple[Period, ...]:
        return tuple(period for period in self.periods if period.is_survived)

    @property
    def to_come(self) -> tuple[Period, ...]:
        return tuple(period for period in self.periods if not period.is_survived)

    @property
    def changes_in_time(self) -> bool:
        """Whether some load meets another resistance than others do."""
        return self.corrosion is not None or any(period.state for period in self.periods)

    @property
    def is_relieved(self) -> bool:
        """Whether tendons take a part of the effect, which then depends on a variable of the slab."""
        return any(np.any(mode.relief) for mode in self.modes.values())

    @property
    def accuracy(self) -> Accuracy:
        """How well this limit state stands for the slab's life."""
        each = [period.loading.accuracy for period in self.periods if period.loading]
        return Accuracy.ROUGH if self.corrosion and each else min(each, default=Accuracy.EXACT)

    @property
    def approximations(self) -> str:
        """What keeps it from being exact, in words."""
        loadings = [period.loading for period in self.periods if period.loading]
        kinds = {
            "a table of the loads' largest sum": any(loading.renewals for loading in loadings),
            "a table of the stress across a jump in the rule for moments": any(
                loading.accuracy is Accuracy.ROUGH and not loading.renewals for loading in loadings
            ),
            "one constant resistance for the corroding slab, with a new load each year": self.corrosion is not None,
        }
        return " and ".join(words for words, applies in kinds.items() if applies)

    @property
    def model(self) -> Model:
        return self.connection.model

    @property
    def law(self) -> Law | None:
        """The predictive model error, if any mode has one."""
        return next((mode.law for mode in self.modes.values() if mode.law), None)

    @property
    def has_trends(self) -> bool:
        return any(mode.trend for mode in self.modes.values())

    @cached_property
    def _mean_inputs(self) -> dict[str, Values]:
        return self.connection.inputs_at({name: marginal.mean for name, marginal in self.basic.items()})

    @cached_property
    def mean_slab(self) -> dict[str, Values]:
        return slab_at(self._checks(self._mean_inputs)[0])

    def _checks(self, inputs: Mapping[str, Values]) -> list[Calculation]:
        return self.model.zones(self.connection.mean_form(inputs))

    @cached_property
    def _of_the_slab(self) -> list[str]:
        """The names of its variables, and of what else the state of a period sets."""
        return [*self.basic, *(name for period in self.periods for name in period.state if name not in self.basic)]

    def _inputs(self, values: Mapping[str, Values]) -> dict[str, Values]:
        inputs = self.connection.inputs_at({name: values[name] for name in self._of_the_slab if name in values})
        if self.corrosion:
            inputs["rho"] = inputs["rho"] * self.corrosion.area_left(values, values.get(DATE, self.reference.end))
        return inputs

    def terms(self, values: Mapping[str, Values]) -> list[Values]:
        """The regressors of the predictive model error (theory, equation 6.2), for each sample."""
        assert self.law is not None
        return self.law.x(slab_at(self._checks(self._inputs(values))[0]))

    def mean_form(self, values: Mapping[str, Values]) -> Modes:
        """g(X) of each mode, times the change of b from the mean values to X."""
        return self.mean_form_and_scatter(values)[0]

    @cached_property
    def _log_medians_at_means(self) -> Modes:
        return {name: law.log_median(law.x(self.mean_slab)) for name, mode in self.modes.items() if (law := mode.law)}

    def mean_form_and_scatter(self, values: Mapping[str, Values]) -> MeanForm:
        inputs, forms, sigmas = self._inputs(values), Modes(), Modes()
        # The model's formula gives all its modes at once, so one recording serves each of them.
        asked = tuple(dict.fromkeys(name if mode.is_in_series else "its own" for name, mode in self.modes.items()))
        laws = tuple(dict.fromkeys(mode.law for mode in self.modes.values() if mode.law and mode.law.terms))
        trends = tuple(dict.fromkeys(name for mode in self.modes.values() for name in mode.trend))
        newtons, zones, of_laws = self.connection.recorded(
            _formulas, inputs, asked, trends, laws, part=_OfModes(tuple(self.modes))
        )
        for name, mode in self.modes.items():
            form = newtons[name] / 1000
            if OPENING_ERROR in inputs and not mode.is_in_series:
                form = form * inputs[OPENING_ERROR]
            # Within a head the slab is deeper, and b follows that too.
            zone = -1 if name in HEAD_MODES.values() else 0
            for variable, power in mode.trend.items():
                form = form * np.power(zones[zone][variable] / self._mean_inputs[variable], power)
            if mode.law is not None and mode.law.terms:
                log_medians, sigmas[name] = of_laws[laws.index(mode.law)]
                form = form * np.exp(log_medians[zone] - self._log_medians_at_means[name])
            forms[name] = form
        return forms, sigmas

    def effects(self, values: Mapping[str, Values], period: Period | None = None) -> Modes:
        """The largest effect on each mode in a period, which by default is the reference period."""
        if (loading := (period or self.reference).loading) is None:
            return {name: mode.net(mode.design_effect, values) for name, mode in self.modes.items()}
        by_perimeter = loading.effects(values)
        return {name: mode.net(by_perimeter[mode.perimeter], values) for name, mode in self.modes.items()}

    def resistances(self, values: Mapping[str, Values], mean_form: MeanForm | None = None) -> Modes:
        """R of each mode, with its model uncertainty. The caller may know the `mean_form` at these values."""
        (forms, sigmas), covs = mean_form or self.mean_form_and_scatter(values), self._delta_covs
        return {
            name: mode.bias * mode.error_at(values[mode.error], covs[mode.error], sigmas.get(name)) * forms[name]
            for name, mode in self.modes.items()
        }

    def during(self, period: Period, values: Mapping[str, Values]) -> tuple[Mapping[str, Values], Array | None]:
        """The slab's variables in a period, and the dates of its resistance if that falls meanwhile.

        All that follows from the variables then has a first axis of those dates.
        """
        if self.corrosion is None:
            return {**values, **period.state} if period.state else values, None
        if period.years is None or period.loading is None:
            return {**values, **period.state, DATE: period.end}, None
        axes = max(np.ndim(value) for value in (period.end, self.corrosion.bar, *values.values()))
        dates = dates_of(period, self.corrosion.active_years(values), axes)
        return {**values, **period.state, DATE: dates}, dates

    def resistances_and_effects(
        self, values: Mapping[str, Values], periods: Iterable[Period], mean_form: MeanForm | None = None
    ) -> Iterator[tuple[str, Values, Values]]:
        """The mode, R and E of each way to fail in these periods. Every margin is made of them (equation 1.2).

        The caller may know the `mean_form` at these values.
        """
        for period in periods:
            slab, dates = self.during(period, values)
            resistances = self.resistances(slab, mean_form if slab is values else None)
            if dates is None or period.loading is None:
                yield from ((name, resistances[name], effect) for name, effect in self.effects(values, period).items())
                continue
            for name, mode in self.modes.items():
                for pattern in period.loading.on_perimeter(mode.perimeter).patterns:
                    effect, scale = period.loading.with_scale(pattern, values)
                    yield name, equivalent_resistance(period, dates, resistances[name], scale), mode.net(effect, values)

    def mode_margins(self, values: Mapping[str, Values], mean_form: MeanForm | None = None) -> Modes:
        """The least R − E of each mode in the periods to come."""
        found: Modes = {}
        for mode, resistance, effect in self.resistances_and_effects(values, self.to_come, mean_form):
            found[mode] = np.minimum(found[mode], resistance - effect) if mode in found else resistance - effect
        return found

    @formula
    def margin(self, **values: Array) -> Values:
        return least(self.mode_margins(values))

    def margins(self, **values: Array) -> tuple[Values, Values]:
        """The least ln(R/E) in the periods to come, and in those that the same slab has survived."""
        mean_form = None if self.corrosion else self.mean_form_and_scatter(values)

        def log_ratio(periods: Iterable[Period]) -> Values:
            pairs = self.resistances_and_effects(values, periods, mean_form)
            return np.log(reduce(np.minimum, (np.maximum(r, 1e-9) / np.maximum(e, 1e-9) for _, r, e in pairs)))

        return log_ratio(self.to_come), log_ratio(self.survived)

    @cached_property
    def _delta_covs(self) -> dict[str, Values]:
        """The variable for an error that several modes share has the widest of their scatters."""
        covs: dict[str, Values] = {}
        for mode in self.modes.values():
            covs[mode.error] = np.maximum(covs.get(mode.error, 0.0), mode.v_delta)
        return covs

    @property
    def correlated_errors(self) -> list[str]:
        """The names of those errors between which `mode_correlation` holds."""
        names = list(dict.fromkeys(mode.error for mode in self.modes.values() if not mode.is_in_series))
        return names if self.mode_correlation > 0 and len(names) > 1 else []

    @property
    def marginals(self) -> dict[str, Marginal]:
        """The marginal law of each argument of `margin`."""
        deltas = {name: Marginal("lognormal", 1.0, cov) for name, cov in self._delta_covs.items()}
        return self.basic | deltas | self.actions

    def problem(self) -> Problem:
        """The engine's problem, for one case."""
        deltas, marginals, correlation = self._delta_covs, self.marginals, dict(self.correlation)
        for first, second in combinations([name for name in self.correlated_errors if deltas[name]], 2):
            covariance = np.expm1(self.mode_correlation * log_std(deltas[first]) * log_std(deltas[second]))
            correlation[first, second] = float(covariance / (deltas[first] * deltas[second]))
        return Problem({name: _variable(marginal) for name, marginal in marginals.items()}, self.margin, correlation)

    def stronger_by(self, factor: float) -> "LimitState":
        """The slab with every resistance times a factor, which is the same as with every load over it."""
        return replace(self, modes={name: replace(mode, bias=mode.bias * factor) for name, mode in self.modes.items()})

    def of_mode(self, name: str) -> "LimitState":
        mode = replace(self.modes[name], error=SHARED_DELTA)
        periods = (
            replace(own, loading=own.loading and own.loading.on_perimeter(mode.perimeter)) for own in self.periods
        )
        return replace(self, modes={name: mode}, periods=tuple(periods))

    @property
    def ways(self) -> dict[str, Way]:
        """Each way to fail, by a name of its own."""
        found = (
            Way(name, index, pattern)
            for name, mode in self.modes.items()
            for index, period in enumerate(self.periods)
            if not period.is_survived
            for pattern in (period.loading.on_perimeter(mode.perimeter).patterns if period.loading else (None,))
        )
        return {f"{way.mode} {number}": way for number, way in enumerate(found)}

    def of_way(self, way: Way) -> "LimitState":
        period = self.periods[way.period]
        if period.loading and way.pattern:
            period = replace(period, loading=replace(period.loading, patterns=(way.pattern,)))
        return replace(self, periods=(*self.survived, period)).of_mode(way.mode)

    def of_period(self, period: Period) -> "LimitState":
        """The slab in one period alone. Corrosion has no time to act on a load that is put on once, at the start."""
        is_too_early = period.years is None and not np.any(period.start)
        return replace(self, periods=(period,), corrosion=None if is_too_early else self.corrosion)

    def with_reference(self, **changes: Any) -> "LimitState":
        """This limit state with other attributes of the reference period."""
        return replace(self, periods=(*self.periods[:-1], replace(self.reference, **changes)))

    @property
    def past_variables(self) -> dict[str, Marginal]:
        """The variables that only the survived periods have."""
        past = {load.variable for period in self.survived if period.loading for load in period.loading.loads}
        return {name: item for name, item in self.actions.items() if name in past}

    def without_survival(self) -> "LimitState":
        past = set(self.past_variables)
        actions = {name: item for name, item in self.actions.items() if name not in past}
        kept = {pair: value for pair, value in self.correlation.items() if not past & set(pair)}
        return replace(self, actions=actions, correlation=kept, periods=self.to_come)

    def without_actions(self) -> "LimitState":
        inner = {pair: value for pair, value in self.correlation.items() if set(pair) <= set(self.basic)}
        return replace(self, actions={}, correlation=inner, periods=(replace(self.reference, loading=None),))


def _variable(marginal: Marginal) -> Variable:
    if marginal.is_named:
        return Variable(marginal.kind, float(marginal.mean), float(marginal.std))
    return Variable(marginal.kind)
