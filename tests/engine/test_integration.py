"""Means by an adapted mixture. Expected values are closed forms."""

import numpy as np
from scipy.special import ndtr

from reliability_punching.engine.integration import Integrand, integrated, with_wide_guard


def runs(terms, guesses, seeds):
    start = with_wide_guard(np.array(guesses, dtype=float), [2.5, 2.5, 1.3, 1.3])
    integrand = Integrand(lambda u: terms(u)[None] * 1.0, 8192)
    return [integrated(integrand, start, np.random.default_rng(seed), seed, lambda _: 0.02, 10**6) for seed in seeds]


def test_the_stated_error_holds_where_failure_lies_in_thin_layers():
    exact = 1 - (1 - ndtr(-5.0)) * (1 - ndtr(-3.3) * ndtr(-3.3))

    def fails(u):
        return (u[:, 0] > 5) | ((u[:, 1] > 3.3) & (u[:, 2] > 3.3))

    found = runs(fails, [[4.5, 0, 0, 0], [0, 2.5, 2.5, 0]], range(100))
    errors = np.array([(run.value / exact - 1) / run.cov for run in found])
    assert np.mean(np.abs(errors) < 1.96) >= 0.9 and np.abs(errors).max() < 4
    # Unit normals about the two design points have a CoV of 2.4 and 4 in each point, and would need 25,000.
    assert np.median([run.rounds[-1].samples for run in found]) <= 8192
