"""EN 1992-1-1:2004, clause 6.4."""

import numpy as np

from ..arrays import Values, require
from .model import Calculation, Model, Modes, Statistics, coefficient, partial_factor
from .quantities import POSITIONS
from .sources import REINFORCED_PAPER, TESTED_RANGES, THESIS, THESIS_RANGES, THESIS_REINFORCED_RANGES

SIMPLIFIED_ECCENTRICITY = {"interior": 1.15, "edge": 1.4, "corner": 1.5}
GAMMA_C = partial_factor(1.5, "partial factor for concrete")
GAMMA_S = partial_factor(1.15, "partial factor for steel")


def size_factor(c: Calculation, clause: str) -> Values:
    return c.step("k", "min(1 + √(200/d), 2)", np.minimum(1 + np.sqrt(200 / c["d"]), 2.0), "", clause)


def capped_ratio(c: Calculation, clause: str) -> Values:
    return c.step("ρl", "min(ρ, 0.02)", np.minimum(c["rho"], 0.02), "", clause)


def with_axial_stress(c: Calculation, stress: Values) -> Values:
    """Tension can use up the resistance, but cannot make it negative."""
    return np.maximum(stress + 0.1 * c["sigma_cp"], 0.0) if "sigma_cp" in c else stress


def crushing(c: Calculation, clause: str) -> Values:
    column, d = c.column, c["d"]
    u0 = column.perimeter
    if c.position != "interior":
        u0 = np.minimum(u0, 3 * d + (column.c2 if c.position == "edge" else 0))
    c.step("u0", "perimeter of the column", u0, "mm", clause)
    nu = c.step("ν", "0.6 (1 − fck/250)", 0.6 * (1 - c["fc"] / 250), "", clause)
    stress = c.options["c_max"] * nu * c["fc"] / c.options["gamma_c"]
    c.step("vRd,max", "c_max ν fck/γC", stress, "MPa", clause)
    return c.step("VRd,max", "vRd,max u0 d", stress * u0 * d, "kN", clause)


def unreinforced_modes(c: Calculation, concrete: Values, clause: str) -> Modes:
    """The mean form has no crushing cap, because b and Vδ were fitted without one."""
    if not c.design:
        return {"punching": concrete}
    cap = crushing(c, clause)
    c.warn("Crushing at the column governs the design resistance; the mean form and β do not cover it.", cap < concrete)
    return {"punching": concrete, "crushing": cap}


def outer_perimeter(c: Calculation, clause: str) -> Values:
    return c.step("uout", "1.5d beyond the last perimeter", c.column.rounded(c["outer"] + 1.5 * c["d"]), "mm", clause)


def with_limit(c: Calculation, modes: Modes, concrete: Values, clause: str) -> Modes:
    """The limit on the gain from reinforcement is a rule of design, not a way to fail."""
    if c.design:
        modes["limit"] = c.step("VRd,lim", "k_max VRd,c", c.options["k_max"] * concrete, "kN", clause)
    return modes


def _resistance(c: Calculation) -> Modes:
    d, fc = c["d"], c["fc"]
    k, rho = size_factor(c, "6.4.4(1)"), capped_ratio(c, "6.4.4(1)")
    stress = c.options["c_rd_c"] / c.options["gamma_c"] * k * np.cbrt(100 * rho * fc)
    if c.design:
        stress = np.maximum(stress, c.step("vmin", "0.035 k^1.5 √fck", 0.035 * k**1.5 * np.sqrt(fc), "MPa", "(6.3N)"))
    formula = "max((C/γC) k (100 ρl fck)^⅓, vmin) + 0.1 σcp"
    stress = c.step("vRd,c", formula, with_axial_stress(c, stress), "MPa", "(6.47)")
    u1 = c.step("u1", "perimeter at 2d", c.column.rounded(2 * d), "mm", "6.4.2")
    concrete = c.step("VRd,c", "vRd,c u1 d", stress * u1 * d, "kN", "(6.47)")
    if not c.reinforced:
        return unreinforced_modes(c, concrete, "6.4.5(3)")
    strength = np.minimum(250 + 0.25 * d, c.get("fywd", c["fyw"] / c.options["gamma_s"]))
    c.step("fywd,ef", "min(250 + 0.25 d, fywd)", strength, "MPa", "6.4.5(1)")
    within = 0.75 * concrete + 1.5 * c["Asw"] * strength * d / c["sr"]
    modes = {
        "crushing": crushing(c, "6.4.5(3)"),
        "within": c.step("VRd,cs", "0.75 VRd,c + 1.5 Asw fywd,ef d/sr", within, "kN", "(6.52)"),
        "outside": c.step("VRd,out", "vRd,c uout d", stress * outer_perimeter(c, "6.4.5(4)") * d, "kN", "(6.54)"),
    }
    return with_limit(c, modes, concrete, "6.4.5(1)")


def _moment_share(side_ratio: Values) -> Values:
    """k of table 6.1."""
    return np.interp(side_ratio, (0.5, 1, 2, 3), (0.45, 0.60, 0.70, 0.80))


def _interior_factor(c: Calculation) -> Values:
    column, d = c.column, c["d"]
    e1, e2 = map(abs, c.eccentricities)
    if column.circular:
        factor = 1 + 0.6 * np.pi * np.hypot(e1, e2) / (column.c1 + 4 * d)
        return c.step("βe", "1 + 0.6π e/(D + 4d)", factor, "", "(6.42)")
    biaxial = (e1 > 0) & (e2 > 0)
    both = 1 + 1.8 * np.hypot(e1 / (column.c2 + 4 * d), e2 / (column.c1 + 4 * d))
    if np.all(biaxial):
        return c.step("βe", "1 + 1.8 √((ey/bz)² + (ez/by)²)", both, "", "(6.43)")
    c1: Values = np.where(e2 > 0, column.c2, column.c1)
    c2 = column.c1 + column.c2 - c1
    modulus = c1**2 / 2 + c1 * c2 + 4 * c2 * d + 16 * d**2 + 2 * np.pi * d * c1
    c.step("W1", "c1²/2 + c1 c2 + 4 c2 d + 16 d² + 2π d c1", modulus, "mm²", "(6.41)")
    share = c.step("kM", "by c1/c2", _moment_share(c1 / c2), "", "table 6.1")
    one = 1 + share * (e1 + e2) * column.rounded(2 * d) / modulus
    return c.step("βe", "1 + kM (M/V) u1/W1", np.where(biaxial, both, one), "", "(6.39)")


def _eccentricity(c: Calculation) -> Values:
    if c.position == "interior":
        return _interior_factor(c)
    c1, c2, d = c.column.c1, c.column.c2, c["d"]
    e1, e2 = c.eccentricities
    require(
        (e1 >= 0) & ((e2 >= 0) | (c.position == "edge")),
        "en1992-2004 is implemented only for moments that move the force towards the slab's interior (positive Mx, "
        "and positive My at a corner). Check the sign, or give load.factor.",
    )
    c.warn("Expressions (6.44) to (6.46) for edge and corner moments are unconfirmed: check them against the standard.")
    u1, leg = c.column.rounded(2 * d), np.minimum(1.5 * d, c1 / 2)
    reduced = c2 + 2 * leg + 2 * np.pi * d if c.position == "edge" else leg + np.minimum(1.5 * d, c2 / 2) + np.pi * d
    c.step("u1*", "reduced perimeter", reduced, "mm", "figure 6.20")
    if c.position == "corner":
        return c.step("βe", "u1/u1*", u1 / reduced, "", "(6.46)")
    modulus = c2**2 / 4 + c1 * c2 + 4 * c1 * d + 8 * d**2 + np.pi * d * c2
    c.step("W1", "c2²/4 + c1 c2 + 4 c1 d + 8 d² + π d c2", modulus, "mm²", "(6.45)")
    factor = u1 / reduced + _moment_share(c1 / (2 * c2)) * np.abs(e2) * u1 / modulus
    return c.step("βe", "u1/u1* + kM epar u1/W1", factor, "", "(6.44)")


def reinforced_statistics(b: float, v_delta: float) -> Statistics:
    """The paper has 127 tests in all, and does not say how many failed in each mode."""
    return Statistics(b, v_delta, None, REINFORCED_PAPER, THESIS_REINFORCED_RANGES)


MODELS = (
    Model(
        id="en1992-2004",
        title="Eurocode 2, first generation",
        source="EN 1992-1-1:2004, 6.4",
        status="sourced",
        formula=_resistance,
        inputs=("fc", "d", "lc", "rho"),
        optional_inputs=("sigma_cp",),
        options={
            "c_rd_c": coefficient(0.18, "C, before division by γC"),
            "gamma_c": GAMMA_C,
            "gamma_s": GAMMA_S,
            "c_max": coefficient(0.4, "factor on ν fcd for crushing; 0.5 before the corrigendum", mean=0.5),
            "k_max": coefficient(1.5, "largest gain from shear reinforcement"),
        },
        validity=TESTED_RANGES | {"fc": (12, 90)},
        published={
            "punching": Statistics(1.108, 0.139, 353, THESIS, THESIS_RANGES),
            "crushing": reinforced_statistics(1.05, 0.121),
            "within": reinforced_statistics(1.16, 0.171),
            "outside": reinforced_statistics(1.03, 0.142),
        },
        positions=POSITIONS,
        takes_reinforcement=True,
        eccentricity=_eccentricity,
        simplified_eccentricity=SIMPLIFIED_ECCENTRICITY,
        control_offset=2.0,
    ),
)
