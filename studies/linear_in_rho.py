"""Do the public tests support the thesis's equation 3, in which 35ρ + 0.65 replaces (100ρ)^⅓?"""

import numpy as np

import reliability_punching as rp
from reliability_punching.arrays import Array

from .study import Study, siburg_tests

_CLAIM = "The tests support the slope 35 in 35ρ + 0.65"


def _but_for_rho(fc: Array, d: Array, u0: Array) -> Array:
    return np.asarray(np.minimum(1 + np.sqrt(200 / d), 2) * np.cbrt(fc) * (u0 + 3 * np.pi * d) * d)


def _linear(fc: Array, d: Array, u0: Array, rho: Array, c: float = 0.24, slope: float = 35.0) -> Array:
    """The bracket is 1 at ρ = 1 %, as in the thesis, so that c and the slope can be told apart."""
    return c * (1 + slope * (np.minimum(rho, 0.02) - 0.01)) * _but_for_rho(fc, d, u0)


def _power(fc: Array, d: Array, u0: Array, rho: Array, c: float = 0.24, a: float = 1 / 3) -> Array:
    return np.asarray(c * (100 * np.minimum(rho, 0.02)) ** a * _but_for_rho(fc, d, u0))


def run() -> Study:
    study = Study("linear-in-rho", "The thesis's equation 3, fitted anew")
    if (tests := siburg_tests()) is None:
        study.left_out(_CLAIM, 35)
        return study
    rp.model("equation-3")(_linear)
    rp.model("power-of-rho")(_power)
    for label, screening in {"in the thesis's ranges": rp.Screening("thesis"), "all": None}.items():
        line = rp.fit(tests, "equation-3", ["c", "slope"], screening=screening)
        power = rp.fit(tests, "power-of-rho", ["c", "a"], screening=screening)
        low, high = line.intervals["slope"] or (np.nan, np.nan)
        ours = f"{line.values['slope']:.1f} (90 %: {low:.1f} to {high:.1f}), with C = {line.values['c']:.3f}"
        study.claim(f"{_CLAIM}: {line.n} tests, {label}", 35, ours, low <= 35 <= high)
        ranks = {rank.model: rank for rank in line.ranking}
        study.finding(
            f"Held-out scores on those {line.n}",
            f"fitted line {line.held_out.log_score:.3f}; equation 3 {ranks['equation-3'].log_score:.3f}; the code's "
            f"(100ρ)^⅓ {ranks['snb-5.03.01'].log_score:.3f}; a fitted power, {power.values['a']:.2f}, "
            f"{power.held_out.log_score:.3f}; `mc2010` {ranks['mc2010'].log_score:.3f}",
        )
    study.notes.append(
        "The tests ask for a steeper line than 35ρ + 0.65, and no line predicts new series better than the code's own "
        "cube root. The method is that of [Fit a formula](tasks/fit.md). ρ counts up to 2 %, as in the code, "
        "and the line is held at 1 for ρ = 1 %. These are Siburg's tests, which are not the thesis's own 353."
    )
    return study
