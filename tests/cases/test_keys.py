"""Each key is declared once. What it declares as its default must be what a case takes without it."""

import pytest

import reliability_punching as rp
from reliability_punching.cases.case import SECTIONS
from tests.laws.drawn import table_of_tests

DESIGN = {"fck": 30, "d": 200, "lc": 400, "rho": 0.01}
TABLES = {
    "shear_reinforcement": {"Asw": 900, "sr": 120, "outer": 600},
    "load": {"V": 400},
    "actions": {"Gk": 330, "Qk": 170},
    "evidence": {"cores": [34, 37, 33, 39], "depths": [196, 203, 199]},
    "construction": {"age": 10, "force": 480},
    "analysis": {"target_cov": 0.1},
}
FIXED_DEFAULTS = [
    (table, name, key.default)
    for table, section in SECTIONS.items()
    for name, key in section.keys.items()
    if key.default is not None and not key.otherwise and name not in TABLES.get(table, ())
]
STRESSED = {"sigma_cp": 2, "prestress.loss": 0.1}
NEEDS = {
    "overhang": {"position": "edge"},
    **dict.fromkeys(("uplift", "eccentricity"), STRESSED),
    "loss": {"sigma_cp": 2, "uplift": 60},
    "xi": {"combination": "6.10ab"},
    "age_days": {"variables.preset": "jcss"},
    "self_weight_share": {"actions.preset": "jrc"},
    "q_period": {"variables.Q": {"bias": 0.7, "cov": 0.3}},
    "between_series": {"method": "predictive"},
    "regression": {"tests": table_of_tests()},
    "inspection_error": {
        "corrosion": {"bar": 16, "start": 5, "rate": 20, "age": 20},
        "inspected_at": [20],
        "inspected_loss": [0.1],
    },
}
"""What else a case must have for the key to count."""


def numbers(case):
    result = rp.analyse(case, methods=("annex_d", "form"))
    return result.annex_d.beta, result.form.beta, result.utilisation, result.target.beta


@pytest.mark.parametrize(("table", "name", "default"), FIXED_DEFAULTS)
def test_giving_a_default_changes_nothing(table, name, default):
    tables = {own: keys for own, keys in TABLES.items() if own in (table, "actions")}
    case = rp.Case("en1992-2004", DESIGN, **tables).replace(NEEDS.get(name, {}))
    assert numbers(case.replace({f"{table}.{name}": default})) == pytest.approx(numbers(case), abs=1e-6)
