"""Model uncertainty from the user's own table of tests."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...arrays import Values
from ...errors import InputError
from ...experiments.assessing import assess
from ...experiments.assessment import Assessment
from ...experiments.predictions import predict
from ...experiments.predictive.fits import Fits
from ...experiments.screening import Screening
from ...models.model import REINFORCED_MODES, Model
from ...models.pooled import POOLED, with_one_member
from ...notices import Remarks
from ...storage.files import check_readable, read_bytes
from ...tables.convert import ASSUMED, NO_FRACTION
from ...tables.grid import MAX_FILE_MB
from ...tables.reader import ReadOptions
from ...tables.table import row_list
from .mode import ModeUncertainty, files_of_tests

SCREENING_KEYS, READING_KEYS = ([item.name for item in fields(options)] for options in (Screening, ReadOptions))
ASSESSING_KEYS = (*SCREENING_KEYS, *READING_KEYS, "known_v_delta")
"""A finished assessment has used them."""


def fit_key(table: Mapping[str, Any], model: Model) -> tuple[str, str, str]:
    """What the assessment of a file of tests depends on, beside the file's content."""
    keys = (*ASSESSING_KEYS, "regression")
    settings = json.dumps({key: table[key] for key in keys if key in table}, default=float)
    return str(table["tests"]), model.id, settings


def assess_file(table: Mapping[str, Any], model: Model) -> Assessment:
    paths = tuple(check_readable(path).absolute() for path in files_of_tests(table))
    contents = tuple(hashlib.sha256(read_bytes(path, MAX_FILE_MB)).digest() for path in paths if path.is_file())
    return _assess_once(paths, contents, model, fit_key(table, model)[2])


def assessment_of(table: Mapping[str, Any], model: Model, remarks: Remarks) -> Assessment:
    tests = table["tests"]
    if not isinstance(tests, Assessment):
        tests = assess_file(table, model)
    elif stray := [key for key in ASSESSING_KEYS if key in table]:
        raise InputError(f"uncertainty.{stray[0]} cannot change a finished assessment. Pass it to rp.assess.")
    if model.id not in tests.models:
        held = "its own predictions" if tests.specimens.holds_pairs else ", ".join(tests.models)
        raise InputError(f"The assessment covers {held}, not {model.id}.")
    used = tests.models[model.id].n
    remarks.assumptions.append(
        f"{used} of the {tests.tests} tests of {tests.source} are used; `punching assess` accounts for each row."
    )
    remarks.assumptions += [f"Tests, {row_list(item.rows, 4)}: {item.text}." for item in tests.assumptions]
    read = [
        f"{item.name} from '{item.header}'"
        + (f" in {item.unit}" if item.unit else "")
        + (f" ({item.how})" if item.unit and item.how in (ASSUMED, NO_FRACTION) else "")
        for item in tests.columns
    ]
    unused = f" Not used: {', '.join(tests.unused_columns)}." if tests.unused_columns else ""
    remarks.assumptions.append(f"Tests: {'; '.join(read)}.{unused}")
    for warning in tests.warnings:
        remarks.warn("tests", warning if warning == model.status_warning else f"Tests: {warning}")
    return tests


@lru_cache(maxsize=32)
def _assess_once(paths: tuple[Path, ...], content: object, model: Model, settings_json: str) -> Assessment:
    """A script may analyse its case many times. `content` makes a changed file a new entry."""
    settings = json.loads(settings_json)
    found = assess(
        paths,
        model,
        screening=Screening(**{key: settings[key] for key in SCREENING_KEYS if key in settings}),
        reading=ReadOptions(**{key: settings[key] for key in READING_KEYS if key in settings}),
        regression=settings.get("regression", False),
        known_v_delta=settings.pop("known_v_delta", None),
    )
    if model.is_pooled or model.mode != POOLED.mode:
        return found
    # The pooled model reads more columns, and what is wrong with those must not stop the case's own model.
    try:
        return replace(found, of_pooled=_assess_once(paths, content, POOLED, json.dumps(settings)))
    except InputError as error:
        return replace(found, of_pooled=str(error).partition(", which")[0])


def tests_for_pooled(table: Mapping[str, Any], model: Model) -> Assessment | str:
    """The tests of a case whose real slab is `model`, or why they cannot serve the pooled one."""
    tests = table["tests"] if isinstance(table["tests"], Assessment) else assess_file(table, model)
    return tests if POOLED.id in tests.models else tests.of_pooled or "the assessment does not cover pooled"


def fits_of_member(assessment: Assessment, kind: str, member: Model, names: tuple[str, ...]) -> Fits:
    """The laws of one member of the pooled model, on the tests that the whole is fitted on."""
    fit = assessment.models[POOLED.id].of_mode(kind)
    assert fit is not None
    predicted = predict(with_one_member(member), assessment.specimens).predicted[fit.points.positions]
    return replace(fit.points, predicted=predicted, laws={}).fits(names)


def from_tests(
    assessment: Assessment,
    table: Mapping[str, Any],
    model: Model,
    mode: str,
    means: Mapping[str, Values],
    remarks: Remarks,
) -> ModeUncertainty | None:
    whole = assessment.models[model.id]
    fit = whole.of_mode(mode)
    if fit is None:
        if (
            mode not in model.published
            or not set(whole.mode_counts) & set(REINFORCED_MODES)
            or mode not in REINFORCED_MODES
        ):
            raise InputError(
                f"{assessment.source} has too few tests in the mode '{mode}' (it has: {whole.mode_counts}). Tests "
                "with and without shear reinforcement or openings cannot stand for each other; give b and v_delta in "
                "[uncertainty]."
            )
        remarks.warn(
            "too_few_of_mode",
            "The tests hold too few failures in the mode '{mode}', so its published b and Vδ are used.",
            mode=mode,
        )
        return None
    credit = assessment.screened_source
    if not table.get("regression"):
        is_known = assessment.known_v_delta is not None
        credit += "; Vδ is known beforehand" if is_known else ""
        return ModeUncertainty(
            fit.b, fit.v_delta, fit.n, "tests", credit, ranges=fit.ranges, fit=fit, is_known=is_known
        )
    if fit.regression is None:
        raise InputError("uncertainty.regression needs an assessment made with regression=True.")
    remarks.warn(
        "extrapolation",
        "The regression of the model uncertainty extrapolates: no test is like this slab.",
        fit.regression.extrapolates(means),
    )
    credit += f"; b by regression on {', '.join(fit.regression.exponents)}, Vδ cross-validated by series"
    b, v_delta = fit.regression.b(means), fit.regression.v_delta
    return ModeUncertainty(b, v_delta, fit.n, "tests", credit, ranges=fit.ranges, trend=fit.regression.exponents)
