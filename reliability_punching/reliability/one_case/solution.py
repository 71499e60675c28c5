"""One case solved by all methods. Each part is computed when it is first asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ...arrays import if_known, take_rows
from ...cases.case import Case
from ...cases.sections.analysis import reliability_class, seed_of, target_name
from ...cases.situation import Situation, resolve
from ...engine.problem import changed_settings
from ...engine.results import OK, CrossCheck, Estimate, Result, SamplingResult, best_estimate
from ...engine.solve import form_cause
from ...engine.verdict import compare
from ...errors import InputError
from ...experiments import annex_d
from ...notices import texts_of
from ...progress import working_on
from ...records import Held, Later
from ...slab.limit_state import LimitState
from ...slab.loads.effect import Accuracy
from ...slab.loads.loading import by_turkstra
from ..estimates import FAILED, Estimates
from ..forms.closed_form import ClosedForm
from ..judging.doubts import bootstrap_half_width
from ..judging.judge import judge
from ..limit_states.slabs import Slabs
from ..opinions.alternatives import Alternative, alternatives_of
from ..opinions.best_estimate import BestEstimate, best_estimate_of
from ..opinions.predictive import Predictive, predictive_of
from ..request import ASIDE_COV, METHODS, Engine, Lives, Request
from ..solve import NO_CLOSED_FORM, beta_beside, solve
from .gap import Gap, causes_in_words, explain_gap, real_alpha_r

ALL_METHODS = Request(METHODS, seed=0)
_NOTABLE_SHARE = 0.25
"""A cause with less than this share of FORM's error is not named."""
AnyEstimate = TypeVar("AnyEstimate", bound=Estimate)


@dataclass(frozen=True, kw_only=True)
class AnnexD:
    """β by the closed form of EN 1990 Annex D, in `CaseResult.annex_d`.

    Where a slab has several failure modes, that attribute is for the mode with the lowest β. The scatter of the loads
    does not enter, since the fixed αR = 0.8 stands for it.

    Attributes:
        status: It is always `ok`, since a case without a closed form is refused.
        mode: The failure mode that these figures are for.
        beta: The reliability index at which Annex D's design value equals the code's design resistance, or with actions
            the design value of the loads. It has no allowance for few tests.
        beta_r: The reliability index of the resistance alone, which is 0.8 times `beta`.
        beta_with_allowance: β with Annex D's allowance for fewer than 100 tests. It is None where there are 100 or
            more, or where their number is unknown.
        beta_interval: The 95 % interval of `beta` that follows from the finite number of tests. It is None unless the
            model uncertainty comes straight from your own table of six tests or more.
        v_rt: The coefficient of variation of the resistance from sizes and strengths, Vrt, as a fraction.
        v_r: The coefficient of variation of the resistance with the model error too, Vr, as a fraction.
        shares: Each variable's share of Vr², as a fraction. The model error is among them.
        v_rt_shares: Each basic variable's share of Vrt², as a fraction.
        rk_kn: Annex D's characteristic resistance, in kN, with any allowance for few tests.
        rd_kn: Annex D's design resistance for β = 3.8, in kN, with any allowance for few tests.
    """

    status: str = OK
    mode: str
    beta: float
    beta_r: float
    beta_with_allowance: float | None
    beta_interval: tuple[float, float] | None
    v_rt: float
    v_r: float
    shares: Mapping[str, float]
    v_rt_shares: Mapping[str, float]
    rk_kn: float
    rd_kn: float


@dataclass(frozen=True, kw_only=True)
class Target:
    """The least β that is acceptable for a case, and whether the case reaches it, in `CaseResult.target`.

    Attributes:
        beta: The target reliability index for the reference period.
        name: The target's name, where the case takes a named one. Otherwise it is None.
        reliability_class: The class of EN 1990 that sets the target, such as `RC2`. It is None where the target is a
            named one or a number of your own.
        reference_period: The period that β and the target refer to, in years.
        met: Whether the result's β reaches the target. With fewer than 100 tests, Annex D's β with its allowance must
            reach it too. It is None without a trusted β.
        within_sampling_error: Whether the target lies within the 95 % interval of the sampled β, so that another seed
            could change `met`.
    """

    beta: float
    name: str | None
    reliability_class: str | None
    reference_period: float
    met: bool | None
    within_sampling_error: bool


def on_common_scale(estimate: AnyEstimate, situation: Situation) -> AnyEstimate:
    """In the resistance limit state, turn βR into β = βR/αR."""
    if situation.slab.actions or estimate.beta is None:
        return estimate
    changes: dict[str, Any] = {"beta": estimate.beta / annex_d.ALPHA_R, "beta_r": estimate.beta}
    if isinstance(estimate, SamplingResult) and estimate.beta_interval:
        changes["beta_interval"] = tuple(end / annex_d.ALPHA_R for end in estimate.beta_interval)
    return replace(estimate, **changes)


class Solution:
    """OpenTURNS is its engine, except for a first look or a second opinion."""

    def __init__(
        self,
        case: Case,
        seed: int | None,
        settings: dict[str, Any],
        request: Request = ALL_METHODS,
        engine: Engine = Engine.OPENTURNS,
    ) -> None:
        """The `seed` replaces the request's, and is the case's own by default."""
        working_on("Finding β")
        situation = resolve(case)
        self.situation = replace(situation, settings=changed_settings(situation.settings, settings))
        self.slabs, self.state = Slabs.of(self.situation), situation.limit_state
        self.seed = seed_of(case.analysis, seed)
        self.request = replace(request, seed=self.seed, engine=engine, keeps_results=True)
        self.found = solve(self.slabs, self.request)
        if self.found.errors:
            raise self.found.errors[0]
        if self.found.status[0] == FAILED:
            raise InputError(f"{NO_CLOSED_FORM} Check the mean values in [variables], and v_delta.")
        self.judged, self.unscaled = judge(self.slabs, self.found), self.result_of(self.found)
        self.forms = take_rows(self.slabs.closed_forms, (0, 0))
        self.annexes = {mode: _annex_d_result(mode, form, situation) for mode, form in self.forms.items()}
        self.annex_d = min(self.annexes.values(), key=lambda annex: annex.beta)

    def aside(
        self,
        state: LimitState,
        engine: Engine = Engine.FASTEST,
        lives: Lives = Lives.SIMULATED,
    ) -> Estimates:
        """Another limit state, for a figure beside the main one."""
        request = replace(self.request_aside(0.0), engine=engine, lives=lives)
        return solve(replace(self.slabs, state=state), request)

    def beta_aside(self, state: LimitState, target_cov: float = 0.0, lives: Lives = Lives.SIMULATED) -> float | None:
        """The same where β is all that is wanted. Its sampling may then begin at the case's own design points."""
        request = replace(self.request_aside(target_cov), lives=lives)
        return beta_beside(replace(self.slabs, state=state), request, self.found.guesses)

    @property
    def cov_of_parts(self) -> float:
        """For β of one mode, one stage or one step of the evidence, which only explain the case's own."""
        return 2 * self.situation.settings.target_cov

    def request_aside(self, target_cov: float) -> Request:
        """The case's own numerical methods and seed, by the fastest engine."""
        methods = tuple(name for name in self.request.methods if name != "annex_d")
        return replace(
            self.request,
            methods=methods,
            engine=Engine.FASTEST,
            least_cov=target_cov,
            allow_for_surrogate=None,
            named=(),
        )

    def result_of(self, found: Estimates) -> Result:
        """All that was found, unscaled."""
        return found.results.get(0) or found.as_result(self.situation.settings, self.slabs.scale)

    def later(self, compute: Callable[[], Held]) -> Held | Later[Held]:
        """A side result. A user's function may read variables that have changed by the time it is asked for."""
        has_users_model = "user" in (self.state.model.status, self.situation.case.definition.status)
        return compute() if has_users_model else Later(compute)

    @cached_property
    def gap(self) -> Gap | None:
        state, mode, found = self.state.without_survival(), self.annex_d.mode, self.found
        if not self.request.samples or found.first_beta is None or len(state.to_come) > 1:
            return None
        beta = self.beta_aside(state) if self.state.survived else found.first_beta
        system = alone = self.beta_aside(state.without_actions()) if state.actions else beta
        if len(self.forms) > 1:
            alone = self.beta_aside(state.without_actions().of_mode(mode))
        if beta is None or system is None or alone is None:
            return None
        alpha_r = self.later(lambda: real_alpha_r(state, self.aside(state) if self.state.survived else found))
        mode_beta_r, system_beta_r = alone * self.slabs.scale, system * self.slabs.scale
        after_survival = self.unscaled.beta if self.state.survived else None
        return explain_gap(state, mode, self.forms[mode], beta, alpha_r, mode_beta_r, system_beta_r, after_survival)

    @cached_property
    def result(self) -> Result:
        """Every β on the scale of the target, with Annex D in the cross-check."""
        raw, situation = self.unscaled, self.situation
        return replace(
            raw,
            beta=self.found.first_beta,
            cross_check=self._cross_check(),
            form=on_common_scale(raw.form, situation),
            sorm=on_common_scale(raw.sorm, situation),
            sampling=on_common_scale(raw.sampling, situation),
            check=on_common_scale(raw.check, situation),
            methods=raw.methods and {name: on_common_scale(item, situation) for name, item in raw.methods.items()},
            inputs=situation.inputs(),
            warnings=tuple(dict.fromkeys((*texts_of(self.judged.notices), *raw.warnings))),
        )

    @cached_property
    def best_estimate(self) -> BestEstimate:
        working_on("Finding the best estimate")
        return best_estimate_of(self.slabs, self.found)

    @cached_property
    def predictive(self) -> Predictive:
        return predictive_of(self.slabs, self.found, self.request_aside(ASIDE_COV))

    @cached_property
    def alternatives(self) -> tuple[Alternative, ...]:
        return alternatives_of(self.slabs, replace(self.request_aside(ASIDE_COV), may_adapt=True))

    @cached_property
    def turkstra(self) -> dict[str, float | None] | None:
        """β with each of several variable loads leading."""
        state, actions = self.state, self.situation.slab.actions
        if actions is None or state.loading is None or state.loading.renewals is None:
            return None
        states = {
            name: replace(state, actions=marginals | state.past_variables).with_reference(loading=loading)
            for name, (marginals, loading) in by_turkstra(actions, state.loading).items()
        }
        return {name: self.beta_aside(changed, ASIDE_COV, Lives.TABLED) for name, changed in states.items()}

    @cached_property
    def beta_over_remaining_life(self) -> float | None:
        """None unless the case gives a remaining life that differs from its reference period."""
        case, target = self.situation.case, self.target
        years = case.evidence.get("remaining_life", target.reference_period)
        if years == target.reference_period:
            return None
        return self.beta_aside(resolve(case.replace(reference_period=years, target_beta=target.beta)).limit_state)

    @cached_property
    def target(self) -> Target:
        analysis, judged = self.situation.case.analysis, self.judged
        name = target_name(analysis, self.situation.case.actions)
        return Target(
            beta=float(judged.target[0]),
            name=name,
            reliability_class=None if name or "target_beta" in analysis else reliability_class(analysis),
            reference_period=float(self.situation.years),
            met=bool(judged.met[0]) if judged.is_judged[0] else None,
            within_sampling_error=bool(judged.is_close[0]),
        )

    @property
    def utilisation(self) -> float | None:
        return if_known(self.judged.utilisation[0])

    @property
    def assumptions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.situation.remarks.assumptions))

    @cached_property
    def error_of_tables(self) -> float:
        """What the sampled β of FORM's limit state lacks of that of simulated lives. It is NaN if either is missing."""
        if self.state.accuracy is not Accuracy.ROUGH:
            return 0.0
        tabled = self.beta_aside(self.state, lives=Lives.TABLED)
        return np.nan if tabled is None else float(self.found.beta[0] - tabled)

    def _form_cause(self) -> str:
        """Sampling FORM's own limit state tells the error of its tables from that of its tangent plane."""
        if self.state.accuracy is Accuracy.EXACT:
            return form_cause(self.unscaled.form)
        tabled = self.beta_aside(self.state, ASIDE_COV, Lives.TABLED)
        form, lived, of_tables = self.found.beta_form[0], self.found.beta_sampling[0], self.state.approximations
        if tabled is None:
            return f"it rests on {of_tables}, and on one tangent plane"
        causes = {
            f"it rests on {of_tables}, with which sampling would give {tabled:.2f}": (tabled - lived) / (form - lived),
            form_cause(self.unscaled.form): (form - tabled) / (form - lived),
        }
        return "; and ".join(words for words, share in causes.items() if share > _NOTABLE_SHARE)

    def _cross_check(self) -> CrossCheck:
        """The judge's verdict in words, with the cause of each difference."""
        engines, best = self.unscaled.cross_check, best_estimate(self.unscaled)
        if best is None or not self.request.samples:
            return engines

        def cause(method: str) -> str:
            if method == "form":
                return self._form_cause()
            if len(self.state.to_come) > 1:
                return "it takes the worse stage alone, with the fixed αR = 0.8"
            gap = None if self.request.engine is Engine.ARRAY else self.gap
            return causes_in_words(gap, float(self.situation.years)) if gap else "its approximations do not hold here"

        betas = {name: float(self.found.by_method(name)[0]) for name in ("annex_d", "form")}
        known = {name: beta for name, beta in betas.items() if np.isfinite(beta)}
        scaled = on_common_scale(best, self.situation)
        return compare(known, scaled, engines.tolerance, cause, engines.note, engines.confirmed)


def _annex_d_result(mode: str, form: ClosedForm, situation: Situation) -> AnnexD:
    uncertainty, delta = situation.slab.uncertainty.modes[mode], situation.limit_state.modes[mode].error
    beta, n = float(form.beta), uncertainty.n
    allowance = float(form.beta_with_allowance(uncertainty)) if annex_d.are_few(n) else None
    half = float(bootstrap_half_width(form, uncertainty))
    interval = (beta - half, beta + half) if np.isfinite(half) else None
    rk, rd = annex_d.fractile_factors(form.v_rt, form.v_delta, n, uncertainty.is_known)
    return AnnexD(
        mode=mode,
        beta=beta,
        beta_r=beta * annex_d.ALPHA_R,
        beta_with_allowance=allowance,
        beta_interval=interval,
        v_rt=float(form.v_rt),
        v_r=float(form.v_r),
        shares={name: float(part / form.v_r**2) for name, part in (form.variances | {delta: form.v_delta**2}).items()},
        v_rt_shares={name: float(part / form.v_rt**2) if form.v_rt else 0.0 for name, part in form.variances.items()},
        rk_kn=float(rk * uncertainty.b * form.mean_resistance),
        rd_kn=float(rd * uncertainty.b * form.mean_resistance),
    )
