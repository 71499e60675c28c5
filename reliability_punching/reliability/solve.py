"""The one way to solve limit states: a case's or a problem's, one or many."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from scipy.special import ndtri

from ..arrays import Array, for_each
from ..engine.adaptive import Guess
from ..engine.batch.form import design_points
from ..engine.batch.margin import Points
from ..engine.batch.problems import Batch
from ..engine.batch.sampling import SamplingGoal
from ..engine.batch.solve import NOT_ASKED_FOR, BatchResult, keep_freed_memory, solve_batch
from ..engine.distributions.normal import Z_95
from ..engine.named import finer, with_named_methods
from ..engine.results import FormResult, best_estimate
from ..errors import InputError
from ..notices import Notice
from .estimates import BY_OPENTURNS, FAILED, INVALID, UNRELIABLE, Estimates
from .forms.log_margin import SHARED_ERROR
from .guided import MOST_SAMPLES, sampled_from
from .limit_states.base import LimitStates, Obstacle
from .limit_states.slabs import Slabs
from .lives.guides import points_of, points_of_form
from .lives.sampling import SIMULATED
from .request import Engine, Lives, Request

_LEFT_FOR_LIVES = "its life must be simulated"
NO_CLOSED_FORM = "Annex D needs a positive resistance with some scatter."
WIDEST_GAP = 0.6
"""Between FORM on the tables and simulated lives. Beyond it FORM has been a poor guide, so the lives need a check."""
_NO_DIRECTION = 1e-3
"""A design point this near to the origin gives no α."""


def solve(subject: LimitStates, request: Request, wanted: Array | None = None) -> Estimates:
    """Rows that are not `wanted` get the closed form only. A bad row gets a status, and takes no other with it."""
    keep_freed_memory()
    found = Estimates(subject.count, request)
    if (allowance := subject.allowance()) is not None:
        found.beta_allowance[:] = allowance
    if "annex_d" in request.methods and (closed_form := subject.annex_d()) is not None:
        found.beta_annex_d[:] = closed_form
        found.withhold(~np.isfinite(closed_form), FAILED, NO_CLOSED_FORM)
    if not request.is_numerical:
        return found
    pending = found.ok if wanted is None else found.ok & wanted
    why_not = np.full(subject.count, "asked for", dtype=object)
    if request.engine is not Engine.OPENTURNS:
        why_not = subject.obstacles()
        if pending[0] and not why_not[0] and _from_guesses(subject, found):
            return found
        if len(rows := np.flatnonzero(pending & (why_not == ""))):
            why_not[rows] = _by_array_path(subject, rows, found)
        pending &= why_not != ""
    found.why_full_engine[pending] = why_not[pending]
    if request.engine is not Engine.ARRAY:
        for row in np.flatnonzero(pending)[: request.most_by_openturns].tolist():
            _by_openturns(subject, row, found)
    if "form" not in request.methods:
        found.beta_form[:] = np.nan
    return found


def enter_sampling(found: Estimates, rows: Array, pf: Array, cov: Array, scale: float) -> None:
    found.pf[rows], found.cov[rows], found.beta_sampling[rows] = pf, cov, -ndtri(pf) / scale
    found.half_interval[rows] = (ndtri(pf * (1 + Z_95 * cov)) - ndtri(pf)) / scale


def _by_array_path(subject: LimitStates, rows: Array, found: Estimates) -> Array:
    """Enter the rows that the array path can vouch for, and return why it cannot for the others."""
    request = found.request
    if (needs_lives := subject.needs_lives(request)) and request.lives is Lives.LEFT:
        return np.full(len(rows), _LEFT_FOR_LIVES, dtype=object)
    try:
        batch = subject.batch(rows)
        points = design_points(batch, len(rows))
        elsewhere = subject.fails_elsewhere(batch, points, request.seed)
        target_cov = max(subject.settings.target_cov, request.least_cov)
        most = MOST_SAMPLES if request.may_adapt else None
        aim = SamplingGoal(target_cov, request.seed, is_rough=target_cov > subject.settings.target_cov, most=most)
        solved = solve_batch(batch, points, ~elsewhere, aim if request.samples and not needs_lives else None)
        if needs_lives:
            _simulate(subject, rows, batch, points, solved, aim)
        if request.may_adapt and request.samples:
            _adapt(subject, rows, batch, points, solved, request)
    except (Obstacle, InputError) as error:
        return np.full(len(rows), str(error) if isinstance(error, Obstacle) else "an error in some row", dtype=object)
    solved.left[solved.sound & (solved.beta_form > subject.largest_sampled_beta(request))] = "β is extreme"
    sound = solved.sound
    found.beta_form[rows[sound]] = solved.beta_form[sound] / subject.scale
    found.distance[rows[sound]] = solved.beta_form[sound]
    enter_sampling(found, rows[sound], solved.pf[sound], solved.cov[sound], subject.scale)
    found.test_pf[rows[sound]] = solved.test_pf[sound]
    found.reason[rows[sound & needs_lives]], found.has_ways[rows] = SIMULATED, True
    if subject.count == 1:
        found.guesses = points_of(points, batch.space.names, 0)
    _enter_design_points(found, rows, sound & (np.abs(solved.beta_form) > _NO_DIRECTION), batch, points)
    return np.where(elsewhere, "failure away from the design point", solved.left)


def _simulate(
    subject: LimitStates,
    rows: Array,
    batch: Batch,
    points: Mapping[str, Points],
    solved: BatchResult,
    aim: SamplingGoal,
) -> None:
    """Enter into `solved` the lives of each row that has a design point. No row's lives depend on another's."""
    for position in np.flatnonzero(solved.sound).tolist():
        try:
            found = subject.simulated(int(rows[position]), points_of(points, batch.space.names, position), aim)
        except InputError:
            solved.left[position] = "an error in its life"
            continue
        beta, pf, cov = found.sampling.beta, found.sampling.pf, found.sampling.cov
        if beta is None or cov is None or cov > aim.target_cov:
            solved.left[position] = "sampling missed its CoV"
        elif abs(beta - solved.beta_form[position]) > WIDEST_GAP:
            solved.left[position] = "FORM and sampling differ"
        else:
            solved.pf[position], solved.cov[position] = pf, cov
            solved.test_pf[position] = np.nan if found.broken is None else found.broken


def _adapt(
    subject: LimitStates, rows: Array, batch: Batch, points: Mapping[str, Points], solved: BatchResult, request: Request
) -> None:
    """Enter into `solved` the rows that it has left. A way to fail whose design point was found may still stand for a
    row, if its β is near the sampled one."""
    nearest = reduce(np.fmin, (item.beta[:, 0] for item in points.values()))
    for position in np.flatnonzero(~solved.sound & (solved.left != NOT_ASKED_FOR)).tolist():
        found = sampled_from(subject, int(rows[position]), points_of(points, batch.space.names, position), request)
        if found is not None and (beta := found.sampling.beta) is not None:
            solved.pf[position], solved.cov[position] = found.sampling.pf, found.sampling.cov
            solved.test_pf[position], solved.left[position] = np.nan if found.broken is None else found.broken, ""
            solved.beta_form[position] = nearest[position] if abs(beta - nearest[position]) < WIDEST_GAP else np.nan


def beta_beside(subject: LimitStates, request: Request, guesses: Sequence[Guess]) -> float | None:
    """β of one slab that is much like another, whose design points are the `guesses`."""
    return solve(subject, replace(request, may_adapt=True, guesses=guesses)).first_beta


def form_of_mode(slabs: Slabs, found: Estimates, mode: str) -> Estimates:
    """FORM on the array path for one mode alone, in the rows that lack it. It is kept with what was `found`."""
    if mode not in found.of_modes:
        request = Request(("form",), found.request.seed, Engine.ARRAY)
        wanted = None if slabs.count == 1 else np.isfinite(found.beta) & ~found.has_ways
        found.of_modes[mode] = solve(replace(slabs, state=slabs.state.of_mode(mode)), request, wanted)
    return found.of_modes[mode]


def _from_guesses(subject: LimitStates, found: Estimates) -> bool:
    """Whether that has solved the one limit state."""
    request = found.request
    if request.guesses is None or subject.count > 1 or not (request.samples and subject.has_costly_form):
        return False
    if (own := sampled_from(subject, 0, request.guesses, request)) is None:
        return False
    enter_sampling(found, np.array([0]), np.array([own.sampling.pf]), np.array([own.sampling.cov]), subject.scale)
    found.test_pf[0], found.has_ways[0] = np.nan if own.broken is None else own.broken, True
    found.guesses = list(own.centres)
    return True


def _enter_design_points(
    found: Estimates, rows: Array, sound: Array, batch: Batch, points: Mapping[str, Points]
) -> None:
    weakest = np.argmin([np.nan_to_num(item.beta[:, 0], nan=np.inf) for item in points.values()], axis=0)
    for index, (way, item) in enumerate(points.items()):
        own = sound & (weakest == index)
        found.distance_of_way[way][rows], found.error[rows[own]] = item.beta[:, 0], batch.errors[way]
        with np.errstate(all="ignore"):
            alpha = dict(zip(batch.space.names, -item.u / item.beta, strict=True))
            if np.any(batch.scatters[way]):
                alpha["delta"] = np.hypot(batch.scatters[way] / item.norm, alpha.pop(SHARED_ERROR, 0.0))
            values = batch.space.physical(batch.space.normals(item.u))
        for columns, new in ((found.alpha, alpha), (found.design_point, values)):
            for name, column in new.items():
                columns[name][rows[own]] = for_each(column, len(rows))[own]
        if item.far is not None:
            found.has_second_region[rows] |= np.isfinite(item.far[0, :, 0])


def _by_openturns(subject: LimitStates, row: int, found: Estimates) -> None:
    request, scale = found.request, subject.scale
    found.engine[row] = BY_OPENTURNS
    target_cov = max(subject.settings.target_cov, request.least_cov)
    settings = replace(subject.settings, target_cov=target_cov)
    try:
        single = subject.alone(row)
        result, test_pf = single.solved(finer(settings) if request.named else settings, request)
        if request.named:
            result = with_named_methods(result, single.sampled(test_pf, request.seed), request.named, settings)
    except InputError as error:
        if request.keeps_results:
            found.errors[row] = error
        return found.withhold(row, INVALID, str(error))
    if request.allow_for_surrogate:
        result = request.allow_for_surrogate(result)
    if request.keeps_results:
        found.results[row] = result
    if request.samples:
        found.notices += [Notice("engine", text, np.arange(subject.count) == row) for text in result.warnings]
    best = best_estimate(result)
    if best is None or best.beta is None or best.beta_interval is None:
        return found.withhold(row, UNRELIABLE, result.cross_check.reason)
    found.test_pf[row] = np.nan if test_pf is None else test_pf
    _enter_form(found, row, result.form, scale)
    if subject.count == 1:
        found.guesses = points_of_form(result.form)
    if request.samples:
        found.beta_sampling[row], found.pf[row], found.cov[row] = best.beta / scale, best.pf, best.cov
        found.half_interval[row] = (best.beta_interval[1] - best.beta_interval[0]) / 2 / scale
        found.reason[row], found.is_confirmed[row] = result.cross_check.note, result.cross_check.confirmed


def _enter_form(found: Estimates, row: int, form: FormResult, scale: float) -> None:
    if form.beta is None or form.alpha is None or form.design_point is None:
        return
    found.beta_form[row], found.distance[row] = form.beta / scale, form.beta
    errors = {name: abs(alpha) for name, alpha in form.alpha.items() if name.startswith("delta")}
    found.error[row] = max(errors, key=errors.__getitem__, default="")
    for name, alpha in form.alpha.items():
        found.alpha["delta" if name.startswith("delta_") else name][row] += alpha
    for name, value in form.design_point.items():
        found.design_point[name][row] = value
