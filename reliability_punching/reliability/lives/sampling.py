"""The probability that a life ends in failure, by importance sampling (theory, equation 11.6).

A rare load is met as in Au and Beck (2001): one spell is chosen, its loads are drawn from a density that favours
failure, and the life counts with that spell's share of its risk. So β = 5 takes no more lives than β = 3.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce

import numpy as np
from scipy.special import ndtr

from ...arrays import Array
from ...engine.given_survival import SamplerOfEvents
from ...engine.integration import Integrand, Rounds, WantedCov, integrated
from ...models.model import Modes
from .guides import Guide, first_density
from .history import score_in_part
from .life import DrawnSlab, Normals, SimulatedLife
from .timeline import Timeline

SIMULATED = "The sampled β is that of simulated lives."
_SPELLS_IN_A_BLOCK = 60_000
_LEAST_SLOPE = 1.5
_LATE = (3.0, 5.5), (1.0, 2.0)
"""Standard normals of the rate of corrosion, and of the date at which such a slab is first looked at. A region that
needs a rare rate is reached only in the last years."""


def _spell_name(timeline: Timeline) -> str:
    return f"chosen spell of {timeline.histories[0].load.variable}"


def _in_the_spell(variable: str) -> str:
    return f"{variable} in the chosen spell"


class Sampler(SamplerOfEvents):
    samples_in_words = "simulated lives"

    def __init__(
        self, life: SimulatedLife, guides: Sequence[Guide], seed: int, most: int, with_shares: bool = False
    ) -> None:
        """`most` limits the lives of each estimate. `with_shares` also finds each mode's share of the risk."""
        self.life, self.guides, self.seed, self.most = life, guides, seed, most
        self.rng, self.has_shares = np.random.default_rng([seed, 1]), with_shares and len(life.errors) > 1
        self.divided = [timeline for timeline in life.to_come if timeline.count > 1]
        self.has_past, self.modes = bool(life.survived), tuple(life.errors)
        self._loads = [_in_the_spell(own.load.variable) for timeline in self.divided for own in timeline.histories]
        self.names = [*life.names, *self._loads, *map(_spell_name, self.divided)]

    def failing_the_past(self, wanted: WantedCov) -> Rounds:
        return self._of_whole_lives(lambda slab, u: self.life.chance_of_failing(self._past_margins(slab, u)), wanted)

    def surviving_the_past(self, wanted: WantedCov) -> Rounds:
        return self._of_whole_lives(
            lambda slab, u: self.life.chance_of_standing(self._past_margins(slab, u)), wanted, sign=-1
        )

    def standing(self, wanted: WantedCov) -> Rounds:
        return self._of_whole_lives(self._standing, wanted, sign=-1)

    def _past_margins(self, slab: DrawnSlab, u: Normals) -> Modes:
        return self.life.least_margins(self.life.survived, slab, u, self.rng)

    def _standing(self, slab: DrawnSlab, u: Normals) -> Array:
        life = self.life
        return life.chance_of_standing(life.least_margins([*life.survived, *life.to_come], slab, u, self.rng))

    def _of_whole_lives(
        self, chance: Callable[[DrawnSlab, Normals], Array], wanted_cov: WantedCov, sign: int = 1
    ) -> Rounds:
        """The mean of a chance for which no spell is chosen. `sign` says whether high loads or low ones favour it."""
        life, loads = self.life, [history.load.variable for history in self.life.histories]
        centres = [
            {name: share * u for name, u in guide.normals.items()}
            | dict.fromkeys(loads, sign * abs(share * guide.score))
            for guide in self.guides
            for share in (0.5, 1.0, 1.5)
        ]

        def terms(u: Normals) -> Array:
            return np.broadcast_to(chance(life.slab(u), u), (1, len(u[loads[0]])))

        return self._estimated(terms, life.names, centres, loads, wanted_cov)

    def failing(self, wanted: WantedCov) -> Rounds:
        centres = [self._centre(guide) for guide in self.guides]
        return self._estimated(self._terms_of_failing, self.names, centres, self._loads, wanted)

    def _centre(self, guide: Guide) -> dict[str, float]:
        for timeline in self.divided:
            for history in (own for own in timeline.histories if own.load.variable == guide.load):
                score = float(score_in_part(guide.score, history.lengths.max() / timeline.years))
                corrosion = self.life.state.corrosion
                rate = guide.normals.get(corrosion.variables[1], 0.0) if corrosion else 0.0
                date = float(np.interp(rate, *_LATE)) * (rate > 1)
                return {**guide.normals, _in_the_spell(guide.load): score, _spell_name(timeline): date}
        return {**guide.normals, guide.load: guide.score}

    def _terms_of_failing(self, u: Normals) -> Array:
        """A row for the probability, one for its part that is due to undefined margins, and one for each mode's."""
        life, slab, factor, each = self.life, self.life.slab(u), np.ones(()), []
        past = self._past_margins(slab, u)
        for timeline in life.to_come:
            drawn = life.drawn(timeline, u, self.rng)
            if timeline.count == 1:
                each.append(life.margins_of_spells(timeline, slab, drawn))
                continue
            chosen = np.searchsorted(timeline.edges[1:-1], ndtr(u[_spell_name(timeline)]) * timeline.years)
            for history, y, intervals in zip(timeline.histories, drawn, timeline.intervals, strict=True):
                own, score = intervals[chosen], u[_in_the_spell(history.load.variable)]
                y[own, np.arange(len(own))] = history.at_score(score, history.lengths[own])
            each.append(life.margins_of_spells(timeline, slab, drawn))
            factor = factor * self._weight_of_spell(timeline, each[-1], past, chosen)
        margins = {mode: reduce(np.minimum, (np.min(own[mode], axis=0) for own in each)) for mode in life.errors}
        fails = life.chance_of_failing(margins, past) - life.chance_of_failing(past)
        is_undefined = np.isnan(sum(margins.values()))
        return (
            np.array([fails, fails * is_undefined, *(self._risks(margins, past) if self.has_shares else ())]) * factor
        )

    def _weight_of_spell(self, timeline: Timeline, margins: Modes, past: Modes, chosen: Array) -> Array:
        """The chosen spell's risk over the mean of all. Over the choice of a spell its mean is 1, for any life."""
        scatters, shape = self.life.scatters, (timeline.count, len(chosen))
        indices = {mode: np.broadcast_to(own / scatters[mode], shape) for mode, own in margins.items()}
        least = reduce(np.minimum, (own.min(axis=0) for own in indices.values()))
        # This is a little steeper than ln Φ at the worst spell, so that an extreme load elsewhere takes the weight.
        slope = np.maximum(least, 0) + _LEAST_SLOPE

        def risk(mode: str) -> Array:
            """A spell that is no worse than the survived past has none."""
            ruled_out = np.exp((least - past[mode] / scatters[mode]) * slope)
            return np.asarray(np.maximum(np.exp((least - indices[mode]) * slope) - ruled_out, 0))

        with np.errstate(all="ignore"):
            risks = reduce(np.maximum, map(risk, indices))
            weights = risks[chosen, np.arange(len(chosen))] / (np.diff(timeline.edges) / timeline.years @ risks)
        return np.where(np.isfinite(weights), weights, 1.0)

    def _risks(self, margins: Modes, past: Modes) -> list[Array]:
        """Each failure is shared evenly by the modes that fail. Each δ is drawn as its probability of being lower."""
        life, shape = self.life, np.shape(next(iter(margins.values())))
        chances = {mode: life.chance_of_failing({mode: margin}) for mode, margin in margins.items()}
        broken = {error: ndtr(-index) for error, index in life.indices(past).items()}
        survivors = {error: low + (1 - low) * self.rng.random(shape) for error, low in broken.items()}
        risks = []
        for mode, error in life.errors.items():
            mass = np.maximum(chances[mode] - broken[error], 0)
            drawn = survivors | {error: broken[error] + mass * self.rng.random(shape)}
            count = sum(drawn[life.errors[other]] < chance for other, chance in chances.items())
            stood = math.prod(1 - low for other, low in broken.items() if other != error)
            risks.append(mass * stood / np.maximum(count, 1))
        return risks

    def _estimated(
        self,
        terms: Callable[[Normals], Array],
        names: Sequence[str],
        centres: Sequence[Mapping[str, float]],
        loads: Sequence[str],
        wanted_cov: WantedCov,
    ) -> Rounds:
        block = min(max(_SPELLS_IN_A_BLOCK // self.life.spells, 16), 8192)
        integrand = Integrand(lambda u: terms(dict(zip(names, np.ascontiguousarray(u.T), strict=True))), block)
        start = first_density(self.life, names, centres, loads)
        return integrated(integrand, start, self.rng, self.seed, wanted_cov, self.most)
