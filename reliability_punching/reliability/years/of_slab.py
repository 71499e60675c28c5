"""A slab through the years: by simulated lives, and by FORM on the tables of every period."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from scipy.special import ndtr, ndtri

from ...arrays import Array
from ...cases.situation import Situation, with_real_slab
from ...engine.adaptive import Guess
from ...engine.batch.form import design_points
from ...engine.batch.margin import Points
from ...engine.methods.mixture import Mixture
from ...engine.years import Curves, Fates, sample_years
from ...notices import Remarks
from ...slab.limit_state import LimitState
from ...slab.real import require_yearly_loads
from ..forms.log_margin import LogMargin
from ..lives.guides import first_density, guides_from, points_of
from ..lives.history import score_in_part
from ..lives.life import SimulatedLife
from ..lives.years import YearlyRisks, before_the_year, in_the_year

_ANCHORS_OF_ONE_LOAD, _ANCHORS = (1, 5), (1, 2, 3, 5, 7, 10, 15, 25, 50, 100)
"""The periods for which the loads are resolved. One Gumbel load needs no more, once it is too large to be cut at 0."""
_MOST_SPELLS, _SPELLS_IN_A_BLOCK, _GUIDING_YEARS = 60_000_000, 100_000, 8


def for_period(situation: Situation, years: float) -> Situation:
    """The same slab with the same target β, over another reference period."""
    if years == situation.years:
        return situation
    changes = {"analysis.target_beta": float(situation.target), "analysis.reliability_class": None}
    case = situation.case.replace(changes | {"actions.reference_period": years})
    return replace(with_real_slab(case, situation.design, Remarks()), settings=situation.settings)


@dataclass(frozen=True)
class _Anchor:
    """The years whose periods take their loads from one that is resolved, each with the share by which it does."""

    years: Array
    shares: Array
    state: LimitState

    @cached_property
    def batch(self) -> LogMargin:
        """The margin for the array path, with a row for each of the years."""
        state, years = self.state, self.years[:, None].astype(float)
        assert state.loading is not None and state.reference.years is not None
        loading = replace(state.loading, lengthening=np.log(years / state.reference.years))
        return LogMargin.of(state.with_reference(loading=loading, years=years))

    @cached_property
    def points(self) -> dict[str, Points]:
        return design_points(self.batch, len(self.years))


def _anchors(situation: Situation, count: int, periods: Sequence[float]) -> list[_Anchor]:
    years, found = np.arange(1, count + 1), []
    for period in periods:
        shares = np.interp(np.log(years), np.log(periods), np.equal(periods, period))
        if (shares > 0).any():
            state = for_period(situation, float(period)).limit_state
            found.append(_Anchor(years[shares > 0], shares[shares > 0, None], state))
    return found


class SlabYears:
    def __init__(self, situation: Situation, years: int, checked: Sequence[int] = ()) -> None:
        """`checked` are the years for which `punching beta` has a cumulative β of its own."""
        loading = situation.limit_state.loading
        require_yearly_loads(loading, "β through the years")
        has_use = "use" in situation.case.actions
        is_one_load = loading is not None and loading.renewals is None and not has_use
        self.years, self.checked = years, np.array(checked, dtype=np.intp)
        self.tabled = _anchors(situation, years, _ANCHORS_OF_ONE_LOAD if is_one_load else _ANCHORS)
        # The JCSS load has another Gumbel law for each period, so no one life serves all years.
        lived = self.tabled if has_use else _anchors(situation, years, (float(situation.years),))
        self.lived = [(anchor, YearlyRisks(SimulatedLife(anchor.state, anchor.years[-1]))) for anchor in lived]
        self.names = list(dict.fromkeys(name for _, risks in self.lived for name in risks.names))

    def _fates(self, u: Array, rng: np.random.Generator) -> Fates:
        by_name = dict(zip(self.names, np.ascontiguousarray(u.T), strict=True))
        failed, standing = np.zeros((2, self.years + 1, len(u)))
        for anchor, risks in self.lived:
            first, stands = risks(by_name, rng)
            failed[anchor.years] += anchor.shares * np.cumsum(first, axis=0)[anchor.years - 1]
            standing[anchor.years] += anchor.shares * stands[anchor.years]
            standing[0] = stands[0]
        return Fates(np.diff(failed, axis=0), standing, failed[self.checked])

    def _points_by_year(self) -> Iterator[tuple[int, Sequence[Guess]]]:
        """FORM's design points for some periods, each with its years."""
        guiding = np.unique(np.round(np.append(np.linspace(1, self.years, _GUIDING_YEARS), 3)))
        for anchor in self.tabled:
            for row in np.flatnonzero(np.isin(anchor.years, guiding)).tolist():
                yield int(anchor.years[row]), points_of(anchor.points, anchor.batch.space.names, row)

    def _start(self, first_year: Sequence[Guess]) -> Mixture:
        life, centres = self.lived[-1][1].life, []
        for years, points in [(1, first_year)] if first_year else self._points_by_year():
            for guide in guides_from(life, points):
                score = float(score_in_part(guide.score, 1 / years))
                centres.append({**guide.normals, in_the_year(guide.load): score})
                if life.state.corrosion or len(life.histories) > 1:
                    centres.append({**guide.normals, before_the_year(guide.load): max(guide.score, 1.0)})
        loads = [history.load.variable for history in life.to_come[-1].histories]
        return first_density(life, self.names, centres, [in_the_year(name) for name in loads])

    def sampled(self, target_cov: float, most: int, seed: int, first_year: Sequence[Guess] = ()) -> Curves:
        """The design points of the `first_year` spare it FORM on all periods."""
        spells, rng = sum(len(risks.ends) for _, risks in self.lived), np.random.default_rng([seed, 1])
        most = min(most, max(_MOST_SPELLS // spells, 10_000))
        block = max(_SPELLS_IN_A_BLOCK // max(len(risks.ends) for _, risks in self.lived), 16)
        return sample_years(
            lambda u: self._fates(u, rng), self.years, self._start(first_year), seed, target_cov, most, block
        )

    def by_form(self) -> tuple[Array, Array]:
        """The annual and the cumulative β. Modes and patterns count by the weakest, and periods as independent."""
        failed = np.zeros(self.years + 1)
        for anchor in self.tabled:
            has_steps = any(item.has_steps for item in anchor.state.marginals.values())
            weakest: dict[int, Array] = {}
            for name, points in anchor.points.items():
                period = anchor.batch.ways[name].period
                weakest[period] = np.minimum(weakest.get(period, np.inf), points.beta)
            pf = reduce(lambda one, other: one + other - one * other, (ndtr(-beta) for beta in weakest.values()))
            failed[anchor.years] += np.nan if has_steps else (anchor.shares * pf)[:, 0]
        with np.errstate(all="ignore"):
            return -ndtri(np.diff(failed) / (1 - failed[:-1])), -ndtri(failed[1:])
