"""Sampling from guesses, without design points. Expected values are OpenTURNS', by the full engine."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import reliability_punching as rp
from reliability_punching.cases.situation import resolve
from reliability_punching.engine.batch.maps import map_of
from reliability_punching.engine.distributions.bounded import Bounded
from reliability_punching.engine.distributions.variables import Marginal
from reliability_punching.reliability.guided import sampled_from
from reliability_punching.reliability.limit_states.slabs import Slabs
from reliability_punching.reliability.opinions.best_estimate import opinion_on
from reliability_punching.reliability.request import Request

SLAB = rp.Case("en1992-2004", {"fck": 30, "d": 200, "lc": 400, "rho": 0.01}, actions={"Gk": 330, "Qk": 150})
CASES = {
    "plain": SLAB,
    "three modes": SLAB.replace(rho_w=0.004, outer=900),
    "a proof load": SLAB.replace(Qk=260, proof_load=800),
    "a negative beta": SLAB.replace(Gk=1100),
    "a far region in a heavy tail": SLAB.replace(Gk=150, Qk=60, cores=[31.0, 44.0, 38.5, 35.0], prior="none"),
    "corrosion": SLAB.replace(corrosion={"bar": 16, "start": 15, "rate": 30}),
}


@pytest.mark.parametrize("guesses", [[], [{"fc": 4.0, "G": -3.0, "unknown": 2.0}]], ids=["no guess", "a wrong guess"])
@pytest.mark.parametrize("kind", CASES)
def test_the_guesses_do_not_change_beta(kind, guesses):
    expected = rp.analyse(CASES[kind])
    found = sampled_from(Slabs.of(resolve(CASES[kind])), 0, guesses, Request(("sampling",), 0))
    assert found.sampling.beta == approx(expected.beta, abs=0.02)


def test_each_mode_has_the_beta_of_openturns_and_gives_its_design_point_on_demand():
    case = CASES["three modes"]
    state = resolve(case).limit_state
    for name, mode in rp.analyse(case).modes.items():
        expected = rp.analyse(state.of_mode(name).problem())
        assert mode.beta == mode.sampling.beta == approx(expected.sampling.beta, abs=0.02)
        assert mode.sampling.n > 0 and mode.sampling.cov <= 0.02
        assert mode.form.beta == approx(expected.form.beta, abs=1e-3)
        assert mode.alpha == approx(expected.form.alpha, abs=0.01)


@pytest.mark.parametrize("mean", [0.001, 0.1, 0.8])
def test_many_losses_come_from_a_table_that_equals_scipys_beta_law(mean):
    z, std = np.linspace(-6, 6, 5000), 0.3 * mean
    total = mean * (1 - mean) / std**2 - 1
    expected = stats.beta(mean * total, (1 - mean) * total).ppf(stats.norm.cdf(z))
    assert Bounded(1.0).from_standard(mean, std, z) == approx(expected, abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_further_loads_do_not_hide_the_failure_under_one_loads_moment(seed):
    """The wind alone bounds β from above. With all three loads, FORM's tables show no design point there."""
    design = {"fck": 26, "d": 157, "lc": 244, "As": 1423, "shape": "circular", "position": "corner", "overhang": 242}
    wind = {"wind": {"kind": "wind", "Mx": 0.3, "My": 2.9, "Qk": 1.7}}
    other = {"kind": "own", "psi0": 0.6, "bias": 1.0, "cov": 0.5, "renewal": 0.5, "Mx": -0.1, "Qk": 0.0}
    case = rp.Case("en1992-2004", design, actions={"Gk": 17, "Qk": 6.8, "Mx_G": 2.0}, loads=wind | {"other": other})
    case = case.replace(cores=[30.9, 33.2, 35.1, 34.9, 31.0, 30.9, 33.0, 30.3, 33.1], seed=seed)
    alone = case.replace(Qk=0).replace(loads=wind)
    assert opinion_on(case, seed).beta < opinion_on(alone, seed).beta + 0.01


def test_a_gamma_variable_keeps_its_tails_on_the_array_path():
    """Expected values are SciPy's."""
    z, law = np.array([-12.0, -8.6, -8.4, 0.0, 8.4, 8.6, 12.0]), stats.gamma(100, scale=0.4)
    expected = np.where(z < 0, law.ppf(stats.norm.cdf(z)), law.isf(stats.norm.sf(z)))
    assert map_of(Marginal("gamma", 40.0, 4.0))(z) == approx(expected, rel=1e-6)
