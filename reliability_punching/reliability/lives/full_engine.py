"""One slab whose tables are not exact: OpenTURNS' FORM on the tables, simulated lives, and a check of those.

The check is OpenTURNS' subset simulation of whole lives. It owes nothing to FORM, to its tables, or to the choice of
a spell.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, Values
from ...calling.interrupts import sheltered
from ...engine.conditional import NO_SORM, divided
from ...engine.distributions.variables import Variable
from ...engine.given_survival import Simulated
from ...engine.methods.check import Check, run_check
from ...engine.methods.sampling import mixture_at_witnesses
from ...engine.methods.sorm import run_sorm
from ...engine.methods.space import StandardSpace
from ...engine.named import Sampled
from ...engine.openturns_state import seeded_openturns
from ...engine.problem import Problem, Settings, formula
from ...engine.results import OK, CrossCheck, FormResult, Result, SamplingResult
from ...engine.solve import SHORT_OF_TARGET, form_cause, of_form_alone
from ...engine.verdict import compare, unreliable
from ...slab.limit_state import LimitState
from ..forms.single import Single
from ..request import Lives, Request
from .guides import Guide, guides_from, points_of_form
from .life import SimulatedLife
from .sampling import SIMULATED, Sampler

_SPELLS_AT_ONCE = 200_000
_SECOND_EFFORT = 5


@dataclass(frozen=True, kw_only=True)
class Lived(Single):
    state: LimitState

    def solved(self, settings: Settings, request: Request) -> tuple[Result, float | None]:
        if not request.samples or request.lives is Lives.TABLED:
            return super().solved(settings, request)
        return _solved(self, settings, request)

    def sampled(self, broken: float | None, seed: int) -> Sampled:
        whole = _whole_lives(SimulatedLife(self.state), np.random.default_rng([seed, 3]))
        return Sampled(whole, 1 - (broken or 0.0), has_surface=False)


@sheltered
def _solved(slab: Lived, settings: Settings, request: Request) -> tuple[Result, float | None]:
    life, problem, seed, rng = (
        SimulatedLife(slab.state),
        slab.problem,
        request.seed,
        np.random.default_rng([request.seed, 2]),
    )
    whole = _whole_lives(life, rng)
    with seeded_openturns(seed):
        check = run_check(space := StandardSpace(whole), rng, settings)
    form = slab.form(settings, request)
    guides = guides_from(life, points_of_form(form))

    def simulated(check: Check) -> Simulated:
        every = [*guides, *_guides_at(check, list(whole.marginals), life)]
        return Sampler(life, every, seed, settings.max_samples, with_shares=True).run(settings.target_cov)

    with seeded_openturns(seed):
        if _gap(check, found := simulated(check)) and (spare := settings.max_check_calls - space.calls) > 0:
            # Subset simulation is rough, and understates its own error: ask again before doubting either.
            second = run_check(space, rng, replace(settings, max_check_calls=spare), _SECOND_EFFORT)
            check = check if second.probability is None else second
            found = simulated(check) if _gap(check, found) > 0 else found
        sorm = NO_SORM if life.survived else run_sorm(StandardSpace(problem), form, settings.max_form_calls)
    sampling, verdict = found.sampling, _verdict(form, found, check, settings)
    result = replace(
        of_form_alone(form, problem, settings, seed),
        beta=None,
        pf=None,
        method=None,
        cross_check=verdict,
        sorm=sorm,
        sampling=sampling,
        check=divided(check.result, found.survival, 0.0) if life.survived else check.result,
        calls=form.calls + space.calls + sampling.n,
        warnings=(SHORT_OF_TARGET.format(sampling.cov),) if (sampling.cov or 0.0) > settings.target_cov else (),
    )
    if verdict.numerics != "unreliable":
        result = replace(result, beta=sampling.beta, pf=sampling.pf, method=sampling.method)
    return result, found.broken


def _whole_lives(life: SimulatedLife, rng: np.random.Generator) -> Problem:
    """Failing in the periods to come, and yet standing in those that were survived.

    The values of a load below its largest are drawn anew at each call. To a Markov chain that is a proposal from their
    own law, so it needs no variable for each interval.
    """
    names = [*life.names, *dict.fromkeys(life.errors.values())]
    block = max(_SPELLS_AT_ONCE // life.spells, 1)

    def of_block(u: dict[str, Array]) -> Array:
        slab = life.slab(u)
        to_come, past = (
            life.with_errors(life.least_margins(timelines, slab, u, rng), u)
            for timelines in (life.to_come, life.survived)
        )
        return np.asarray(np.maximum(to_come, -past) if life.survived else to_come)

    def margin(**u: Array) -> Values:
        starts = range(0, len(u[names[0]]), block)
        return np.concatenate([of_block({name: u[name][start : start + block] for name in names}) for start in starts])

    return Problem(dict.fromkeys(names, Variable("normal", 0.0, 1.0)), formula(margin))


def _guides_at(check: Check, names: list[str], life: SimulatedLife) -> list[Guide]:
    """Where the check has found failure, which may be where FORM's tables show none."""
    if check.region.is_safe_domain or not len(check.witnesses):
        return []
    guides = []
    for centre in mixture_at_witnesses(None, check.witnesses[:500]).centres:
        u = dict(zip(names, centre.tolist(), strict=True))
        loads = (load.variable for timeline in life.to_come for load in timeline.loading.loads)
        leading = max(loads, key=lambda name: u.get(name, 0.0))
        guides.append(Guide({name: u[name] for name in life.lasting_names}, leading, u.get(leading, 0.0)))
    return guides


def _gap(check: Check, found: Simulated) -> int:
    """1 if the check finds more probability than sampling, beyond what their errors allow; −1 if less; else 0."""
    own, theirs = found.sampling, check.result
    if own.pf is None or own.cov is None:
        return 0
    joint = own.pf * found.survival
    if theirs.pf is None or theirs.cov is None:
        return -1 if theirs.pf_upper_bound is not None and joint > 3 * theirs.pf_upper_bound else 0
    log_ratio = math.log(theirs.pf / joint)
    return int(np.sign(log_ratio)) if abs(log_ratio) > 4 * math.hypot(theirs.cov, own.cov) else 0


def _verdict(form: FormResult, found: Simulated, check: Check, settings: Settings) -> CrossCheck:
    sampling: SamplingResult = found.sampling
    name, gap, notes = check.result.method, _gap(check, found), [SIMULATED]
    if sampling.status != OK:
        return unreliable(sampling.reason, settings.tolerance)
    if gap > 0:
        pf = (check.result.pf or 0.0) / found.survival
        return unreliable(
            f"The check by {name} gives pf = {pf:.2e}, which importance sampling does not find.", settings.tolerance
        )
    if form.beta is None and (gap or check.probability is None):
        reason = f"FORM gave no result, and {name} does not confirm importance sampling. {form.reason}"
        return unreliable(reason, settings.tolerance)
    if form.beta is None:
        notes.append(f"The check by {name} confirms it. FORM gave no result. {form.reason}")
    elif gap:
        notes.append(f"The check by {name} finds less probability, and so does not confirm it.")
    elif check.probability is None:
        notes.append("The independent check gives only an upper bound, which the sampled pf respects.")
    betas = {} if form.beta is None else {"form": form.beta}
    return compare(betas, sampling, settings.tolerance, lambda _: form_cause(form), " ".join(notes), not gap)
