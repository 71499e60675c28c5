"""FORM after a survived load, where failure has several regions or a kink.

The limit states of standard normals have design points in closed form, and SciPy's bivariate normal law gives the
probability between their planes. For slabs, the references are the array path and simulated lives.
"""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import multivariate_normal, norm

import reliability_punching as rp
from reliability_punching.engine.conditional import conditional_form_by_regions, form_of_the_test
from reliability_punching.engine.problem import Settings, formula
from reliability_punching.engine.solve import solve_form

from .batch.test_second_design_point import by_array_path, corroding


def after_the_test(own, test):
    variables = {name: rp.Variable("normal", 0, 1) for name in "abe"}
    problem = rp.Problem(variables, formula(lambda a, b, e: own(a, b, e)))
    before, margins = solve_form(problem, Settings()), lambda a, b, e: (own(a, b, e), test(a, b, e))
    of_test = form_of_the_test(problem, margins, Settings(), 0)
    return conditional_form_by_regions(problem, margins, before, of_test, Settings(), 0, error="e", apart_in="ab").beta


def between_planes(beta, beta_test, correlation):
    both = multivariate_normal(cov=[[1, -correlation], [-correlation, 1]]).cdf([-beta, beta_test])
    return norm.isf(both / norm.cdf(beta_test))


def test_a_design_point_on_a_kink_that_survives_the_test_stays():
    """The curved ridge is nearest at a = 3 and b = e = 0, so its plane is a = 3."""
    found = after_the_test(
        lambda a, b, e: 3 - a + np.abs(b) - 0.2 * b**2 / (1 + b**2) + 0 * e, lambda a, b, e: 2.6 - 0.8 * a + 0.6 * e
    )
    assert found == approx(between_planes(3, 2.6, 0.8), abs=0.005)


def test_the_likeliest_region_counts_and_not_the_nearest():
    """The nearer point survives the test, which yet cuts off a third of its region."""
    found = after_the_test(lambda a, b, e: np.minimum(3 - a, 3.05 - b) + 0 * e, lambda a, b, e: 2.9 - 0.8 * a + 0.6 * e)
    assert between_planes(3, 2.9, 0.8) > between_planes(3.05, 2.9, 0) + 0.03
    assert found == approx(between_planes(3.05, 2.9, 0), abs=0.005)


def test_the_result_does_not_depend_on_how_the_test_is_written():
    """Its surface is the plane 3.4 − 0.8 a + 0.6 e = 0."""
    found = after_the_test(lambda a, b, e: 3 - a + 0 * e, lambda a, b, e: np.exp(0.6 * e) - np.exp(0.8 * a - 3.4))
    assert found == approx(between_planes(3, 3.4, 0.8), abs=0.002)


def test_a_negative_beta_gains_from_the_test():
    found = after_the_test(lambda a, b, e: -1.5 - a + 0 * e, lambda a, b, e: -0.3 - 0.8 * a + 0.6 * e)
    assert found == approx(between_planes(-1.5, -0.3, 0.8), abs=0.002)


def served(model, permanent, imposed, years, age, **corrosion):
    return corroding(model, permanent, imposed, years, age=age, **corrosion).replace(years_survived=age)


ON_A_KINK = served("mc2010", 275, 68, 1, 30, bar=12, start=40, exposure="cyclic").replace(
    {"uncertainty.model": "pooled"}, rho=0.006, inspected_at=[27], inspected_loss=[0]
)
FAILING = corroding("en1992-2023", 308, 61, 50, bar=12, start=0, rate=130, age=30).replace(
    {"uncertainty.model": "pooled"}, fck=25, proof_load=469, proof_at=30
)
SLABS = {
    "on a kink": ON_A_KINK,
    "the median slab fails": FAILING,
    "not linear in δ": served("snb-5.03.01", 196, 246, 5, 30, bar=10, start=10, exposure="cyclic").replace(rho=0.006),
    "four regions": served("en1992-2004", 389, 89, 5, 15, bar=10, start=24.1, rate=108.6).replace(fck=25, rho=0.006),
    "a steep fall": served("en1992-2023", 250, 200, 1, 30, bar=12, start=3, exposure="tidal").replace(
        fck=45, rho=0.018
    ),
    "nearly parallel planes": served("mc2010", 124, 143, 1, 50, bar=10, start=15, exposure="cyclic").replace(rho=0.006),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SLABS)
def test_the_two_engines_agree_after_a_survived_load(name):
    assert rp.analyse(SLABS[name], methods=["form"]).form.beta == approx(
        by_array_path(SLABS[name]).beta_form[0], abs=0.02
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["on a kink", "the median slab fails"])
def test_form_is_near_the_simulated_lives(name):
    """They use no tangent plane. The farther point, or no gain from the load, would each be 0.45 or more away."""
    found = rp.analyse(SLABS[name])
    assert found.form.beta == approx(found.sampling.beta, abs=0.2)
