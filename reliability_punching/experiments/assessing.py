"""The Annex D assessment of models on a table of tests."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..models.model import Model
from ..models.quantities import LAYOUT, QUANTITIES
from ..models.registry import catalogue, find_model
from ..tables.reader import ReadOptions
from ..tables.table import row_list
from ..tables.vocabulary.headers import TEST_FIELDS
from . import compatibility
from .assessment import FEW_SERIES, Assessment, Exclusion
from .members import Purpose, check_named_predictions
from .predictions import Predictions, given_pairs, missing_columns, predict
from .reading import load_all
from .resampling import FEWEST_TESTS
from .scope import refuse_tests_that_held
from .screening import Screening, apply_screening, duplicates, mixed_modes
from .specimens import Specimens
from .statistics import FitOptions, ModelFit, fit

if TYPE_CHECKING:
    from .pooling import SharedTest

_ODD_RATIO = 4.0
_REFUSED_RATIO, _REFUSED_WITH_UNITS = 3.0, 8.0
"""Of the median. A table's own predictions may be design values, but most slips of a unit are a factor of ten."""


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
    """Find how well models predict a table of tests, by the statistics of EN 1990 Annex D.

    Each model gets its mean correction b and the coefficient of variation of its error, Vδ, with checks for trends,
    outliers and the shape of the lower tail. Every test that is left out is listed with the reason.

    Args:
        tests: The table of tests, as a DataFrame or the name of a file. Several in a list are pooled, and a test that
            they share counts once. A column without a unit in its header is read in mm, MPa or kN.
        models: The model to assess, or a list of them, each as an id or a fitted model. By default they are all that
            the table has the columns for, or the table's own predictions if it has the columns `re` and `rt`.
        screening: An `rp.Screening` that says which tests count.
        reading: An `rp.ReadOptions` that says how to read a table whose columns or format are ambiguous.
        regression: Whether also to fit b as a product of powers of the depth, the ratio of bars and the concrete's
            strength. That needs 20 tests.
        v_rt: The coefficient of variation of the resistance from sizes and strengths, Vrt, as a fraction. The
            characteristic and the design value allow for it. With the default of 0, they allow for the model error
            only.
        gamma: The partial factor for the count of unsafe predictions, in place of each model's own.
        seed: The seed of the bootstrap that gives the intervals.
        predictive: Whether also to fit the predictive model error, and to score its laws on test series that are left
            out.
        known_v_delta: A Vδ that is known beforehand, as a fraction. The tests then give b alone, and one test is
            enough. It cannot go with `regression` or `predictive`.
        predictions: The headers of columns that hold your own predictions, which are then assessed in place of models.
        progress: A function that is called with the number of models done and the number of all models.

    Returns:
        An `rp.Assessment` with the statistics of each model, the least scatter first.

    Raises:
        InputError: The table is ambiguous, too few of its tests can be used, or tests and predictions are so far apart
            that a unit must be wrong.

    Example:
        The command `punching init tests.csv --example` writes the made-up tests that are used here.

        >>> assessment = rp.assess("tests.csv", "en1992-2004")
        >>> found = assessment.models["en1992-2004"]
        >>> found.n, round(found.b, 1), round(found.v_delta, 2)
        (120, 1.1, 0.15)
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

        for own in tables:  # The pooled table has none of their further columns.
            refuse_tests_that_held(own)
        tables[0], shared = pool(tables)
    apply_screening(tables[0], screening)
    if shared is None:
        refuse_tests_that_held(tables[0])
    return ScreenedTests(tables[0], asked, screening, None if shared is None else tuple(shared))


def check_usable(tests: ScreenedTests) -> None:
    """Raise as the assessment would if no model has its columns and enough tests, but without fitting any."""
    specimens = tests.specimens
    if specimens.holds_pairs:
        return
    candidates = tests.asked or [model for model in catalogue().values() if specimens.are_slabs or not model.is_of_slab]
    for model in [model for model in candidates if not missing_columns(model, specimens)] or candidates[:1]:
        count = len(_usable(specimens, predictions := predict(model, specimens), False))
        if count >= FEWEST_TESTS:
            return
    raise too_few_tests(model.id, count, FEWEST_TESTS, specimens, predictions)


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
        warnings=(*dict.fromkeys(warnings), *_warnings(specimens, fits), *mixed_modes(specimens)),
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
        found.append(FEW_SERIES)
    if any(len(item.modes) > 1 for item in fits.values()):
        found.append(
            "The tests are of several kinds, or fail in several modes. The overall figures pool them; β uses those of "
            "each kind."
        )
    if len({item.n for item in fits.values()}) > 1:
        found.append("The models are not all assessed on the same tests: compare n before you compare Vδ.")
    return found
