"""β under the predictive model error."""

import re

import numpy as np
import openturns as ot
import pytest
from pytest import approx

import reliability_punching as rp
from reliability_punching.experiments.predictive.storage import file_of
from reliability_punching.experiments.refit import fitted_laws
from reliability_punching.reliability.one_case.solution import Solution
from tests.laws.drawn import table_of_tests
from tests.samples import synthetic

DEPTHS = (150, 200, 300, 400, 600)


@pytest.fixture
def case(slab):
    return slab.replace(model="en1992-2004", method="predictive")


@pytest.mark.parametrize(
    ("between", "expected"), [(True, (4.18, 3.92, 3.54, 3.23, 2.78)), (False, (5.46, 5.16, 4.68, 4.26, 3.64))]
)
def test_independent_reference_values(case, between, expected):
    case = case.replace(between_series=between)
    assert rp.sweep(case, rp.grid(d=DEPTHS))["beta_sampling"].tolist() == approx(expected, abs=0.015)
    deep = rp.analyse(case.replace(d=600))
    assert (deep.beta, deep.form.beta, deep.annex_d.beta) == approx((expected[-1],) * 3, abs=0.04)
    assert deep.predictive.similar_tests == 0 and any("extrapolates" in text for text in deep.warnings)
    beside = case.replace(method=None)
    assert rp.sweep(beside, rp.grid(d=DEPTHS))["beta_predictive"].tolist() == approx(expected, abs=0.025)
    assert rp.analyse(beside.replace(d=300)).predictive.beta == approx(expected[2], abs=0.02)


@pytest.mark.parametrize("changes", [{}, {"fit": "student"}, {"load_ratio": 0.4, "correlation": {"fc, d": 0.3}}])
def test_openturns_and_a_sweep_give_the_same(case, changes):
    correlation = changes.get("correlation", {})
    case = rp.Case(case.model, case.design, uncertainty=case.uncertainty, correlation=correlation)
    case = case.replace({key: value for key, value in changes.items() if key != "correlation"}, d=600)
    result, (function, joint) = rp.analyse(case), rp.to_openturns(case)
    ot.RandomGenerator.SetSeed(0)  # Otherwise the sample depends on the tests that ran before.
    assert np.mean(np.array(function(joint.getSample(1_000_000))) < 0) == approx(result.pf, rel=0.25)
    assert rp.sweep(case, rp.grid(fck=[30]))["pf"][0] == approx(result.pf, rel=0.05)
    beside = rp.sweep(case.replace(method=None), rp.grid(fck=[30]))
    assert beside["beta_predictive"][0] == approx(result.form.beta, abs=0.003)


def test_calibration_and_sensitivity(case):
    factor = rp.calibrate(case.replace(d=400), "gamma_c", 3.8, method="form").value
    # In a lognormal margin, β moves by ln(ratio)/(0.8 σ), and σ is about 0.175.
    assert factor == approx(1.5 * np.exp(0.8 * 0.175 * (3.8 - 3.23)), rel=0.01)
    assert rp.calibrate(case.replace(method=None), "gamma_c", 3.8).best_estimate.contradicts
    without_rho = case.replace(model="aci318-14", method=None, rho=None, d=400)
    assert any("predictive" in text for text in rp.calibrate(without_rho, "phi", 3.8).warnings)
    slopes = [rp.sensitivity(item).parameters["As"].dbeta_dmean for item in (case, case.replace(method=None))]
    assert slopes[0] > 1.1 * slopes[1]


def test_beta_without_a_series_is_that_of_a_refit(case):
    frame = synthetic(1, series=15, power=-0.4)
    found = rp.analyse(case.replace(tests=rp.assess(frame, "en1992-2004"))).predictive
    name, beta = next(iter(found.left_out.items()))
    refitted = rp.analyse(case.replace(tests=rp.assess(frame[frame["author"] != name], "en1992-2004")))
    assert beta == approx(refitted.beta, abs=0.05) and found.beta - beta > 0.1


@pytest.mark.slow
def test_the_interval_of_beta_covers(case):
    """The true law is lognormal with b = 1.1 and Vδ = 0.15."""
    truth = rp.analyse(case.replace(method=None, b=1.1, v_delta=0.15)).beta
    covered = []
    for seed in range(100):
        tests = rp.assess(synthetic(seed), "en1992-2004")
        solution = Solution(case.replace(tests=tests, fit="series", method=None), 0, {"target_cov": 0.05})
        low, high = solution.predictive.beta_interval
        covered.append(low < truth < high)
    assert 0.85 <= np.mean(covered) <= 0.95


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rho_w": 0.003, "outer": 700}, "no predictive model error for shear reinforcement"),
        ({"b": 1.1}, "uncertainty.b would not be used"),
        ({"source": "published"}, "uncertainty.source would not be used"),
        ({"fit": "lognormal", "between_series": False}, "no effect of series"),
    ],
)
def test_what_cannot_be_predictive_is_refused(case, changes, words):
    with pytest.raises(rp.InputError, match=words):
        rp.analyse(case.replace(changes))


def test_results_say_where_there_is_no_fit(slab):
    found = rp.analyse(slab.replace(rho_w=0.003, outer=700)).predictive
    assert (found.status, found.beta) == ("not_applicable", None) and "shear reinforcement" in found.reason


def test_a_code_without_rho(case):
    low, unknown, high = (
        rp.analyse(case.replace(model="aci318-19", rho=rho)).predictive for rho in (0.005, None, 0.02)
    )
    assert low.median < unknown.median < high.median and unknown.sigma > 1.2 * low.sigma


@pytest.mark.parametrize("source", ["siburg", "aci445"])
def test_the_shipped_laws_are_current(data, source):
    def numbers(text):
        return [float(word) for word in re.findall(r"-?\d+\.?\d*(?:e-?\d+)?", text)]

    shipped, fresh = numbers(file_of(source).read_text(encoding="utf-8")), numbers(fitted_laws(data, source))
    # Whole numbers may round the other way on another machine.
    assert all(abs(a - b) <= (1 if a % 1 == b % 1 == 0 else 1e-4) for a, b in zip(shipped, fresh, strict=True))


def test_beside_a_case_it_has_the_verdict_of_the_case_that_names_it(slab):
    """With 70 tests, Annex D's allowance for few of them decides. The target lies between that and the sampled β."""
    beside = slab.replace(model="en1992-2004", tests=table_of_tests())
    named = rp.analyse(beside.replace(method="predictive"))
    target = (named.beta + named.annex_d.beta_with_allowance) / 2
    assert named.annex_d.beta_with_allowance + 0.05 < target
    assert rp.analyse(beside.replace(target_beta=target)).predictive.target_met is False
