"""What must hold for every case. Each law takes a drawn case and raises AssertionError if it is broken.

Laws 1, 7 and 9 to 11 have files of their own.
"""

import contextlib
import re
import warnings
from dataclasses import dataclass

import numpy as np
from pytest import approx

import reliability_punching as rp
from reliability_punching.cases.paths import rule_of
from reliability_punching.cases.rows import Rows, fit_tests
from reliability_punching.models.quantities import Quantity
from reliability_punching.models.registry import CURRENT_CODES
from reliability_punching.reliability.many_cases.rows import single_situation
from reliability_punching.slab.evidence.kinds import EVIDENCE_KINDS, SURVIVAL_KEYS
from reliability_punching.slab.loads.kinds import KINDS
from tests.laws import recipes
from tests.laws.advice import advice_holds
from tests.laws.against_simulation import a_plain_simulation_agrees
from tests.laws.doors import every_door_gives_the_same_answer
from tests.laws.drawn import Dice
from tests.laws.mechanics import the_real_slab_has_no_steps, the_real_slab_obeys_mechanics
from tests.laws.solving import METHODS, Refused, noise, row_of, solved, unproved, variant, without_evidence

# Law 2


def _numbers(drawn):
    """The given keys that hold a quantity."""
    model = drawn.case.definition
    keys = {name: value for name, value in drawn.keys().items() if not name.startswith(("correlation", "analysis"))}
    return {name: value for name, value in keys.items() if isinstance(rule_of(name, model), Quantity)}


def rows_are_strangers(drawn):
    """The rows differ in a few numbers, which may also be 0, and one row is absurd."""
    case, dice, numbers = drawn.case, Dice(drawn.seed, 2), _numbers(drawn)
    may_vanish = [
        name
        for name in numbers
        if re.search(r"\.(M[xy]\w*|\w+_loss|Asw|rho_w|overhang|size|diameter|Qk|uplift|added_under)$", name)
    ]
    names = {dice.one_of(numbers), dice.one_of(numbers), *(name for name in may_vanish if dice.chance(0.7))}
    changes = {name: [numbers[name] * dice.number(0.8, 1.2) for _ in range(4)] for name in sorted(names)}
    for name in names & set(may_vanish):
        changes[name][dice.one_of((1, 1, 2))] = 0.0
    changes["design.fck"] = [*changes.get("design.fck", [case.design["fck"]] * 4)[:3], 3000.0]
    methods = dice.one_of((METHODS, METHODS[:2], METHODS[:2]))
    together = solved(case, {name: values[::-1] for name, values in changes.items()}, methods)[::-1]
    assert together["status"].iloc[3] == "invalid"
    for index in range(3):
        alone = solved(case, {name: values[index : index + 1] for name, values in changes.items()}, methods).iloc[0]
        for column, value in together.iloc[index].items():
            assert value == (
                alone[column] if isinstance(value, str) else approx(alone[column], rel=1e-6, nan_ok=True)
            ), column
    if (together["status"] != "ok").all():
        raise Refused(together["reason"].iloc[0])


# Law 3


def _one_real_slab_serves_every_code(case, before, dice):
    """With `rho_w` the bars follow the code's perimeter."""
    if case.definition.mode != "punching" or "rho_w" in case.shear_reinforcement:
        return
    if (other := variant(case, {"model": dice.one_of(CURRENT_CODES)})) is not None:
        column = "beta_sampling" if "model" in case.uncertainty else "beta_best_estimate"
        assert other[column] == approx(before[column], abs=1e-6, nan_ok=True), (column, other["uncertainty_model"])


def the_code_does_not_change_the_slab(drawn):
    """Annex D is the exception. It sets the resistance against the design load, so load factors move it."""
    case, dice = drawn.case, Dice(drawn.seed, 3)
    before = row_of(case)
    options = {"options": recipes.options(dice, case.definition, drawn, share=0.7)}
    factors = {"actions": {key: value for key, value in case.actions.items() if key not in recipes.LOAD_FACTORS}}
    factors["actions"] |= recipes.load_factors(dice, case.definition)
    factors |= {f"loads.{name}.gamma": dice.number(1.2, 1.8) for name in case.loads}
    after = row_of(case.replace(options | factors))
    for column in ("beta_form", "beta_sampling", "beta_predictive", "beta_best_estimate"):
        assert after[column] == approx(before[column], abs=1e-6, nan_ok=True), column
    _one_real_slab_serves_every_code(case, before, dice)
    assert row_of(case.replace(options), ("annex_d",))["beta_annex_d"] == approx(before["beta_annex_d"], abs=1e-9)


# Laws 4 and 5


def _may_take_moments(drawn):
    """The code's own rule jumps where a first moment replaces its factor for moments that are not given."""
    return drawn.has_load_moments or not ({"position"} & set(drawn.tables["design"]) or "load" in drawn.tables)


def _links_help_and_openings_harm(case, before, dice):
    """After a survived load, either changes what that load has shown."""
    if set(SURVIVAL_KEYS) & set(case.evidence):
        return
    d, linked = case.design["d"], None
    if not case.shear_reinforcement:
        links = {"Asw": dice.one_of((25, dice.number(0.005, 0.04) * d**2)), "outer": dice.number(0.5, 4) * d}
        linked = variant(case, {"shear_reinforcement": links | {"sr": 0.3 * d, "phi_w": 10}})
    place = {"x": dice.number(2.5, 7) * d, "y": dice.number(-1, 3) * d, "size": dice.number(0.1, 2) * d}
    opened = None if case.openings else variant(case, {"openings": [place]})
    assert linked is None or linked["beta_sampling"] >= before["beta_sampling"] - noise(before, linked), links
    assert opened is None or opened["beta_sampling"] <= before["beta_sampling"] + noise(before, opened), place


def more_load_never_helps(drawn):
    case, dice = drawn.case, Dice(drawn.seed, 4)
    before = row_of(case, ("form", "sampling"))
    load = recipes.further_load(dice, case.definition, drawn, dice.one_of(KINDS), _may_take_moments(drawn))
    worse = [{"loads": {**case.loads, "further": load}}]
    if "target" not in case.analysis:
        worse.append(
            {"reference_period": 2 * case.actions.get("reference_period", case.evidence.get("remaining_life", 50))}
        )
    # MC2010's own rule: a slab that rotates more stresses its links more.
    if "d" in case.design and not (case.real_definition.id == "mc2010" and case.shear_reinforcement):
        worse += [{name: case.evidence.get(name, 0) + more} for name, more in (("bar_loss", 0.1), ("depth_loss", 10))]
        worse += [{"corrosion": {"bar": 16, "start": 20, "rate": 10}}] * (not case.corrosion)
    if "sigma_cp" not in case.design and "density" not in case.design and case.real_definition.is_pooled:
        worse += [{"density": 1800}] * (not set(SURVIVAL_KEYS) & set(case.evidence))
    if not case.construction:
        worse.append({"construction": {"age": 7, "force": round(0.6 * recipes.capacity_of(drawn))}})
    if case.real_definition.is_pooled:
        _links_help_and_openings_harm(case, before, dice)
    changes = dice.one_of([worse[0], *worse])
    if (after := variant(case, changes)) is not None:
        assert after["beta_sampling"] <= before["beta_sampling"] + noise(before, after) + 0.01, changes
    if not set(SURVIVAL_KEYS) & set(case.evidence) and dice.chance(0.3):
        # Years that were survived would otherwise make a corroding slab older.
        changes = recipes.survived_load(dice, drawn)
        changes |= {"corrosion.age": case.corrosion.get("age", 0)} if case.corrosion else {}
        if (after := variant(case, changes)) is not None:
            assert after["beta_sampling"] >= before["beta_sampling"] - noise(before, after), changes


def _trifles_as_built(case):
    found = [{"density": 2400}] * ("density" not in case.design)
    if case.definition.tendons and case.real_definition.tendons and "sigma_cp" not in case.design and not case.footing:
        found.append({"sigma_cp": 1e-4, "prestress": {"uplift": 1e-3, "eccentricity": 20}})
    has_past = bool(set(SURVIVAL_KEYS) & set(case.evidence))
    if case.shear_reinforcement and "added_under" not in case.shear_reinforcement and not has_past:
        found.append({"added_under": 1e-3})
    return found + [{"construction": {"age": 20, "force": 20}}] * bool(case.actions and not case.construction)


def what_vanishes_does_nothing(drawn):
    case, dice, trifles = drawn.case, Dice(drawn.seed, 5), []
    before = row_of(case, ("form", "sampling"))
    if drawn.has_forces:
        # A second moment is left out, since EN 1992:2004 then jumps from (6.39) to (6.43).
        moment = {"Mx": dice.one_of((-1e-3, 1e-3))} if case.actions.get("Mx_G") else {}
        load = {"kind": dice.one_of(("snow", "wind", "imposed")), "Qk": 1e-3, "psi0": 0.5, "gamma": 1.5} | moment
        trifles += [{"loads": {**case.loads, "trifle": load}}] * 2
    if "d" in case.design:
        trifles += [{name: 1e-4} for name in ("bar_loss", "depth_loss") if name not in case.evidence]
        trifles += [{"corrosion": {"bar": 16, "start": 10, "rate": 1e-3}}] * bool(case.actions and not case.corrosion)
        trifles += _trifles_as_built(case)
    # A first opening takes a perimeter to the code's rule for any shape, which jumps where there are moments.
    # EN 1992:2023's is never below 1.05.
    real = case.real_definition
    is_concentric = not (drawn.has_load_moments or case.load or "position" in case.design)
    is_concentric &= "en1992-2023" not in (case.model, real.id)
    is_smooth = is_concentric or (real.is_pooled and drawn.has_forces)
    if case.definition.openings and not case.footing and (is_smooth or case.openings):
        trifles.append(
            {"openings": {**case.openings, "9": {"x": 0, "y": 4 * case.design["d"], "size": 10, "size2": 0.01}}}
        )
        widens = any(model.openings and model.openings.widens for model in (case.definition, real))
        trifles[-1]["openings"]["9"] |= {"y": 4e4} if widens else {"size": 0.01, "size2": 10}
    for changes in [dice.one_of(trifles)] if trifles else []:
        if (after := variant(case, changes)) is not None:
            change, allowed = after["beta_sampling"] - before["beta_sampling"], noise(before, after) + 0.01
            assert abs(change) <= allowed, changes


# Law 6

# Each of these enters a largest or a least value that need not govern, or serves one command or one method alone.
_MAY_NOT_GOVERN = re.compile(
    r"psi0|category|xi|gamma_g|gamma$|combination|gamma_s|annex|inertia|modulus|edition|k_sys_links|level|"
    r"crushing|within|outside|corrosion\.(start|bar|rate|exposure|age)|proof_at|inspect|"
    r"tolerance|target_cov|seed|remaining_life|\.n$|renewal|sigma_cp|overhang|design\.(h|dg|ap|plate|slab_side|fyk)|fywk|phi_w|kind"
)
_SAYS_UNUSED = re.compile(
    "[Nn]ot use|not count|counts neither|does not depend|ignores|whatever their size|for the larger"
)


def _changed(name, value, model, dice):
    rule = rule_of(name, model)
    if name == "analysis.target":
        return "asce7-iv-spreading"  # Several of the others share one β.
    if isinstance(rule, tuple):
        return dice.one_of([choice for choice in rule if choice != value] or [None])
    if isinstance(value, bool):
        return not value
    if isinstance(value, list):
        return [0.95 * item for item in value]
    return 0.9 * value + 5 * (value == 0) if isinstance(value, int | float) else None


def _outcome(case):
    check = {key: value for key, value in rp.resistance(case).to_dict().items() if key not in ("inputs", "assumptions")}
    return check, row_of(case).to_json(double_precision=15)


def every_input_counts(drawn):
    case, dice = drawn.case, Dice(drawn.seed, 6)
    before = _outcome(case)
    remarks = single_situation(case, fit_tests(case, Rows(1, {})), 0).remarks
    texts = (*remarks.assumptions, *(notice.text() for notice in remarks.notices))
    said = " ".join(filter(_SAYS_UNUSED.search, texts))
    keys = {name: value for name, value in drawn.keys().items() if not name.startswith("correlation")}
    for name in sorted({dice.one_of(keys) for _ in range(4)}):
        parts = name.split(".")
        if name == "variables.fc.distribution" and "cores" in case.evidence:
            continue  # Only a lognormal one is used, and any other gets a notice.
        if parts[0] == "openings" and len(case.openings) > 1:
            continue  # One may lie in the shadow of another.
        mentions = (
            parts[-1],
            {
                "openings": f"Opening {parts[1]}",
                "shear_reinforcement": "shear reinforcement is not",
                "prestress": "count the prestress",
                "system": "[system]",
                "building": "[building]",
                "variables": f"variables.{parts[1]}",
            }.get(parts[0], name),
            *(("whatever their size", "size of a moment") if re.match("M[xy]", parts[-1]) else ()),
        )
        if _MAY_NOT_GOVERN.search(name) or any(
            re.search(rf"(?<!\w){re.escape(word)}(?!\w)", said) for word in mentions
        ):
            continue
        with contextlib.suppress(Refused, rp.InputError):
            assert _outcome(case.replace({name: _changed(name, keys[name], case.definition, dice)})) != before, name


# Law 8


def evidence_belongs_to_its_slab(drawn):
    """Another slab gets the β that it has without the evidence. Bad news on the same concrete or depth may stay."""
    case, dice = drawn.case, Dice(drawn.seed, 8)
    # Legs that are added today make no other slab.
    tables = ("design", "head", "open", "prestress", *["shear"] * ("added_under" not in case.shear_reinforcement))
    numbers = {name: value for name, value in _numbers(drawn).items() if name.startswith(tables)}
    name = dice.one_of([*numbers, *(name for name in ("design.d", "design.fck") if name in numbers)])
    changes = {name: [numbers[name] * dice.number(0.85, 0.95) or 1.0]}
    row, fresh = (solved(own, changes).iloc[0] for own in (case, without_evidence(case)))
    if fresh["status"] != "ok":
        raise Refused(fresh["reason"])
    kept = {"cores": "design.fck", "depths": "design.d", "inspected_loss": None}
    kept = {key: case.evidence[key] for key in kept if key in case.evidence and name != kept[key]}
    is_bad = {
        "cores": lambda: np.mean(kept["cores"]) * 0.82 < case.design["fck"] + 8,
        "depths": lambda: np.mean(kept["depths"]) < case.design["d"],
        "inspected_loss": lambda: max(kept["inspected_loss"]) > 0,
    }
    if not any(is_bad[key]() for key in kept):
        assert row["beta_sampling"] == approx(fresh["beta_sampling"], abs=1e-6), name
        assert "belongs to its own slab" in row["warnings"]
    else:
        measured = solved(unproved(case), changes).iloc[0]
        assert row["beta_sampling"] == approx(measured["beta_sampling"], abs=1e-6, nan_ok=True), name


@dataclass(frozen=True)
class Law:
    check: object
    applies: object = lambda drawn: True
    share: float = 1.0
    """Of the cases that it applies to. The laws that need OpenTURNS or a simulation take a part."""


def _has_evidence_of_its_own(drawn):
    return any(piece.is_in(drawn.tables.get("evidence", {})) for piece in EVIDENCE_KINDS[1:])


def _is_a_loaded_slab(drawn):
    return drawn.has_forces and "d" in drawn.tables["design"]


LAWS = {
    1: Law(every_door_gives_the_same_answer, share=0.03),
    2: Law(rows_are_strangers, share=0.25),
    3: Law(the_code_does_not_change_the_slab, lambda drawn: drawn.has_forces, 0.3),
    4: Law(more_load_never_helps, lambda drawn: drawn.has_forces, 0.3),
    5: Law(what_vanishes_does_nothing, share=0.2),
    6: Law(every_input_counts, share=0.1),
    7: Law(advice_holds, share=0.035),
    8: Law(evidence_belongs_to_its_slab, _has_evidence_of_its_own, 0.6),
    9: Law(a_plain_simulation_agrees, lambda drawn: "d" in drawn.tables["design"], 0.08),
    10: Law(the_real_slab_has_no_steps, _is_a_loaded_slab, 0.15),
    11: Law(the_real_slab_obeys_mechanics, _is_a_loaded_slab, 0.15),
}


def laws_for(drawn):
    """Those of the laws that this case is tried on; at least one."""
    dice = Dice(drawn.seed, 0)
    return [number for number, law in LAWS.items() if dice.chance(law.share) and law.applies(drawn)] or [6]


def refusal_of(number, drawn):
    """Try one law. Returns why the case was refused, or None if the law holds."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            LAWS[number].check(drawn)
        except (Refused, rp.InputError) as error:
            return str(error)
    return None
