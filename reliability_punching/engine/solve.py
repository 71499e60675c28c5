"""All methods on one problem, and the verdict on what they give."""

import math
from collections.abc import Collection
from dataclasses import asdict, replace
from numbers import Integral

import numpy as np

from ..calling.interrupts import sheltered
from ..errors import InputError
from .distributions.normal import beta_of
from .methods.check import Check, run_check, run_widened_check
from .methods.form import distinct_points, not_applicable, run_form, run_single_form
from .methods.sampling import USABLE_COV, Tally, run_sampling
from .methods.sorm import run_sorm
from .methods.space import StandardSpace
from .openturns_state import seeded_openturns
from .problem import Problem, Settings, describe_problem
from .results import OK, CrossCheck, Estimate, FormResult, Result, SamplingResult
from .verdict import compare, unreliable

# Points where g is not finite may make up this share of pf before the result would depend on what they mean.
_UNDEFINED_SHARE = 0.005
_NO_SORM = Estimate(status="not_applicable", reason="It does not cover a system.")
SHORT_OF_TARGET = "Sampling stopped at max_samples with a CoV of {:.1%}, short of its target."
FORM_ALONE = "FORM alone was NOT cross-checked. It misses curvature and other regions of failure."


def check_seed(seed: int) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    return int(seed)


@sheltered
def solve_form(
    problem: Problem, settings: Settings, seed: int = 0, thorough: bool = True, together: Collection[str] = ()
) -> FormResult:
    """FORM alone, with nothing to check it. Unless `thorough`, it ends at the first design point."""
    with seeded_openturns(check_seed(seed)):
        space, nothing = StandardSpace(problem), np.zeros((0, problem.dimension))
        if problem.stepped:
            return not_applicable(space)
        rng, budget = np.random.default_rng(seed), settings.max_form_calls
        form = None if thorough else run_single_form(space, rng, budget)
        form = form or run_form(space, rng, nothing, budget - (0 if thorough else space.calls), together)
    _refuse_undefined_design_point(space, form)
    return replace(form, calls=space.calls)


def of_form_alone(form: FormResult, problem: Problem, settings: Settings, seed: int) -> Result:
    inputs = describe_problem(problem) | {"analysis": asdict(settings)}
    left_out = without_result("not_run", "Only FORM was asked for.", settings, seed)
    verdict = CrossCheck(
        verdict="unchecked",
        numerics="unchecked",
        reason=FORM_ALONE,
        numerics_reason=FORM_ALONE,
        tolerance=settings.tolerance,
    )
    if form.beta is None:
        return replace(
            left_out,
            form=form,
            calls=form.calls,
            inputs=inputs,
            cross_check=unreliable(form.reason, settings.tolerance),
        )
    return replace(
        left_out,
        beta=form.beta,
        pf=form.pf,
        method="FORM",
        form=form,
        calls=form.calls,
        inputs=inputs,
        cross_check=verdict,
        warnings=(FORM_ALONE,),
    )


@sheltered
def run_all_methods(problem: Problem, settings: Settings, seed: int = 0, given: FormResult | None = None) -> Result:
    """A limit state that joins several others may have its FORM `given`, from theirs."""
    seed = check_seed(seed)
    for_check, for_form, for_sampling = np.random.default_rng(seed).spawn(3)
    with seeded_openturns(seed):
        space = StandardSpace(problem)
        # Subset simulation stalls where g is flat, so with steps half its budget is kept for another check.
        first_budget = math.ceil(settings.max_check_calls / (2 if problem.stepped else 1))
        check = run_check(space, for_check, replace(settings, max_check_calls=first_budget))
        known = check.witnesses[:0] if check.region.holds_origin else for_form.permutation(check.witnesses)
        form = given or run_form(space, for_form, known, settings.max_form_calls)
        _refuse_undefined_design_point(space, form)
        check_calls, first_call = space.calls - form.calls, space.calls
        sampling, tally = run_sampling(check.region, form, check.witnesses, check.probability, for_sampling, settings)
        sampling_calls, guide = space.calls - first_call, form
        if problem.stepped:
            # The nearest points of the failure domain have guided the sampling, but their distance is no β.
            form = not_applicable(space, form.calls)
        if sampling.status == OK and _gap(check, tally) and (spare := settings.max_check_calls - check_calls) > 0:
            # Subset simulation is rough, and understates its own error: ask again before doubting either.
            first_call = space.calls
            second = run_check(space, for_check, replace(settings, max_check_calls=spare), effort=5)
            spare -= space.calls - first_call
            if second.region == check.region and second.probability is not None:
                check = second
            if _gap(check, tally) > 0 and settings.max_samples > sampling_calls:
                left = replace(settings, max_samples=settings.max_samples - sampling_calls)
                sampling, tally = run_sampling(
                    check.region, guide, check.witnesses, check.probability, for_sampling, left
                )
            if _gap(check, tally) and settings.check == "auto":
                check = run_widened_check(check.region, for_check, max(beta_of(tally.probability), 0), spare) or check
        elif form.beta is None and check.probability is None and sampling.status == OK and settings.check == "auto":
            # Without FORM, nothing else would confirm the sampling.
            radius, spare = max(beta_of(tally.probability), 0), settings.max_check_calls - check_calls
            check = run_widened_check(check.region, for_check, radius, spare) or check
        sorm = _NO_SORM if given else run_sorm(space, form, settings.max_form_calls)
    warnings = _undefined_warnings(space, check, tally)
    if sampling.status == OK and tally.cov > settings.target_cov:
        warnings.append(SHORT_OF_TARGET.format(tally.cov))
    cross_check, best = _trusted(form, sampling, tally, check, settings)
    return Result(
        beta=best.beta if best else None,
        pf=best.pf if best else None,
        method=best.method if best else None,
        cross_check=cross_check,
        form=form,
        sorm=sorm,
        sampling=sampling,
        check=check.result,
        calls=space.calls,
        seed=seed,
        inputs=describe_problem(problem) | {"analysis": asdict(settings)},
        warnings=tuple(warnings),
    )


def without_result(status: str, reason: str, settings: Settings, seed: int) -> Result:
    sampling = SamplingResult(method="importance sampling", status=status, reason=reason)
    return Result(
        beta=None,
        pf=None,
        method=None,
        cross_check=unreliable(reason, settings.tolerance),
        form=FormResult(status=status, reason=reason),
        sorm=Estimate(status=status, reason=reason),
        sampling=sampling,
        check=sampling,
        calls=0,
        seed=seed,
        inputs={},
    )


def _gap(check: Check, tally: Tally) -> int:
    """1 if the check finds more probability than sampling, beyond what their errors allow; −1 if less; else 0."""
    if not tally.total:
        return 0
    if check.probability is None:
        bound = check.result.pf_upper_bound
        return -1 if bound is not None and tally.probability > 3 * bound else 0
    log_ratio = math.log(check.probability / tally.probability)
    return int(np.sign(log_ratio)) if abs(log_ratio) > 4 * math.hypot(check.cov, tally.cov) else 0


def _refuse_undefined_design_point(space: StandardSpace, form: FormResult) -> None:
    if form.design_points and space.at_origin >= 0 and space.nearest_undefined is not None:
        nearest = np.array(form.design_points[0].standard)
        if np.linalg.norm(space.nearest_undefined) < np.linalg.norm(nearest) + 0.01:
            raise space.undefined_error()


def _undefined_warnings(space: StandardSpace, check: Check, tally: Tally) -> list[str]:
    if space.nearest_undefined is None:
        return []
    pf = 1 - tally.probability if check.region.is_safe_domain else tally.probability
    if tally.total:
        material = max(tally.undefined / tally.n, check.undefined) > _UNDEFINED_SHARE * pf
    else:
        material = check.undefined > 0 or (
            len(check.witnesses) > 0 and not np.isfinite(space.raw(check.witnesses)).all()
        )
    if material:
        raise space.undefined_error()
    # Exploration goes absurdly far out; only points that could carry probability deserve a word.
    if tally.undefined > 1e-6 * pf * tally.n:
        return [
            f"The limit state is not finite at {space.undefined_point()}. Such points are rare, and count as failure."
        ]
    return []


def form_cause(form: FormResult) -> str:
    if form.is_of_system:
        return "the components are not flat where they fail"
    regions = len(distinct_points(form))
    if regions > 1:
        return f"failure has {regions} design points, and FORM's β counts only the nearest"
    return "the limit-state surface is not flat around the design point"


def _trusted(
    form: FormResult, sampling: SamplingResult, tally: Tally, check: Check, settings: Settings
) -> tuple[CrossCheck, SamplingResult | None]:
    def withheld(reason: str) -> tuple[CrossCheck, None]:
        return unreliable(reason, settings.tolerance), None

    name, best, note = check.result.method, sampling, ""
    if sampling.status != OK:
        if check.cov > USABLE_COV:
            return withheld(f"{sampling.reason} {form.reason} {check.result.reason}".replace("  ", " ").strip())
        best, note = check.result, f"Importance sampling failed, so β is that of {name}."
    elif _gap(check, tally) > 0:
        return withheld(
            f"The check by {name} gives pf = {check.result.pf:.2e}, which importance sampling does not find."
        )
    if form.beta is None:
        if check.probability is None or _gap(check, tally):
            return withheld(f"FORM gave no result, and {name} does not confirm importance sampling. {form.reason}")
        note = f"The check by {name} confirms the sampled β. FORM gave no result. {form.reason}"
    confirmed = sampling.status != OK or not _gap(check, tally)
    if not confirmed:
        # An unbiased estimate with a small error cannot be far too high, so it is the check that missed something.
        note = f"The check by {name} finds less probability than importance sampling, and so does not confirm it."
    elif check.probability is None:
        note = "The independent check gives only an upper bound, which the sampled pf respects."
    betas = {} if form.beta is None else {"form": form.beta}
    return compare(betas, best, settings.tolerance, lambda method: form_cause(form), note, confirmed), best
