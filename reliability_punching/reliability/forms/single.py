"""One limit state as OpenTURNS takes it, with or without a load that it has survived."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from ...engine.analysis import analyse_problem
from ...engine.conditional import (
    Margins,
    conditional_form,
    conditional_form_by_regions,
    distance_of,
    failing_after_the_test,
    form_of_the_test,
    solve_conditional,
)
from ...engine.named import Sampled
from ...engine.problem import Problem, Settings
from ...engine.results import FormResult, Result
from ...engine.solve import of_form_alone, solve_form
from ...slab.corrosion import RATE, RATE_FRACTILE, START, START_FRACTILE
from ...slab.modes import SHARED_DELTA
from ..request import Request

_OF_CORROSION = frozenset((START, RATE, START_FRACTILE, RATE_FRACTILE))


@dataclass(frozen=True)
class Single:
    problem: Problem
    margins: Margins | None = None
    """The margins of the periods to come and of those survived. It is None without a survived load."""
    ways: tuple["Single", ...] = ()
    """The ways to fail after a survived load, if there are several. Two tangent planes describe only one."""
    mode: str = ""
    """The failure mode, if this is one way to fail. The ways of one mode share the margin of the survived load."""
    _forms: dict[tuple[str, int, int], FormResult] = field(default_factory=dict, compare=False, repr=False)
    """A way serves both the whole slab and its mode alone, so what has been found for it is kept."""

    def solved(self, settings: Settings, request: Request) -> tuple[Result, float | None]:
        """The result, and the probability that the survived load would have broken the slab."""
        if not request.samples and (self.margins is not None or self._corrodes):
            return of_form_alone(self.form(settings, request), self.problem, settings, request.seed), None
        if self.margins is None:
            return analyse_problem(self.problem, settings, request.seed, request.samples, request.spares_calls), None
        result, broken = solve_conditional(self.problem, self.margins, settings, request.seed)
        if (
            (self.ways or self._corrodes)
            and result.form.beta is not None
            and (form := self.form(settings, request)).beta
        ):
            result = replace(result, form=replace(result.form, beta=form.beta, pf=form.pf))
        return result, broken

    def sampled(self, broken: float | None, seed: int) -> Sampled:
        """What a named sampler works on. `broken` is the probability that the survived load would have broken it."""
        if self.margins is None:
            return Sampled(self.problem)
        return Sampled(failing_after_the_test(self.problem, self.margins), 1 - (broken or 0.0))

    def form(self, settings: Settings, request: Request) -> FormResult:
        if self.margins is None:
            return solve_form(self.problem, settings, request.seed, not request.spares_calls, _OF_CORROSION)
        ways = [
            (way._kept("before", way._before_the_load, settings, request.seed), way) for way in self.ways or (self,)
        ]
        nearest = None
        for before, way in sorted(ways, key=lambda item: distance_of(item[0])):
            # Surviving never lowers β, so a way that lies farther out even without it cannot be the nearest.
            if nearest is None or distance_of(before) < distance_of(nearest):
                first = next(own for _, own in ways if own.mode == way.mode)
                of_test = first._kept("test", first._of_the_test, settings, request.seed)
                after = way._kept("after", partial(way._after_the_load, before, of_test), settings, request.seed)
                nearest = min(nearest or after, after, key=distance_of)
        assert nearest is not None
        return nearest

    def _kept(
        self, stage: str, search: Callable[[Settings, int], FormResult], settings: Settings, seed: int
    ) -> FormResult:
        if (key := (stage, settings.max_form_calls, seed)) not in self._forms:
            self._forms[key] = search(settings, seed)
        return self._forms[key]

    def _before_the_load(self, settings: Settings, seed: int) -> FormResult:
        return solve_form(self.problem, settings, seed, together=_OF_CORROSION)

    def _of_the_test(self, settings: Settings, seed: int) -> FormResult:
        assert self.margins is not None
        return form_of_the_test(self.problem, self.margins, settings, seed)

    @property
    def _corrodes(self) -> bool:
        return not _OF_CORROSION.isdisjoint(self.problem.marginals)

    def _after_the_load(self, before: FormResult, of_test: FormResult, settings: Settings, seed: int) -> FormResult:
        """Random corrosion gives a slab several regions of failure, and its margins are not linear in ln δ."""
        assert self.margins is not None
        if not self._corrodes:
            return conditional_form(self.problem, self.margins, before, of_test, settings, seed)
        delta = next((name for name in self.problem.marginals if name.startswith(SHARED_DELTA)), None)
        return conditional_form_by_regions(
            self.problem, self.margins, before, of_test, settings, seed, error=delta, apart_in=_OF_CORROSION
        )
