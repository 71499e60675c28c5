"""The cross-check of the methods' β, with the sampling error allowed for."""

from collections.abc import Mapping

from ..arrays import Values
from .results import CrossCheck, SamplingResult

LABELS = {"annex_d": "Annex D", "form": "FORM"}


def differs(difference: Values, half_interval: Values, tolerance: float) -> Values:
    return abs(difference) > tolerance + half_interval


def compare(
    betas: Mapping[str, float],
    sampling: SamplingResult,
    tolerance: float,
    causes: Mapping[str, str],
    note: str,
    confirmed: bool,
) -> CrossCheck:
    """Set each approximate β against the sampled one. `causes` explain a method's gap, should it be too wide."""
    assert sampling.beta is not None and sampling.beta_interval is not None
    half_interval = (sampling.beta_interval[1] - sampling.beta_interval[0]) / 2
    differences = {method: beta - sampling.beta for method, beta in betas.items()}
    gaps = [
        f"{LABELS[method]} is {abs(gap):.2f} {'above' if gap > 0 else 'below'} the sampled β: {causes[method]}."
        for method, gap in differences.items()
        if differs(gap, half_interval, tolerance)
    ]
    names = " and ".join(LABELS[method] for method in betas)
    agreement = f"{names} {'are' if len(betas) > 1 else 'is'} within {tolerance:g} of the sampled β." if betas else ""
    reason = f"{' '.join(gaps) or agreement} {note}".strip()
    verdict = "agree" if confirmed and not gaps else "disagree"
    return CrossCheck(
        verdict=verdict, reason=reason, tolerance=tolerance, differences=differences, confirmed=confirmed, note=note
    )
