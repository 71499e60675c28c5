"""EN 1992-1-1:2023, clause 8.4, and its draft of 2018."""

import numpy as np

from ..arrays import Values
from .en1992_2004 import GAMMA_C, GAMMA_S, SIMPLIFIED_ECCENTRICITY
from .implicit import first_capacity
from .model import Calculation, Model, Modes, coefficient, partial_factor
from .quantities import POSITIONS
from .sources import TESTED_RANGES

_MU_P = {"interior": 8, "edge": 4, "corner": 2}


def _roughness(c: Calculation) -> Values:
    size = np.minimum(16 + c["dg"] * np.minimum(60 / c["fc"], 1.0) ** 2, 40)
    return c.step("ddg", "min(16 + dg min(60/fck, 1)², 40)", size, "mm", "8.2.1(4)")


def _concrete_stress(c: Calculation, gradient: Values, ddg: Values, gamma: Values, cap: float) -> Values:
    d, fc = c["d"], c["fc"]
    length = d
    if "ap" in c:
        length = c.step("apd", "√(ap d/8), at most d", np.sqrt(np.clip(c["ap"], d, 8 * d) * d / 8), "mm", "8.4.3(2)")
    stress = c.options["c_rd_c"] * gradient * np.cbrt(100 * c["rho"] * fc * ddg / length)
    stress = np.minimum(stress, cap * np.sqrt(fc)) / gamma
    if c.design:
        floor = 11 / gamma * np.sqrt(fc * ddg * c.options["gamma_s"] / (c["fy"] * d))
        stress = np.maximum(stress, c.step("τRdc,min", "(11/γ) √(fck ddg/(fyd d))", floor, "MPa", "8.2.1(4)"))
    return c.step("τRd,c", f"(C/γ) kpb (100 ρ fck ddg/d)^⅓ ≤ ({cap}/γ) √fck", stress, "MPa", "8.4.3(1)")


def _control_perimeter(c: Calculation) -> Values:
    c.warn(
        "The standard shortens the control perimeter along sides longer than 3d; that is not applied.",
        not c.column.circular and np.maximum(c.column.c1, c.column.c2) > 3 * c["d"],
    )
    return c.step("b0.5", "perimeter at d/2", c.column.rounded(c["d"] / 2), "mm", "8.4.2")


def _resistance(c: Calculation) -> Modes:
    b05, ddg = _control_perimeter(c), _roughness(c)
    gradient = np.clip(3.6 * np.sqrt(1 - c.column.perimeter / b05), 1, 2.5)
    c.step("kpb", "3.6 √(1 − u0/b0.5), 1 to 2.5", gradient, "", "8.4.3(1)")
    stress = _concrete_stress(c, gradient, ddg, c.options["gamma_v"], cap=0.5)
    concrete = c.step("VRd,c", "τRd,c b0.5 d", stress * b05 * c["d"], "kN", "8.4.3(1)")
    return _reinforced(c, concrete, b05, gradient, ddg) if c.reinforced else {"punching": concrete}


def _reinforced(c: Calculation, concrete: Values, b05: Values, gradient: Values, ddg: Values) -> Modes:
    c.warn("The reinforced formulas of EN 1992:2023 rest on one source, and the outer perimeter is unconfirmed.")
    d = c["d"]
    steel = c["Asw"] * c.get("fywd", c["fyw"] / c.options["gamma_s"]) * d / c["sr"]
    c.step("Vs", "ρw fywd b0.5 d = Asw fywd d/sr", steel, "kN", "8.4.4(1)")

    def resistance(load: Values) -> Values:
        eta_c = concrete / load
        eta_s = np.minimum(d / (150 * c["phi_w"]) + np.sqrt(15 * ddg / d) * (eta_c * gradient) ** -1.5, 0.8)
        return np.maximum(eta_c * concrete + eta_s * steel, steel)

    within = first_capacity(resistance, concrete, concrete + steel)
    system = np.maximum((0.7 if c.kind == "studs" else 0.5) + 0.63 * (c.column.perimeter / d) ** 0.25, 1)
    c.step("ηsys", "0.7 (studs) or 0.5 (links) + 0.63 (u0/d)^¼ ≥ 1", system, "", "8.4.4(5)")
    depth = d - c["cover"]
    outer = c.step(
        "b0.5,out", "dv,out/2 beyond the last perimeter", c.column.rounded(c["outer"] + depth / 2), "mm", "8.4.4"
    )
    return {
        "crushing": c.step("VRd,max", "ηsys VRd,c", system * concrete, "kN", "8.4.4(5)"),
        "within": c.step("VRd,cs", "V = ηc VRd,c + ηs Vs ≥ Vs", within, "kN", "8.4.4(1)"),
        "outside": c.step(
            "VRd,out", "VRd,c (dv,out/d) √(b0.5,out/b0.5)", concrete * depth / d * np.sqrt(outer / b05), "kN", "8.4.4"
        ),
    }


def _draft_resistance(c: Calculation) -> Modes:
    b05, ddg = _control_perimeter(c), _roughness(c)
    gradient = c.step(
        "kpb", "√(5 μp d/b0.5), 1 to 2.5", np.clip(np.sqrt(5 * _MU_P[c.position] * c["d"] / b05), 1, 2.5), "", "8.4.3"
    )
    stress = _concrete_stress(c, gradient, ddg, c.options["gamma_c"], cap=0.6)
    return {"punching": c.step("VRd,c", "τRd,c b0.5 d", stress * b05 * c["d"], "kN", "8.4.3")}


_SHARED_OPTIONS = {"c_rd_c": coefficient(0.6, "C, before division by the partial factor"), "gamma_s": GAMMA_S}
_VALIDITY = TESTED_RANGES | {"fc": (12, 100)}

MODELS = (
    Model(
        id="en1992-2023",
        title="Eurocode 2, second generation",
        source="EN 1992-1-1:2023, 8.4 (final draft)",
        status="sourced",
        formula=_resistance,
        inputs=("fc", "d", "lc", "rho", "dg", "fy"),
        design_only_inputs=("fy",),
        optional_inputs=("ap",),
        options=_SHARED_OPTIONS | {"gamma_v": partial_factor(1.4, "partial factor for shear")},
        validity=_VALIDITY,
        positions=POSITIONS,
        takes_reinforcement=True,
        reinforcement_inputs=("phi_w", "cover"),
        simplified_eccentricity=SIMPLIFIED_ECCENTRICITY,
    ),
    Model(
        id="pren1992-2018",
        title="Eurocode 2, draft of 2018",
        source="prEN 1992-1-1:2018, 8.4",
        status="unconfirmed",
        formula=_draft_resistance,
        inputs=("fc", "d", "lc", "rho", "dg", "fy"),
        design_only_inputs=("fy",),
        optional_inputs=("ap",),
        options=_SHARED_OPTIONS | {"gamma_c": GAMMA_C},
        validity=_VALIDITY,
        positions=POSITIONS,
        simplified_eccentricity=SIMPLIFIED_ECCENTRICITY,
    ),
)
