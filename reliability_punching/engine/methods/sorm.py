"""SORM at the points that FORM has found, after Hohenbichler and Rackwitz (1988), in the theory's equation 7.4."""

import numpy as np
import openturns as ot
from scipy.special import ndtr

from ...arrays import Array
from ..distributions.normal import beta_of, probability_of
from ..results import Estimate, FormResult
from .form import distinct_points
from .space import StandardSpace

_MAX_SORM_DIMENSION = 60


def run_sorm(space: StandardSpace, form: FormResult, budget: int) -> Estimate:
    """Hohenbichler's formula, summed over the regions of failure."""
    points = distinct_points(form)
    if not points:
        return Estimate(status="not_applicable", reason="There is no design point.")
    if space.dimension > _MAX_SORM_DIMENSION:
        return Estimate(status="not_applicable", reason=f"There are more than {_MAX_SORM_DIMENSION} variables.")
    if 4 * space.dimension**2 * len(points) + form.calls > budget:
        return Estimate(status="budget_exhausted", reason="The curvatures need more calls than max_form_calls allows.")
    total = 0.0
    for point in points:
        fine, coarse = (_second_order(space, np.array(point.standard), step) for step in (0.01, 0.03))
        if fine is None or coarse is None or abs(fine / coarse - 1) > 0.05:
            reason = "The surface has a kink at a design point, or curves too strongly towards the origin."
            return Estimate(status="not_applicable", reason=reason)
        total += fine
    if total >= 1:
        return Estimate(status="not_applicable", reason="The regions of the design points overlap too much.")
    beta = beta_of(total) if points[0].distance >= 0 else -beta_of(total)
    return Estimate(beta=beta, pf=float(ndtr(-beta)))


def _second_order(space: StandardSpace, u: Array, step: float) -> float | None:
    """The probability beyond the surface, as seen from the origin."""
    if space.dimension == 1 or not u.any():
        return probability_of(float(np.linalg.norm(u)))
    event = space.event(1.0 if space.at_origin >= 0 else -1.0)
    function = event.getFunction()
    function.setHessian(ot.CenteredFiniteDifferenceHessian(step, function.getEvaluation()))
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, event.getAntecedent()), ot.Less(), 0.0)
    try:
        probability = float(ot.SORMResult(u, event, False).getEventProbabilityHohenbichler())
    except Exception:  # OpenTURNS raises many types
        space.raise_users_error()
        return None
    return probability if 0 < probability < 1 else None
