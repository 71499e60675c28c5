"""FORM on a formula whose design point lies on a kink. Expected values are SciPy's SLSQP on the smooth sides."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import reliability_punching as rp
from reliability_punching.engine.problem import Settings, formula
from reliability_punching.engine.solve import solve_form

NAMES = [f"x{i:02}" for i in range(12)]


def sides_of(seed):
    rng = np.random.default_rng(seed)
    normals = np.abs(rng.normal(size=(2, len(NAMES)))) ** 2
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    bends, beta = rng.uniform(-0.01, 0.04, (2, len(NAMES))), rng.uniform(3, 7)
    return lambda u: beta - normals @ u + bends @ u**2


@pytest.mark.parametrize("seed", range(8))
def test_the_design_point_on_a_curved_kink_is_found(seed):
    sides = sides_of(seed)
    margin = formula(lambda **x: sides(np.array([x[name] for name in NAMES])).max(axis=0))
    problem = rp.Problem(dict.fromkeys(NAMES, rp.Variable("normal", 0, 1)), margin)
    both_fail = {"type": "ineq", "fun": lambda u: -sides(u)}
    expected = minimize(lambda u: u @ u, np.ones(len(NAMES)), constraints=both_fail, method="SLSQP", tol=1e-10)
    assert solve_form(problem, Settings()).beta == approx(np.sqrt(expected.fun), abs=1e-3)
