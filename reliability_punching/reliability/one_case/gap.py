"""Why Annex D's β differs from the sampled one: its approximations, taken away one at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
import openturns as ot

from ...arrays import Array
from ...calling.interrupts import sheltered
from ...engine.problem import Problem
from ...experiments import annex_d
from ...models.model import least
from ...records import Later, OnDemand
from ...slab.limit_state import LimitState
from ..estimates import Estimates
from ..forms.closed_form import ClosedForm

CAUSES = {
    "mean_of_g": "g at the mean values is not the mean of g",
    "linearised_v_rt": "the linearised scatter of g is not the real one",
    "lognormal_shape": "the resistance is not lognormal in its lower tail",
    "other_modes": "the other failure modes add to the probability",
    "fixed_alpha_r": "the fixed αR = 0.8 does not describe these actions",
    "survived_load": "it cannot use the evidence of a load that was survived",
}
_POINTS = 2**13 - 1
_YEARS_OF_DESIGN_LOAD = 50


@dataclass(frozen=True, kw_only=True)
class Gap:
    """Why Annex D's β differs from the sampled one, in `CaseResult.why_they_differ`.

    Annex D's approximations are taken away one at a time, and each change in β is recorded.

    Attributes:
        total: The sampled β less Annex D's. A negative value means that Annex D is on the unsafe side.
        parts: The change in β from each approximation. They add up to `total`. `mean_of_g` is for taking the mean form
            at the mean values, `linearised_v_rt` for linearising its scatter, `lognormal_shape` for taking the
            resistance as lognormal, and `fixed_alpha_r` for the fixed αR = 0.8. `other_modes` and `survived_load`
            appear where the case has several failure modes, or a load that was survived.
        mean_of_g_kn: The mean of the model's mean form over the basic variables, in kN.
        real_v_rt: Its coefficient of variation without linearisation, as a fraction.
        alpha_r: The real sensitivity factor of the resistance, αR, from FORM's design point. It is None without actions
            or without a design point.
        sigma_e_over_sigma_r: The standard deviation of the effect of the loads over that of the resistance. EN 1990
            allows αR = 0.8 while this lies between 0.16 and 7.6. It is None without actions.
    """

    total: float
    parts: Mapping[str, float]
    mean_of_g_kn: float
    real_v_rt: float
    alpha_r: OnDemand[float | None] = OnDemand()
    sigma_e_over_sigma_r: float | None

    @property
    def main_cause(self) -> str:
        return CAUSES[max(self.parts, key=lambda name: self.parts[name] * np.sign(self.total))]


def causes_in_words(gap: Gap, years: float) -> str:
    """The main cause for a reference period of so many `years`, and any evidence that Annex D has to leave out."""
    cause = gap.main_cause
    if cause == CAUSES["fixed_alpha_r"] and (_YEARS_OF_DESIGN_LOAD - years) * gap.total > 0:
        cause = f"its design load is not that of {years:g} year{'s' * (years != 1)}"
    left_out = [CAUSES["survived_load"]] if "survived_load" in gap.parts and gap.total > 0 else []
    return ", and ".join(dict.fromkeys((cause, *left_out)))


@lru_cache(maxsize=4)
@sheltered
def _even_normals(dimension: int) -> Array:
    experiment = ot.LowDiscrepancyExperiment(ot.SobolSequence(), ot.Normal(dimension), _POINTS, True)
    u = np.array(experiment.generate())
    # The points stop short of the tails; this restores the variance that they lose.
    return np.asarray(u / u.std(axis=0))


def _even_points(problem: Problem) -> dict[str, Array]:
    """Sobol points, which give moments far more precisely than random ones."""
    return problem.physical(_even_normals(problem.dimension))


def _sigma_ratio(state: LimitState, points: Mapping[str, Array]) -> float:
    return float(np.std(reduce(np.maximum, state.effects(points).values())) / np.std(least(state.resistances(points))))


def real_alpha_r(state: LimitState, found: Estimates) -> float | None:
    if not (state.actions and found.alpha):
        return None
    return float(np.linalg.norm([alpha[0] for name, alpha in found.alpha.items() if name not in state.actions]))


def explain_gap(
    state: LimitState,
    mode: str,
    form: ClosedForm,
    beta: float,
    alpha_r: float | Later[float | None] | None,
    mode_beta_r: float,
    system_beta_r: float,
    after_survival: float | None,
) -> Gap | None:
    """`mode` governs Annex D. The two βR are sampled, for that mode and for all modes against Ed.

    `state` and its `beta` are without any load that was survived, and `after_survival` is β with it.
    """
    points = _even_points(state.problem())
    resistances = state.mean_form(points)[mode] + np.zeros(_POINTS)
    if not np.isfinite(resistances).all():
        return None
    mean, real_v_rt = float(resistances.mean()), float(resistances.std() / resistances.mean())
    margin = form.margin * mean / form.mean_resistance
    real_v_r = np.sqrt((1 + real_v_rt**2) * (1 + form.v_delta**2) - 1)
    stages = {
        "mean_of_g": annex_d.beta(margin, form.v_r),
        "linearised_v_rt": annex_d.beta(margin, real_v_r),
        "lognormal_shape": mode_beta_r / annex_d.ALPHA_R,
    }
    if len(state.modes) > 1:
        stages["other_modes"] = system_beta_r / annex_d.ALPHA_R
    stages["fixed_alpha_r"] = beta if state.actions else system_beta_r / annex_d.ALPHA_R
    if after_survival is not None:
        stages["survived_load"] = after_survival
    return Gap(
        total=float(list(stages.values())[-1] - form.beta),
        parts=dict(zip(stages, np.diff([form.beta, *stages.values()]).tolist(), strict=True)),
        mean_of_g_kn=mean,
        real_v_rt=real_v_rt,
        alpha_r=alpha_r,
        sigma_e_over_sigma_r=_sigma_ratio(state, points) if state.actions else None,
    )
