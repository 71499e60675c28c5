"""Law 7: a slab that follows a piece of advice meets its target."""

import numpy as np
import pandas as pd

import reliability_punching as rp
from tests.laws.drawn import Dice
from tests.laws.solving import Refused, row_of, solved, unproved, variant, without_evidence


def _size_holds(drawn, dice):
    case = without_evidence(drawn.case)
    names = ["lc", "fck", "Qk", *(["d", "d", "rho"] if "d" in case.design else [])]
    names += ["age", "force"] * 3 * bool(case.construction)
    name = dice.one_of(
        [*names, "shear_reinforcement"]
        if "within" in case.real_definition.published or case.real_definition.is_pooled
        else names
    )
    target = dice.one_of(("check", "beta", "beta", dice.number(3.3, 4.4)))
    found = rp.size(case, name, target)
    if found.status == "out_of_reach":
        assert name in found.reason or name == "shear_reinforcement"
        return
    sized = case.replace(found.values or {"shear_reinforcement": {}})
    if target == "check":
        assert rp.resistance(sized).utilisation <= 1 + 1e-9
    else:
        result = rp.analyse(sized)
        assert min(result.beta, (result.standing.allowance or [np.inf])[0]) >= found.target
        assert result.target.met or target != "beta"
    if dice.chance(0.3) and (values := found.best_estimate.values) and not found.best_estimate.used:
        best = rp.analyse(case.replace(values), methods=("sampling",)).best_estimate
        assert best.beta >= found.best_estimate.target - 0.04, values


def _decision_holds(drawn, dice):
    case = drawn.case
    found = rp.decide(case, counts=(3,))
    assert found.met == rp.analyse(case).target.met
    past = (
        {"past_Qk": case.actions["Qk"]}
        if "years_survived" in case.evidence and "past_Qk" not in case.evidence and "Qk" in case.actions
        else {}
    )
    if found.largest_qk is not None and "Qk" in case.actions:
        assert rp.analyse(case.replace(past, Qk=found.largest_qk)).target.met
    elif any("No limit on Qk" in text for text in found.advice) and "Qk" in case.actions:
        unloaded = variant(case, past | {"Qk": 0.1})
        assert unloaded is None or unloaded["judged_beta"] < found.target + 0.02
    if found.proof_load:
        assert rp.analyse(case.replace(proof_load=found.proof_load.load_kn, proof_at=None)).target.met
    if found.added_legs:
        assert rp.analyse(case.replace(shear_reinforcement=found.added_legs.values)).target.met
    if found.latest_year:
        until = rp.life(case, found.latest_year)
        assert all(min(getattr(until, f"beta_{kind}")) > target - 0.03 for kind, target in until.targets.items())
    for name, value in (found.adjusted_factor or {}).items():
        assert (value <= 1 if name == "phi" else value >= 1) and (
            found.met or rp.resistance(case.replace({f"options.{name}": value})).utilisation > 1
        )


def _calibration_holds(drawn, dice):
    case = without_evidence(drawn.case)
    factors = [f"options.{name}" for name, option in case.definition.options.items() if not option.choices]
    name = "fck" if drawn.has_forces else factors[0]
    found = rp.calibrate(case, name, method="sampling")
    assert found.value is None or rp.analyse(case.replace({name: found.value})).target.met


def _strengthening_holds(drawn, dice):
    """The columns that it names are relieved until they just reach the β that it asks of them."""
    case = unproved(drawn.case).replace(building={})
    if "Gk" not in case.actions or "Qk" not in case.actions or drawn.has_load_moments or case.loads:
        return
    scales = np.array([dice.number(0.7, 1.25) for _ in range(5)])

    def forces(scales):
        return {"Gk": case.actions["Gk"] * scales, "Qk": case.actions["Qk"] * scales}

    needed = rp.building(case, pd.DataFrame({"column": list("ABCDE")} | forces(scales))).strengthen
    if needed:
        grid = np.linspace(1.25, 0.1, 116)
        enough = grid[solved(case, forces(grid), ("sampling",))["judged_beta"] >= needed.to_beta]
        if len(enough):
            scales = np.where(np.isin(list("ABCDE"), needed.columns), np.minimum(enough[0], scales), scales)
            assert rp.building(case, pd.DataFrame({"column": list("ABCDE")} | forces(scales))).target_met


ADVICE = {
    "size": _size_holds,
    "decide": _decision_holds,
    "calibrate": _calibration_holds,
    "building": _strengthening_holds,
}


def advice_holds(drawn):
    dice = Dice(drawn.seed, 7)
    row_of(drawn.case, ("annex_d",))
    try:
        (dice.one_of([_size_holds, *ADVICE.values()]) if drawn.has_forces else _calibration_holds)(drawn, dice)
    except (rp.InputError, rp.AnalysisError) as error:
        raise Refused(str(error)) from None
