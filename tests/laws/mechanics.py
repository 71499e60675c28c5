"""Laws 10 and 11: the real slab has no steps, and obeys mechanics. Each case gets the pooled model as its real slab."""

import math
import re
from dataclasses import replace

import numpy as np
from pytest import approx

import reliability_punching as rp
from reliability_punching.cases.as_pooled import as_pooled
from reliability_punching.cases.case import description_of
from reliability_punching.cases.rows import Rows, fit_tests
from reliability_punching.cases.situation import resolve
from reliability_punching.models.model import least
from reliability_punching.models.pooled import MEMBERS, POOLED
from reliability_punching.notices import Remarks
from reliability_punching.reliability.many_cases.rows import job_for, solve_rows
from reliability_punching.reliability.request import Engine
from reliability_punching.slab.connection import lay_out
from tests.laws.drawn import Dice
from tests.laws.solving import Refused, noise, row_of, solved, variant, without_evidence

LARGEST_STEP, LARGEST_EXCESS = 0.2, 1.25
_SCAN = 1.01 ** np.arange(-60, 61)
_SIZES = re.compile(
    r"design\.(fck|d|lc2?|rho|As|fyk|dg|rs|sigma_cp|density|overhang2?)|prestress\.\w+|construction\.(age|force)"
    r"|shear_reinforcement\.(Asw|rho_w|sr|outer|fywk|added_under)"
    r"|(head|footing|openings\.\d)\.\w+|(actions|loads\.\w+)\.([GQ]k|M[xy]\w*|\w+_load|span2?|area)"
)
_WHERE_CODES_STEP = re.compile(r".*\.(overhang2?|sr|x|y)")


def _harder(drawn, dice):
    """With what the generator keeps ordinary for the other laws: few bars, wide overhangs and heads, small
    footings, and many or sparse links."""
    case, d = without_evidence(as_pooled(drawn.case)), drawn.tables["design"]["d"]
    changes = dice.some(0.3, rho=dice.number(0.002, 0.006)) if not case.corrosion else {}
    if case.design.get("position") in ("edge", "corner"):
        changes |= dice.some(0.7, overhang=round(d * dice.number(0.5, 6)))
        if case.design["position"] == "corner":
            changes |= dice.some(0.7, overhang2=round(d * dice.number(0.5, 6)))
    is_wall = case.design.get("position", "").startswith("wall")
    if not (case.head or case.footing or is_wall) and dice.chance(0.6 if case.shear_reinforcement else 0.15):
        links = {"Asw": round(d**2 * dice.number(0.01, 0.1)), "sr": round(d * dice.number(0.4, 1.2)), "phi_w": 10}
        changes["shear_reinforcement"] = links | {"outer": round(d * dice.number(2, 14))} | dice.some(0.3, kind="studs")
    if case.head:
        changes |= dice.some(0.6, head={"size": round(d * dice.number(4, 14)), "depth": round(d * dice.number(0.2, 1))})
    if case.footing:
        changes |= dice.some(0.6, footing={"size": round(d * dice.number(4, 7))})
    return case.replace(changes)


def _given_sizes(case):
    names = ("design", "shear_reinforcement", "head", "footing", "actions", "prestress", "construction")
    tables = {name: getattr(case, name) for name in names}
    tables |= {f"{name}.{key}": item for name in ("openings", "loads") for key, item in getattr(case, name).items()}
    keys = {f"{name}.{key}": value for name, table in tables.items() for key, value in table.items()}
    return {name: value for name, value in keys.items() if _SIZES.fullmatch(name) and value}


def _by_form(case, changes):
    """On the array path alone, which leaves a row without β where it cannot vouch for one."""
    job = job_for(case, ("form",), None)
    job = replace(job, request=replace(job.request, engine=Engine.ARRAY), with_side_results=False)
    return solve_rows(job, fit_tests(case, Rows(len(_SCAN), changes)))["beta_form"]


def the_real_slab_has_no_steps(drawn):
    """One input runs from 0.55 to 1.8 times its value in steps of 1 %. The step that FORM finds largest is sampled."""
    dice = Dice(drawn.seed, 10)
    case = _harder(drawn, dice)
    row_of(case, ("annex_d",))
    sizes = _given_sizes(case)
    name = dice.one_of([*sizes, *(list(filter(_WHERE_CODES_STEP.fullmatch, sizes)) * 5)])
    values = sizes[name] * _SCAN
    steps = np.abs(np.diff(_by_form(case, {name: values})))
    if np.isnan(steps).all():
        raise Refused("The array path gives no two neighbours a β.")
    at = np.nanargmax(steps)
    pair = solved(case, {name: values[at : at + 2]}, ("sampling",))
    if (pair["status"] != "ok").any():
        raise Refused(pair["reason"].max())
    before, after = pair["beta_sampling"]
    assert abs(after - before) < LARGEST_STEP, (name, values[at], before, after, case)
    if case.design.get("position") in ("edge", "corner") and dice.chance(0.5):
        _a_far_edge_does_nothing(case)


def _a_far_edge_does_nothing(case):
    far = dict.fromkeys(("overhang", "overhang2")[: 1 + (case.design["position"] == "corner")], 50 * case.design["d"])
    inner = variant(case, {"position": "interior", "overhang": None, "overhang2": None})
    if inner is not None and (outer := variant(case, far)) is not None:
        assert outer["beta_sampling"] == approx(inner["beta_sampling"], abs=noise(inner, outer)), case


def _flexure_alone(case):
    """An interior column whose slab yields at 8 mR under the forces alone. A head counts as if it were everywhere."""
    below, sigma = case.head.get("depth", 0.0), 0.084

    def yielding(fc, d, lc, rho, fy):
        force = np.minimum(rho * fy, fc) * d
        return 8 * force * (d + below - force / (2 * fc))

    rp.model("flexure-alone", b=1.058 * math.exp(sigma**2 / 2), v_delta=sigma)(yielding)

    def forces(table):
        return {key: value for key, value in table.items() if not key.startswith(("Mx", "My"))}

    return case.replace(
        design={key: case.design[key] for key in ("fck", "d", "lc", "rho", "As", "fyk") if key in case.design},
        actions=forces(case.actions),
        loads={name: forces(load) for name, load in case.loads.items()},
        uncertainty={"model": "flexure-alone"},
        **{name: {} for name in ("shear_reinforcement", "head", "openings", "load", "prestress")},
    ).replace(model="en1992-2004", options={})


def _at_nominal_sizes(case, model, with_flexure):
    """The mean form. A member counts every link, whether or not its code would admit it."""
    own, of_pooled = (lay_out(description_of(case), item, (), (), Remarks()) for item in (model, POOLED))
    in_flexure = POOLED.real_resistances(c := of_pooled.mean_form(of_pooled.values), POOLED.zones(c), ["flexure"])
    return float(least(model.resistances(own.mean_form(own.values)) | (in_flexure if with_flexure else {})))


def no_feature_gains_too_much(case):
    design = {key: value for key, value in case.design.items() if key != "sigma_cp"}
    real = resolve(case).limit_state.connection.values
    stressed = {"sigma_cp": case.design.get("sigma_cp"), "prestress": case.prestress}
    case = case.replace(design=design | {"rs": real["rs"]}, load={}, prestress={})
    if stressed["sigma_cp"]:
        bare = case.replace(shear_reinforcement={})
        _assert_within_limit("prestress", bare.replace(stressed), bare, with_flexure=False)
    without = {name: {name: {}} for name in ("shear_reinforcement", "head", "footing") if getattr(case, name)}
    without |= {"overhang": {"overhang": None, "overhang2": None}} if {"overhang", "overhang2"} & set(design) else {}
    if case.shear_reinforcement:
        links = {key: real[key] for key in ("Asw", "sr")}
        case = case.replace(links, phi_w=10, fywd=None)  # That is a design stress, which no real slab has.
    for feature, changes in without.items():
        # The links are tried beside the overhang, so the overhang is tried without them.
        own_case = case.replace(shear_reinforcement={}) if feature == "overhang" else case
        # The members have no flexure. Only a head and a footing have rules of our own for it, which must not gain more.
        _assert_within_limit(feature, own_case, own_case.replace(changes), feature in ("head", "footing"))


def _assert_within_limit(feature, case, bare, with_flexure):
    own, *of_members = (
        _at_nominal_sizes(case, model, with_flexure) / _at_nominal_sizes(bare, model, with_flexure)
        for model in (POOLED, *MEMBERS)
    )
    assert own / max(np.median(of_members), 1) <= LARGEST_EXCESS + 1e-12, (feature, own, of_members, case)


def the_real_slab_obeys_mechanics(drawn):
    """A footing's soil and a compression carry what the bars need not, so 8 mR is no bound for those."""
    case = _harder(drawn, Dice(drawn.seed, 11))
    own = row_of(case, ("form", "sampling"))
    no_feature_gains_too_much(case)
    if not case.footing and case.design.get("sigma_cp", 0) <= 0:
        bound = row_of(_flexure_alone(case), ("form", "sampling"))
        assert own["beta_sampling"] <= bound["beta_sampling"] + noise(own, bound), (bound["beta_sampling"], case)
