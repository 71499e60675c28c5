"""Law 9: a case within the reach of the plain simulation gets the β that it gives."""

from tests.laws import generator
from tests.laws.generator import Dice, Drawn
from tests.laws.simulation import LOADS, PUBLISHED, simulated_beta
from tests.laws.solving import Refused, row_of


def within_the_simulation(drawn):
    """The case, cut down to what the simulation has formulas for, and loaded more so that failures can be counted."""
    dice, tables = Dice(drawn.seed, 9), drawn.tables
    model = dice.one_of(("en1992-2004", "en1992-2004", *PUBLISHED))
    is_eurocode, given = model == "en1992-2004", tables["design"]
    design = {key: given[key] for key in ("fck", "d", "lc", "lc2") if key in given} | {"rho": given.get("rho", 0.01)}
    kept = {"design": design | ({"position": "edge"} if "position" in given and is_eurocode else {})}
    if is_eurocode and "position" not in given and dice.chance(0.25):
        kept["shear_reinforcement"] = {
            "Asw": round(0.025 * given["d"] ** 2),
            "sr": 0.7 * given["d"],
            "outer": 3 * given["d"],
        }
    if is_pooled := is_eurocode and "position" not in given and dice.chance(0.5):
        kept["uncertainty"] = {"model": "pooled"}
    simple = Drawn(drawn.seed, model, kept)
    definition, force = simple.case.definition, generator.capacity_of(simple)
    whole, ratio = force * dice.number(0.75, 1.05) * (0.75 if model == "sp63" else 1), dice.number(0.15, 0.5)
    actions = {"Gk": whole * (1 - ratio), "Qk": whole * ratio, "reference_period": dice.one_of((1, 10, 10, 10, 10, 50))}
    kept["actions"], with_moments = actions, dice.chance(0.7)
    if with_moments:
        actions |= generator.moments(dice, definition, simple, actions["Gk"], ("Mx_G", "My_G"))
        actions |= generator.moments(
            dice, definition, simple, dice.one_of((-3, 0, 2)) * actions["Qk"], ("Mx_Q", "My_Q")
        )
    kept["loads"] = {
        name: generator.further_load(dice, definition, simple, dice.one_of(LOADS), with_moments)
        for name in ("first", "second")[: dice.one_of((0, 1, 1, 2))]
    }
    for table in (actions, *kept["loads"].values()):
        table |= {key: 2.5 * table[key] for key in ("Mx", "My") if key in table}
        for key in [key for key in table if key.startswith("My") and (is_pooled or "position" in kept["design"])]:
            del table[key]
    evidence = {
        key: value for key, value in tables.get("evidence", {}).items() if key in ("cores", "bar_loss", "depth_loss")
    }
    survived = generator.survived_load(dice, simple) if dice.chance(0.3) else {}
    kept["evidence"] = evidence | {key: value for key, value in survived.items() if key != "past_Qk"}
    is_cube_root = model in ("en1992-2004", "snb-5.03.01") and not (is_pooled or "shear_reinforcement" in kept)
    if is_cube_root and not kept["evidence"] and dice.chance(0.5):
        period = actions["reference_period"]
        kept["corrosion"] = {"bar": 12, "start": 0.3 * period, "rate": min(dice.number(500, 2000) / period, 1000)}
    return simple


def _meets_the_jump_at_an_edge(simple):
    """EN 1992:2004 jumps from (6.44) to (6.39) as the moment at an edge turns outwards.

    The product then errs by more than 0.05, but only on the safe side.
    """
    tables = (simple.tables["actions"], *simple.tables["loads"].values())
    turns_outwards = any(value < 0 for table in tables for key, value in table.items() if key.startswith("Mx"))
    return "position" in simple.tables["design"] and turns_outwards


def a_plain_simulation_agrees(drawn):
    simple = within_the_simulation(drawn)
    found = row_of(simple.case.replace(target_cov=0.02), ("sampling",))["beta_sampling"]
    beta, error = simulated_beta(simple.model, simple.tables)
    if error > 0.01:
        beta, error = simulated_beta(simple.model, simple.tables, 150_000)
    if error > 0.02:
        raise Refused("Too few simulated slabs fail.")
    below = 0.6 if _meets_the_jump_at_an_edge(simple) else 0.05
    # The simulation lets several loads keep their values for years, where corrosion takes each year's as new.
    above = 0.2 if "corrosion" in simple.tables and simple.tables["loads"] else 0.05
    assert beta - below - 2 * error <= found <= beta + above + 2 * error, (found, beta, error, simple)
