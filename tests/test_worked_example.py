"""The worked example prints what the equations give. The expected values come from tests/theory.py."""

import numpy as np
import pytest
from scipy import linalg
from scipy.special import ndtr, ndtri

from tests.independent import log_std, lognormal
from tests.theory import (
    COLUMNS,
    DELTA,
    DESIGN_EFFECT,
    DESIGN_RESISTANCE,
    MEANS,
    NAMES,
    SHARED,
    SLAB,
    STDS,
    V_DELTA,
    alphas,
    annex_d,
    array_form,
    basic_variables,
    both_fail,
    building_bounds,
    building_pf,
    conditional_sampling,
    design_form,
    design_point,
    form_step,
    importance_sampling,
    leanings,
    loads,
    log_margin,
    margin,
    mean_form,
    perimeter,
    planes,
    resistance,
    scatter_terms,
    size_factor,
    sorm_factor,
    table_rows,
    weight,
    widening,
)


def figures_of_the_closed_forms():
    stress, punching, crushing = design_form()
    v_rt = linalg.norm(scatter_terms())
    return {
        "k": [size_factor(SLAB["d"])],
        "u(2), in mm": [perimeter(2, SLAB["d"], SLAB["lc"])],
        "v, in MPa": [stress],
        "The cap for crushing": [crushing],
        "Rd": [punching],
        "Ed": [DESIGN_EFFECT],
        "Utilisation": [DESIGN_EFFECT / DESIGN_RESISTANCE],
        "g(Xm)": [mean_form(*MEANS)],
        **{f"The term of `{name}`": [term] for name, term in zip(NAMES, scatter_terms(), strict=False)},
        "Vrt": [v_rt],
        "Qr": [log_std(np.hypot(V_DELTA, v_rt))],
        "Annex D's β": [annex_d(DESIGN_EFFECT)],
    }


def figures_of_form_and_sampling():
    point, origin = design_point(margin), np.zeros(8)
    beta, factor = linalg.norm(point), sorm_factor(margin, point)
    values = (*basic_variables(point), lognormal(1, V_DELTA, point[DELTA]), *loads(point))
    means, stds = (
        (*MEANS, 1, SLAB["Gk"], 0.6 * SLAB["Qk"], 1),
        (*STDS, V_DELTA, 0.1 * SLAB["Gk"], 0.21 * SLAB["Qk"], 0.1),
    )
    pf, cov = importance_sampling(margin, point, count=1_000_000)
    return {
        **{f"`{name}`": row for name, *row in zip(NAMES, means, stds, point, values, alphas(point), strict=True)},
        "Z at the origin": [margin(origin)],
        "The distance after one step": [linalg.norm(form_step(margin, origin))],
        "R and E at the design point": [resistance(point)],
        "FORM's β": [beta],
        "SORM's factor on pf": [factor],
        "SORM's β": [-ndtri(ndtr(-beta) * factor)],
        "c": [widening(point)],
        "φ/h at the design point": [weight(point[:, None], point)[0]],
        "pf": [pf],
        "Vp": [cov],
        "The sampled β": [-ndtri(pf)],
    }


def figures_of_the_array_path():
    (beta, point), pf = array_form(), conditional_sampling()
    return {
        "ζ": [log_std(V_DELTA)],
        "m at the origin": [log_margin(np.zeros(7))],
        "m at the minimum": [log_margin(point)],
        "‖u‖ at the minimum": [linalg.norm(point)],
        "The array path's β by FORM": [beta],
        "The array path's pf": [pf],
        "The array path's sampled β": [-ndtri(pf)],
    }


def figures_of_the_building():
    (betas, directions), lean = planes(), leanings(SHARED)
    shown = directions[:, [NAMES.index(name) for name in SHARED]]
    correlation, (lower, upper) = lean[1] @ lean[3], building_bounds(SHARED)
    return {
        **{name: [beta, ndtr(-beta), *row] for name, beta, row in zip(COLUMNS, betas, shown, strict=True)},
        "The correlation of A2 and B2": [correlation],
        "The probability that both fail": [both_fail(betas[1], betas[3], correlation)],
        "The lower bound on pf": [lower],
        "The upper bound on pf": [upper],
        "The building's pf": [building_pf(SHARED)],
        "The building's β": [-ndtri(building_pf(SHARED))],
    }


def as_printed(cell):
    """What rounds to a figure such as 6.8·10⁻⁷, with a tenth of its last digit to spare."""
    digits, _, power = cell.translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",")).partition("·10")
    unit = 10.0 ** int(power or 0)
    return pytest.approx(float(digits) * unit, abs=0.6 * unit / 10 ** len(digits.partition(".")[2]))


def test_every_table_of_the_worked_example_has_the_figures_of_the_equations():
    expected = figures_of_the_closed_forms() | figures_of_form_and_sampling()
    expected |= figures_of_the_array_path() | figures_of_the_building()
    rows = table_rows("worked-example.md")
    assert sorted(label for label, _ in rows) == sorted(expected)
    for label, cells in rows:
        assert expected[label] == [as_printed(cell) for cell in cells[-len(expected[label]) :]], label
