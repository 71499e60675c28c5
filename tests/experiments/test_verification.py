"""The β that Annex D's design value delivers."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import reliability_punching as rp

SIGMA = 0.155
V_DELTA = math.sqrt(math.expm1(SIGMA**2))


def test_ten_independent_tests_keep_the_promise_and_one_series_does_not():
    """The reference values are from a simulation outside this project."""
    assert rp.verify(V_DELTA, 10).pf == approx(0.99e-3, rel=0.06)
    found = rp.verify(V_DELTA, 10, 1, between=0.5)
    assert (found.pf, found.beta) == (approx(1.54e-2, rel=0.04), approx(2.70, abs=0.02))
    assert found.parts["series"] == approx(2.70 - 3.87, abs=0.04) and found.parts["tail"] == 0


def test_a_known_scatter_with_series_is_a_normal_closed_form():
    """At so small a Vδ, ln b is the mean of the tests' ln δ, and a new member's ln δ less that is normal."""
    found = rp.verify(0.03, 12, [8, 4], between=0.4, known_v_delta=True)
    spread = math.sqrt(1 + 0.6 / 12 + 0.4 * (8**2 + 4**2) / 12**2)
    assert found.beta == approx(3.09 * math.sqrt(1 + 1 / 12) / spread / 0.8, abs=0.015)


def test_all_causes_together_against_a_plain_simulation():
    rng, law, (count, n) = np.random.default_rng(1), stats.weibull_min(8), (40_000, 20)
    shared = np.tile(rng.standard_normal((count, 4)), 5)
    delta = law.ppf(stats.norm.cdf(math.sqrt(0.3) * shared + math.sqrt(0.7) * rng.standard_normal((count, n))))
    rt = 50 ** rng.random((count, n))
    b, q_delta = (delta * rt**2).sum(axis=1) / (rt**2).sum(axis=1), np.log(delta).std(axis=1, ddof=1)
    q, q_rt = np.sqrt(np.log(np.exp(q_delta**2) + 0.08**2)), math.sqrt(math.log(1 + 0.08**2))
    rd = b * np.exp(-(3.04 * q_rt**2 + 3.667 * q_delta**2) / q - q**2 / 2)  # kd,n of Student's t for 20 tests
    pf = law.cdf(rd / rng.lognormal(-(q_rt**2) / 2, q_rt, count)).mean()
    found = rp.verify(law, n, 4, between=0.3, size_range=50, v_rt=0.08)
    assert found.beta == approx(-stats.norm.ppf(pf) / 0.8, abs=0.02)
    assert sum(found.parts.values()) == approx(found.beta - 3.8)
    assert all(found.alone[cause] < found.alone["few_tests"] for cause in ("least_squares", "series", "tail"))


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((15, 10), {}, "fraction"),
        ((0.15, 2), {}, "from 3"),
        ((0.15, 10, 11), {}, "cannot make"),
        ((0.15, 10, [4, 4]), {}, "8 tests in all"),
        ((0.15, 10), {"between": 0.5}, "their count"),
        ((0.4, 10), {"distribution": "normal"}, "negative"),
        ((stats.poisson(5), 10), {}, "continuous"),
    ],
)
def test_bad_input_names_its_cause(arguments, options, cause):
    with pytest.raises(rp.InputError, match=cause):
        rp.verify(*arguments, **options)


def test_the_command(punching):
    assert punching("verify", "--v-delta", V_DELTA, "--tests", 10, "--series", 1, "--json").json["beta"] == approx(
        2.7, abs=0.02
    )
