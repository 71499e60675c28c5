"""The thesis: model uncertainty, β of four codes, reinforced slabs, the calibration of C and its saving."""

import math

import pandas as pd

import reliability_punching as rp

from .study import REFERENCE_SLAB, STRENGTHS, TARGET, Study, siburg_tests, span

CODES = ("snb-5.03.01", "en1992-2004", "sp63", "aci318-08")
PROPOSED = ("snb-calibrated", "snb-linear")
LIMITS = {"snb-5.03.01": 1.5, "snb-calibrated": 1.4, "snb-linear": 1.4}
FYWD = {240: 174, 400: 290}


def model_uncertainty(study: Study) -> None:
    rows = []
    for model in (*CODES, *PROPOSED):
        sources = rp.list_models()[model]["uncertainty"]
        published, public = sources["published"], sources["siburg"]
        rows += [
            {"model": model, "source": name, **{key: item[key] for key in ("n", "b", "v_delta")}}
            for name, item in sources.items()
        ]
        for key, label, tolerance in (("b", "b", 0.03), ("v_delta", "Vδ", 0.1)):
            holds = abs(public[key] / published[key] - 1) <= tolerance
            study.claim(f"{label} of `{model}`", f"{published[key]:.3f}", f"{public[key]:.3f}", holds)
    if path := siburg_tests():
        law = rp.assess(path, CODES[0]).models[CODES[0]].points.fits().laws["series"]
        study.claim(
            f"Vδ of `{CODES[0]}` as the scatter within a series",
            0.128,
            f"{law.within:.4f}",
            abs(law.within - 0.128) < 0.005,
        )
    else:
        study.left_out(f"Vδ of `{CODES[0]}` as the scatter within a series", 0.128)
    study.table("model-uncertainty", pd.DataFrame(rows))
    study.notes.append(
        "The thesis does not list its 353 tests or its screening. Ours are the 234 Siburg tests inside its ranges. "
        "b counts as reproduced within 3 %, and Vδ within 10 %. Its Vδ for SNB equals the scatter that is left once "
        "the differences between test series are taken out of all 336 tests. That is a likely reason why no "
        "screening reproduces it, and no proof."
    )


def plain_slabs(study: Study) -> None:
    betas = {model: part["beta_annex_d"] for model, part in study.sweeps()["plain"].groupby("model")}
    for model in (*CODES[:2], *PROPOSED, "gardner-1996"):
        study.claim(f"β of `{model}`, fck 12 to 90", "above 3.8", span(betas[model]), betas[model].min() > TARGET)
    for model in CODES[2:]:
        study.claim(f"β of `{model}`, fck 12 to 90", "below 3.8", span(betas[model]), betas[model].max() < TARGET)
    rankin = betas["rankin-long-1987"]
    study.claim("β of `rankin-long-1987`", "far below 3.8", span(rankin), rankin.max() < TARGET - 0.5)
    study.claim("β of Sistonen's model", "above 3.8", "its formula was not found", None)
    falls = all(betas[model].is_monotonic_decreasing for model in PROPOSED)
    study.claim(
        "β of equations 2 and 3 as fck grows", "falls a little", "falls" if falls else "does not always fall", falls
    )
    study.notes.append(
        "β is by Annex D for the reference slab (d = 200, lc = 400, ρ = 1 %) with the `tolerances` variables, since "
        "the "
        "thesis prints no inputs. The research models are unconfirmed. They use the Siburg b and Vδ and rs = 1320 "
        "mm, and "
        "Rankin's design form is ours, with a global factor of 1.5. Gardner's is his coefficient 0.62 with no "
        "further factor."
    )


def calibration(study: Study) -> None:
    value = rp.calibrate(REFERENCE_SLAB, "c_rd_c", TARGET, rp.grid(fck=STRENGTHS)).value or math.nan
    study.claim(
        "C for β = 3.8",
        0.24,
        f"{value:.4f}, which rounds down to {math.floor(100 * value) / 100}",
        0.24 <= value < 0.25,
    )
    before, after = (
        rp.resistance(REFERENCE_SLAB.replace(model=model)).design_resistance_kn for model in (CODES[0], PROPOSED[0])
    )
    limit = 1.5 * before / after
    study.claim(
        "The limit on reinforcement that keeps 1.5 VRd,c of the code", 1.4, f"{limit:.3f}", round(limit, 1) == 1.4
    )


def mode_2_beta(case: rp.Case, grade: int, amount: str) -> float:
    fck, d = case.design["fck"], case.design["d"]
    sr = 0.75 * d
    least = {"rho_w": 0.08 * math.sqrt(fck) / grade}
    most = {"Asw": (LIMITS[case.model] - 1) * 1000 * rp.resistance(case).design_resistance_kn * sr / (FYWD[grade] * d)}
    reinforced = case.replace(least if amount == "least" else most, sr=sr, fywk=grade, outer=6 * d)
    result = rp.analyse(reinforced.replace(within={"b": 1.3, "v_delta": 0.146, "n": 153}), methods=["form"])
    return result.modes["within"].annex_d.beta


def reinforced_slabs(study: Study) -> None:
    table = rp.grid(model=LIMITS, amount=["least", "most"], fywk=FYWD, d=[150, 250, 350], fck=[20, 35, 60, 90])
    table = table[(table["model"] == CODES[0]) | ((table["fywk"] == 400) & (table["amount"] == "most"))].copy()
    table["beta_annex_d"] = [
        mode_2_beta(REFERENCE_SLAB.replace(model=row["model"], d=row["d"], fck=row["fck"]), row["fywk"], row["amount"])
        for row in table.to_dict("records")
    ]
    code, proposed = table[table["model"] == CODES[0]], table[table["model"] != CODES[0]]
    for amount, part in code.groupby("amount"):
        study.curves(
            f"reinforced-{amount}",
            part,
            "fck",
            ["d", "fywk"],
            "beta_annex_d",
            f"SNB, mode 2, {amount} reinforcement; the two steels coincide",
        )
    study.curves(
        "reinforced-proposed",
        proposed,
        "fck",
        ["model", "d"],
        "beta_annex_d",
        "Mode 2, most reinforcement; the equations coincide",
    )
    study.claim("b and Vδ of SNB's mode 2", "1.300, 0.146", "no public table of such tests", None)
    for label, part in {"SNB, S240 and S400": code, "equations 2 and 3": proposed}.items():
        study.claim(
            f"β with shear reinforcement: {label}",
            "above 3.8",
            span(part["beta_annex_d"]),
            part["beta_annex_d"].min() > TARGET,
        )
    by_depth = code.groupby("d")["beta_annex_d"].mean()
    study.claim(
        "That β for d = 150, 250, 350",
        "falls markedly",
        ", ".join(f"{beta:.2f}" for beta in by_depth),
        by_depth.diff().max() < -0.1,
    )
    effect = 0.0
    for amount in ("least", "most"):
        base = mode_2_beta(REFERENCE_SLAB, 400, amount)
        for change, grade in (({"rho": 0.018}, 400), ({"lc": 600}, 400), ({}, 240)):
            effect = max(effect, abs(mode_2_beta(REFERENCE_SLAB.replace(change), grade, amount) - base))
    study.claim("Effect of ρ, lc and fyw on that β", "hardly any", f"at most {effect:.2f}", effect < 0.1)
    study.notes.append(
        "Reinforced slabs, assumed: sr = 0.75 d; the last perimeter at 6 d; least is ρw = 0.08 √fck/fywk; most is what "
        "reaches the limit of 1.5 or 1.4. β is that of mode 2, with the thesis's b and Vδ."
    )


def building(study: Study) -> None:
    storeys, interior_columns, floor_area, d, sr, leg, price = 18, 9, 24**2, 165, 120, 260, 1.2
    force = 1.15 * 6**2 * (1.35 * 7.5 + 1.5 * 2.0)
    rows = []
    for model in (CODES[0], PROPOSED[0]):
        slab = REFERENCE_SLAB.replace(model=model, fck=25, d=d, rho=0.012)
        area = (force - rp.resistance(slab).design_resistance_kn) * 1000 * sr / (FYWD[400] * d)
        linked = slab.replace(Asw=area, sr=sr, fywk=400, V=force)
        perimeters = next(
            n
            for n in range(2, 20)
            if (rp.resistance(linked.replace(outer=d / 2 + (n - 1) * sr)).utilisation or 0) < 1 + 1e-9
        )
        rows.append(
            {
                "model": model,
                "Asw [mm2]": area,
                "perimeters": perimeters,
                "steel [kg]": 7.85e-6 * area * leg * perimeters * interior_columns * storeys,
            }
        )
    table = pd.DataFrame(rows)
    study.table("building", table)
    saved = -table["steel [kg]"].diff().iloc[1]
    ours = f"{saved * price / (storeys * floor_area):.3f} USD/m²: {saved:.0f} of {table['steel [kg]'].iloc[0]:.0f} kg"
    study.claim("Saving in the 18-storey building", "2.645 USD/m²", ours, None)
    study.notes.append(
        f"The building, assumed: C25/30, d = {d}, ρ = 1.2 %, 7.5 kPa permanent and 2 kPa imposed load, a factor of "
        "1.15 for "
        f"moments, S400 legs of {leg} mm at {sr} mm, steel at {price} USD/kg. Only the nine interior columns of a "
        "floor "
        "are counted, with the steel that the calculation needs and no minimum. The thesis prints no loads or prices."
    )


def run() -> Study:
    study = Study("thesis", '"Reliability of flat concrete floor slab punching of centrally loaded column" (2014)')
    for part in (model_uncertainty, plain_slabs, reinforced_slabs, calibration, building):
        part(study)
    return study


if __name__ == "__main__":
    print(run().finish())
