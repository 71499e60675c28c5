"""ACI 318 in SI units, editions 2008, 2014 and 2019. Clause numbers are those of the 2014 and 2019 editions."""

from functools import partial

import numpy as np

from ..arrays import Values
from .materials import SPECIFIED_STRENGTH_MARGIN
from .model import Calculation, Model, Modes, Option, Statistics
from .quantities import POSITIONS
from .sources import TESTED_RANGES, THESIS, THESIS_RANGES

_ALPHA_S = {"interior": 40, "edge": 30, "corner": 20}


def _resistance(c: Calculation, size_effect: bool) -> Modes:
    d, column, phi = c["d"], c.column, c.options["phi"]
    strength = c["fc"]
    if c.design:
        formula = "given" if "fc_prime" in c else "fck + 8 − 1.282·5"
        strength = c.step("f'c", formula, c.get("fc_prime", strength + SPECIFIED_STRENGTH_MARGIN), "MPa", "19.2.1")
    root = c.step("√f'c", "at most 8.3", np.minimum(np.sqrt(strength), 8.3 if c.design else np.inf), "MPa", "22.6.3.1")
    size = 1.0
    if size_effect:
        size = c.step("λs", "min(√(2/(1 + 0.004 d)), 1)", np.minimum(np.sqrt(2 / (1 + 0.004 * d)), 1), "", "22.5.5.1.3")
    b0 = c.step("b0", "perimeter at d/2", column.squared(d / 2), "mm", "22.6.4.1")
    by_shape = np.minimum(0.17 * (1 + 2 / column.aspect_ratio), 0.083 * (2 + _ALPHA_S[c.position] * d / b0))
    if not c.reinforced:
        formula = "λs √f'c min(0.33, 0.17 (1 + 2/βc), 0.083 (2 + αs d/b0))"
        stress = c.step("vc", formula, size * root * np.minimum(0.33, by_shape), "MPa", "22.6.5.2")
        return {"punching": c.step("φVc", "φ vc b0 d", phi * stress * b0 * d, "kN", "22.6.1.2")}
    studs = c.kind == "studs"
    # Only the 2019 edition holds studs to the two terms of the unreinforced slab as well.
    share = (np.minimum(0.25, by_shape) if size_effect else 0.25) if studs else 0.17
    stress = c.step("vc", f"{0.25 if studs else 0.17} λs √f'c", share * size * root, "MPa", "22.6.6.1")
    fyt = c.step(
        "fyt", "at most 420", np.minimum(c.get("fywd", c["fyw"]), 420 if c.design else np.inf), "MPa", "22.6.3.2"
    )
    steel = c.step("vs", "Av fyt/(b0 s)", c["Asw"] * fyt / (b0 * c["sr"]), "MPa", "22.6.7.2")
    outer = c.step(
        "b0,out", "polygon d/2 beyond the last perimeter", column.chamfered(c["outer"], d / 2), "mm", "22.6.4.2"
    )
    most = 0.66 if studs else 0.5
    return {
        "crushing": c.step("φVmax", f"φ {most} √f'c b0 d", phi * most * root * b0 * d, "kN", "22.6.6"),
        "within": c.step("φVn", "φ (vc + vs) b0 d", phi * (stress + steel) * b0 * d, "kN", "22.6.1.3"),
        "outside": c.step("φVout", "φ 0.17 λs √f'c b0,out d", phi * 0.17 * size * root * outer * d, "kN", "22.6.6.1"),
    }


def _eccentricity(c: Calculation) -> Values:
    """The largest shear stress on the perimeter over the mean one."""
    d, column = c["d"], c.column
    b0, (along, across) = column.squared(d / 2), column.squared_bending(d / 2)
    slopes = []
    for axis, bending, other, eccentricity in zip(
        "xy", (along, across), (across, along), c.eccentricities, strict=True
    ):
        share = 1 - 1 / (1 + 2 / 3 * np.sqrt(bending.length / other.length))
        c.step(f"γv,{axis}", "1 − 1/(1 + ⅔ √(b1/b2))", share, "", "8.4.4.2.2")
        polar = d * bending.inertia + bending.parallel_length * d**3 / 12
        c.step(f"Jc,{axis}", "of the critical section", polar, "mm⁴", "R8.4.4.2.3")
        slopes.append(share * (eccentricity - bending.centroid) * b0 * d / polar)
    if column.circular:
        factor = 1 + np.hypot(*slopes) * along.high
    else:
        corners = [(x, y) for x in (along.low, along.high) for y in (across.low, across.high)]
        stresses = [
            np.abs(1 + slopes[0] * (x - along.centroid) + slopes[1] * (y - across.centroid))
            # A corner column's perimeter does not pass through the slab's own corner.
            for x, y in corners[1 if c.position == "corner" else 0 :]
        ]
        factor = np.max(np.broadcast_arrays(*stresses), axis=0)
    c.warn("The factor for moments of the inner perimeter is also applied to the outer one.", c.reinforced)
    return c.step("βe", "(V/(b0 d) + Σ γv M c/Jc) / (V/(b0 d))", factor, "", "8.4.4.2.3")


def _model(year: str) -> Model:
    size_effect = year == "19"
    return Model(
        id=f"aci318-{year}",
        title=f"ACI 318-{year}",
        source=f"ACI 318M-{year}, {'11.11' if year == '08' else '22.6'}",
        status="sourced",
        note="f'c = fck + 1.59 MPa, the 10 % fractile of the same concrete, is reconstructed. "
        "Steps carry the clause numbers of the 2014 and 2019 editions.",
        formula=partial(_resistance, size_effect=size_effect),
        inputs=("fc", "d", "lc"),
        optional_inputs=("fc_prime",),
        options={"phi": Option(0.75, "strength reduction factor", 1.0, 0.2, 1.5)},
        validity=TESTED_RANGES | {"fc": (12, 100)},
        # The 2014 formula is the 2008 one, so the same statistics hold.
        published={} if size_effect else {"punching": Statistics(1.218, 0.216, 353, THESIS, THESIS_RANGES)},
        positions=POSITIONS,
        takes_reinforcement=True,
        eccentricity=_eccentricity,
        square_corners=True,
    )


MODELS = tuple(_model(year) for year in ("08", "14", "19"))
