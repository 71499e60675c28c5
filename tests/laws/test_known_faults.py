"""Cases on which release f2b21b8 broke a law, by the law's number.

Unless a test says otherwise, its expected values are from simulations that share no code with the product, and that
were published with the laws. They are given to two decimals.
"""

from pathlib import Path

import numpy as np
import openturns as ot
import pandas as pd
import pytest
from pytest import approx

import reliability_punching as rp
from reliability_punching.cases.situation import resolve
from reliability_punching.notices import SEPARATOR
from reliability_punching.reliability.limit_states.slabs import Slabs
from reliability_punching.reliability.request import Engine, Request
from reliability_punching.reliability.solve import solve
from reliability_punching.reporting.text.headline import headline
from reliability_punching.web import answers
from reliability_punching.web.requests import Start
from tests.laws.drawn import table_of_tests
from tests.laws.generator import draw
from tests.laws.laws import refusal_of
from tests.laws.simulation import simulated_beta

DESIGN = {"fck": 30, "d": 200, "lc": 400, "rho": 0.01}


def slab(model="en1992-2004", design=None, **tables):
    return rp.Case(model, DESIGN | (design or {}), **tables)


def beta_of(case):
    return rp.analyse(case).beta


def said(result):
    return " ".join((*result.warnings, *result.assumptions))


def columns(**values):
    count = len(next(iter(values.values())))
    return pd.DataFrame({"column": [f"C{number}" for number in range(1, count + 1)]} | values)


UNDER_WIND = slab(actions={"Gk": 260, "Qk": 80}, loads={"wind": {"Qk": 0, "Mx": 190}})
FEW_TESTS = slab(actions={"Gk": 340, "Qk": 160}, uncertainty={"b": 1.1, "v_delta": 0.14, "n": 8})


class TestEveryDoorGivesTheSameAnswer:
    def test_few_tests_count_in_a_building_and_in_a_decision(self):
        building = rp.building(FEW_TESTS, columns(Gk=[340], Qk=[160]))
        assert building.target_met is False and building.beta_with_allowance == approx(2.76, abs=0.01)
        assert "with the allowance for few tests too: C1" in building._repr_html_()
        decision = rp.decide(FEW_TESTS)
        assert not decision.met and not rp.analyse(FEW_TESTS).target.met
        assert all(item.chance < 0.05 for item in decision.measurements)

    def test_a_sweep_has_the_notices_of_one_case(self):
        case = slab(actions={"Gk": 400, "Qk": 200}, evidence={"proof_load": 1150})
        notices = rp.sweep(case, rp.grid(fck=[30]))["warnings"].iloc[0].split(SEPARATOR)
        assert set(notices) == set(rp.analyse(case).warnings)
        assert any("more likely to fail the load that it survived" in text for text in notices)

    def test_a_left_over_force_hides_no_column(self):
        building = rp.building(slab(load={"V": 500}), columns(Gk=[250, 360], Qk=[100, 160]))
        assert building.failed_checks == 1 and building.frame["utilisation"].iloc[1] == approx(1.18, abs=0.005)

    def test_two_forces_get_one_check(self):
        case = slab(load={"V": 300}, actions={"Gk": 400, "Qk": 200})
        start = Start.of(case, Path())
        panels = answers.change({"fields": dict(start.fields)}, start)["panels"]
        assert "FAILS its code check (utilisation 1.37 under Ed of Gk and Qk)" in panels["headline"]
        assert "FAILS" in panels["decision"] and "passes" not in panels["decision"]
        assert rp.resistance(case).utilisation == approx(1.37, abs=0.005)

    def test_a_building_says_why_it_has_no_predictive_beta(self):
        links = {"Asw": 2000, "sr": 280, "outer": 1100}
        case = slab(design={"d": 400, "lc": 600}, actions={"Gk": 1000, "Qk": 450}, shear_reinforcement=links)
        building = rp.building(case, columns(Asw=[0, 2000]))
        assert building.predictive_beta is None and "no β with the predictive model error" in said(building)
        assert building.system.best_estimate.beta < building.system.beta - 0.5

    def test_form_on_arrays_finds_the_nearer_design_point(self):
        """The reference lets a year's load be negative, which adds 0.01."""
        case = slab(
            actions={"Gk": 300, "Qk": 150, "reference_period": 1},
            uncertainty={"source": "siburg"},
            evidence={"bar_loss": 0.26},
            variables={"bar_loss": {"distribution": "lognormal", "cov": 0.3}},
        )
        betas = rp.sweep(case, rp.grid(bar_loss=[0.26, 0.28, 0.31]), methods=("form",))["beta_form"]
        assert betas.iloc[-1] == approx(4.07, abs=0.02) and betas.is_monotonic_decreasing


class TestRowsAreStrangers:
    def test_a_column_without_moments_among_others_with_them(self):
        case = slab(design={"position": "edge"}, actions={"Gk": 180, "Qk": 85})
        first = rp.building(case, columns(Gk=[180, 110, 110], Qk=[85, 40, 40], Mx_G=[0, 20, 20])).frame.iloc[0]
        assert first["beta_sampling"] == approx(3.33, abs=0.02) and first["utilisation"] == approx(1.42, abs=0.005)

    def test_a_very_light_column_voids_no_other(self):
        frame = columns(Gk=[19, 300], Qk=[7, 100], Mx_G=[4, 3], Mx_Q=[1, 1])
        light, usual = rp.building(slab(), frame).frame["beta_sampling"]
        assert usual == approx(5.31, abs=0.02)
        assert light == approx(beta_of(slab(actions={"Gk": 19, "Qk": 7, "Mx_G": 4, "Mx_Q": 1})), abs=0.02)


class TestTheCodeDoesNotChangeTheSlab:
    MOMENTS = {"Gk": 200, "Qk": 80, "Mx_G": 60, "Mx_Q": 30}  # noqa: RUF012

    def test_an_edition(self):
        usual, older = (
            rp.analyse(slab("sp63", actions=self.MOMENTS, options=own)) for own in ({}, {"edition": "snip"})
        )
        assert usual.beta == older.beta == approx(1.61, abs=0.02) and older.utilisation < usual.utilisation

    def test_a_level_of_approximation(self):
        usual, first = (slab("mc2010", {"rs": 1400}, actions=self.MOMENTS, options=own) for own in ({}, {"level": 1}))
        assert beta_of(usual) == beta_of(first)
        assert rp.resistance(first).utilisation > rp.resistance(usual).utilisation


def test_a_little_snow_does_not_help():
    case = slab(actions={"Gk": 290, "Qk": 135, "Mx_G": 75, "Mx_Q": -135})
    assert [beta_of(case), beta_of(case.replace({"loads.snow.Qk": 1}))] == approx([3.83, 3.83], abs=0.02)


class TestEveryInputCounts:
    def test_a_use_replaces_qk(self):
        case = slab(actions={"Gk": 270, "Qk": 108, "use": "office", "area": 36})
        building = rp.building(case, columns(Gk=[270, 270], Qk=[108, 600]))
        assert building.frame["beta_sampling"].tolist() == approx([beta_of(case), np.nan], abs=0.02, nan_ok=True)
        assert building.target_met is None and "C2 has no result: actions.use replaces Qk" in said(building)
        with pytest.raises(rp.InputError, match="replaces Qk"):
            rp.analyse(case.replace(Qk=600))

    def test_a_loss_of_bars_that_the_formula_lacks(self):
        result = rp.analyse(slab("aci318-19", actions={"Gk": 300, "Qk": 120}, evidence={"bar_loss": 0.5}))
        assert "evidence.bar_loss is not used" in headline(result.standing)

    def test_renewal_with_one_load(self):
        assert "Not used: actions.renewal" in said(rp.analyse(slab(actions={"Gk": 300, "Qk": 120, "renewal": 2})))

    def test_a_one_year_beta_is_a_rate(self):
        assert "average" in said(rp.analyse(slab(actions={"Gk": 300, "Qk": 120, "reference_period": 1})))

    def test_a_law_of_openturns_cannot_follow_its_nominal_value(self):
        case = slab(variables={"d": ot.TruncatedNormal(195, 8, 170, 210)})
        rows = rp.sweep(case, rp.grid(d=[150, 200, 300]))
        assert rows["beta_sampling"].tolist() == approx([np.nan, 4.37, np.nan], abs=0.02, nan_ok=True)
        assert "variables.d has a distribution of its own" in rows["reason"].iloc[0]


class TestAdviceHolds:
    def test_the_self_weight_follows_the_depth(self):
        """The utilisation is (6.47) and (6.10) by hand, with 25 kN/m³ for the added depth."""
        case = slab(actions={"span": [8000, 8000], "permanent_load": 7.5, "imposed_load": 4})
        found = rp.size(case, "d")
        d, permanent = found.values["d"], found.values["permanent_load"]
        assert permanent == approx(7.5 + 25 * (d - 200) / 1000, abs=0.01)
        resistance = 0.12 * (1 + np.sqrt(200 / d)) * 30 ** (1 / 3) * (1600 + 4 * np.pi * d) * d / 1000
        assert 0.995 < 64 * (1.35 * permanent + 1.5 * 4) / resistance <= 1

    def test_a_number_for_the_target_keeps_the_period(self):
        case = slab(actions={"Gk": 400, "Qk": 250}, analysis={"target": "jcss-normal-moderate"})
        assert rp.size(case, "d", 4.2).values == rp.size(case, "d", "beta").values == {"d": 204}

    @pytest.mark.slow
    def test_a_limit_on_qk_is_found_however_low(self):
        evidence = {"cores": [17, 19, 16, 18, 20], "prior": "none"}
        case = slab("sp63", actions={"Gk": 70, "Qk": 150}, evidence=evidence, analysis={"target_beta": 4.5})
        assert beta_of(case.replace(Qk=rp.decide(case, counts=(3,)).largest_qk)) == approx(4.52, abs=0.02)

    @pytest.mark.slow
    def test_the_wind_is_named_where_no_limit_on_qk_would_do(self):
        decision = rp.decide(UNDER_WIND, counts=(3,))
        assert decision.largest_qk is None and "with wind" in " ".join(decision.advice)
        assert rp.analyse(UNDER_WIND.replace(proof_load=decision.proof_load.load_kn)).target.met
        assert beta_of(UNDER_WIND.replace({"loads": {}, "actions.Qk": 1})) > 3.8

    def test_an_adjusted_factor_fails_a_slab_that_misses_its_target(self):
        ((name, value),) = rp.decide(FEW_TESTS, counts=(3,)).adjusted_factor.items()
        assert rp.resistance(FEW_TESTS.replace({f"options.{name}": value})).utilisation > 1

    @pytest.mark.slow
    def test_an_adjusted_factor_is_never_below_one(self):
        case = slab(actions={"Gk": 340, "Qk": 160}, evidence={"proof_load": 1000}, analysis={"target_beta": 2.0})
        assert min(rp.decide(case, counts=(3,)).adjusted_factor.values()) == 1

    def test_the_gap_to_annex_d_is_blamed_on_its_main_cause(self):
        evidence = {"cores": [34.1, 37.5, 32.8, 39.3, 35.6], "depths": [196, 203, 199], "years_survived": 35}
        result = rp.analyse(slab("aci318-19", actions={"Gk": 350, "Qk": 170, "Mx_G": 20}, evidence=evidence))
        gap = result.why_they_differ
        assert (gap.total, gap.total - gap.parts["survived_load"]) == approx((0.99, 0.74), abs=0.02)
        assert "αR" in gap.main_cause and "cannot use the evidence" in result.cross_check.reason


class TestEvidenceBelongsToItsSlab:
    def test_depths_of_a_thick_slab_say_nothing_of_a_thin_one(self):
        evidence = {"depths": [248, 252, 247, 251, 250, 249]}
        case = slab(design={"d": 250}, actions={"Gk": 400, "Qk": 200}, evidence=evidence)
        assert rp.building(case, columns(d=[250, 180])).frame["beta_sampling"].iloc[1] == approx(2.71, abs=0.02)

    def test_a_proof_load_does_not_prove_a_thinner_slab(self):
        case = slab(design={"d": 250}, actions={"Gk": 400, "Qk": 200})
        proved = rp.size(case.replace(proof_load=1100), "d", "beta")
        assert proved.values == rp.size(case, "d", "beta").values


class TestAPlainSimulationAgrees:
    def test_wind_reverses_the_moment_in_the_tail(self):
        case = slab(actions={"Gk": 265, "Qk": 40, "Mx_G": 118}, loads={"wind": {"Qk": 0, "Mx": -212}})
        assert beta_of(case) == approx(3.62, abs=0.02)

    def test_a_gravity_test_lacks_the_moment_of_the_wind(self):
        assert beta_of(UNDER_WIND.replace(proof_load=524)) == approx(3.05, abs=0.02)


class TestModels:
    def test_a_loss_is_at_most_the_whole(self):
        """The reference lets a year's load be negative, which adds 0.02."""
        actions = {"Gk": 300, "Qk": 150, "reference_period": 1}
        case = slab(actions=actions, uncertainty={"source": "siburg"}, evidence={"bar_loss": 0.4})
        assert beta_of(case) == approx(4.28, abs=0.03)

    def test_a_jcss_load_far_from_qk_is_said(self):
        """The mean of 40,000 simulated maxima of 501 gamma loads is 79.3."""
        actions = {"span": [6000, 6000], "permanent_load": 9, "imposed_load": 7.5, "use": "storage"}
        result = rp.analyse(slab(design={"d": 280}, actions=actions))
        assert "maximum of 79.3 kN/m², against a Qk of 7.5 kN/m²" in said(result)

    def test_the_size_of_an_inward_moment_at_an_edge_is_said_not_to_count(self):
        result = rp.analyse(slab(design={"position": "edge"}, actions={"Gk": 180, "Qk": 85, "Mx_G": 2000}))
        assert "counts neither in the check nor in β" in said(result) and "bending" in said(result)


@pytest.mark.slow
def test_loads_that_turn_an_edge_moment_inwards_hide_nothing():
    """The permanent moment points outwards, where (6.39) gives far more stress than (6.44). Against our simulation."""
    tables = {
        "design": DESIGN | {"position": "edge"},
        "actions": {"Gk": 135, "Qk": 80, "reference_period": 10, "Mx_G": -2, "Mx_Q": 4},
        "loads": {"storage": {"kind": "imposed", "Qk": 40, "Mx": 38}},
    }
    simulated, _ = simulated_beta("en1992-2004", tables)
    row = rp.sweep(rp.Case("en1992-2004", **tables), rp.grid(fck=[30])).iloc[0]
    assert row["beta_sampling"] == approx(simulated, abs=0.03)


def test_law_6_the_age_of_a_concrete_with_its_own_mean_is_said_to_be_unused():
    case = slab(variables={"preset": "jcss", "age_days": 365})
    own = case.replace({"fc.bias": 1.3})
    assert "Not used: variables.age_days" not in said(rp.analyse(case))
    assert "Not used: variables.age_days" in said(rp.analyse(own))
    assert beta_of(own) == approx(beta_of(own.replace({"variables.age_days": 28})))


@pytest.mark.parametrize(
    ("actions", "wind"),
    [
        ({"Gk": 162, "Qk": 94, "Mx_G": 11.6, "Mx_Q": -1.3}, -15.6),
        ({"Gk": 162, "Qk": 128.5, "Mx_G": 19.1, "Mx_Q": 28.9}, -25.6),
    ],
    ids=["it hardly helps the wind", "the wind overcomes it"],
)
def test_law_9_the_imposed_force_counts_when_wind_turns_the_moment_at_an_edge(actions, wind):
    """Against the plain simulation."""
    design = {"fck": 25, "d": 195, "lc": 450, "rho": 0.01, "position": "edge"}
    tables = {"design": design, "actions": actions, "loads": {"wind": {"Qk": 0, "Mx": wind}}}
    assert beta_of(rp.Case("en1992-2004", **tables)) == approx(simulated_beta("en1992-2004", tables)[0], abs=0.03)


def test_law_1_a_row_is_not_held_down_by_the_end_of_the_table_of_loads():
    """The single case simulates the life, and uses no table."""
    further = {"kind": "own", "psi0": 0.7, "gamma": 1.3, "bias": 0.78, "cov": 0.41, "renewal": 1, "Qk": 5.7}
    actions, design = {"Gk": 20, "Qk": 12, "reference_period": 1}, {"fck": 32, "d": 176, "lc": 380, "rho": 0.0065}
    case = rp.Case("en1992-2004", design, actions=actions, loads={"first": further})
    expected = rp.analyse(case).beta
    assert expected > 12.5 and rp.sweep(case, rp.grid(fck=[32]))["beta_sampling"][0] == approx(expected, abs=0.02)


@pytest.mark.slow
def test_law_3_a_row_without_a_single_design_point_has_one_best_estimate_under_every_code():
    assert refusal_of(3, draw(461)) is None


def test_law_2_each_row_may_have_its_own_known_scatter():
    case = rp.Case(
        "en1992-2004", {"fck": 30, "d": 200, "lc": 400, "rho": 0.01}, uncertainty={"tests": table_of_tests()}
    )
    table = rp.sweep(case, pd.DataFrame({"uncertainty.known_v_delta": [0.12, 0.2]}), "annex_d")
    alone = [rp.analyse(case.replace(known_v_delta=value)).annex_d.beta for value in (0.12, 0.2)]
    assert list(table["beta_annex_d"]) == approx(alone)


@pytest.mark.parametrize("seed", [2359, 101067])
def test_law_1_both_engines_find_the_nearest_design_point_of_a_corroding_slab(seed):
    """The first has several dips beside a kink. The second fails soonest once its bars are gone."""
    slabs = Slabs.of(resolve(draw(seed).case))
    by_array, by_openturns = (solve(slabs, Request(("form",), 0, own)) for own in (Engine.ARRAY, Engine.OPENTURNS))
    assert by_array.first_beta == approx(by_openturns.first_beta, abs=0.01)


@pytest.mark.slow
def test_law_9_the_simulation_meets_failure_in_service_beside_a_construction_stage():
    assert refusal_of(9, draw(4327)) is None


def test_law_6_the_age_of_the_concrete_is_said_to_be_unused_beside_cores_without_a_prior():
    assert refusal_of(6, draw(5260)) is None


def test_law_3_pooled_as_the_code_has_the_best_estimate_of_every_other_code():
    assert refusal_of(3, draw(458)) is None
