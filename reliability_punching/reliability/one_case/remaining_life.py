"""The verdict on a remaining life that is not the period of the case's target."""

import math
from dataclasses import dataclass

from ...engine.distributions.normal import beta_of, probability_of
from ..judging.judge import meets
from .solution import Solution

_COV_OF_THE_YEARS = 0.05


@dataclass(frozen=True)
class RemainingLife:
    years: float
    beta: float
    target: float
    """The case's target, converted to these years by EN 1990, equation C.3."""
    first_year_below: int | None
    """The first year in which a corroding slab misses a target that holds for each year."""

    @property
    def is_met(self) -> bool:
        return bool(meets(self.beta, self.target)) and self.first_year_below is None


def remaining_life_of(solution: Solution) -> RemainingLife | None:
    if (beta := solution.beta_over_remaining_life) is None:
        return None
    target, years = solution.target, solution.situation.case.evidence["remaining_life"]
    rate = -math.log1p(-probability_of(target.beta)) / target.reference_period
    return RemainingLife(years, beta, beta_of(-math.expm1(-rate * years)), _first_year_below(solution, years))


def _first_year_below(solution: Solution, years: float) -> int | None:
    """The risk of a slab that does not corrode never grows, so its first year is its worst."""
    situation, target = solution.situation, solution.target
    if not (situation.case.corrosion and target.reference_period == 1 and target.met and years > 1):
        return None
    from ..years.of_slab import SlabYears

    curves = SlabYears(situation, math.ceil(years)).sampled(
        _COV_OF_THE_YEARS, situation.settings.max_samples, solution.seed, solution.found.guesses
    )
    return curves.annual.first_below(target.beta)
