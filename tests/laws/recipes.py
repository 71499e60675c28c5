"""For each table of the case file: when a key fits a case, and what value is realistic."""

import math

import reliability_punching as rp
from reliability_punching.models.registry import BUILT_IN
from reliability_punching.slab.corrosion import EXPOSURES
from reliability_punching.slab.evidence.kinds import SURVIVAL_KEYS
from reliability_punching.slab.loads.kinds import KINDS
from reliability_punching.slab.uncertainty.sources import TEST_KEYS
from tests.laws.drawn import USERS_MODEL, Dice, Drawn, find_any_model, table_of_tests

LOAD_FACTORS = ("combination", "gamma_g", "gamma_q", "xi", "k_f", "category", "psi0")
NOT_DRAWN = {
    "uncertainty": [key for key in TEST_KEYS if key not in ("regression", "ranges", "known_v_delta")],
    "evidence": ["columns"],
    "building": ["sheet"],
    "analysis": ["max_samples", "max_form_calls", "max_check_calls", "check"],
}
"""They say how a file is read, or they cut the methods short. Other tests cover them."""
OWN_KEYS = {
    "design": "fck d lc lc2 rho As fyk dg rs rq ap slab_side sigma_cp rbt B fc_prime t member plate h overhang "
    "overhang2 shape position bar_diameter density",
    "shear_reinforcement": "Asw rho_w sr fywk fywd outer phi_w cover kind added_under",
    "prestress": "uplift eccentricity loss",
    "construction": "age force cement",
    "head": "size size2 diameter depth",
    "footing": "size size2",
    "load": "V Mx My factor eccentricity mEd",
    "actions": "load_ratio Gk Qk Mx_G My_G Mx_Q My_Q permanent_load imposed_load span span2 area preset use "
    f"intermittent renewal reference_period q_period self_weight_share {' '.join(LOAD_FACTORS)}",
    "variables": "preset age_days",
    "uncertainty": "model b v_delta n method between_series fit crushing within outside source mode_correlation tests "
    "regression ranges known_v_delta",
    "evidence": "cores length_to_diameter prior depths depth_error bar_loss depth_loss proof_load proof_imposed "
    "years_survived past_Gk past_Qk remaining_life proof_at inspected_at inspected_loss inspection_error",
    "corrosion": "bar start rate exposure age",
    "analysis": "seed reliability_class target target_beta target_cov tolerance",
    "system": "shared",
    "building": "table geometry permanent variable factored ignore storeys stations encoding decimal columns values",
}
"""The keys that the recipes take care of."""


def design(dice, model, drawn):
    if model.mode == "bearing":
        sizes = {"lc": dice.number(80, 130), "t": dice.number(6, 14), "member": dice.number(280, 400)}
        return {"fck": dice.number(20, 45), "fyk": 245.0} | sizes | dice.some(0.3, plate=250.0)
    d, fck = dice.number(150, 330), dice.number(20, 45)
    table = {"fck": fck, "d": d, "lc": round(d * dice.number(1.3, 2.6))}
    rho = dice.number(0.006, 0.018)
    table |= {"rho": rho} if dice.chance(0.8) else {"As": round(1000 * rho * d)}
    shape = dice.one_of(("square", "square", "rectangular", "circular"))
    table |= {"square": {}, "circular": {"shape": shape}, "rectangular": {"lc2": round(d * dice.number(1.3, 2.6))}}[
        shape
    ]
    if len(model.positions) > 1 and dice.chance(0.35):
        table["position"] = dice.one_of(("edge", "edge", "corner"))
        table |= dice.some(0.3, overhang=round(d * dice.number(0.3, 2)))
        if table["position"] == "corner":
            table |= dice.some(0.3, overhang2=round(d * dice.number(0.3, 2)))
    elif "wall_end" in model.positions and shape == "square" and dice.chance(0.06):
        table["position"] = dice.one_of(("wall_end", "wall_corner"))
    values = {"fyk": dice.number(400, 550), "dg": dice.number(10, 30), "rs": round(d * dice.number(6, 8))}
    values |= {"rq": 6 * d, "ap": 4 * d, "slab_side": 20 * d, "sigma_cp": dice.number(-0.5, 2), "h": d + 45}
    values |= {"B": 1.25 * fck, "rbt": 0.032 * fck + 0.3, "fc_prime": fck + 1}
    taken = [key.replace("fy", "fyk") for key in (*model.inputs, *model.optional_inputs)]
    table |= Dice(drawn.seed, 37).some(0.05, bar_diameter=16)
    table |= {key: value for key, value in values.items() if dice.chance(0.4 if key in taken else 0.01)}
    dice = Dice(drawn.seed, 39)
    if "sigma_cp" in table and model.tendons and not model.tendons.takes_tension:
        table["sigma_cp"] = abs(table["sigma_cp"])
    return table | dice.some(0.08 if "density" in taken else 0.005, density=round(dice.number(1500, 2350)))


def options(dice, model, drawn, share=0.2):
    table = {
        name: dice.one_of(option.choices)
        if option.choices
        else min(option.default * dice.number(0.85, 1.15), option.high)
        for name, option in model.options.items()
        if dice.chance(share * (2 if option.choices else 1))
    }
    needs_annex = drawn.tables["design"].get("position", "").startswith("wall") and "annex" in model.options
    return table | ({"annex": "de"} if needs_annex else {})


def _is_plain_column(drawn):
    is_wall = drawn.tables["design"].get("position", "").startswith("wall")
    return not is_wall and not {"shear_reinforcement", "head", "footing"} & set(drawn.tables)


def shear_reinforcement(dice, model, drawn):
    if not (model.takes_reinforcement and _is_plain_column(drawn) and dice.chance(0.2)):
        return {}
    d = drawn.tables["design"]["d"]
    table = {"outer": round(d * dice.number(2, 4))} | ({"phi_w": 10.0} if model.reinforcement_inputs else {})
    amount, sr = dice.number(0.003, 0.006), round(0.3 * d)
    table |= {"rho_w": amount} if dice.chance(0.5) else {"Asw": round(amount * sr * 12 * d), "sr": sr}
    table |= Dice(drawn.seed, 39, 1).some(0.25, added_under=round(capacity_of(drawn) * 0.5))
    return table | dice.some(0.2, kind="studs", fywk=dice.number(400, 500), fywd=300.0, cover=dice.number(20, 35))


def head(dice, model, drawn):
    if not (model.takes_heads and _is_plain_column(drawn) and dice.chance(0.1)):
        return {}
    d = drawn.tables["design"]["d"]
    sizes = dice.one_of(({"size": 4 * d}, {"size": 4 * d, "size2": 4.5 * d}, {"diameter": 5 * d}))
    return sizes | {"depth": round(d * dice.number(0.2, 0.5))}


def footing(dice, model, drawn):
    table = drawn.tables["design"]
    if not (model.takes_heads and _is_plain_column(drawn) and "position" not in table and dice.chance(0.08)):
        return {}
    return {"size": round(table["d"] * dice.number(7, 10))} | dice.some(0.4, size2=round(9 * table["d"]))


def openings(dice, model, drawn):
    if model.openings is None or "footing" in drawn.tables or not dice.chance(0.15):
        return {}
    d = drawn.tables["design"]["d"]
    sizes = ({"size": d}, {"size": d, "size2": 1.5 * d}, {"diameter": 1.2 * d})
    return {
        str(number): {"x": round(d * dice.number(3.5, 5.5)), "y": round(d * dice.number(0, 2))} | dice.one_of(sizes)
        for number in range(1, dice.one_of((2, 2, 3)))
    }


def prestress(dice, model, drawn):
    """With dice of its own, and with the σcp that it needs."""
    dice, given = Dice(drawn.seed, 39, 2), drawn.tables["design"]
    if model.tendons is None or "footing" in drawn.tables or not dice.chance(0.1):
        return {}
    given |= {"sigma_cp": dice.number(0.7, 3.5)} | dice.some(0.6, h=given["d"] + 45)
    uplift, eccentricity = round(capacity_of(drawn) * dice.number(0.03, 0.25), 1), given["d"] * dice.number(0, 0.35)
    return dice.some(0.7, uplift=uplift, eccentricity=round(eccentricity), loss=dice.number(0.1, 0.3)) or {"loss": 0.2}


def capacity_of(drawn):
    """In kN, roughly, to scale the loads by."""
    described = {name: drawn.tables[name] for name in drawn.tables if name not in ("actions", "loads", "load")}
    try:
        check = rp.resistance(Drawn(drawn.seed, drawn.model, described).case)
    except rp.InputError:
        return 500.0
    return check.design_resistance_kn / check.eccentricity_factor


def moments(dice, model, drawn, force, names):
    if not model.eccentricity or drawn.tables["design"].get("position", "").startswith("wall"):
        return {}
    along_x, along_y = (round(force * dice.number(-0.15, 0.3), 1) for _ in names)
    return {names[0]: along_x} | dice.some(0.3, **{names[1]: along_y})


def load_factors(dice, model):
    rules = ["6.10", "6.10ab", "8.12", "8.13", "8.14", "aci", *(["code"] if model.load_factors else [])]
    table = dice.some(
        0.25, combination=dice.one_of(rules), gamma_g=dice.number(1.1, 1.5), gamma_q=dice.number(1.3, 1.7)
    )
    table |= dice.some(0.1, k_f=dice.one_of((0.9, 1.1)))
    if table.get("combination") in ("6.10ab", "8.13", "8.14"):
        table |= dice.some(0.4, xi=dice.number(0.8, 0.95))
    return table | dice.one_of(({}, {}, {}, {}, {"category": dice.one_of("ABEH")}, {"psi0": dice.number(0.4, 0.9)}))


def actions(dice, model, drawn):
    kind = dice.one_of(("none", "none", "ratio", *["forces"] * 6, "area"))
    if kind == "none":
        return {}
    whole, ratio = capacity_of(drawn) * dice.number(0.5, 0.9), dice.number(0.15, 0.55)
    table = {"Gk": round(whole * (1 - ratio), 1), "Qk": round(whole * ratio, 1)}
    if kind == "ratio":
        table = {"load_ratio": ratio}
    elif kind == "area" and "position" not in drawn.tables["design"] and model.mode == "punching":
        side = min(math.sqrt(whole / 12), 14)
        table = {"permanent_load": dice.number(7, 9), "imposed_load": dice.number(2, 4)}
        table |= dice.one_of(
            ({"area": side**2}, {"span": round(1000 * side)}, {"span": 900 * side, "span2": 1100 * side})
        )
        if dice.chance(0.5):
            table |= {"use": dice.one_of(("office", "dwelling", "hotel", "lobby", "shop"))}
            table |= dice.some(0.5, intermittent=dice.one_of(("gamma", "exponential")))
    elif dice.chance(0.4):
        table |= moments(dice, model, drawn, table["Gk"], ("Mx_G", "My_G"))
        table |= moments(dice, model, drawn, 2 * table["Qk"], ("Mx_Q", "My_Q")) if dice.chance(0.6) else {}
    table |= dice.some(0.25, preset=dice.one_of(("jrc", "jrc", "asce7")))
    if table.get("preset") == "jrc":
        table |= dice.some(0.4, self_weight_share=dice.number(0.5, 0.9))
    if table.get("preset") != "asce7":
        table |= dice.some(0.2, reference_period=dice.one_of((1, 5, 15, 30, 100)))
    return table | dice.some(0.1, renewal=dice.one_of((1, 2, 25))) | load_factors(dice, model)


def further_load(dice, model, drawn, kind, with_moments):
    """With its factors, since not every combination has its own."""
    table, force = {"kind": kind, "psi0": dice.number(0.4, 0.8), "gamma": dice.number(1.3, 1.6)}, capacity_of(drawn)
    figures = {"bias": dice.number(0.6, 1.1), "cov": dice.number(0.1, 0.5), "renewal": dice.one_of((0.5, 1, 5, 10))}
    table |= figures if KINDS[kind].needs else dice.some(0.1, **figures)
    if kind == "imposed" and dice.chance(0.1):
        table = {key: value for key, value in table.items() if key != "psi0"} | {"category": dice.one_of("AE")}
    if "load_ratio" in drawn.tables["actions"]:
        return table | {"share": dice.number(0.1, 0.4)}
    turning = moments(dice, model, drawn, dice.one_of((-0.5, 0.5)) * force, ("Mx", "My")) if with_moments else {}
    return table | turning | {"Qk": 0.0 if turning and dice.chance(0.5) else round(force * dice.number(0.02, 0.15), 1)}


def loads(dice, model, drawn):
    if "actions" not in drawn.tables or not dice.chance(0.3):
        return {}
    with_moments = dice.chance(0.8 if drawn.has_load_moments else 0.3)
    names = ("first", "second")[: dice.one_of((1, 1, 2))]
    return {name: further_load(dice, model, drawn, dice.one_of(KINDS), with_moments) for name in names}


def load(dice, model, drawn):
    if drawn.has_load_moments or not dice.chance(0.2 if "actions" in drawn.tables else 0.6):
        return {}
    table = {"V": round(capacity_of(drawn) * dice.number(0.5, 1.1))}
    table |= moments(dice, model, drawn, table["V"], ("Mx", "My")) if dice.chance(0.6) else {}
    if "mEd" in model.load_inputs:
        table |= dice.some(0.3, mEd=table["V"] / 7)
    simplified = {"eccentricity": "simplified"} if model.simplified_eccentricity else {}
    return table | dice.one_of(({}, {}, {}, {"factor": dice.number(1.05, 1.4)}, simplified))


def variables(dice, model, drawn):
    table = dice.some(0.2, preset=dice.one_of(("en1992-2023", "jcss")))
    if table.get("preset") == "jcss":
        table |= dice.some(0.4, age_days=dice.number(60, 400))
    law = dice.one_of(("lognormal", "gamma", "weibull"))
    table |= dice.some(0.12, fc={"distribution": law, "bias": dice.number(1.1, 1.4), "cov": dice.number(0.08, 0.16)})
    if model.mode == "punching":
        table |= dice.some(0.1, d={"offset": -dice.number(1, 10), "std": dice.number(4, 10)})
    given = drawn.tables.get("actions", {})
    if given and "use" not in given and dice.chance(0.1):
        table["Q"] = {"bias": dice.number(0.5, 0.9), "cov": dice.number(0.15, 0.35)}
        given |= dice.some(0.4, q_period=dice.one_of((15, 100)))
    return table


def correlation(dice, model, drawn):
    return (
        {dice.one_of(("fc, lc", "fc, d")): dice.number(-0.3, 0.5)}
        if model.mode == "punching" and dice.chance(0.08)
        else {}
    )


def uncertainty(dice, model, drawn):
    if model.mode != "punching" or not dice.chance(0.3):
        return _own_uncertainty(dice, model, drawn)
    # Few other models can take all that a case may have.
    is_plain = _is_plain_column(drawn) and not {"position", "sigma_cp", "density"} & set(drawn.tables["design"])
    is_plain &= not (drawn.has_load_moments or {"openings", "load"} & set(drawn.tables))
    others = [name for name in (*BUILT_IN, USERS_MODEL) if name != "bearing-plate"] if is_plain else ["en1992-2004"]
    real = find_any_model("pooled" if dice.chance(0.75) else dice.one_of(others))
    return {"model": real.id} | _own_uncertainty(dice, real, drawn)


def _own_uncertainty(dice, model, drawn):
    figures = {"b": dice.number(1.0, 1.25), "v_delta": dice.number(0.1, 0.2)} | dice.some(
        0.4, n=dice.one_of((12, 40, 150))
    )
    if "shear_reinforcement" in drawn.tables and not model.is_pooled:
        by_mode = {mode: {"b": dice.number(1, 1.2), "v_delta": 0.14} for mode in ("crushing", "within", "outside")}
        sources = [figures, by_mode] if "within" not in model.published else [{}, {}, figures, by_mode]
        return dice.one_of(sources) | dice.some(0.3, mode_correlation=dice.one_of((0.5, 1.0)))
    if model.mode != "punching" or model.id not in BUILT_IN:
        return dice.one_of(({}, figures))
    predictive = {"method": "predictive"} | dice.one_of(({}, {}, {"between_series": False}, {"fit": "student"}))
    tests = {"tests": table_of_tests()} | dice.some(0.3, regression=True, ranges={"d": [110, 260]})
    if "regression" not in tests and drawn.seed % 3 == 0:
        tests["known_v_delta"] = 0.16
    takes_tests = model.id in ("en1992-2004", "aci318-19", "pooled")
    sources = [{}] * 6 + [figures, predictive, {"source": dice.one_of(("siburg", "aci445"))}]
    return dice.one_of([*sources, tests] if takes_tests else sources)


def survived_load(dice, drawn):
    """One that the slab is likely to carry."""
    force = capacity_of(drawn)
    years = {"years_survived": dice.one_of((5, 20, 40))} | dice.some(0.3, past_Qk=round(force * dice.number(0.1, 0.3)))
    found = dice.one_of(
        ({"proof_load": round(force * dice.number(0.8, 1.1))}, {"proof_imposed": round(0.45 * force)}, years)
    )
    dice = Dice(drawn.seed, 12)
    past = dice.some(0.3, past_Gk=round(force * dice.number(0.25, 0.6)))
    return found | (past if "proof_load" not in found else {})


def evidence(dice, model, drawn):
    if not dice.chance(0.35):
        return {}
    table, given = {}, drawn.tables["design"]
    if dice.chance(0.4):
        mean = (given["fck"] + 8) * dice.number(0.8, 1.2)
        table["cores"] = [round(mean * dice.number(0.88, 1.12), 1) for _ in range(dice.one_of((4, 6, 9)))]
        table |= dice.some(0.2, length_to_diameter=dice.number(1.2, 1.9), prior="none")
    if "d" in given:
        if dice.chance(0.3):
            table["depths"] = [round(given["d"] * dice.number(0.95, 1.04)) for _ in range(4)]
            table |= dice.some(0.3, depth_error=dice.number(3, 8))
        table |= dice.some(0.2, bar_loss=dice.number(0.05, 0.4), depth_loss=dice.number(5, 25))
    if drawn.has_forces and dice.chance(0.45):
        table |= survived_load(dice, drawn)
    if drawn.has_forces and "reference_period" not in drawn.tables["actions"]:
        table |= dice.some(0.15, remaining_life=dice.one_of((10, 30)))
    return table


def corrosion(dice, model, drawn):
    """With dice of its own, and with the evidence that only a corroding slab can have."""
    dice, known = Dice(drawn.seed, 27), drawn.tables.get("evidence", {})
    real = find_any_model(drawn.tables.get("uncertainty", {}).get("model", model.id))
    if not ("actions" in drawn.tables and "rho" in real.mean_inputs and "bar_loss" not in known and dice.chance(0.15)):
        return {}
    table = {"bar": dice.one_of((12, 16, 25)), "start": dice.one_of((0, 10, 25, 40))}
    table |= {"rate": dice.number(3, 40)} if dice.chance(0.7) else {"exposure": dice.one_of(EXPOSURES)}
    age = known.get("years_survived", 0)
    if dice.chance(0.4):
        age = table["age"] = age + dice.one_of((5, 20))
    if age and dice.chance(0.5):
        lost = 0.0 if age <= table["start"] else dice.one_of((0.0, dice.number(0.02, 0.08)))
        known |= {"inspected_at": [age], "inspected_loss": [lost]} | dice.some(0.3, inspection_error=0.04)
    if age and {"proof_load", "proof_imposed"} & set(known):
        known |= dice.some(0.6, proof_at=age - 3)
    if known:
        drawn.tables["evidence"] = known
    return table


def construction(dice, model, drawn):
    """With dice of its own. Only a slab without a past has this stage before it."""
    dice, known = Dice(drawn.seed, 39, 3), drawn.tables.get("evidence", {})
    has_past = set(SURVIVAL_KEYS) & set(known) or "age" in drawn.tables.get("corrosion", {})
    if has_past or "added_under" in drawn.tables.get("shear_reinforcement", {}):
        return {}
    if not ("actions" in drawn.tables and dice.chance(0.08)):
        return {}
    table = {"age": dice.one_of((4, 7, 14, 21)), "force": round(capacity_of(drawn) * dice.number(0.4, 0.8))}
    return table | dice.some(0.4, cement=dice.one_of("RNS"))


def analysis(dice, model, drawn):
    targets = [{}] * 4 + [{"target_beta": dice.number(3.2, 4.5)}, {"reliability_class": dice.one_of(("RC1", "RC3"))}]
    if "actions" in drawn.tables and "reference_period" not in drawn.tables["actions"]:
        targets.append({"target": dice.one_of(("jcss-normal-moderate", "nen8700-alteration-cc2", "asce7-ii"))})
    return {"target_cov": 0.03} | dice.one_of(targets) | dice.some(0.1, seed=dice.one_of((1, 7)), tolerance=0.2)


def system(dice, model, drawn):
    return dice.some(0.05, shared=dice.one_of((0.5, {"delta": 0.3})))


def building(dice, model, drawn):
    """Of the export that law 1 writes. Its moments must be as the reader takes them: inwards, and the larger first."""
    given = drawn.tables.get("actions", {})
    along, across = given.get("Mx_G", 0), given.get("My_G", 0)
    fits = {"Gk", "Qk"} <= set(given) and along >= across >= 0 and not {"loads", "load"} & set(drawn.tables)
    if not (fits and dice.chance(0.3)):
        return {}
    roles = {"table": "forces.csv", "permanent": ["Dead"], "variable": ["Live"], "ignore": ["*"]}
    reading = {"encoding": "utf-8", "decimal": ".", "columns": {"P": "P [kN]"}, "values": {"case": {"LIVE": "Live"}}}
    roles |= dice.some(0.3, **reading)
    return roles | dice.some(
        0.5, geometry="places.csv", factored=["Light"], storeys=["Up=3m", "Down=3m"], stations="up"
    )


RECIPES = {
    recipe.__name__: recipe
    for recipe in (
        *(design, options, shear_reinforcement, head, footing, openings, prestress, actions, loads, load),
        *(variables, correlation, uncertainty, evidence, corrosion, construction, analysis, system, building),
    )
}
"""In the order in which they depend on each other."""
