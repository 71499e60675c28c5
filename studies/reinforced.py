"""The governing mode and the scatter of a shear-reinforced slab under SNB and EN 1992."""

import pandas as pd

import reliability_punching as rp

from .study import REFERENCE_SLAB, Study, span

MEAN_STRENGTHS = (16, 20, 24, 28, 33, 38, 43, 48, 58, 68, 78, 88, 98)
MODELS = ("snb-5.03.01", "en1992-2004")


def analysed(model: str, fcm: int) -> dict[str, object]:
    case = REFERENCE_SLAB.replace(model=model, fck=fcm - 8, rho_w=0.01, fywk=400, outer=400, c_max=0.5)
    check, result = rp.resistance(case), rp.analyse(case, target_cov=0.03)
    outside = result.modes["outside"].annex_d
    return {
        "model": model,
        "fc": fcm,
        "mode": check.governing_mode_number,
        **{f"{mode} [kN]": value for mode, value in check.modes_kn.items()},
        "Vr": outside.v_r,
        "share of fc": outside.v_rt_shares["fc"],
        "beta": result.beta,
    }


def run() -> Study:
    study = Study("reinforced", "The paper on the reliability of shear-reinforced slabs to SNB 5.03.01 and EN 1992")
    table = pd.DataFrame([analysed(model, fcm) for model in MODELS for fcm in MEAN_STRENGTHS])
    above = table[table["fc"] > 16]
    study.curves("scatter", above, "fc", ["model"], "Vr", "Mode 3, against the mean strength", "Vr [–]")
    modes = table.melt(["model", "fc"], ["crushing [kN]", "within [kN]", "outside [kN]"], "failure mode", "Rd")
    modes["failure mode"] = modes["failure mode"].str.removesuffix(" [kN]")
    study.curves(
        "modes",
        modes,
        "fc",
        ["model", "failure mode"],
        "Rd",
        "The lowest governs; crushing is the same in both codes",
        "design resistance [kN]",
    )
    study.table("all", table)
    study.claim(
        "b and Vδ of each mode, 127 tests", "1.03 to 1.16; 0.121 to 0.171", "no public table of such tests", None
    )
    for label, part, mode in (("C8/10", table[table["fc"] == 16], 1), ("stronger concrete", above, 3)):
        found = sorted(set(part["mode"]))
        study.claim(f"Governing mode for {label}, both codes", mode, ", ".join(map(str, found)), found == [mode])
    scatter = above.pivot_table("Vr", "fc", "model")
    ours = f"{span(scatter[MODELS[0]], '.3f')} against {span(scatter[MODELS[1]], '.3f')}"
    study.claim("Vr of SNB against EN", "a little lower", ours, (scatter[MODELS[0]] < scatter[MODELS[1]]).all())
    for label, part in {"up to 48": above[above["fc"] <= 48], "above 48": above[above["fc"] > 48]}.items():
        study.claim(
            f"Share of fc in Vrt², fcm {label}",
            "dominant",
            span(part["share of fc"], ".0%"),
            part["share of fc"].min() > 0.5,
        )
    for model, part in above.groupby("model", sort=False):
        study.finding(f"Sampled β of the three modes together, `{model}`", span(part["beta"]))
    study.notes.append(
        "The slab is the paper's: the reference slab with ρw = 1 %, fyw = 400 MPa and the last perimeter at 400 mm. "
        "Modes are "
        "compared by design values, with 0.5 ν fcd for crushing in both codes. Dominant means more than half."
    )
    return study


if __name__ == "__main__":
    print(run().finish())
