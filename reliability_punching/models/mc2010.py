"""fib Model Code 2010, clause 7.3.5, and the critical shear crack theory behind it."""

from dataclasses import replace

import numpy as np

from ..arrays import Values, require
from .en1992_2004 import GAMMA_C, GAMMA_S
from .implicit import falling_capacity, first_capacity
from .materials import STEEL_MODULUS, flexural_strength
from .model import Calculation, Model, Modes, Option, least, partial_factor
from .quantities import POSITIONS
from .sources import TESTED_RANGES

_SIMPLIFIED_KE = {"interior": 0.90, "edge": 0.70, "corner": 0.65}
_BOND_STRENGTH = 3.0


def _moment_per_force(c: Calculation, e1: Values, e2: Values) -> Values:
    """mEd/V in the direction that rotates most, (7.3-71) to (7.3-74). The support strip narrows at an edge."""
    strip, column = 1.5 * c["rs"], c.column
    if c.position == "interior":
        return 1 / 8 + np.maximum(e1, e2) / (2 * strip)
    if c.position == "corner":
        return np.maximum(1 / 8 + np.maximum(e1, e2) / np.minimum(strip, column.c1 + column.c2), 1 / 2)
    parallel = np.maximum(1 / 8 + e2 / (2 * np.minimum(strip, (column.c1 + strip) / 2)), 1 / 4)
    return np.maximum(parallel, 1 / 8 + e1 / np.minimum(strip, 3 * column.c2))


def _modes(c: Calculation, ke: Values = 1.0, e1: Values = 0.0, e2: Values = 0.0) -> Modes:
    d, level, gamma_c = c["d"], c.options["level"], c.options["gamma_c"]
    fyd = c["fy"] / c.options["gamma_s"]
    yield_rotation = (1.2 if level == "3" else 1.5) * c["rs"] / d * fyd / STEEL_MODULUS
    strength = flexural_strength(c["rho"], fyd, c["fc"] / gamma_c, d)
    c.step("mRd", "ρ fyd d² (1 − ρ fyd/(2 fcd))", strength / 1000, "kNm/m", "7.3.5.4")
    yield_load = c.step("Vflex", "V at which mEd = mRd", strength / _moment_per_force(c, e1, e2), "kN", "7.3.5.4")
    kdg = c.step("kdg", "max(32/(16 + dg), 0.75)", np.maximum(32 / (16 + c["dg"]), 0.75), "", "(7.3-62)")
    b0 = c.step("b0", "perimeter at d/2", ke * c.column.rounded(d / 2), "mm", "7.3.5.2")
    stress, opening = np.sqrt(c["fc"]) / gamma_c, 0.9 * kdg * d
    full = stress * b0 * d

    def rotation(load: Values) -> Values:
        ratio = 1.0 if level == "1" else load / yield_load
        return yield_rotation * ratio * np.sqrt(ratio)

    def k_psi(load: Values) -> Values:
        return np.minimum(1 / (1.5 + opening * rotation(load)), 0.6)

    concrete = falling_capacity(lambda load: k_psi(load) * full, 0.6 * full)
    if c.steps is not None:
        formula = (
            "1.5 (rs/d)(fyd/Es)" if level == "1" else f"{1.2 if level == '3' else 1.5} (rs/d)(fyd/Es)(mEd/mRd)^1.5"
        )
        c.step("ψ", f"{formula}, at V = VRd,c", rotation(concrete), "", "7.3.5.4")
        c.step("kψ", "min(1/(1.5 + 0.9 kdg ψ d), 0.6)", k_psi(concrete), "", "(7.3-63)")
    modes = {"punching": c.step("VRd,c", "kψ (√fck/γC) b0 d", concrete, "kN", "(7.3-61)")}
    if c.reinforced:
        fywd = c.get("fywd", c["fyw"] / c.options["gamma_s"])
        area = ke * c.step("ΣAsw", "between 0.35d and d: Asw 0.65d/sr", c["Asw"] * 0.65 * d / c["sr"], "mm²", "7.3.5.3")
        stiffness = STEEL_MODULUS / 6 * (1 + _BOND_STRENGTH * d / (fywd * c["phi_w"]))
        system = c.step("ksys", f"for {c.kind}", 2.8 if c.kind == "studs" else c.options["k_sys_links"], "", "7.3.5.3")
        depth = d - c["cover"]
        outer = stress * ke * c.column.rounded(c["outer"] + depth / 2) * depth
        crushing = falling_capacity(lambda load: np.minimum(system * k_psi(load), 1) * full, full)
        within = first_capacity(
            lambda load: k_psi(load) * full + area * np.minimum(stiffness * rotation(load), fywd),
            concrete,
            concrete + area * fywd,
        )
        outside = falling_capacity(lambda load: k_psi(load) * outer, 0.6 * outer)
        modes = {
            "crushing": c.step("VRd,max", "min(ksys kψ, 1)(√fck/γC) b0 d", crushing, "kN", "(7.3-69)"),
            "within": c.step("VRd,cs", "VRd,c + ΣAsw ke σsw", within, "kN", "(7.3-64)"),
            "outside": c.step("VRd,out", "kψ (√fck/γC) bout dv,out", outside, "kN", "7.3.5.5"),
        }
    c.warn("The slab yields in bending before it punches (mEd > mRd): check flexure.", least(modes) > yield_load)
    return modes


def _resistance(c: Calculation) -> Modes:
    c.warn("Above fck = 70 MPa the Model Code takes dg = 0: set design.dg = 0.", (c["fc"] > 70) & (c["dg"] > 0))
    c.warn(
        "The Model Code shortens the control perimeter along sides longer than 3d; that is not applied.",
        not c.column.circular and np.maximum(c.column.c1, c.column.c2) > 3 * c["d"],
    )
    return _modes(c)


def _eccentricity(c: Calculation) -> Modes:
    """Moments shorten the perimeter and add rotation, so the factor is a ratio of two capacities."""
    quiet = replace(c, steps=None)
    e1, e2 = 0.0, 0.0
    if c.has_moments:
        c.warn("The width of the support strip at edges and corners is unconfirmed.", c.position != "interior")
        centroid = c.column.rounded_centroid(c["d"] / 2)
        e1, e2 = np.abs(c.eccentricities[0] - centroid[0]), np.abs(c.eccentricities[1] - centroid[1])
        diameter = np.sqrt(4 / np.pi * c.column.rounded_area(c["d"] / 2))
        ke = c.step("ke", "1/(1 + eu/bu)", 1 / (1 + np.hypot(e1, e2) / diameter), "", "(7.3-59)")
    else:
        ke = c.step("ke", "simplified", _SIMPLIFIED_KE[c.position], "", "7.3.5.2")
    concentric, eccentric = _modes(replace(quiet, notices=[])), _modes(quiet, ke, e1, e2)
    formula = "concentric capacity / capacity with ke and mEd(eu)"
    return {mode: c.step(f"βe,{mode}", formula, concentric[mode] / eccentric[mode], "", "7.3.5") for mode in concentric}


def _crack_theory(c: Calculation) -> Modes:
    d, rs, source = c["d"], c["rs"], "Muttoni"
    radius = c.step("rc", "u0/2π", c.column.perimeter / (2 * np.pi), "mm", source)
    lever = c.get("rq", rs) - radius
    if c.design:
        require(lever > 0, "csct needs the load outside the column: rs (or rq) must exceed u0/2π.")
    yield_load = 2 * np.pi * flexural_strength(c["rho"], c["fy"], c["fc"], d) * rs / lever
    c.step("Vflex", "2π mR rs/(rq − rc)", yield_load, "kN", source)
    unloaded = 0.75 * c.step("b0", "perimeter at d/2", c.column.rounded(d / 2), "mm", source) * d * np.sqrt(c["fc"])
    opening = 15 * 1.5 * rs * c["fy"] / STEEL_MODULUS / (16 + c["dg"])
    capacity = falling_capacity(lambda load: unloaded / (1 + opening * (load / yield_load) ** 1.5), unloaded)
    c.warn("The slab yields in bending before it punches (V > Vflex): check flexure.", capacity > yield_load)
    formula = "0.75 b0 d √fck/(1 + 15 ψ d/(16 + dg)) / γ"
    return {"punching": c.step("VRd", formula, capacity / c.options["gamma"], "kN", source)}


_INPUTS = ("fc", "d", "lc", "rho", "fy", "dg", "rs")

MODELS = (
    Model(
        id="mc2010",
        title="fib Model Code 2010",
        source="fib Model Code for Concrete Structures 2010, 7.3.5",
        status="sourced",
        note="The level of approximation belongs to the design form; the mean form is always level II.",
        formula=_resistance,
        inputs=_INPUTS,
        options={
            "level": Option("2", "level of approximation", "2", choices=("1", "2", "3")),
            "gamma_c": GAMMA_C,
            "gamma_s": GAMMA_S,
            "k_sys_links": Option(2.0, "ksys for links; 2.4 where they are well anchored", 2.0, 1.0, 2.8),
        },
        validity=TESTED_RANGES | {"fc": (12, 120)},
        positions=POSITIONS,
        takes_reinforcement=True,
        reinforcement_inputs=("phi_w", "cover"),
        eccentricity=_eccentricity,
        eccentricity_without_moments=True,
    ),
    Model(
        id="csct",
        title="Critical shear crack theory",
        source="A. Muttoni, ACI Structural Journal 105(4), 2008",
        status="sourced",
        note="A mean-value model: the design form is ours, with characteristic strengths and a global factor.",
        formula=_crack_theory,
        inputs=_INPUTS,
        optional_inputs=("rq",),
        options={"gamma": partial_factor(1.5, "global factor on the resistance")},
        validity=TESTED_RANGES,
    ),
)
