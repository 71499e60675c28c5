"""Where the sampling of lives begins. These are guesses, which change how fast it converges and not to what."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...engine.batch.margin import Points
from ...engine.integration import WIDE, WIDER, with_wide_guard
from ...engine.methods.form import distinct_points
from ...engine.methods.mixture import Mixture
from ...engine.results import FormResult
from ...slab.loads.effect import COMBINED, MOMENT_ERROR, factor_of
from .life import SimulatedLife

_RELEVANT = 12.0
"""A design point whose β² exceeds the least by more is not worth a density of its own."""
_FARTHEST = 30.0


@dataclass(frozen=True)
class Guide:
    """A point near which lives may fail."""

    normals: Mapping[str, float]
    """The standard normals of the variables that keep their values for the whole life."""
    load: str
    """The variable of the load that is high there. It is empty in a period without variable loads."""
    score: float
    """The standard normal of that load's largest value."""


def points_of(found: Mapping[str, Points], names: Sequence[str], row: int) -> list[dict[str, float]]:
    """The design points that the array path has found for a row, the nearest first."""
    each = [(item.beta[row, 0], item) for item in found.values()]
    each.sort(key=lambda pair: np.nan_to_num(pair[0], nan=np.inf))
    relevant = [item for beta, item in each if not beta**2 > max(each[0][0], 0) ** 2 + _RELEVANT]
    points = [u[:, row, 0] for item in relevant or [each[0][1]] for u in (item.u, item.far) if u is not None]
    return [dict(zip(names, u.tolist(), strict=True)) for u in points if np.isfinite(u).all()]


def points_of_form(form: FormResult) -> list[dict[str, float]]:
    """The same of OpenTURNS' FORM."""
    return [{name: -own.distance * alpha for name, alpha in own.alpha.items()} for own in distinct_points(form)]


def guides_from(life: SimulatedLife, points: Sequence[Mapping[str, float]]) -> list[Guide]:
    """From design points of FORM's limit state, whose tables do not say which load is the high one."""
    points = list(points) or [{}]
    reach = max(float(np.linalg.norm(list(points[0].values()))), 2.0)
    if MOMENT_ERROR in life.lasting_names and any(timeline.loading.renewals for timeline in life.to_come):
        # The tables hold near the usual ratio of the loads. Far from it, one load's moment may fail the slab.
        points.append({COMBINED: 0.65 * reach, MOMENT_ERROR: 0.45 * reach})
    if corrosion := life.state.corrosion:
        # The slab may also fail with a sound model, if its bars begin to corrode early and do so fast.
        start, rate = corrosion.variables
        points.append({name: u / 2 for name, u in points[0].items()} | {start: -0.4 * reach, rate: 0.9 * reach})
    return [guide for point in points for guide in _with_each_load_leading(life, point)]


def _with_each_load_leading(life: SimulatedLife, point: Mapping[str, float]) -> Iterator[Guide]:
    for timeline in life.to_come:
        loading = timeline.loading
        fractiles = [point.get(name, 0.0) for name in loading.fractiles]
        factors = [factor_of(load.name) for load in loading.loads]
        lasting = {name: point.get(name, 0.0) for name in life.lasting_names}
        if not loading.loads:
            yield Guide(lasting, "", 0.0)
        for load, factor in zip(loading.loads, factors, strict=True):
            if not fractiles:
                yield Guide(lasting, load.variable, point.get(load.variable, 0.0))
                continue
            score = float(np.linalg.norm(np.maximum(fractiles, 0)))
            # The load that leads has the high factor, too.
            own = dict.fromkeys(factors, 0.0) | {factor: max(lasting.get(factor, 0.0), 0.6 * score)}
            yield Guide(lasting | {name: u for name, u in own.items() if name in lasting}, load.variable, score)


def first_density(
    life: SimulatedLife, names: Sequence[str], centres: Sequence[Mapping[str, float]], wider: Sequence[str]
) -> Mixture:
    """About the `centres`, and a wide one about the origin, which is wider still along some variables."""
    rows: Array = np.array([[centre.get(name, 0.0) for name in names] for centre in centres])
    wider = [*wider, *(life.state.corrosion.variables if life.state.corrosion else ())]
    spreads = [WIDER if name in wider else WIDE if name in life.lasting_names else 1.0 for name in names]
    return with_wide_guard(np.clip(rows, -_FARTHEST, _FARTHEST), spreads)
