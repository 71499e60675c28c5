"""β of one case with the pooled model as its real slab, and how far that can be trusted.

The pooled model is the theory's equation 6.4, and its error is equation 6.3.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial

import numpy as np

from ...cases.as_pooled import as_pooled, inputs_left_out, is_best_estimate
from ...cases.case import Case
from ...cases.sections.analysis import seed_of
from ...cases.situation import Situation, resolve, with_real_slab
from ...engine.adaptive import Guess
from ...engine.distributions.normal import Z_FRACTILE
from ...engine.distributions.student import student
from ...errors import InputError
from ...experiments.predictive.fits import Fits
from ...experiments.predictive.storage import shipped_fits
from ...keys import CASE_NAMES
from ...models.model import Model
from ...models.pooled import MEMBERS, with_one_member
from ...models.quantities import QUANTITIES
from ...notices import Remarks
from ...records import Later, OnDemand
from ...slab.uncertainty.borrowed import borrowed_for
from ...slab.uncertainty.prediction import Prediction
from ..estimates import Estimates
from ..judging.doubts import jackknife_half_width, left_out_changes
from ..limit_states.slabs import Slabs
from ..request import ASIDE_COV, Request
from ..solve import beta_beside, solve
from .second_opinion import SecondOpinion, judged_opinion, with_law

_SERIES_OF_FLEXURE = 10
"""Of Siburg's tests, so many series have slabs that are weaker in flexure."""
NOT_APPLICABLE = "not_applicable"
_MAY_BE_ASSUMED = ("rs", "dg", "fy")


@dataclass(frozen=True, kw_only=True)
class BestEstimate(SecondOpinion):
    """β of a case with the pooled model as its real slab, and what that rests on, in `CaseResult.best_estimate`.

    It has all the attributes of a `SecondOpinion`, and those below. Where there is no β, those below are None or empty.

    Attributes:
        beta_interval: The 90 % interval of β, from a jackknife over the test series. It covers the choice of series,
            and not the form of the tail. Where flexure governs, it follows from the number of series behind that mode.
            It is None where it cannot be found.
        members: β with each of the pooled model's three formulas alone, and with that formula's own predictive model
            error, by the model's id.
        source: The tests that the model error was fitted on, such as `siburg`.
        tests: The number of those tests.
        similar_tests: How many of them resemble this slab in depth, ratio of bars and concrete strength.
        borrowed: What this slab has and those tests have not, such as moments or an edge. Its effect is taken from the
            codes' rules or from few tests.
        assumed: The inputs that the pooled model needs and the case does not give, with the values that were taken, in
            mm or MPa.
        ignored: The inputs of your own model that the pooled model knows nothing of.
    """

    beta_interval: tuple[float, float] | None = None
    members: OnDemand[Mapping[str, float | None]] = OnDemand({})
    source: str | None = None
    tests: int | None = None
    similar_tests: int | None = None
    borrowed: tuple[str, ...] = ()
    assumed: Mapping[str, float] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()


def opinion_on(case: Case, seed: int | None, guesses: Sequence[Guess] | None = None) -> SecondOpinion:
    """The best estimate's verdict on a case, by sampling. The case need not have a β of its own.

    With `guesses` it is quicker, and whether the bars yield first is judged by Annex D alone.
    """
    try:
        slabs = Slabs.of(resolve(as_pooled(case)))
    except InputError as error:
        return SecondOpinion(status=NOT_APPLICABLE, reason=str(error))
    request = Request(("sampling",), seed_of(case.analysis, seed), may_adapt=True, guesses=guesses)
    used = is_best_estimate(case)
    return judged_opinion(slabs, solve(slabs, request) if used else _solved(slabs, request), used)


def _solved(slabs: Slabs, request: Request) -> Estimates:
    """Lives take far longer, and twice the CoV is still a small part of the best estimate's interval."""
    return solve(slabs, replace(request, least_cov=2 * slabs.settings.target_cov * slabs.needs_lives(request)))


def opinion_of(best: BestEstimate) -> SecondOpinion:
    return SecondOpinion(**{item.name: getattr(best, item.name) for item in fields(SecondOpinion)})


def best_estimate_of(own: Slabs, found: Estimates) -> BestEstimate:
    """By the most exact method of the case's `own` result, which is what was `found`."""
    case, slabs = own.situation.case, own
    request = Request(found.request.methods[-1:], found.request.seed, may_adapt=True)
    if not (used := is_best_estimate(case)):
        try:
            situation = with_real_slab(as_pooled(case), own.situation.design, Remarks())
        except InputError as error:
            return BestEstimate(status=NOT_APPLICABLE, reason=str(error))
        slabs = Slabs.of(replace(situation, settings=own.settings))
        found = _solved(slabs, request)
    opinion, slab = judged_opinion(slabs, found, used), slabs.situation.slab
    if opinion.beta is None:
        return BestEstimate(**vars(opinion))
    prediction, connection = slab.uncertainty.prediction, slabs.state.connection
    assert isinstance(prediction, Prediction)
    has_moments = slab.actions is not None and slab.actions.loads.has_moments
    return BestEstimate(
        **vars(replace(opinion, reason=_why_not_on_own_tests(case))),
        beta_interval=_interval(slabs, found, opinion.beta),
        members=Later(partial(_betas_of_members, slabs, prediction, request, found.guesses)),
        source=prediction.source,
        tests=prediction.fits.n,
        similar_tests=int(prediction.similar_tests),
        borrowed=borrowed_for(connection, has_moments, slab.uncertainty.tested_kind),
        assumed={
            key: float(connection.values[name])
            for name in _MAY_BE_ASSUMED
            if (key := CASE_NAMES.get(name, name)) not in case.design
        },
        ignored=tuple(sorted(inputs_left_out(case) - set(QUANTITIES))),
    )


def _why_not_on_own_tests(case: Case) -> str:
    if "tests" not in case.uncertainty:
        return ""
    from ...slab.uncertainty.own_tests import tests_for_pooled

    tests = tests_for_pooled(case.uncertainty, case.real_definition)
    return (
        f"It rests on the public tests, since yours cannot serve it: {tests.rstrip('.')}."
        if isinstance(tests, str)
        else ""
    )


def _interval(slabs: Slabs, found: Estimates, beta: float) -> tuple[float, float] | None:
    """After a survived load it keeps the width that it has without one, which errs on the wide side."""
    if slabs.state.survived or not found.design_point:
        slabs = replace(slabs, state=slabs.state.without_survival())
        found = solve(slabs, Request(("form",), found.request.seed))
    changes = left_out_changes(slabs.state, found, slabs.scale)
    if changes is None:
        return None
    half = float(jackknife_half_width(changes)[0])
    if any(mode.is_in_series and found.error[0] == mode.error for mode in slabs.state.modes.values()):
        # The errors of a median and of a standard deviation, with each series as one observation.
        alpha, count = float(found.alpha["delta"][0]), _SERIES_OF_FLEXURE
        spread = np.sqrt(1 / count + (alpha * found.distance[0]) ** 2 / (2 * (count - 1)))
        half = float(student(count - 1, Z_FRACTILE) * alpha * spread / slabs.scale)
    return (beta - half, beta + half) if np.isfinite(half) else None


def _fits_of(member: Model, situation: Situation, prediction: Prediction) -> Fits:
    uncertainty = situation.slab.uncertainty
    if uncertainty.assessment is not None:
        from ...slab.uncertainty.own_tests import fits_of_member

        return fits_of_member(uncertainty.assessment, uncertainty.tested_kind, member, tuple(prediction.slab))
    shipped = shipped_fits(prediction.source, member.id, True)
    assert shipped is not None
    return shipped[0]


def _betas_of_members(
    slabs: Slabs, prediction: Prediction, request: Request, guesses: Sequence[Guess]
) -> Mapping[str, float | None]:
    # Lives take far longer, and the three formulas differ by far more than this error.
    request = replace(request, least_cov=ASIDE_COV * (2 if slabs.needs_lives(request) else 1))
    return {member.id: beta_beside(_with_member(slabs, prediction, member), request, guesses) for member in MEMBERS}


def _with_member(slabs: Slabs, prediction: Prediction, member: Model) -> Slabs:
    law = _fits_of(member, slabs.situation, prediction).law
    state = replace(slabs.state, connection=replace(slabs.state.connection, model=with_one_member(member)))
    return with_law(replace(slabs, state=state), prediction, law if prediction.between_series else law.without_series())
