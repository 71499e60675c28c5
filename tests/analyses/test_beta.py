"""β of a case. Reference values were computed independently with NumPy and SciPy, and converged to 0.001."""

import math

import numpy as np
import openturns as ot
import pytest
from pytest import approx
from scipy import integrate, stats

import reliability_punching as rp
from reliability_punching.cases.situation import resolve
from reliability_punching.engine.problem import Settings
from reliability_punching.engine.solve import run_all_methods
from reliability_punching.experiments import annex_d

# model, fck, load ratio; design resistance, Vrt; β by Annex D, FORM and sampling
REFERENCE = [
    ("snb-5.03.01", 12, None, 478.713, 0.08538, 5.177, 5.124, 5.116),
    ("snb-5.03.01", 30, None, 649.714, 0.04763, 5.007, 4.979, 4.97),
    ("snb-5.03.01", 30, 0.4, 649.714, 0.04763, 5.007, 4.872, 4.848),
    ("snb-5.03.01", 90, None, 937.05, 0.02518, 4.763, 4.751, 4.741),
    ("en1992-2004", 12, None, 452.018, 0.0909, 5.037, 4.964, 4.955),
    ("en1992-2004", 30, None, 613.483, 0.05694, 4.817, 4.768, 4.758),
    ("en1992-2004", 30, 0.4, 613.483, 0.05694, 4.817, 4.839, 4.81),
    ("en1992-2004", 90, None, 884.796, 0.0401, 4.569, 4.535, 4.524),
    ("snb-calibrated", 12, None, 510.628, 0.08538, 4.607, 4.554, 4.545),
    ("snb-calibrated", 30, None, 693.028, 0.04763, 4.361, 4.335, 4.326),
    ("snb-calibrated", 30, 0.4, 693.028, 0.04763, 4.361, 4.593, 4.564),
    ("snb-calibrated", 90, None, 999.52, 0.02518, 4.088, 4.078, 4.068),
    ("snb-linear", 12, None, 510.628, 0.08537, 4.387, 4.334, 4.326),
    ("snb-linear", 30, None, 693.028, 0.04762, 4.113, 4.088, 4.079),
    ("snb-linear", 30, 0.4, 693.028, 0.04762, 4.113, 4.484, 4.454),
    ("snb-linear", 90, None, 999.52, 0.02516, 3.829, 3.82, 3.811),
]
LINKS = {"rho_w": 0.003, "fywk": 400, "outer": 700}
FIXED = {f"{name}.distribution": "constant" for name in ("fc", "d", "lc", "As")}


@pytest.mark.parametrize(("model", "fck", "ratio", "resistance", "v_rt", "closed", "form", "sampling"), REFERENCE)
def test_reference_betas(slab, model, fck, ratio, resistance, v_rt, closed, form, sampling):
    case = slab.replace(model=model, fck=fck, load_ratio=ratio)
    result = rp.analyse(case)
    assert result.limit_state == ("full" if ratio else "resistance")
    assert result.design_resistance_kn == approx(resistance, rel=1e-5)
    assert result.annex_d.v_rt == approx(v_rt, abs=5e-5)
    assert (result.annex_d.beta, result.form.beta) == approx((closed, form), abs=0.002)
    assert result.sampling.beta == approx(sampling, abs=0.02)
    assert result.sampling.cov <= 0.01
    row = rp.sweep(case, rp.grid(fck=[fck])).iloc[0]
    assert (row["beta_annex_d"], row["beta_form"], row["beta_sampling"]) == approx((closed, form, sampling), abs=0.004)


@pytest.mark.parametrize(("ratio", "pf"), [(None, 3.501e-05), (0.4, 6.242e-07)])
@pytest.mark.slow
def test_the_interval_covers_the_reference_at_its_stated_rate(slab, ratio, pf):
    problem = resolve(slab.replace(load_ratio=ratio)).limit_state.problem()
    intervals = [run_all_methods(problem, Settings(), seed).sampling.pf_interval for seed in range(200)]
    assert 0.92 <= np.mean([low <= pf <= high for low, high in intervals]) <= 0.98


def test_all_methods_are_exact_when_only_delta_is_random(slab):
    result, q = rp.analyse(slab.replace(FIXED)), math.sqrt(math.log(1 + 0.128**2))
    exact = (math.log(1.072 * 1.5 * (38 / 30) ** (1 / 3)) - q**2 / 2) / q
    assert (result.annex_d.beta_r, result.form.beta_r) == approx((exact, exact), abs=1e-4)
    assert result.form.beta == approx(exact / 0.8, abs=1e-4)
    assert result.sampling.beta_interval[0] < result.sampling.beta < result.sampling.beta_interval[1]
    assert result.sampling.pf == approx(stats.norm.cdf(-exact), rel=0.04)


def test_methods_that_differ_disagree_with_the_cause(slab):
    case = slab.replace({"fc.distribution": "uniform", "fc.std": 12, "d.std": 20}, b=1.0, v_delta=0.03)
    check = rp.analyse(case).cross_check
    assert check.verdict == "disagree"
    assert "Annex D is" in check.reason and "not lognormal" in check.reason
    assert rp.analyse(case, tolerance=3).cross_check.verdict == "agree"


def test_sampling_error_is_allowed_for(slab):
    exact = slab.replace(FIXED)
    verdicts = [rp.analyse(exact, seed, tolerance=0, target_cov=0.05).cross_check.verdict for seed in range(20)]
    assert verdicts.count("agree") >= 16
    assert rp.analyse(slab, tolerance=0).cross_check.verdict == "disagree"


def test_the_other_source_is_shown_beside_the_one_in_use(slab):
    result = rp.analyse(slab)
    (other,) = result.alternatives
    assert (result.uncertainty.source, result.target.met, result.warnings) == ("published", True, ())
    assert (other.uncertainty.source, other.target_met) == ("siburg", False)
    assert other.beta_annex_d == approx(3.79, abs=0.005)
    assert rp.analyse(slab.replace(source="siburg", c_rd_c=0.24)).annex_d.beta == approx(3.32, abs=0.005)


@pytest.mark.parametrize(
    ("changes", "target"),
    [
        ({"reliability_class": "RC3"}, 4.3),
        ({"load_ratio": 0.4, "reference_period": 1}, 4.7),
        ({"target_beta": 5.5}, 5.5),
        ({"load_ratio": 0.4, "reference_period": 100}, 3.6246),
    ],
)
def test_targets_of_en1990(slab, changes, target):
    result = rp.analyse(slab.replace(changes))
    assert result.target.beta == approx(target, abs=1e-3)
    assert result.target.met == (result.beta >= target)


@pytest.mark.parametrize(("name", "ends"), [("RC1", (4.2, 3.3)), ("RC2", (4.7, 3.8)), ("RC3", (5.2, 4.3))])
def test_the_target_falls_steadily_between_the_values_of_table_b2(slab, name, ends):
    periods = [1, 1.001, 1.05, 2, 15, 49.9, 50, 50.1, 100]
    case = slab.replace(load_ratio=0.4, reliability_class=name)
    targets = rp.sweep(case, rp.grid(reference_period=periods), ["annex_d"])["target_beta"].to_numpy()
    assert (np.diff(targets) < 0).all()
    assert targets[[0, 1, 5, 6]] == approx(np.repeat(ends, 2), abs=1e-3)


def test_few_tests_lower_beta_and_meet_the_design_value_formula(slab):
    case = slab.replace(b=1.072, v_delta=0.128, n=10)
    annex = rp.analyse(case).annex_d
    q_rt, q_delta, q = (math.sqrt(math.log(1 + v**2)) for v in (annex.v_rt, 0.128, annex.v_r))
    k_dn = stats.t.ppf(0.999, 9) * math.sqrt(1.1)
    assert annex.rd_kn == approx(
        1.072 * 1054.47 * math.exp(-3.04 * q_rt**2 / q - k_dn * q_delta**2 / q - q**2 / 2), rel=1e-4
    )
    designed_to_rd = rp.analyse(case.replace(gamma_c=1.5 * 649.714 / annex.rd_kn))
    assert designed_to_rd.annex_d.beta_with_allowance == approx(3.8, abs=1e-3)
    result = rp.analyse(case.replace(n=6))
    assert result.beta > 3.8 and result.target.met is False


@pytest.mark.parametrize(("n", "expected"), [(3, 2.24), (4, 2.604), (5, 2.861)])
def test_the_fewest_tests_are_allowed_for_too(slab, n, expected):
    """Independent values, from the design-value formula with SciPy's Student distribution."""
    case = slab.replace(model="en1992-2004", b=1.108, v_delta=0.139, n=n)
    result, row = rp.analyse(case), rp.sweep(case, rp.grid(fck=[30])).iloc[0]
    assert (result.annex_d.beta_with_allowance, row["beta_annex_d_allowance"]) == approx((expected,) * 2, abs=0.005)
    assert result.target.met is False and not row["target_met"]


def test_figures_without_a_count_of_tests_are_said_to_be_taken_as_exact(slab):
    @rp.model("without-count", b=1.1, v_delta=0.12)
    def without_count(fc, d, u0):
        return 0.3 * fc**0.5 * u0 * d

    def is_said(case):
        return any("taken as exact" in line for line in rp.analyse(case, methods=("form",)).assumptions)

    for case in (slab.replace(b=1.1, v_delta=0.12), slab.replace(model="without-count")):
        assert is_said(case) and not is_said(case.replace(n=30))
    assert not is_said(slab)


def test_the_allowance_exists_for_every_count_and_margin():
    margins = np.geomspace(0.02, 50, 41)
    for n in (3, 4, 10, 99):
        betas = annex_d.beta_with_allowance(margins, 0.02, 0.05, n)
        assert np.isfinite(betas).all() and (np.diff(betas) >= 0).all()


@pytest.mark.parametrize("changes", [{}, {"load_ratio": 0.4}, LINKS | {"load_ratio": 0.3}])
def test_the_parts_of_the_gap_add_up(slab, changes):
    result = rp.analyse(slab.replace(changes))
    assert sum(result.why_they_differ.parts.values()) == approx(result.sampling.beta - result.annex_d.beta, abs=1e-12)


def test_each_part_of_the_gap_in_closed_form(slab):
    """With only a lognormal fc, g ∝ fc^⅓ is lognormal, so its moments are known and the shape adds nothing."""
    result = rp.analyse(slab.replace(FIXED | {"fc.distribution": "lognormal", "fc.std": 10}), target_cov=0.003)
    gap, variance = result.why_they_differ, math.log(1 + (10 / 38) ** 2)
    assert gap.mean_of_g_kn == approx(result.mean_resistance_kn * math.exp(-variance / 9), rel=1e-4)
    assert gap.real_v_rt == approx(math.sqrt(math.expm1(variance / 9)), rel=2e-3)
    assert gap.parts["lognormal_shape"] == approx(0, abs=0.005)


def test_the_real_alpha_r_and_its_warning(slab):
    result = rp.analyse(slab.replace(load_ratio=0.4))
    on_actions = sum(result.form.alpha[name] ** 2 for name in ("G", "Q", "theta_e"))
    assert result.why_they_differ.alpha_r == approx(math.sqrt(1 - on_actions))
    assert not any("σE/σR" in text for text in result.warnings)
    assert any("σE/σR" in text for text in rp.analyse(slab.replace(Gk=100, Qk=0)).warnings)


@pytest.mark.parametrize(
    ("combination", "factor"), [("6.10", 1.41), ("6.10ab", 0.85 * 1.35 * 0.6 + 0.6), ("aci", 1.36)]
)
def test_combinations_by_hand(slab, combination, factor):
    by_ratio = rp.analyse(slab.replace(load_ratio=0.4, combination=combination))
    total = 649.714 / factor
    assert by_ratio.inputs["actions"]["Gk"] == approx(0.6 * total, rel=1e-5)
    by_loads = rp.analyse(slab.replace(Gk=0.6 * total, Qk=0.4 * total, combination=combination))
    assert (by_loads.form.beta, by_loads.annex_d.beta) == approx((by_ratio.form.beta, 5.007), abs=1e-3)


def moments(case, name):
    marginal = resolve(case).limit_state.problem().variables[name]
    return marginal.mean, marginal.std


def test_action_presets_by_hand(slab):
    case = slab.replace({"actions.preset": "jrc"}, Gk=200, Qk=135, self_weight_share=0.49)
    assert (*moments(case, "G"), *moments(case, "G2"), *moments(case, "Q")) == approx((100, 5, 102, 10.2, 100, 26))
    shift = math.sqrt(6) / math.pi * 26 * math.log(2)
    assert moments(case.replace(reference_period=100), "Q") == approx((100 + shift, 26))


def test_an_own_q_says_which_period_it_stands_for(slab):
    """The two β are independent calculations."""
    case = slab.replace({"Q.mean": 180, "Q.std": 50}, model="en1992-2004", Gk=330, Qk=200, reference_period=1)
    unsaid, stated = rp.analyse(case), rp.analyse(case.replace(q_period=1))
    assert (unsaid.beta, stated.beta) == approx((4.39, 3.47), abs=0.015)
    assert [any("q_period" in text for text in result.warnings) for result in (unsaid, stated)] == [True, False]
    shift = math.sqrt(6) / math.pi * 50 * math.log(50)
    assert moments(case.replace(q_period=1, reference_period=50), "Q") == approx((180 + shift, 50))
    assert moments(case.replace({"Q.distribution": "gamma"}, q_period=1), "Q") == (180, 50)
    with pytest.raises(rp.InputError, match="your own Q"):
        rp.analyse(slab.replace(load_ratio=0.4, q_period=1))


def test_variable_presets_by_hand(slab):
    jcss = slab.replace({"variables.preset": "jcss"}, fck=25)
    assert (*moments(jcss, "d"), *moments(jcss, "lc")) == approx((190, 10, 401.2, 6.4))
    assert moments(jcss, "fc")[0] == approx(0.8 * math.exp(0.96 * 3.65), rel=0.015)
    eurocode = slab.replace({"variables.preset": "en1992-2023"})
    assert (*moments(eurocode, "d"), *moments(eurocode, "in_situ")) == approx((190, 9.5, 0.95, 0.114))
    assert moments(eurocode, "fc")[0] == approx(30 * math.exp(0.1645))
    assert moments(slab.replace({"fc.bias": 1.2, "fc.cov": 0.15}, fck=40), "fc") == approx((48, 7.2))


def test_correlation_enters_v_rt(slab):
    alone = rp.analyse(slab).annex_d
    first, second = (math.sqrt(alone.v_rt_shares[name]) * alone.v_rt for name in ("fc", "d"))
    joint = rp.analyse(rp.Case(slab.model, slab.design, correlation={"fc, d": 0.6}))
    assert joint.annex_d.v_rt**2 == approx(alone.v_rt**2 + 1.2 * first * second)
    assert joint.cross_check.verdict == "agree"


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_series_system_against_quadrature(slab, correlation):
    """With fixed basic variables the modes are three equicorrelated lognormals."""
    fixed = FIXED | {"Asw.distribution": "constant", "fyw.distribution": "constant"}
    case = slab.replace(fixed | LINKS | {"outer": 640, "mode_correlation": correlation, "rho_w": 0.0012})
    result = rp.analyse(case)
    betas = np.array([mode.annex_d.beta_r for mode in result.modes.values()])
    assert [mode.form.beta_r for mode in result.modes.values()] == approx(betas, abs=1e-3)

    def given(common):
        return stats.norm.pdf(common) * (
            1 - np.prod(stats.norm.cdf((betas + math.sqrt(correlation) * common) / math.sqrt(1 - correlation)))
        )

    expected = stats.norm.cdf(-betas.min()) if correlation == 1 else integrate.quad(given, -9, 9, epsabs=0)[0]
    assert result.pf == approx(expected, rel=0.035)
    assert rp.sweep(case, rp.grid(fck=[30]))["pf"].iloc[0] == approx(expected, rel=0.035)
    assert result.mode_correlation == correlation
    assert result.annex_d.shares == {"delta" if correlation == 1 else f"delta_{result.annex_d.mode}": approx(1)}


@pytest.mark.parametrize("model", ["sp63", "aci318-08", "mc2010", "en1992-2023"])
def test_a_reinforced_slab_never_borrows_the_unreinforced_uncertainty(slab, model):
    case = slab.replace(LINKS, model=model, phi_w=10)
    for changed in (case, case.replace(source="siburg"), case.replace(b=1.1)):
        with pytest.raises(rp.InputError, match="with shear reinforcement"):
            rp.analyse(changed)


@pytest.mark.parametrize("changes", [{"position": "edge"}, {"V": 400, "Mx": 30}])
def test_beta_warns_of_tests_unlike_the_connection(slab, changes):
    assert any("concentric tests" in text for text in rp.analyse(slab.replace(changes, model="en1992-2004")).warnings)


def test_given_loads_carry_the_factor_for_moments(slab):
    centred = rp.analyse(slab.replace(Gk=1.15 * 250, Qk=1.15 * 100))
    assert rp.analyse(slab.replace(Gk=250, Qk=100, factor=1.15)).form.beta == approx(centred.form.beta, abs=1e-4)


def test_the_exported_function_gives_the_same_beta_in_plain_openturns(slab):
    function, distribution = rp.to_openturns(slab)
    assert (
        list(function.getInputDescription()) == list(distribution.getDescription()) == ["fc", "d", "lc", "As", "delta"]
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(distribution.getMean())
    form = ot.FORM(
        solver, ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(distribution)), ot.Less(), 0)
    )
    form.run()
    assert form.getResult().getHasoferReliabilityIndex() / 0.8 == approx(4.979, abs=0.002)


def test_a_grossly_overloaded_slab_is_not_refused_for_its_far_tail(slab):
    """Only 7σ into the failure domain is d negative, which cannot change a pf of 1."""
    result = rp.analyse(slab.replace({"variables.preset": "jcss"}, d=82, Gk=650, Qk=90))
    assert result.pf == approx(1, abs=1e-3) and result.target.met is False


def test_a_mode_that_is_undefined_before_it_fails_does_not_stop_the_system(slab):
    """A normal fc of 38 ± 5 is negative 7.6σ out: nearer than mode 2's failure, and far beyond the system's."""
    result = rp.analyse(slab.replace({"fc.distribution": "normal"}, rho_w=0.01, fywk=400, outer=400))
    within = result.modes["within"].sampling
    assert (within.status, within.beta) == ("failed", None) and "not finite" in within.reason
    assert result.beta == approx(result.modes["outside"].sampling.beta, abs=0.05)
