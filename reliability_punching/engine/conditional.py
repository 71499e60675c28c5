"""The probability of failure given that a test was survived: P(fails and survives)/P(survives).

That is the theory's equation 10.4.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from ..arrays import Array, Values
from ..calling.interrupts import sheltered
from ..errors import HardlySurvived
from .distributions.normal import Z_95, beta_of, fails_and_survives
from .methods.descent import Point
from .methods.form import distinct_points, form_result
from .methods.planes import (
    fails_given_survival,
    is_on_a_kink,
    joint_point,
    nearest_on_the_first,
    tangent_along,
    tangents,
)
from .methods.space import StandardSpace
from .problem import Problem, Settings, formula
from .results import OK, Estimate, FormResult, Result, SamplingResult, best_estimate
from .solve import run_all_methods, solve_form
from .verdict import compare, unreliable

Margins = Callable[..., tuple[Values, Values]]
"""g, and that of the test. Both take the variables by name, and should be of one scale."""
NO_SORM = Estimate(status="not_applicable", reason="It does not cover a load that was survived.")
_NEGLIGIBLE = 1e-3
_HARDLY = 0.999
_COV_OF_THE_TEST = 0.03
"""Enough unless the test was likely to be failed, since only then does its error reach the result."""
_NEARER = 0.01
"""Points whose β differ by less than this are as near as each other."""
_ON_THE_SURFACE = 1e-3
_SAME_REGION = 1.5
"""Steps that end farther than this from their start may have left that region of failure."""


def require_survival(broken: float) -> None:
    """`broken` is the probability, beforehand, of failing what was survived."""
    if broken > _HARDLY:
        raise HardlySurvived(
            "By the model, the slab could hardly have survived that load: it fails it with a probability above "
            f"{_HARDLY:.1%}. Check the load and its unit. If it is right, the model does not describe this slab."
        )


def _part(problem: Problem, margins: Margins, choose: Callable[[Values, Values], Values]) -> Problem:
    return Problem(problem.variables, formula(lambda **values: choose(*margins(**values))), problem.correlation)


def failing_after_the_test(problem: Problem, margins: Margins) -> Problem:
    return _parts(problem, margins)[-1]


def _parts(problem: Problem, margins: Margins) -> list[Problem]:
    """Failing, failing the test, and failing after it."""
    choices = (lambda own, test: own, lambda own, test: test, lambda own, test: np.maximum(own, -test))
    return [_part(problem, margins, choose) for choose in choices]


def _test_probability(test: Result) -> float | None:
    if test.pf is not None:
        return test.pf
    if test.form.pf is not None and test.form.pf < 1e-12:
        return test.form.pf
    return 0.0 if test.form.status == "no_failure" else 1.0 if test.check.is_certain else None


@sheltered
def _linearised(own: Problem, test: Problem, before: FormResult, joint: FormResult, of_test: FormResult) -> FormResult:
    """Both limit states by their tangent planes at the nearest point that fails and yet survives the test."""
    if joint.beta is None:
        return joint
    u = np.array(joint.design_points[0].standard)
    # Only a point that the test has left in its place can lie on a kink of the slab's own.
    has_stayed = any(np.linalg.norm(u - point.standard) < _NEARER for point in before.design_points)
    side = math.copysign(has_stayed, joint.beta)
    offsets, normals, _ = _planes_at([StandardSpace(own), StandardSpace(test)], u, side)
    both = float(fails_and_survives(offsets[0], offsets[1], min(float(normals[0] @ normals[1]), 1 - 1e-9)))
    return _with_probability(joint, both / (1 - (of_test.pf or 0.0)))


def _planes_at(spaces: list[StandardSpace], u: Array, side: float) -> tuple[Array, Array, bool]:
    """Those of failing and of the test, and whether `u` lies clear of the test.

    `side` is the sign of its β, or 0 where no kink is to be looked for.
    """
    offsets, normals = tangents(spaces, [u, u])
    is_clear_of_the_test = bool(offsets[1] + normals[1] @ u > _ON_THE_SURFACE)
    beta, gap = side * float(np.linalg.norm(u)), float(np.linalg.norm(u + offsets[0] * normals[0]))
    if is_clear_of_the_test and beta and is_on_a_kink(beta, offsets[0], gap):
        offsets[0], normals[0] = beta, -u / beta
    return offsets, normals, is_clear_of_the_test


def _with_probability(joint: FormResult, pf: float) -> FormResult:
    return (
        replace(joint, beta=beta_of(pf), pf=pf)
        if 0 < pf < 1
        else FormResult(status="failed", reason="The two tangent planes leave no probability.")
    )


@sheltered
def _after_the_test(problem: Problem, margins: Margins, before: FormResult) -> FormResult | None:
    """From each design point without the test, the nearest one that survives it. None if any is not found."""
    spaces = [StandardSpace(_part(problem, margins, choose)) for choose in (lambda own, _: own, lambda _, test: -test)]

    def surviving(start: Array) -> Array | None:
        """A design point that survives the test stays, since the steps would slide off one on a kink."""
        if spaces[1](start[None])[0] < 0:
            return start
        return found[0] if (found := joint_point(spaces, start)) else None

    found = [surviving(np.array(point.standard)) for point in distinct_points(before)]
    points = sorted((Point(u, "tangent planes") for u in found if u is not None), key=lambda point: point.radius)
    if not points or len(points) < len(found) or (before.beta or 0.0) <= 0:
        return None
    return form_result(spaces[0], points, 1.0, before.calls + sum(space.calls for space in spaces))


def form_of_the_test(problem: Problem, margins: Margins, settings: Settings, seed: int) -> FormResult:
    return solve_form(_parts(problem, margins)[1], settings, seed)


def conditional_form(
    problem: Problem, margins: Margins, before: FormResult, of_test: FormResult, settings: Settings, seed: int
) -> FormResult:
    """`before` is FORM's result without the test, and `of_test` that for failing the test."""
    own, test, joint = _parts(problem, margins)
    after = _after_the_test(problem, margins, before) or solve_form(joint, settings, seed)
    return _linearised(own, test, before, after, of_test)


class _Regions:
    """The regions of failure after a test, each by two tangent planes."""

    def __init__(self, problem: Problem, margins: Margins, error: str | None, side: float, of_test: FormResult) -> None:
        own, test, _ = _parts(problem, margins)
        self.failing, self.testing = StandardSpace(own), StandardSpace(test)
        self.surviving = StandardSpace(_part(problem, margins, lambda _, test: -test))
        self.error_axis = None if error is None else list(problem.marginals).index(error)
        self.side, self.of_test = side, of_test

    @property
    def calls(self) -> int:
        return self.failing.calls + self.testing.calls + self.surviving.calls

    def point_from(self, start: Array) -> Array | None:
        """A design point that survives the test stays, since the steps would slide off one on a kink."""
        return start if self.surviving(start[None])[0] < 0 else self.stepped_from(start)

    def stepped_from(self, start: Array) -> Array | None:
        found = joint_point([self.failing, self.surviving], start, nearest_on_the_first)
        return found[0] if found else None

    def refined(self, u: Array) -> Array:
        """A random search stops a little short, where the planes already differ. Steps finish it, unless they slide."""
        found = self.stepped_from(u)
        return found if found is not None and np.linalg.norm(found) < np.linalg.norm(u) + _NEARER else u

    def at(self, u: Array) -> FormResult:
        offsets, normals, is_clear_of_the_test = _planes_at([self.failing, self.testing], u, self.side)
        if self.error_axis is not None:
            offsets[1:], normals[1:] = tangent_along(self.testing, u, self.error_axis)
        correlation, survival = min(float(normals[0] @ normals[1]), 1 - 1e-9), 1 - (self.of_test.pf or 0.0)
        is_safe_side = is_clear_of_the_test and self.side < 0
        pf = float(fails_given_survival(offsets[0], offsets[1], correlation, survival, is_safe_side))
        return _with_probability(form_result(self.failing, [Point(u, "tangent planes")], self.side, 0), pf)


@sheltered
def conditional_form_by_regions(
    problem: Problem,
    margins: Margins,
    before: FormResult,
    of_test: FormResult,
    settings: Settings,
    seed: int,
    *,
    error: str | None,
    apart_in: Collection[str],
) -> FormResult:
    """β of the region of failure that is likeliest after the test, which may cut more off the nearest one.

    The regions lie `apart_in` some of the variables. Both margins rise with the variable `error`, and the test's
    tangent plane is taken where that variable puts a point on the test's surface.
    """
    if before.beta is None:
        return conditional_form(problem, margins, before, of_test, settings, seed)
    regions = _Regions(problem, margins, error, math.copysign(1.0, before.beta), of_test)
    axes = [axis for axis, name in enumerate(problem.marginals) if name in apart_in]
    found, least_lost, calls = [], math.inf, before.calls + regions.of_test.calls
    # Where the origin fails, the other design points belong to less likely ways of standing.
    for point in distinct_points(before) if before.beta > 0 else before.design_points[:1]:
        if (u := regions.point_from(start := np.array(point.standard))) is not None:
            found.append(regions.at(u))
        if u is None or np.linalg.norm((u - start)[axes]) > _SAME_REGION:
            least_lost = min(least_lost, point.distance)
    if least_lost < min(map(distance_of, found), default=math.inf) - _NEARER:
        searched = solve_form(failing_after_the_test(problem, margins), settings, seed)
        found += [regions.at(regions.refined(np.array(own.standard))) for own in distinct_points(searched)] or [
            searched
        ]
        calls += searched.calls
    likeliest, *others = sorted(found, key=distance_of)
    # Surviving cannot make failure likelier.
    if distance_of(likeliest) < before.beta:
        likeliest = replace(likeliest, beta=before.beta, pf=before.pf)
    points = tuple(point for region in (likeliest, *others) for point in region.design_points)
    return replace(likeliest, design_points=points, calls=calls + regions.calls)


def distance_of(form: FormResult) -> float:
    """β, by which a result without one sorts last."""
    return math.inf if form.beta is None else form.beta


def solve_conditional(problem: Problem, margins: Margins, settings: Settings, seed: int) -> tuple[Result, float | None]:
    """The result, and the probability of failing the test. `problem` is the limit state without it."""
    own, test, joint = _parts(problem, margins)
    before = run_all_methods(problem, settings, seed)
    tested = run_all_methods(test, replace(settings, target_cov=max(settings.target_cov, _COV_OF_THE_TEST)), seed)
    if tested.pf and tested.pf * _COV_OF_THE_TEST > settings.target_cov / 3:
        tested = run_all_methods(test, settings, seed)
    broken, estimate = _test_probability(tested), best_estimate(tested)
    require_survival(broken or 0.0)
    if broken is not None and before.pf is not None and broken < _NEGLIGIBLE * before.pf:
        return before, broken
    after = run_all_methods(joint, settings, seed, _after_the_test(problem, margins, before.form))
    if broken is None or after.beta is None:
        reason = (tested if broken is None else after).cross_check.reason
        nothing = SamplingResult(method=after.sampling.method, status="failed", reason=reason)
        form, verdict = FormResult(status="failed", reason=reason), unreliable(reason, settings.tolerance)
        return replace(
            after, beta=None, pf=None, method=None, form=form, sampling=nothing, check=nothing, cross_check=verdict
        ), broken
    error = (estimate.cov or 0.0) * broken / (1 - broken) if estimate else 0.0
    sampling, check = (divided(item, 1 - broken, error) for item in (after.sampling, after.check))
    form = _linearised(own, test, before.form, after.form, tested.form)
    # Surviving cannot make failure likelier, so an estimate that says so has only met its own error.
    if (
        sampling.pf
        and before.pf
        and before.pf < sampling.pf < before.pf * (1 + 4 * math.hypot(sampling.cov or 0, before.sampling.cov or 0))
    ):
        sampling = before.sampling
    if form.beta is not None and before.form.beta is not None and form.beta < before.form.beta < form.beta + 0.05:
        form = before.form
    best, known = sampling if sampling.status == OK else check, after.cross_check
    cause = "the two limit states are not flat where they meet"
    verdict = compare(
        {} if form.beta is None else {"form": form.beta},
        best,
        known.tolerance,
        lambda _: cause,
        known.note,
        known.confirmed,
    )
    return replace(
        after,
        beta=best.beta,
        pf=best.pf,
        cross_check=verdict,
        form=form,
        sorm=NO_SORM,
        sampling=sampling,
        check=check,
        calls=before.calls + tested.calls + after.calls,
        warnings=tuple(dict.fromkeys((*after.warnings, *tested.warnings))),
    ), broken


def divided(estimate: SamplingResult, survival: float, its_cov: float) -> SamplingResult:
    """An estimate of failing and surviving, as one of failing given survival."""
    if estimate.pf is None or estimate.cov is None:
        return estimate
    pf, cov = min(estimate.pf / survival, 1 - 1e-9), math.hypot(estimate.cov, its_cov)
    ends = (pf / math.exp(Z_95 * cov), min(pf * math.exp(Z_95 * cov), 1 - 1e-12))
    return replace(
        estimate,
        beta=beta_of(pf),
        pf=pf,
        cov=cov,
        pf_interval=ends,
        beta_interval=(beta_of(ends[1]), beta_of(ends[0])),
        history=tuple((n, value / survival, error) for n, value, error in estimate.history),
    )
