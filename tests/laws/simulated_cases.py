"""Cases for law 9: a drawn case, cut down to what the simulation has formulas for, with loads and a past of its own."""

import math

from tests.laws import recipes
from tests.laws.drawn import Dice, Drawn
from tests.laws.simulation import simulated_beta
from tests.laws.simulation.loads import LOADS
from tests.laws.simulation.slab import PUBLISHED

RENEWALS, PERIODS = (0.5, 1, 2, 5, 10, 25), (1, 3, 7, 10, 10, 12, 12, 15, 30, 50)
MOST_LOAD_YEARS = 240
"""Of the period times the subsets of the loads. Long periods with many loads would take most of the time."""
FORCES = ("Gk", "Qk", "Mx", "My", "past_", "proof_load", "proof_imposed", "uplift", "force")
"""What the keys of forces and moments begin with."""


def _slab(dice, drawn):
    model, given = dice.one_of((*["en1992-2004"] * 4, *PUBLISHED)), drawn.tables["design"]
    design = {key: given[key] for key in ("fck", "d", "lc", "lc2") if key in given} | {"rho": given.get("rho", 0.01)}
    tables = {"design": design, "actions": {}}
    if model != "en1992-2004":
        return Drawn(drawn.seed, model, tables)
    if is_pooled := dice.chance(0.5):
        tables["uncertainty"] = {"model": "pooled"}
        # With so few bars both modes count.
        design |= Dice(drawn.seed, 91).some(0.3, rho=round(design["rho"] / 4, 4))
    if dice.chance(0.35):
        design["position"] = "edge"
    elif dice.chance(0.3):
        d = design["d"]
        outer = (2 if is_pooled else 3) * d
        tables["shear_reinforcement"] = {"Asw": round(dice.number(0.015, 0.03) * d**2), "sr": 0.7 * d, "outer": outer}
    return Drawn(drawn.seed, model, tables)


def _actions_and_loads(dice, slab, force):
    definition, ratio, with_moments = slab.case.definition, dice.number(0.15, 0.5), dice.chance(0.7)
    actions = {"Gk": force * (1 - ratio), "Qk": force * ratio} | dice.some(0.5, renewal=dice.one_of(RENEWALS))
    if with_moments:
        actions |= recipes.moments(dice, definition, slab, actions["Gk"], ("Mx_G", "My_G"))
        turning = dice.one_of((-3, 0, 2)) * actions["Qk"]
        actions |= recipes.moments(dice, definition, slab, turning, ("Mx_Q", "My_Q"))
    loads = {}
    for name in ("first", "second", "third")[: dice.one_of((0, 0, 0, 1, 1, 1, 1, 2, 2, 3))]:
        load = recipes.further_load(dice, definition, slab, dice.one_of(LOADS), with_moments)
        load |= {key: 2.5 * load[key] for key in ("Mx", "My") if key in load}
        if load.pop("category", None):
            load["psi0"] = 0.7  # ACI's combination takes none from a category.
        loads[name] = load | dice.some(0.4, renewal=dice.one_of(RENEWALS))
    if loads and loads["first"]["Qk"] and dice.chance(0.1):
        # The first of [loads] then takes the place of Qk, also in the years survived.
        loads["first"]["Qk"] = actions["Qk"]
        actions = {key: value for key, value in actions.items() if key in ("Gk", "Mx_G", "My_G")}
    subsets = 2 ** (1 + len(loads)) if with_moments else 1
    actions["reference_period"] = dice.one_of(years for years in PERIODS if years * subsets <= MOST_LOAD_YEARS)
    return {"actions": actions, "loads": loads}


def _survived(dice, tables):
    gk, loads = tables["actions"]["Gk"], (tables["actions"], *tables["loads"].values())
    qk, found = next(load["Qk"] for load in loads if "Qk" in load), {}
    if dice.chance(0.28):
        found["years_survived"] = dice.one_of((3, 5, 12, 20, 40))
        found |= dice.some(0.4, past_Qk=qk * dice.number(0.4, 1.3))
    if dice.chance(0.2):
        found |= dice.one_of(
            ({"proof_load": (gk + qk) * dice.number(0.85, 1.25)}, {"proof_imposed": qk * dice.number(0.6, 1.4)})
        )
    if {"years_survived", "proof_imposed"} & set(found):
        found |= dice.some(0.45, past_Gk=gk * dice.number(0.55, 1.2))
    return found


def _corrosion(dice, period, years_survived):
    """Over the slab's whole life, it takes about a quarter of the bars' area."""
    table = dice.some(0.4, age=years_survived + dice.one_of((4, 15)))
    life, bar = table.get("age", years_survived) + period, dice.one_of((12, 16))
    rate = min(dice.number(40, 160) * bar / life, 1000)
    return table | {"bar": bar, "start": round(life * dice.one_of((0, 0.15, 0.3, 0.3, 0.6)), 2), "rate": round(rate, 1)}


def _as_built(dice, slab, tables, is_new):
    found, design, whole = {}, tables["design"], 0.8 * recipes.capacity_of(slab)
    if slab.model == "en1992-2004" and dice.chance(0.25):
        found["design"] = design | {"sigma_cp": dice.number(0.8, 3.5), "h": design["d"] + 45}
        found["prestress"] = {"eccentricity": round(design["d"] * dice.number(0, 0.35))}
        found["prestress"] |= dice.some(0.7, uplift=whole * dice.number(0.05, 0.25), loss=dice.number(0.1, 0.35))
    if is_new and dice.chance(0.3):
        found["construction"] = {"age": dice.one_of((4, 7, 14, 28)), "force": whole * dice.number(0.7, 1.2)}
        found["construction"] |= dice.some(0.4, cement=dice.one_of("RS"))
    return found


def _scaled(table, factor):
    """With all its forces and moments times the `factor`."""
    inner = {key: _scaled(value, factor) for key, value in table.items() if isinstance(value, dict)}
    return table | inner | {key: round(value * factor, 2) for key, value in table.items() if key.startswith(FORCES)}


def within_the_simulation(drawn):
    """The case is loaded so that β lies between about 1.5 and 4. The product's β has no part in that."""
    dice = Dice(drawn.seed, 9)
    slab = _slab(dice, drawn)
    tables = slab.tables | _actions_and_loads(dice, slab, 0.8 * recipes.capacity_of(slab))
    given, survived = drawn.tables.get("evidence", {}), _survived(dice, tables)
    measured = {key: given[key] for key in ("cores", "bar_loss", "depth_loss") if key in given}
    age, unproved = survived.get("years_survived", 0), {"evidence": measured}
    if slab.model in ("en1992-2004", "snb-5.03.01") and "bar_loss" not in measured and dice.chance(0.4):
        tables["corrosion"] = _corrosion(dice, tables["actions"]["reference_period"], age)
        age = tables["corrosion"].get("age", age)
        unproved["corrosion"] = tables["corrosion"] | {"age": age}
    if age and {"proof_load", "proof_imposed"} & set(survived):
        survived |= dice.some(0.6, proof_at=age - dice.one_of((0, 1, 2.5)))
    tables |= _as_built(Dice(drawn.seed, 939), slab, tables, is_new=not (age or survived))
    # A survived load raises β. One unit of β is worth about a fifth of the load, and more where δ scatters much.
    aim = dice.number(1.2, 3.3) if survived else dice.number(1.7, 4.1)
    rough, _ = simulated_beta(slab.model, tables | unproved, count=2000)
    factor = math.exp((rough - aim) * math.hypot(0.17, PUBLISHED[slab.model][1]))
    return Drawn(drawn.seed, slab.model, _scaled(tables | {"evidence": measured | survived}, round(factor, 2)))
