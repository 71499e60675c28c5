"""The Annex D assessment of models on a table of tests."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..models.model import Model
from ..models.quantities import LAYOUT, QUANTITIES
from ..models.registry import catalogue, find_model
from ..records import NOT_IN_JSON, Record
from ..tables.reader import ReadOptions
from ..tables.table import Reading, row_list
from ..tables.vocabulary.headers import TEST_FIELDS
from . import compatibility
from .members import Purpose, check_named_predictions
from .predictions import Predictions, given_pairs, missing_columns, predict
from .reading import load_all
from .resampling import FEWEST_TESTS
from .screening import Screening, apply_screening, duplicates
from .specimens import Assumption, Specimens
from .statistics import FitOptions, ModelFit, fit

if TYPE_CHECKING:
    from .pooling import SharedTest

_FEW_SERIES = "With fewer than 5 named series, intervals treat the tests as independent and may be too narrow."
_ODD_RATIO = 4.0
_REFUSED_RATIO, _REFUSED_WITH_UNITS = 3.0, 8.0
"""Of the median. A table's own predictions may be design values, but most slips of a unit are a factor of ten."""


@dataclass(frozen=True)
class Exclusion:
    row: int
    id: str
    reason: str
    models: tuple[str, ...] = ()
    """Empty where the test is left out for every model."""


@dataclass(frozen=True, kw_only=True)
class Assessment(Record):
    models: Mapping[str, ModelFit]
    """Ranked by Vδ, the least scatter first."""
    source: str
    format: str
    credit: str
    tests: int
    columns: tuple[Reading, ...]
    unused_columns: tuple[str, ...]
    screening: tuple[str, ...]
    shared_tests: "tuple[SharedTest, ...] | None"
    """None with one table."""
    excluded: tuple[Exclusion, ...]
    assumptions: tuple[Assumption, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    v_rt: float
    known_v_delta: float | None
    seed: int
    specimens: Specimens = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    of_pooled: "Assessment | str | None" = field(default=None, metadata=NOT_IN_JSON, repr=False, compare=False)
    """For a case's best estimate: the same files as the pooled model takes them, or why they cannot serve it."""

    @property
    def warnings_on_tests(self) -> list[str]:
        """All but that on its own intervals."""
        return [text for text in self.warnings if text != _FEW_SERIES]

    @property
    def screened_source(self) -> str:
        return ", screened to ".join(filter(None, (self.source, "; ".join(self.screening))))

    def per_specimen(self) -> Any:
        """A DataFrame with every row of the table: its values, each model's prediction, and any exclusion."""
        import pandas as pd

        tests = self.specimens
        columns: dict[str, Any] = {"row": tests.table.rows}
        for name, values in tests.columns.items():
            unit = "" if name in ("re", "rt") else tests.unit_of(name)
            columns[f"{name} [{unit}]" if unit else name] = values
        for name, model_fit in self.models.items():
            points = model_fit.points
            predicted = "predicted" if tests.holds_pairs else "predicted [kN]"
            ratios = points.measured / points.predicted
            flags = np.where(np.isin(np.array(tests.table.rows)[points.positions], model_fit.outliers), "outlier", "")
            for label, values in {
                predicted: points.predicted,
                "ratio": ratios,
                "mode": points.modes,
                "flag": flags,
            }.items():
                columns[f"{name} {label}"] = pd.Series(values, index=points.positions).reindex(range(tests.count))
        reasons: dict[int, list[str]] = {}
        for item in self.excluded:
            reasons.setdefault(item.row, []).append(
                item.reason + (f" ({', '.join(item.models)})" if item.models else "")
            )
        columns["excluded"] = ["; ".join(reasons.get(row, ())) for row in tests.table.rows]
        return pd.DataFrame(columns)


@dataclass(frozen=True)
class ScreenedTests:
    specimens: Specimens
    asked: list[Model]
    """Empty where every model that the table can serve is wanted."""
    screening: Screening
    shared: "tuple[SharedTest, ...] | None"


def assess(
    tests: Any,
    models: str | Model | Sequence[str | Model] | None = None,
    *,
    screening: Screening | None = None,
    reading: ReadOptions | None = None,
    regression: bool = False,
    v_rt: float = 0.0,
    gamma: float | None = None,
    seed: int = 0,
    predictive: bool = False,
    known_v_delta: float | None = None,
    predictions: str | Sequence[str] = (),
    progress: Callable[[int, int], None] | None = None,
) -> Assessment:
    """Assess `models` on a file or a DataFrame of tests, or a list of them; by default, every model that they serve.

    `v_rt` is the scatter of the basic variables that rk, rd and γM allow for. `gamma` replaces each model's partial
    factor in the count of unsafe predictions. `predictive` adds the laws of δ with their scores on left-out series.
    `known_v_delta` is a Vδ that is known beforehand; the tests then give b alone, and one test is enough.
    `predictions` names columns of the table that hold predictions, which are then assessed in place of models.
    """
    options = FitOptions(regression, v_rt, gamma, seed, predictive, known_v_delta)
    screened = read_tests(tests, models, screening or Screening(), reading or ReadOptions(), predictions)
    return assess_screened(screened, options, progress)


def read_tests(
    tests: Any,
    models: str | Model | Sequence[str | Model] | None,
    screening: Screening,
    reading: ReadOptions,
    predictions: str | Sequence[str] = (),
) -> ScreenedTests:
    asked = [find_model(item) for item in ([models] if isinstance(models, str | Model) else models or ())]
    purpose = Purpose(asked, (predictions,) if isinstance(predictions, str) else tuple(predictions))
    if asked and purpose.predictions:
        raise InputError("Name either models or the table's own predictions, not both.")
    needed = {name for model in asked or catalogue().values() for name in (*model.mean_inputs, *model.optional_inputs)}
    needed -= set(QUANTITIES) - set(TEST_FIELDS)
    needed -= set(LAYOUT) - {name for model in asked or catalogue().values() for name in model.inputs}
    needed |= {
        *(name for name in screening.ranges if name in TEST_FIELDS),
        *(("fy", "rs") if "flexure" in screening.drop else ()),
    }
    sources = list(tests) if isinstance(tests, list | tuple) else [tests]
    if not sources:
        raise InputError("The list of tables of tests is empty.")
    tables = []
    for specimens, database in load_all(sources, reading, needed, purpose):
        check_named_predictions(specimens, purpose.predictions)
        if database and database.screen and screening.screen != "none":
            database.screen(specimens)
        tables.append(specimens)
    shared = None
    if len(tables) > 1:
        from .pooling import pool

        tables[0], shared = pool(tables)
    apply_screening(tables[0], screening)
    return ScreenedTests(tables[0], asked, screening, None if shared is None else tuple(shared))


def assess_screened(
    tests: ScreenedTests, options: FitOptions, progress: Callable[[int, int], None] | None
) -> Assessment:
    specimens, asked, screening = tests.specimens, tests.asked, tests.screening
    candidates = asked or [model for model in catalogue().values() if specimens.are_slabs or not model.is_of_slab]
    notes, warnings = list(specimens.table.notes), list(specimens.table.warnings)
    if specimens.holds_pairs:
        jobs = {label: given_pairs(specimens, name) for label, name in specimens.own_predictions.items()}
    else:
        able = asked or [model for model in candidates if not missing_columns(model, specimens)] or candidates[:1]
        jobs = {model.id: predict(model, specimens) for model in able}
        warnings += [model.status_warning for model in able if model.status_warning]
        warnings += [
            f"{model.id} was fitted on tests. If these are among them, its figures here flatter it; `punching fit` "
            "gives fair ones."
            for model in able
            if model.fitted_from
        ]
        if unable := [f"{m.id} ({', '.join(missing_columns(m, specimens))})" for m in candidates if m not in able]:
            notes.append(f"Not assessed, for want of columns: {'; '.join(unable)}.")
    fits: dict[str, ModelFit] = {}
    for done, (name, predictions) in enumerate(jobs.items()):
        if progress:
            progress(done, len(jobs))
        positions = _usable(specimens, predictions, "outliers" in screening.drop)
        if len(positions) >= options.fewest_tests:
            warnings += _check_median(name, predictions, positions, specimens)
            fits[name] = fit(specimens, predictions, positions, options)
            if options.known_v_delta is not None:
                logs = np.log(fits[name].points.measured / fits[name].points.predicted)
                warnings += compatibility.against_known_cov(logs, options.known_v_delta)
            if options.predictive:
                fits[name] = fits[name].with_predictive()
                notes += fits[name].points.fits().notes
        elif asked or (not fits and name == list(jobs)[-1]):
            raise too_few_tests(name, len(positions), options.fewest_tests, specimens, predictions)
        else:
            notes.append(f"Not assessed, for want of usable tests: {name}.")
    return Assessment(
        models=dict(sorted(fits.items(), key=lambda item: item[1].v_delta_of_tests or 0.0)),
        source=specimens.table.source,
        format=specimens.table.format,
        credit=specimens.credit,
        tests=specimens.count,
        columns=tuple(specimens.table.readings.values()),
        unused_columns=tuple(specimens.table.unused_headers),
        screening=tuple(specimens.screening),
        shared_tests=tests.shared,
        excluded=_exclusions(specimens, {name: jobs[name] for name in fits}),
        assumptions=tuple(specimens.assumptions),
        notes=tuple(dict.fromkeys(notes)),
        warnings=(*dict.fromkeys(warnings), *_warnings(specimens, fits)),
        v_rt=options.v_rt,
        known_v_delta=options.known_v_delta,
        seed=options.seed,
        specimens=specimens,
    )


def _usable(tests: Specimens, predictions: Predictions, drop_outliers: bool) -> Array:
    usable = tests.kept
    usable[list(predictions.reasons)] = False
    positions = np.flatnonzero(usable)
    if drop_outliers and len(positions):
        flagged = compatibility.outliers(np.log(predictions.measured[positions] / predictions.predicted[positions]))
        predictions.reasons.update(dict.fromkeys(positions[flagged].tolist(), "outlier, removed on request"))
        return positions[~flagged]
    return positions


def _check_median(name: str, predictions: Predictions, positions: Array, tests: Specimens) -> list[str]:
    ratios = predictions.measured[positions] / predictions.predicted[positions]
    median = float(np.median(ratios))
    read_as = ", ".join(
        f"{item.name} in {item.unit} ({item.how})" for item in tests.table.readings.values() if item.unit
    )
    text = f"The median of test/prediction is {median:.3g} for {name}: a likely unit error."
    has_units = (
        all(tests.table.readings[column].unit for column in ("re", tests.own_predictions[name]))
        if tests.holds_pairs
        else False
    )
    if not 1 / (limit := _REFUSED_WITH_UNITS if has_units else _REFUSED_RATIO) < median < limit:
        raise InputError(
            f'{text} Read: {read_as or "no units"}. Give the right unit in the header, or like --column "V [MN]=V".'
        )
    if not 0.6 < median < 1.8:
        return [f"{text} Check how the columns were read."]
    odd = tests.rows_of(positions[np.abs(np.log(ratios / median)) > np.log(_ODD_RATIO)])
    return (
        [f"Test and prediction are over {_ODD_RATIO:g} times apart in {row_list(odd)}: a likely unit error."]
        if odd
        else []
    )


def too_few_tests(name: str, count: int, needed: int, tests: Specimens, predictions: Predictions) -> InputError:
    rows: dict[str, list[int]] = {}
    for position, reason in sorted((tests.reasons | predictions.reasons).items()):
        rows.setdefault(reason, []).append(tests.table.rows[position])
    commonest = sorted(rows.items(), key=lambda item: -len(item[1]))[:4]
    why = "".join(f" Left out, {row_list(numbers, 4)}: {reason.rstrip('.')}." for reason, numbers in commonest)
    if tests.has_some_out_of_scope:
        why += ' A column that does not mean that can be left out with --column "ignore=HEADER".'
    if count and needed == FEWEST_TESTS:
        why += " Fewer serve with --known-v-delta, or in `punching fractile --prior-cov`."
    needs = "at least one is" if needed == 1 else f"at least {needed} are"
    return InputError(f"Only {count} of {tests.count} tests can be used for {name}; {needs} needed.{why}")


def _exclusions(tests: Specimens, predictions: Mapping[str, Predictions]) -> tuple[Exclusion, ...]:
    models: dict[tuple[int, str], list[str]] = {item: [] for item in tests.reasons.items()}
    for name, predicted in predictions.items():
        for item in predicted.reasons.items():
            models.setdefault(item, []).append(name)
    ids = tests.text("id")
    return tuple(
        Exclusion(
            tests.table.rows[position], ids[position], reason, () if len(names) == len(predictions) else tuple(names)
        )
        for (position, reason), names in sorted(models.items())
    )


def _warnings(tests: Specimens, fits: Mapping[str, ModelFit]) -> list[str]:
    found = []
    if rows := tests.rows_of(duplicates(tests) > 0):
        found.append(f"Same values as an earlier test, and kept (--drop duplicates): {row_list(rows)}.")
    unusable = {position for name in tests.columns for position in tests.unreadable(name)} | set(
        tests.table.broken_rows
    )
    if unusable:
        found.append(f"Some cells could not be read: {row_list([tests.table.rows[i] for i in sorted(unusable)])}.")
    if any(item.replicates and not item.by_series for item in fits.values()):
        found.append(_FEW_SERIES)
    if any(len(item.modes) > 1 for item in fits.values()):
        found.append(
            "The tests are of several kinds, or fail in several modes. The overall figures pool them; β uses those of "
            "each kind."
        )
    if len({item.n for item in fits.values()}) > 1:
        found.append("The models are not all assessed on the same tests: compare n before you compare Vδ.")
    return found
