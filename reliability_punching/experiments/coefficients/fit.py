"""Fit the coefficients of a model to a table of tests, and make a model of the result."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ...arrays import Array, is_number
from ...errors import AnalysisError, InputError, unknown
from ...models import fitted
from ...models.model import REINFORCED_MODES, Model, Statistics
from ...models.quantities import DEFAULTS
from ...models.registry import BUILT_IN, CURRENT_CODES, find_model
from ...records import NOT_IN_JSON, Record
from ...storage.files import PathLike
from ...tables.reader import ReadOptions
from ...tables.table import row_list
from .. import compatibility
from ..annex_d import cov_of_log_variance
from ..assessing import ScreenedTests, assess_screened, read_tests, too_few_tests
from ..assessment import Assessment, Exclusion
from ..predictions import Predictions, missing_columns, predict
from ..predictive.law import Score
from ..resampling import FEWEST_TESTS, NO_EFFECTS, folds_and_effects
from ..screening import Screening
from ..specimens import Specimens
from ..statistics import FitOptions
from . import precision
from .curve import FittedCurve
from .estimate import CoefficientEstimate, estimate
from .scores import ROUNDING, Rank, held_out_errors, ranking

_TESTS_PER_COEFFICIENT, _SPARE_TESTS = 3, 3
_FAR_FROM_START = 3.0


@dataclass(frozen=True, kw_only=True)
class Fit(Record):
    """Coefficients that were fitted to tests, and the model that has them, which `rp.fit` returns.

    A coefficient that the tests cannot tell apart from the others is held at a fixed value, with a warning. Its
    standard error, its interval and its correlations are None.

    Attributes:
        id: The id of the fitted model, by which a case can name it.
        base: The id of the model whose coefficients were fitted.
        values: The fitted value of each coefficient, by name.
        start: The values from which the fit started.
        standard_errors: The standard error of each coefficient.
        intervals: The 90 % interval of each coefficient.
        correlations: The correlation between the estimates of any two coefficients, by their two names.
        n: The number of tests that were used.
        series: The number of test series. It is None where there are too few, so that the tests count as independent.
        within: The standard deviation of the logarithm of test over prediction within a series.
        between: Its standard deviation between series.
        held_out: The `Score` of the formula on each series when the coefficients are fitted without it.
        ranking: A `Rank` for the fitted model, for its base and for each code that can predict the tests, the best
            first.
        ranked_tests: The number of tests that all of those predict, on which the ranking rests.
        uncertainty: The fitted model's uncertainty for a new series, as `Statistics` for each failure mode.
        excluded: An `Exclusion` for each test that was left out.
        notes: Remarks on the ranking, as sentences.
        warnings: What you should read before you rely on the result, as sentences.
        model: The fitted model, which can be given wherever a model's id can. It is not in the JSON.
        assessment: The `rp.Assessment` of the fitted formula on its own tests, which shows how they were read and
            serves for figures. Its scatter flatters the formula. It is not in the JSON.

    Example:
        The command `punching init tests.csv --example` writes the made-up tests that are used here.

        >>> fitted = rp.fit("tests.csv", "en1992-2004", "c_rd_c")
        >>> fitted.n, fitted.series
        (120, 15)
        >>> case = rp.Case(fitted.model, {"fck": 30, "d": 200, "lc": 400, "rho": 0.01})
        >>> rp.analyse(case).model
        'en1992-2004-fitted'
    """

    id: str
    base: str
    values: Mapping[str, float]
    start: Mapping[str, float]
    standard_errors: Mapping[str, float | None]
    intervals: Mapping[str, tuple[float, float] | None]
    correlations: Mapping[str, Mapping[str, float | None]]
    n: int
    series: int | None
    within: float
    between: float
    held_out: Score
    ranking: tuple[Rank, ...]
    ranked_tests: int
    uncertainty: Mapping[str, Statistics]
    excluded: tuple[Exclusion, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    model: Model = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    assessment: Assessment = field(metadata=NOT_IN_JSON, repr=False, compare=False)

    def save(self, path: PathLike) -> None:
        """Write the fitted model to a file, which `rp.load_model` and the option `--plugin` read.

        The file holds the coefficients and the model uncertainty, and not the formula itself.

        Args:
            path: The file to write, whose name ends in `.json`. An existing file is replaced.

        Example:
            The command `punching init tests.csv --example` writes the made-up tests that are used here.

            >>> rp.fit("tests.csv", "en1992-2004", "c_rd_c").save("fitted.json")
        """
        fitted.save_model(self.model, path)


@dataclass(frozen=True)
class _Fitting:
    """The fit on the tests at some positions of the table."""

    positions: Array
    logs: Array
    folds: Array
    series: Array | None
    curve: FittedCurve
    found: CoefficientEstimate


def fit(
    tests: Any,
    model: str | Model,
    parameters: str | Sequence[str] | Mapping[str, float],
    *,
    name: str | None = None,
    screening: Screening | None = None,
    reading: ReadOptions | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Fit:
    """Fit coefficients of a model to tests, and make a new model of the result that a case can use.

    The fit is made in logarithms, with an effect of each test series. It is then scored on series that are left out,
    beside the current codes.

    Args:
        tests: The table of tests, as for `rp.assess`.
        model: The id of the model to fit, which is a shipped one or one of your own.
        parameters: The names of the model's options to fit, or a dictionary with a value to start from for each. A
            partial factor cannot be fitted, since it is no part of the mean form.
        name: The id under which the fitted model is registered. By default it is the model's own with `-fitted` added.
        screening: An `rp.Screening` that says which tests count.
        reading: An `rp.ReadOptions` that says how to read a table whose columns or format are ambiguous.
        progress: A function that is called with the number of series that have been left out so far, and the number of
            all.

    Returns:
        An `rp.Fit` with the coefficients, their precision and the fitted model.

    Raises:
        AnalysisError: The fit does not settle, or gives no resistance for a series that is left out.

    Example:
        The command `punching init tests.csv --example` writes the made-up tests that are used here.

        >>> fitted = rp.fit("tests.csv", "en1992-2004", "c_rd_c")
        >>> fitted.id, round(fitted.values["c_rd_c"], 2)
        ('en1992-2004-fitted', 0.19)
    """
    base, screening = find_model(model), screening or Screening()
    start, name = start_of(base, parameters), checked_name(name, base)
    codes = [BUILT_IN[code] for code in (*CURRENT_CODES, "pooled")] if base.mode == "punching" else []
    screened = read_tests(tests, [base, *codes], screening, reading or ReadOptions())
    specimens = screened.specimens
    predictions = predict(fitted.with_values(base, start, base.id), specimens)
    fitting = _fitted_on(specimens, predictions, start, base.id)
    if "outliers" in screening.drop:
        odd = fitting.positions[compatibility.outliers(fitting.logs - fitting.curve(fitting.found.x))]
        specimens.exclude(np.isin(np.arange(specimens.count), odd), "outlier, removed on request")
        fitting = _fitted_on(specimens, predictions, start, base.id)
    specimens.reasons |= predictions.reasons
    values = fitting.curve.values(fitting.found.x)
    assessment = _assessed(fitted.with_values(base, values, name), screened)
    errors, sigma = _held_out(fitting, specimens, progress or (lambda done, total: None))
    degrees, of_scatter = precision.degrees_of_freedom(fitting.found, fitting.series)
    uncertainty = _uncertainty(base, fitting, errors, of_scatter, assessment)
    rivals = _rivals([base, *codes], specimens, fitting.positions)
    ranks, ranked_tests = ranking(name, (errors, sigma), rivals, fitting.folds, fitting.series)
    return Fit(
        id=name,
        base=base.id,
        values=values,
        start=start,
        **_precision(fitting, degrees),
        n=len(errors),
        series=None if fitting.series is None else int(fitting.series.max()) + 1,
        within=fitting.found.within,
        between=fitting.found.between,
        held_out=Score.of(errors, sigma),
        ranking=ranks,
        ranked_tests=ranked_tests,
        uncertainty=uncertainty,
        excluded=assessment.excluded,
        notes=_on_ranking(ranks, base, codes),
        warnings=_warnings(fitting, assessment, [rank for rank in ranks if rank.model == base.id]),
        model=fitted.registered(base, values, name, uncertainty),
        assessment=assessment,
    )


def start_of(base: Model, parameters: str | Sequence[str] | Mapping[str, float]) -> dict[str, float]:
    if base.fitted_from:
        raise InputError(
            f"{base.id} has been fitted already, so no test would be new to it. Fit all the coefficients of "
            f"{base.fitted_from} at once."
        )
    known = fitted.coefficients_of(base)
    names = [part.strip() for part in parameters.split(",")] if isinstance(parameters, str) else list(parameters)
    if not names:
        raise InputError(f"Name the coefficients to fit. {base.id} has: {', '.join(known) or 'none'}.")
    for name in names:
        if name in base.options and name not in known:
            raise InputError(f"{name} is no coefficient of the mean form. `punching calibrate` finds a partial factor.")
        if name in base.inputs:
            raise InputError(f"{name} is an input of {base.id}. A coefficient needs a default, and a name of its own.")
        if name not in known:
            raise unknown(f"coefficient of {base.id}", name, known)
    start = {name: parameters[name] if isinstance(parameters, Mapping) else known[name] for name in names}
    if not all(is_number(value) and math.isfinite(value) for value in start.values()):
        raise InputError(f"Each value to start from must be a number, but they are {start}.")
    return {name: float(value) for name, value in start.items()}


def checked_name(name: str | None, base: Model) -> str:
    if name is None:
        return f"{base.id}-fitted"
    if not isinstance(name, str) or not name.strip() or name.lower() in BUILT_IN or name == base.id:
        raise InputError(f"The fitted model needs an id of its own, not {name!r}.")
    return name


def _fitted_on(tests: Specimens, predictions: Predictions, start: Mapping[str, float], name: str) -> _Fitting:
    usable = tests.kept
    usable[list(predictions.reasons)] = False
    positions, needed = np.flatnonzero(usable), _TESTS_PER_COEFFICIENT * len(start) + _SPARE_TESTS
    if len(positions) < needed:
        raise too_few_tests(name, len(positions), needed, tests, predictions)
    curve = FittedCurve.of(lambda values: predictions.with_options(values)[positions], start)
    logs, (folds, series) = np.log(predictions.measured[positions]), folds_and_effects(tests.text("author")[positions])
    found = estimate(curve, logs, series, np.ones(len(logs), dtype=bool))
    if not found.has_settled:
        last = ", ".join(f"{key} = {value:.4g}" for key, value in curve.values(found.x).items())
        raise AnalysisError(f"The fit does not settle; it was last at {last}. Start from other values, or fit fewer.")
    return _Fitting(positions, logs, folds, series, curve, found)


def _assessed(model: Model, tests: ScreenedTests) -> Assessment:
    return assess_screened(replace(tests, asked=[model], screening=Screening()), FitOptions(), None)


def _held_out(fitting: _Fitting, tests: Specimens, progress: Callable[[int, int], None]) -> tuple[Array, Array]:
    if len(fitting.logs) - np.bincount(fitting.folds).max() < len(fitting.found.x) + _SPARE_TESTS:
        raise InputError("Too few tests are left without the largest series to fit so many coefficients. Fit fewer.")
    errors, sigma = held_out_errors(fitting.curve, fitting.logs, fitting.folds, fitting.series, fitting.found, progress)
    if not np.isfinite(errors).all():
        rows = row_list(tests.rows_of(fitting.positions[~np.isfinite(errors)]))
        raise AnalysisError(
            f"Fitted without their series, the formula gives no resistance for {rows}. Change its form."
        )
    return errors, sigma


def _precision(fitting: _Fitting, degrees: Array) -> dict[str, Any]:
    curve, found = fitting.curve, fitting.found
    half, matrix = stdtrit(degrees, 0.95) * found.errors, precision.correlations(found)
    low, middle, high = (curve.values(found.x + side * half) for side in (-1, 0, 1))
    places = {name: curve.names.index(name) for name in curve.given}
    free = {name: place for name, place in places.items() if found.is_free[place]}
    scales = dict(zip(curve.given, np.where(curve.is_factor, list(middle.values()), 1.0), strict=True))
    return {
        "standard_errors": {
            name: float(found.errors[free[name]] * scales[name]) if name in free else None for name in places
        },
        "intervals": {name: (low[name], high[name]) if name in free else None for name in places},
        "correlations": {
            one: {two: float(matrix[free[one], free[two]]) if {one, two} <= set(free) else None for two in places}
            for one in places
        },
    }


def _uncertainty(
    base: Model, fitting: _Fitting, errors: Array, degrees: float, assessment: Assessment
) -> dict[str, Statistics]:
    """The scatter is the larger of what the fit expects of a new series, and of what the left-out series showed."""
    (assessed,), tests, found = assessment.models.values(), assessment.specimens, fitting.found
    modes = dict(zip(assessed.points.positions, assessed.points.modes, strict=True))
    variance, worth = max(np.mean(found.sigma**2), np.mean(errors**2)), max(round(degrees) + 1, FEWEST_TESTS)
    series = "" if fitting.series is None else f" in {fitting.series.max() + 1} series"
    credit = f"{', '.join(fitting.curve.given)} fitted on {len(errors)} tests{series} of {assessment.screened_source}"
    statistics = {}
    for mode in (base.mode, *REINFORCED_MODES):
        of_mode = np.array([modes.get(position) == mode for position in fitting.positions])
        if of_mode.sum() >= FEWEST_TESTS:
            own = max(variance, np.var(errors[of_mode]))
            median = fitting.curve.level(found.x) + errors[of_mode].mean() - errors.mean()
            inputs = {name: tests.number(name)[fitting.positions[of_mode]] for name in base.mean_inputs}
            inputs = {name: np.nan_to_num(values, nan=DEFAULTS.get(name, 0.0)) for name, values in inputs.items()}
            ranges = {name: (float(values.min()), float(values.max())) for name, values in inputs.items()}
            b, v_delta = math.exp(median + own / 2), float(cov_of_log_variance(own))
            statistics[mode] = Statistics(b, v_delta, min(worth, int(of_mode.sum())), credit, ranges)
    if not statistics:
        raise InputError(f"A fitted model needs {FEWEST_TESTS} concentric tests at interior columns for its b and Vδ.")
    return statistics


def _rivals(models: Sequence[Model], tests: Specimens, positions: Array) -> dict[str, Array]:
    """ln(test/prediction) of each. What they assume of the tests is no part of the fit's record."""
    found = {}
    for model in models:
        if not missing_columns(model, tests):
            predictions = predict(model, replace(tests, assumptions=[]))
            with np.errstate(all="ignore"):
                found[model.id] = np.log(predictions.measured / predictions.predicted)[positions]
    return found


def _on_ranking(ranks: Sequence[Rank], base: Model, codes: Sequence[Model]) -> tuple[str, ...]:
    gains, notes = {rank.model: rank.difference for rank in ranks}, []
    if gains.get(base.id, 0) > ROUNDING:
        notes.append(f"The fit gains nothing: {base.id} as it was, with a bias, predicts new series at least as well.")
    if unranked := [code.id for code in codes if code.id not in gains]:
        notes.append(f"Not ranked, since they cannot predict these tests: {', '.join(unranked)}.")
    return tuple(notes)


def _warnings(fitting: _Fitting, assessment: Assessment, of_base: Sequence[Rank]) -> tuple[str, ...]:
    curve, found = fitting.curve, fitting.found
    warnings = [*precision.not_told_apart(curve, found), *([NO_EFFECTS] if fitting.series is None else [])]
    if abs(change := np.median(curve(found.x) - curve(curve.start))) > math.log(_FAR_FROM_START):
        warnings.append(
            f"The fit has changed the predictions by a factor of {math.exp(change):.3g}. Check the units of the table "
            "and of the model, since a coefficient would hide a slip in them."
        )
    for before in (rank for rank in of_base if rank.is_beyond_chance and rank.difference > 0):
        warnings.append(
            f"The fit predicts new series WORSE than {before.model} did. It follows the tests within each series, and "
            "the series then lie further apart."
        )
    return (*warnings, *assessment.warnings_on_tests)
