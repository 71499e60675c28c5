"""β of a case three ways, cross-checked."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from operator import attrgetter
from typing import Any, overload

from ..cases.case import Case, check_case
from ..cases.situation import Situation, resolve
from ..engine.cut_sets import cut_sets_of
from ..engine.problem import Problem, Settings
from ..engine.results import OK, Component, FormResult, Result, SamplingResult
from ..engine.solve import check_seed
from ..engine.solve_system import components_of
from ..errors import InputError
from ..functions import ExternalSolver
from ..models.model import governing
from ..records import NOT_IN_JSON, Held, Later, OnDemand
from ..reliability.alternatives import Alternative, alternatives_of
from ..reliability.best_estimate import BestEstimate
from ..reliability.evidence import Evidence, evidence_of
from ..reliability.gap import Gap
from ..reliability.predictive import Predictive
from ..reliability.problems import solve_problem
from ..reliability.request import METHODS, Engine, Request, checked_methods
from ..reliability.solution import AnnexD, Solution, Target, changed_settings, on_common_scale
from ..reliability.standing import Standing, standing_of
from ..slab.uncertainty.mode import ModeUncertainty

_OF_A_BUDGET = ("checkpoint", "workers", "scheduler", "batch", "timeout", "progress")


@dataclass(frozen=True, kw_only=True)
class ModeResult(Component):
    """One failure mode on its own, against the whole connection's design resistance or actions."""

    design_resistance_kn: float
    mean_resistance_kn: float
    uncertainty: ModeUncertainty
    annex_d: AnnexD
    form: FormResult
    sampling: SamplingResult


@dataclass(frozen=True, kw_only=True)
class CaseResult(Result):
    """In the `resistance` limit state each `beta` is βR/αR, and `pf` is P(R < Rd), not a failure probability."""

    model: str
    model_status: str
    uncertainty_model: str
    """The model that stands for the real slab."""
    limit_state: str
    design_resistance_kn: float
    mean_resistance_kn: float
    design_effect_kn: float
    utilisation: float | None
    """Of the code check, where the case gives a force."""
    governing_mode: str
    """Of the design."""
    uncertainty: ModeUncertainty
    """Of the mode that governs Annex D."""
    mode_correlation: float | None
    annex_d: AnnexD
    target: Target
    best_estimate: OnDemand[BestEstimate] = OnDemand()
    """With the pooled model as the real slab."""
    why_they_differ: OnDemand[Gap | None] = OnDemand()
    modes: OnDemand[Mapping[str, ModeResult]] = OnDemand()
    """Empty without shear reinforcement or a head."""
    predictive: OnDemand[Predictive] = OnDemand()
    evidence: OnDemand[Evidence | None] = OnDemand()
    turkstra: OnDemand[Mapping[str, float | None] | None] = OnDemand()
    """With several variable loads: β with each leading, by Turkstra's rule."""
    alternatives: OnDemand[tuple[Alternative, ...]] = OnDemand()
    assumptions: tuple[str, ...]
    standing: OnDemand[Standing] = field(default=OnDemand(), metadata=NOT_IN_JSON, repr=False, compare=False)
    situation: Situation = field(metadata=NOT_IN_JSON, repr=False, compare=False)

    @property
    def components(self) -> Mapping[str, ModeResult]:
        """The `modes`, by the name that a system's result has for them."""
        return self.modes


@overload
def analyse(subject: Case, seed: int | None = None, *, budget: int, **settings: Any) -> Result: ...
@overload
def analyse(subject: Case, seed: int | None = None, **settings: Any) -> CaseResult: ...
@overload
def analyse(subject: Problem, seed: int | None = None, **settings: Any) -> Result: ...
def analyse(
    subject: Case | Problem,
    seed: int | None = None,
    *,
    methods: str | Iterable[str] | None = None,
    budget: int | None = None,
    **settings: Any,
) -> Result:
    """β of a case or of any problem, by every method, with a verdict on whether they agree.

    `settings` are `target_cov`, `tolerance`, `check`, `max_samples`, `max_form_calls` and `max_check_calls`.
    The seed is the case's own, or 0. `methods=("form",)` leaves out sampling, and with it the cross-check.

    With a `budget`, the limit state is called at most that often, and the methods work on a surrogate. Then there are
    also `checkpoint` (a file of the calls), `workers`, `scheduler`, `batch`, `timeout` and `progress`.
    """
    request = Request(_methods_to_run(methods), check_seed(0 if seed is None else seed))
    spending = {name: settings.pop(name) for name in _OF_A_BUDGET if name in settings}
    if budget is None and spending:
        raise InputError(f"{next(iter(spending))} applies to a budget of calls. Give budget=N as well.")
    if budget is not None:
        from ..reliability.costly.budget import Budget

        allowed = Budget(budget, **spending)
    if not isinstance(subject, Problem):
        if budget is None:
            return case_result(Solution(subject, seed, settings, request))
        from ..reliability.costly.cases import solve_case_on_budget

        check_case(subject)
        found = solve_case_on_budget(subject, seed, settings, allowed, request)
        return case_result(found) if isinstance(found, Solution) else found
    checked, request = changed_settings(Settings(), settings), replace(request, spares_calls=True)
    if budget is not None:
        from ..reliability.costly.problems import solve_on_budget

        return solve_on_budget(subject, checked, request, allowed)
    if isinstance(subject.limit_state, ExternalSolver) and request.samples:
        raise InputError("An external solver cannot be called 100,000 times. Give a budget, such as budget=100.")
    return solve_problem(subject, checked, request)


def first_look(case: Case) -> CaseResult | None:
    """By the array path alone, for the page to show at once. None where that path cannot vouch for a β."""
    solution = Solution(case, None, {}, engine=Engine.ARRAY)
    return None if solution.found.first_beta is None else case_result(solution)


def _methods_to_run(methods: str | Iterable[str] | None) -> tuple[str, ...]:
    """Sampling needs FORM as its guide, and Annex D costs nothing, so the only choice is whether to sample."""
    asked = METHODS if methods is None else checked_methods(methods)
    if asked == ("annex_d",):
        raise InputError('For Annex D alone, use rp.sweep(case, frame, methods=("annex_d",)).')
    return METHODS if "sampling" in asked else METHODS[:2]


def to_openturns(subject: Case | Problem) -> tuple[Any, Any]:
    """The limit state as an `ot.PythonFunction`, and the joint distribution of its inputs.

    For a case the function is b·δ·g(X) less Rd, or less the action effect, in kN. Failure is a value below zero.
    """
    if isinstance(subject, Problem):
        return subject.to_openturns()
    if (state := resolve(subject).limit_state).survived:
        raise InputError(
            "With a load that the slab has survived, pf is a ratio of two probabilities, which one function cannot "
            "give. Remove proof_load, proof_imposed and years_survived from [evidence]."
        )
    return state.problem().to_openturns()


def case_result(solution: Solution) -> CaseResult:
    situation, state, forms = solution.situation, solution.state, solution.forms
    design, several = situation.design, len(forms) > 1

    def aside(compute: Callable[[Solution], Held]) -> Held | Later[Held]:
        # A user's function may read variables that have changed by the time a side result is asked for.
        has_users_model = "user" in (state.model.status, situation.case.definition.status)
        return compute(solution) if has_users_model else Later(partial(compute, solution))

    return CaseResult(
        **{item.name: getattr(solution.result, item.name) for item in fields(Result)},
        model=situation.case.model,
        model_status=situation.case.definition.status,
        uncertainty_model=state.model.id,
        limit_state="full" if state.actions else "resistance",
        design_resistance_kn=float(design.resistance),
        mean_resistance_kn=float(min(form.mean_resistance for form in forms.values())),
        design_effect_kn=float(design.design_effect),
        utilisation=solution.utilisation,
        governing_mode=str(governing(design.capacities)),
        uncertainty=situation.slab.uncertainty.modes[solution.annex_d.mode],
        mode_correlation=state.mode_correlation if several else None,
        annex_d=solution.annex_d,
        target=solution.target,
        best_estimate=aside(attrgetter("best_estimate")),
        why_they_differ=aside(attrgetter("gap")),
        modes=aside(_modes_of) if several else {},
        predictive=aside(attrgetter("predictive")),
        evidence=aside(evidence_of),
        turkstra=aside(attrgetter("turkstra")),
        alternatives=aside(alternatives_of),
        assumptions=solution.assumptions,
        standing=aside(standing_of),
        situation=situation,
    )


def _modes_of(solution: Solution) -> Mapping[str, ModeResult]:
    situation = solution.situation
    # The check lacks a mode where its options keep it from counting the links.
    resistances = dict.fromkeys(solution.forms, float(situation.design.resistance)) | situation.design.resistances
    state, alone = solution.state, {name: solution.of_mode(name) for name in solution.forms}
    # The samples of a slab that has survived a load are those of failing after it, so the same margins serve.
    components = components_of(
        {name: replace(item, beta=item.beta and item.beta / situation.beta_scale) for name, item in alone.items()},
        state.problem(),
        solution.unscaled,
        state.mode_margins,
        cut_sets_of("series", list(alone)),
    )
    return {
        name: ModeResult(
            **vars(components[name]),
            design_resistance_kn=float(resistances[name]),
            mean_resistance_kn=float(form.mean_resistance),
            uncertainty=situation.slab.uncertainty.modes[name],
            annex_d=solution.annexes[name],
            form=on_common_scale(solution.of_mode(name).form, situation),
            sampling=on_common_scale(_trusted_sampling(solution.of_mode(name)), situation),
        )
        for name, form in solution.forms.items()
    }


def _trusted_sampling(result: Result) -> SamplingResult:
    if result.beta is None and result.sampling.status == OK:
        return SamplingResult(method=result.sampling.method, status="failed", reason=result.cross_check.reason)
    return result.sampling
