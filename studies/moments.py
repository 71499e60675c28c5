"""One connection with moments under five codes."""

import pandas as pd

import reliability_punching as rp

from .study import Study

# The paper's moments of 42.4 and 36.6 kNm are already halved for SP 63. The other codes take the whole.
CONNECTION = rp.Case("sp63", {"B": 25, "d": 194, "lc": 500, "rho": 0.01}, load={"V": 310.08, "Mx": 84.8, "My": 73.2})
CODES: dict[str, dict[str, object]] = {
    "SNiP 2.03.01-84": {"edition": "snip"},
    "SP 63, 2012": {"moment_share": 0.5},
    "SP 63, 2018": {"moment_share": 0.5, "edition": "2018"},
    "ACI 318-14": {"model": "aci318-14"},
    "EN 1992:2004": {"model": "en1992-2004"},
    "SNB 5.03.01": {"model": "snb-5.03.01"},
}


def run() -> Study:
    study = Study("moments", "The paper on moments in Russian and foreign codes")
    checks = {code: rp.resistance(CONNECTION.replace(changes)) for code, changes in CODES.items()}
    use = {code: check.utilisation or 0.0 for code, check in checks.items()}
    rows = [
        {
            "code": code,
            "Rd [kN]": check.design_resistance_kn,
            "factor": check.eccentricity_factor,
            "utilisation": use[code],
        }
        for code, check in checks.items()
    ]
    study.table("codes", pd.DataFrame(rows))
    models = ["sp63", "aci318-14", "snb-5.03.01", "en1992-2004"]
    study.figure(
        "perimeters",
        lambda ax: rp.plots.connection(CONNECTION, models, ax),
        "Control perimeters; those of SP 63 and ACI coincide",
    )
    sp63 = checks["SP 63, 2012"]
    force, moment = sp63.design_resistance_kn, next(step.value for step in sp63.steps if step.symbol == "Mbx,ult")
    study.claim("Fb,ult", "565 kN", f"{force:.1f} kN", round(force) == 565)
    study.claim("Mb,ult", "130.8 kNm", f"{moment:.1f} kNm", round(moment, 1) == 130.8)
    study.claim(
        "Utilisation under SP 63, 2012", 1.153, f"{use['SP 63, 2012']:.3f}", abs(use["SP 63, 2012"] - 1.153) < 0.002
    )
    study.claim(
        "Utilisation under SNiP 2.03.01-84", "below 1", f"{use['SNiP 2.03.01-84']:.3f}", use["SNiP 2.03.01-84"] < 1
    )
    study.claim("ACI's resistance", "Vn = μ Avf fy", "that is shear friction; punching follows 22.6", False)
    study.claim(
        "EN's factor for moments",
        1.4,
        f"{checks['EN 1992:2004'].eccentricity_factor:.2f}; 1.4 is the simplified one for edges",
        False,
    )
    for code in list(CODES)[2:]:
        study.finding(f"Utilisation under {code}", f"{use[code]:.3f}")
    study.notes.append(
        "Assumed: d = 194 mm, which the paper's 565 kN implies; class B25 from Rbt = 1.05, so fck = 20; ρ = 1 %; "
        "the joint's "
        "moments are twice the paper's. SNB's factor of 1.15 is unconfirmed."
    )
    return study


if __name__ == "__main__":
    print(run().finish())
