"""Whether the top bars of a slab yield before it punches, and so lower its β."""

from functools import reduce

import numpy as np
from scipy.special import expit, log_ndtr

from ...arrays import Array, for_each
from ...experiments.annex_d import ALPHA_R
from ...models.model import FLEXURE_MODE
from ...notices import Remarks
from ..estimates import Estimates
from ..limit_states.slabs import Slabs
from ..solve import form_of_mode

BARS_YIELD_FIRST = "bars_yield_first"
"""The code of the notice."""
_NOTABLE_SHARE = 0.1
"""It lowers β by about 0.03."""


def warn_of_flexure(slabs: Slabs, found: Estimates, remarks: Remarks) -> None:
    if (mode := slabs.state.modes.get(FLEXURE_MODE)) is None or not mode.is_in_series:
        return
    share = _share_of_flexure(slabs, found)
    for many, rows in (("most", share >= 0.5), ("some", (share >= _NOTABLE_SHARE) & (share < 0.5))):
        remarks.warn(
            BARS_YIELD_FIRST,
            "The top bars yield first, before the slab punches, in {many} of its failures. More top bars prevent "
            "that, and shear reinforcement does not. This mode is on the safe side for a continuous slab.",
            found.ok & rows,
            many=many,
        )


def _share_of_flexure(slabs: Slabs, found: Estimates) -> Array:
    """From the odds of each mode by FORM, so that every door finds the same. Annex D serves where FORM does not."""
    if found.request.is_numerical and (lacking := np.isfinite(found.beta) & ~found.has_ways).any():
        for mode in slabs.state.modes:
            ways = (name for name, way in slabs.state.ways.items() if way.mode == mode)
            for way, distances in zip(ways, form_of_mode(slabs, found, mode).distance_of_way.values(), strict=False):
                found.distance_of_way[way][lacking] = distances[lacking]
        found.has_ways |= lacking
    flexure, punching = _distances(slabs, found)
    if (lacking := np.isnan(flexure - punching)).any():
        betas = {mode: ALPHA_R * for_each(form.beta, slabs.count) for mode, form in slabs.closed_forms.items()}
        closed = betas.pop(FLEXURE_MODE), reduce(np.minimum, betas.values())
        flexure, punching = np.where(lacking, closed, (flexure, punching))
    with np.errstate(invalid="ignore"):
        return np.asarray(expit(log_ndtr(-flexure) - log_ndtr(flexure) - log_ndtr(-punching) + log_ndtr(punching)))


def _distances(slabs: Slabs, found: Estimates) -> tuple[Array, Array]:
    """Of the nearest design point in flexure, and of that in punching."""

    def nearest(is_flexure: bool) -> Array:
        ways = (name for name, way in slabs.state.ways.items() if (way.mode == FLEXURE_MODE) == is_flexure)
        return np.asarray(reduce(np.fmin, (found.distance_of_way[name] for name in ways)))

    return nearest(True), nearest(False)
