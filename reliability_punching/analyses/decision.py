"""What to do about an existing slab: limit its load, test it, or measure more."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from operator import attrgetter

import numpy as np

from ..cases.as_pooled import as_pooled
from ..cases.case import Case, check_case
from ..errors import AnalysisError, InputError
from ..records import NOT_IN_JSON, Later, OnDemand, Record
from ..reliability.best_estimate import SecondOpinion, opinion_of, opinion_on
from ..reliability.judge import judge
from ..reliability.request import Engine, Request
from ..reliability.slabs import Slabs
from ..reliability.solution import Solution
from ..reliability.solve import solve
from ..reliability.standing import Standing, standing_of
from ..slab.loads.actions import gives_forces
from .remedies import ProofLoad, Remedies, is_held_back_by_few_tests, remedies_of, with_new_proof, with_other_qk

_OUTCOMES = 100
_MOST_BY_OPENTURNS = 12
"""Of the outcomes that the array path leaves, since each can take seconds."""
_WORTH_A_TRY = 0.2


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """Over the results that the measurement may give."""

    kind: str
    count: int
    beta: float
    """The median."""
    beta_interval: tuple[float, float]
    """80 %."""
    chance: float
    """That the target is then met."""
    outcomes: int = _OUTCOMES
    """How many were simulated."""


@dataclass(frozen=True, kw_only=True)
class BestDecision(SecondOpinion):
    """The same decision with the pooled model as the real slab. Its figures are found when they are first read."""

    contradicts: bool
    """Whether it judges the slab otherwise, or denies that the decision's own Qk, proof load or year will do."""
    largest_qk: OnDemand[float | None] = OnDemand()
    proof_load: OnDemand[ProofLoad | None] = OnDemand()
    latest_year: OnDemand[int | None] = OnDemand()
    adjusted_factor: OnDemand[Mapping[str, float] | None] = OnDemand()
    advice: OnDemand[tuple[str, ...]] = OnDemand()


@dataclass(frozen=True, kw_only=True)
class Decision(Record):
    beta: float
    target: float
    met: bool
    utilisation: float | None
    predictive_beta: float | None
    largest_qk: float | None
    proof_load: ProofLoad | None
    """The least that would reach the target; None if it is met already, or out of reach."""
    latest_year: int | None
    """With corrosion: by the end of which year from today to inspect or repair. 0 is now, and None is no limit."""
    measurements: tuple[Measurement, ...]
    adjusted_factor: Mapping[str, float] | None
    """The partial factor with which a check of the design's own values passes just when the target is met."""
    advice: tuple[str, ...]
    best_estimate: BestDecision
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    standing: Standing = field(metadata=NOT_IN_JSON, repr=False, compare=False)


def decide(case: Case, counts: tuple[int, ...] = (3, 10), seed: int | None = None) -> Decision:
    """The largest Qk, the proof load that would do, and the β to expect after `counts` more cores or depths."""
    check_case(case)
    if not gives_forces(case.actions):
        raise InputError("A decision needs the loads that the slab is to carry. Give Gk and Qk in [actions].")
    if not counts or not all(isinstance(count, int) and 1 <= count <= 1000 for count in counts):
        raise InputError(f"The counts of further measurements must be whole numbers from 1 to 1000, not {counts!r}.")
    solution = Solution(case, seed, {})
    beta, met = solution.found.first_beta, bool(solution.target.met)
    if beta is None:
        raise AnalysisError(f"There is no trusted β to decide on. {solution.result.cross_check.reason}")
    remedies = remedies_of(solution)
    by_name = {
        name: [_measurement(solution, name, count) for count in counts] for name in solution.situation.slab.measured
    }
    worth = [] if met else [_worth(name, measurements, solution) for name, measurements in by_name.items()]
    return Decision(
        beta=beta,
        target=solution.target.beta,
        met=met,
        utilisation=solution.utilisation,
        predictive_beta=solution.predictive.beta,
        largest_qk=remedies.largest_qk,
        proof_load=remedies.proof_load,
        latest_year=remedies.latest_year,
        measurements=tuple(item for measurements in by_name.values() for item in measurements),
        adjusted_factor=remedies.adjusted_factor,
        advice=(*remedies.on_time, *remedies.on_loads, *worth, *remedies.on_factor),
        best_estimate=_best_decision(solution, remedies),
        assumptions=solution.assumptions,
        warnings=solution.result.warnings,
        standing=standing_of(solution),
    )


@dataclass(frozen=True)
class _ByBestEstimate:
    case: Case
    seed: int

    @cached_property
    def remedies(self) -> Remedies:
        try:
            return remedies_of(Solution(as_pooled(self.case), self.seed, {}, engine=Engine.FASTEST))
        except (InputError, AnalysisError) as error:
            return Remedies(on_loads=(str(error),))


def _best_decision(solution: Solution, own: Remedies) -> BestDecision:
    case, opinion = solution.situation.case, opinion_of(solution.best_estimate)
    names = ("largest_qk", "proof_load", "latest_year", "adjusted_factor", "advice")
    if opinion.used or opinion.beta is None:
        answers = {name: getattr(own if opinion.used else Remedies(), name) for name in names}
        return BestDecision(**vars(opinion), contradicts=False, **answers)
    advised = [] if own.largest_qk is None else [with_other_qk(case).replace(Qk=own.largest_qk)]
    advised += [] if own.proof_load is None else [with_new_proof(case, own.proof_load.load_kn)]
    is_denied = any(opinion_on(changed, solution.seed).target_met is False for changed in advised)
    second = _ByBestEstimate(case, solution.seed)
    if case.corrosion and (sooner := second.remedies.latest_year) is not None:
        is_denied |= own.latest_year is None or sooner < own.latest_year
    answers = {name: Later(partial(attrgetter(f"remedies.{name}"), second)) for name in names}
    return BestDecision(**vars(opinion), contradicts=is_denied or opinion.target_met != solution.target.met, **answers)


def _measurement(solution: Solution, name: str, count: int) -> Measurement:
    situation, measured = solution.situation, solution.situation.slab.measured[name]
    outcomes = measured.belief.outcomes(count, _OUTCOMES, np.random.default_rng(solution.seed))
    basic = {key: item for key, item in solution.state.basic.items() if (key, name) != ("in_situ", "fc")}
    state = replace(solution.state, basic=basic | {name: outcomes.marginal})
    if state.law is not None:
        state = situation.slab.with_law(state.law, state)
    elif state.trends:
        raise InputError(
            'The worth of a measurement is not found with uncertainty.regression. Use method = "predictive".'
        )
    slabs = Slabs(_OUTCOMES, replace(situation, settings=replace(situation.settings, target_cov=0.05)), state)
    found = solve(slabs, Request(("sampling",), solution.seed, most_by_openturns=_MOST_BY_OPENTURNS))
    # The outcomes are independent draws, so the first few are as fair a sample as any.
    used = np.cumsum(found.why_full_engine != "") <= _MOST_BY_OPENTURNS
    if np.mean(~found.ok[used]) > 0.05:
        raise AnalysisError(f"Too many outcomes of further {measured.what} have no trusted β.")
    low, median, high = np.nanquantile(found.beta[used], [0.1, 0.5, 0.9]).tolist()
    chance = float(np.mean(judge(slabs, found).met[used]))
    return Measurement(
        kind=measured.what, count=count, beta=median, beta_interval=(low, high), chance=chance, outcomes=int(used.sum())
    )


def _worth(name: str, measurements: list[Measurement], solution: Solution) -> str:
    best = max(measurements, key=lambda item: item.chance)
    if best.chance >= _WORTH_A_TRY:
        chance = f"they meet the target with a chance of about {best.chance:.0%}"
        chance += f", from only {best.outcomes} simulated outcomes" if best.outcomes < _OUTCOMES else ""
        return f"{best.count} more {best.kind} are worth taking: {chance}."
    why = ""
    own, of_delta = (float(solution.found.alpha[key][0]) ** 2 for key in (name, "delta"))
    if is_held_back_by_few_tests(solution):
        why = " What holds β back is the small number of tests behind δ."
    elif of_delta > own and not solution.state.survived and len(solution.forms) == 1:
        why = f" They bear on {own:.0%} of the variance; δ, which no measurement reaches, has {of_delta:.0%}."
    return f"More {best.kind} will hardly help.{why}"
