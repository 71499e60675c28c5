"""All methods on a system, and on each of its components."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import cast

import numpy as np

from ...arrays import Array, Values
from ...calling.interrupts import sheltered
from ...errors import InputError
from ..cut_sets import CutSets, SystemMargin, risk_shares
from ..distributions.variables import Variable
from ..methods.descent import Point
from ..methods.form import form_result
from ..methods.planes import Planes, joint_point, nearest_beyond, tangents
from ..methods.space import StandardSpace
from ..problem import Problem, Settings, formula
from ..results import Component, FormResult, Result, SystemResult
from ..solve import form_cause, of_form_alone, run_all_methods, solve_form
from ..verdict import compare, errors_apart, unreliable
from .slivers import Lines, across_a_sliver

_AT_THE_ORIGIN = 1e-3
_RELEVANT = 18.0
"""A cut set whose β² exceeds that of the nearest by so much adds nothing."""
_COV_OF_PLANES, _COV_OF_CHECK, _PLAIN_POINTS = 0.01, 0.1, 20_000


def solve_system(problem: Problem, settings: Settings, seed: int, samples: bool) -> SystemResult:
    system: SystemMargin = problem.limit_state
    parts, alone = cast(Mapping[str, Problem], system.components), {}
    for name, part in parts.items():
        try:
            alone[name] = (
                run_all_methods(part, settings, seed)
                if samples
                else of_form_alone(solve_form(part, settings, seed), part, settings, seed)
            )
        except InputError as error:
            raise InputError(f"In the limit state '{name}': {error}") from error
    forms = {name: item.form for name, item in alone.items()}
    form, across = (None, None) if problem.stepped else _form_of(problem, parts, forms, seed)
    if samples and form is not None and across is not None:
        whole = _across_the_sliver(problem, form, across, settings, seed)
    elif samples:
        whole = run_all_methods(problem, settings, seed, form)
    else:
        whole = of_form_alone(form or solve_form(problem, settings, seed), problem, settings, seed)
    whole = replace(whole, calls=whole.calls + sum(item.calls for item in alone.values()))
    components = components_of(alone, problem, whole, system.margins, system.cut_sets)
    return SystemResult(**{item.name: getattr(whole, item.name) for item in fields(Result)}, components=components)


def components_of(
    alone: Mapping[str, Result],
    problem: Problem,
    whole: Result,
    margins: Callable[[Mapping[str, Values]], Mapping[str, Values]],
    cut_sets: CutSets,
) -> dict[str, Component]:
    """`whole` is the result of the system's `problem`, and `margins` gives the g of each component."""
    shares = whole.sampling.shares if whole.pf is not None else {}
    if whole.pf is not None and whole.sampling.inside is not None:
        u, weights = whole.sampling.inside
        if problem.at(u[:1])[0] >= 0:
            # Failure is so likely that it was survival which was sampled.
            u = np.random.default_rng(whole.seed).standard_normal((_PLAIN_POINTS, problem.dimension))
            weights = np.ones(len(u))
        with np.errstate(all="ignore"):
            shares = risk_shares(margins(problem.physical(u)), cut_sets, weights)
    return {
        name: Component(
            beta=item.beta, pf=item.pf, alpha=item.form.alpha, share=shares.get(name), cross_check=item.cross_check
        )
        for name, item in alone.items()
    }


def _joint_planes(spaces: Sequence[StandardSpace], forms: Sequence[FormResult]) -> Planes:
    """At the nearest point where all fail; or each at its own design point, if the steps towards that do not settle."""
    origin = np.zeros(spaces[0].dimension)
    starts = [np.array(form.design_points[0].standard) if form.design_points else origin for form in forms]
    first = tangents(spaces, starts)
    found = None if (u := nearest_beyond(first)) is None else joint_point(spaces, u)
    return found[1] if found else first


@sheltered
def _form_of(
    problem: Problem, parts: Mapping[str, Problem], forms: Mapping[str, FormResult], seed: int
) -> tuple[FormResult, Array | None]:
    """The probability of the system of tangent planes. It is sampled, which takes no call of the limit states.

    Where the nearest cut set fails only in a sliver, the direction across that comes with it.
    """
    if lacking := [name for name, form in forms.items() if form.beta is None and form.status != "no_failure"]:
        reason = f"The component '{lacking[0]}' has no design point. {forms[lacking[0]].reason}"
        return FormResult(status="failed", reason=reason, is_of_system=True), None
    spaces, each = {name: StandardSpace(part) for name, part in parts.items()}, list[Planes]()
    for cut in problem.limit_state.cut_sets:
        if any(forms[name].beta is None for name in cut):
            continue
        if len(cut) == 1 and (forms[cut[0]].beta or 0.0) > _AT_THE_ORIGIN:
            points = forms[cut[0]].design_points
            each += [(np.array([item.distance]), -np.array([item.standard]) / item.distance) for item in points]
        else:
            each.append(_joint_planes([spaces[name] for name in cut], [forms[name] for name in cut]))
    found = [(Point(u, "system"), planes) for planes in each if (u := nearest_beyond(planes)) is not None]
    if not found:
        return FormResult(status="no_failure", reason="The tangent planes leave no failure.", is_of_system=True), None
    found.sort(key=lambda item: item[0].radius)
    found = [item for item in found if item[0].radius ** 2 < found[0][0].radius ** 2 + _RELEVANT]
    form = FormResult(is_of_system=True)
    if found[0][0].radius > _AT_THE_ORIGIN:
        form = replace(form_result(StandardSpace(problem), [point for point, _ in found], 1.0, 0), is_of_system=True)
    each, settings = [planes for _, planes in found], Settings(_COV_OF_PLANES)
    if (across := across_a_sliver(each[0])) is None:
        flat = run_all_methods(_flat_problem(each), settings, seed, form).sampling
    else:
        centres, rng = [point.u for point, _ in found], np.random.default_rng(seed)
        flat = _flat_lines(each, across).sampled(centres, rng, settings.target_cov, settings.max_samples)
    if flat.beta is None:
        return replace(form, status="failed", reason=flat.reason, beta=None, pf=None), across
    return replace(form, beta=flat.beta, pf=flat.pf), across


def _flat_lines(each: Sequence[Planes], across: Array) -> Lines:
    def beyond(offset: float, normal: Array, u: Array) -> Array:
        return np.asarray(offset + u @ normal)

    cuts = [
        {f"{i} {j}": partial(beyond, *plane) for j, plane in enumerate(zip(*own, strict=True))}
        for i, own in enumerate(each)
    ]
    return Lines({name: margin for cut in cuts for name, margin in cut.items()}, tuple(map(tuple, cuts)), across)


@sheltered
def _across_the_sliver(problem: Problem, form: FormResult, across: Array, settings: Settings, seed: int) -> Result:
    """The check has lines of its own about the origin, and so owes only their direction to FORM."""
    system, (for_sampling, for_check) = problem.limit_state, np.random.default_rng(seed).spawn(2)
    lines = Lines({name: StandardSpace(part) for name, part in system.components.items()}, system.cut_sets, across)
    points = [np.array(point.standard) for point in form.design_points]
    sampling = lines.sampled(points, for_sampling, settings.target_cov, settings.max_samples)
    check = lines.sampled((), for_check, _COV_OF_CHECK, settings.max_check_calls)
    whole = replace(
        of_form_alone(form, problem, settings, seed), sampling=sampling, check=check, calls=lines.calls, warnings=()
    )
    if sampling.beta is None:
        return replace(
            whole, beta=None, pf=None, method=None, cross_check=unreliable(sampling.reason, settings.tolerance)
        )
    is_confirmed = check.pf is not None and errors_apart(check, sampling) < 4
    note = "Failure lies in a sliver between two components, so it is sampled along lines."
    note += "" if is_confirmed else " The check by other lines does not confirm it."
    betas = {} if form.beta is None else {"form": form.beta}
    verdict = compare(betas, sampling, settings.tolerance, lambda _: form_cause(form), note, is_confirmed)
    return replace(whole, beta=sampling.beta, pf=sampling.pf, method=sampling.method, cross_check=verdict)


def _flat_problem(each: Sequence[Planes]) -> Problem:
    names = [f"u{index:05}" for index in range(each[0][1].shape[1])]

    def margin(**values: Array) -> Values:
        u = np.array([values[name] for name in names])
        return np.min([np.max(offsets[:, None] + normals @ u, axis=0) for offsets, normals in each], axis=0)

    return Problem(dict.fromkeys(names, Variable("normal", 0.0, 1.0)), formula(margin))
