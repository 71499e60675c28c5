"""Where b and Vδ come from: the case, the papers, the shipped fits, or the user's own tests."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..arrays import Values
from ..errors import InputError
from ..experiments.assessment import GIVEN, Assessment, assess
from ..experiments.screening import Screening
from ..experiments.shipped import shipped_statistics
from ..experiments.statistics import ModelFit
from ..models.model import REINFORCED_MODES, Model, Statistics
from ..models.quantities import QUANTITIES
from ..records import NOT_IN_JSON
from ..tables.reader import ReadOptions
from ..tables.table import row_list
from .connection import Connection, Remarks

SCREENING_KEYS = tuple(item.name for item in fields(Screening))
READING_KEYS = tuple(item.name for item in fields(ReadOptions))
TEST_KEYS = (*SCREENING_KEYS, *READING_KEYS, "regression")
_FIGURES = ("b", "v_delta", "n")


@dataclass(frozen=True)
class ModeUncertainty:
    b: Values
    v_delta: Values
    n: int | None
    source: str
    credit: str
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict, metadata=NOT_IN_JSON)
    fit: ModelFit | None = field(default=None, metadata=NOT_IN_JSON, repr=False)
    """The fit whose sampling error is that of b and Vδ, if they come straight from tests."""


@dataclass(frozen=True)
class Uncertainty:
    modes: dict[str, ModeUncertainty]
    mode_correlation: float
    assessment: Assessment | None


def stored_statistics(source: str, model: Model, mode: str) -> ModeUncertainty | None:
    found: Statistics | None = model.published.get(mode)
    if source != "published":
        found = shipped_statistics(source, model.id) if mode == "punching" else None
    return None if found is None else ModeUncertainty(found.b, found.v_delta, found.n, source, found.credit, found.ranges)


def resolve_uncertainty(table: Mapping[str, Any], connection: Connection, means: Mapping[str, Values], remarks: Remarks) -> Uncertainty:
    model = connection.model
    modes = REINFORCED_MODES if connection.reinforced else (model.mode,)
    if "tests" not in table and (stray := [key for key in TEST_KEYS if key in table]):
        raise InputError(f"uncertainty.{stray[0]} applies to a table of tests. Give uncertainty.tests or --tests, or remove it.")
    if ("source" in table or "tests" in table) and "b" in table and "v_delta" in table:
        raise InputError("[uncertainty] has b and v_delta, and also a source or tests. Keep one of them.")
    assessment = _assessment(table, model, remarks) if "tests" in table else None
    resolved = {}
    for mode in modes:
        given = {key: table[key] for key in _FIGURES if key in table} | table.get(mode, {})
        if "b" in given and "v_delta" in given:
            resolved[mode] = ModeUncertainty(given["b"], given["v_delta"], given.get("n"), "case", "given in the case")
            continue
        base = _from_tests(assessment, table, model, mode, means, remarks) if assessment else None
        base = base or _stored(table.get("source"), model, mode, connection.reinforced)
        resolved[mode] = replace(base, **given, credit=f"{base.credit}; {', '.join(given)} from the case", fit=None) if given else base
    for item in resolved.values():
        for name, (low, high) in item.ranges.items():
            if name in means:
                label, unit = "The mean of fc" if name == "fc" else name, QUANTITIES[name].suffix
                outside = (means[name] < low * (1 - 1e-9)) | (means[name] > high * (1 + 1e-9))
                remarks.warn(f"{label} is outside the tests behind b and Vδ, {low:g} to {high:g}{unit}.", outside)
    # One pair of figures for the whole model describes one error; figures for each mode describe three.
    one_error = "b" in table and "v_delta" in table and not any(mode in table for mode in modes)
    correlation = table.get("mode_correlation", 1.0 if one_error else 0.0)
    if connection.reinforced:
        remarks.assumptions.append(f"The correlation of ln δ between the three modes is {correlation:g} (uncertainty.mode_correlation).")
        remarks.warn(
            "The count of tests behind each mode's published b and Vδ is unknown (127 in all), so no allowance is made for it.",
            any(item.source == "published" and item.n is None for item in resolved.values()),
        )
    return Uncertainty(resolved, correlation, assessment)


def _stored(source: str | None, model: Model, mode: str, reinforced: bool) -> ModeUncertainty:
    for candidate in (source,) if source else ("published", "siburg"):
        if found := stored_statistics(candidate, model, mode):
            return found
    which = f"'{source}' " if source else ""
    why = " The figures for slabs without it do not apply." if reinforced else ""
    raise InputError(
        f"There is no {which}model uncertainty for {model.id}{' with shear reinforcement' if reinforced else ''}.{why} "
        f"Give uncertainty.b and uncertainty.v_delta, or uncertainty.tests{', or remove uncertainty.source' if source else ''}."
    )


def _assessment(table: Mapping[str, Any], model: Model, remarks: Remarks) -> Assessment:
    tests = table["tests"]
    if not isinstance(tests, Assessment):
        path = Path(tests).absolute()
        stamp = (path.stat().st_mtime_ns, path.stat().st_size) if path.is_file() else None
        tests = _assess_once(path, stamp, model, json.dumps({key: table[key] for key in TEST_KEYS if key in table}, default=float))
    elif stray := [key for key in (*SCREENING_KEYS, *READING_KEYS) if key in table]:
        raise InputError(f"uncertainty.{stray[0]} cannot change a finished assessment. Pass it to rp.assess.")
    if model.id not in tests.models:
        held = "its own predictions" if GIVEN in tests.models else ", ".join(tests.models)
        raise InputError(f"The assessment covers {held}, not {model.id}.")
    used = tests.models[model.id].n
    remarks.assumptions.append(f"{used} of the {tests.tests} tests of {tests.source} are used; `punching assess` accounts for each row.")
    remarks.assumptions += [f"Tests, {row_list(item.rows, 4)}: {item.text}." for item in tests.assumptions]
    remarks.assumptions += [
        f"Tests: {item.name} is read in {item.unit} ({item.how})."
        for item in tests.columns
        if item.unit and item.how.startswith(("assumed", "inferred"))
    ]
    for warning in tests.warnings:
        remarks.warn(warning if warning == model.status_warning else f"Tests: {warning}")
    return tests


@lru_cache(maxsize=32)
def _assess_once(path: Path, stamp: object, model: Model, settings_json: str) -> Assessment:
    """A sweep resolves its case many times. `stamp` makes a changed file a new entry."""
    settings = json.loads(settings_json)
    return assess(
        path,
        model,
        screening=Screening(**{key: settings[key] for key in SCREENING_KEYS if key in settings}),
        reading=ReadOptions(**{key: settings[key] for key in READING_KEYS if key in settings}),
        regression=settings.get("regression", False),
    )


def _from_tests(
    assessment: Assessment, table: Mapping[str, Any], model: Model, mode: str, means: Mapping[str, Values], remarks: Remarks
) -> ModeUncertainty | None:
    whole = assessment.models[model.id]
    fit = whole.of_mode(mode)
    if fit is None:
        if mode not in model.published or not set(whole.mode_counts) & set(REINFORCED_MODES) or mode not in REINFORCED_MODES:
            raise InputError(
                f"{assessment.source} has too few tests in the mode '{mode}' (it has: {whole.mode_counts}). Tests with and "
                "without shear reinforcement cannot stand for each other; give b and v_delta in [uncertainty]."
            )
        remarks.warn(f"The tests hold too few failures in the mode '{mode}', so its published b and Vδ are used.")
        return None
    credit = ", screened to ".join(filter(None, (assessment.source, "; ".join(assessment.screening))))
    if not table.get("regression"):
        return ModeUncertainty(fit.b, fit.v_delta, fit.n, "tests", credit, fit.ranges, fit)
    if fit.regression is None:
        raise InputError("uncertainty.regression needs an assessment made with regression=True.")
    remarks.warn("The regression of the model uncertainty extrapolates: no test is like this slab.", fit.regression.extrapolates(means))
    credit += f"; b by regression on {', '.join(fit.regression.exponents)}, Vδ cross-validated by series"
    return ModeUncertainty(fit.regression.b(means), fit.regression.v_delta, fit.n, "tests", credit, fit.ranges)
