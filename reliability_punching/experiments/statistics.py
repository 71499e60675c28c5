"""The statistics of one model on the tests that it can serve."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

import numpy as np

from ..arrays import Array, is_number
from ..errors import InputError
from ..records import NOT_IN_JSON
from . import annex_d, compatibility
from .compatibility import Lognormality, Subset, Trend
from .predictions import Predictions
from .predictive.fits import Fits
from .predictive.fitting import fit_laws
from .predictive.law import CENTRE, CHALLENGERS, KINDS, Law, Score
from .regression import Regression, regress
from .resampling import FEWEST_TESTS, Replicates, bootstrap, series_labels
from .specimens import Specimens


@dataclass(frozen=True)
class FitOptions:
    """The arguments of `assess` that bear on the statistics."""

    regression: bool = False
    v_rt: float = 0.0
    gamma: float | None = None
    seed: int = 0
    predictive: bool = False
    known_v_delta: float | None = None

    def __post_init__(self) -> None:
        is_factor = self.gamma is None or (is_number(self.gamma) and 0.5 <= self.gamma <= 5)
        if not (is_number(self.v_rt) and 0 <= self.v_rt <= 1 and is_factor):
            raise InputError("v_rt must be a fraction from 0 to 1, and gamma a factor from 0.5 to 5.")
        annex_d.check_cov("known_v_delta", self.known_v_delta)
        if self.known_v_delta is not None and (self.regression or self.predictive):
            other = "regression" if self.regression else "predictive model error"
            raise InputError(f"The {other} finds its own scatter, so it cannot take a known Vδ. Leave out one of them.")

    @property
    def fewest_tests(self) -> int:
        return FEWEST_TESTS if self.known_v_delta is None else 1


@dataclass(frozen=True)
class FittedTests:
    positions: Array
    measured: Array
    predicted: Array
    modes: Array
    variables: Mapping[str, Array]
    authors: Array
    perimeter_ratios: Array
    """u0/d."""
    are_slabs: bool
    """Otherwise the predictive laws follow no variable, since theirs are those of a slab."""
    laws: dict[tuple[str, ...], Fits] = field(default_factory=dict, repr=False)

    def fits(self, names: tuple[str, ...] = tuple(CENTRE)) -> Fits:
        """The predictive laws that follow these variables. They are fitted when first asked for."""
        known = {**self.variables, "u0/d": self.perimeter_ratios} if self.are_slabs else {}
        known = {name: known[name] for name in names if name in known and np.isfinite(known[name]).any()}
        if tuple(known) not in self.laws:
            self.laws[tuple(known)] = fit_laws(self.measured, self.predicted, known, self.authors)
        return self.laws[tuple(known)]


@dataclass(frozen=True, kw_only=True)
class ModelFit:
    """The statistics of one model on the tests that it can predict, in `Assessment.models`.

    A test's ratio is its result over the prediction of the model's mean form. Its model error δ is that ratio over the
    mean correction b. Shares and coefficients of variation (CoV) are fractions.

    Attributes:
        n: The number of tests that were used.
        b: The mean correction, which is the least-squares slope of the results on the predictions.
        v_delta: The CoV of the model error, Vδ, from the variance of its logarithm. If a known Vδ was given, it is
            that.
        v_delta_of_tests: The Vδ that the tests themselves show. It is None for one test.
        min: The lowest ratio.
        mean: The mean of the ratios.
        max: The highest ratio.
        std: The standard deviation of the ratios. It is NaN for one test.
        cov: The CoV of the ratios. It is NaN for one test.
        mean_delta: The mean of the model errors. Annex D takes it as 1, but large specimens dominate b, so it differs.
        r: The correlation coefficient of results and predictions. It is None if either does not vary.
        unsafe_share: The share of the tests that failed below their prediction.
        gamma: The partial factor for `unsafe_share_factored`.
        unsafe_share_factored: The share of the tests that failed below their prediction divided by `gamma`.
        k_n: The fractile factor of table D1 for this number of tests, for the characteristic value.
        k_dn: The fractile factor of table D2, for the design value.
        rk: Annex D's characteristic resistance, as a factor on the prediction. It includes b, and allows for the
            scatter of sizes and strengths only if `v_rt` was given.
        rd: Annex D's design resistance, as such a factor.
        gamma_m: The partial factor that they imply, which is `rk` over `rd`.
        series: The number of test series. Where `by_series` is false, each test counts as one.
        by_series: Whether the intervals treat the tests of a series as belonging together. That needs five series.
        b_interval: The 95 % interval of b, from a bootstrap over the series. It is None with fewer than six tests.
        v_delta_interval: The same for Vδ. It is also None if Vδ was given as known.
        ranges: The lowest and the highest value of each variable among the tests, in mm, MPa or as a fraction.
        trends: A `Trend` for each variable that enough tests give and vary in.
        subsets: The statistics within thirds of the tests by each variable, with a `Subset` for each third.
        lognormality: Whether the lower tail of the ratios is lognormal, as a `Lognormality`. It is None with fewer than
            eight tests.
        outliers: The rows of the tests that are flagged as outliers. They are still counted.
        regression: b as a function of the slab, as a `Regression`. It is None unless that was asked for.
        mode_counts: The number of tests in each calculated failure mode, or of each kind, such as `openings`.
        modes: A `ModelFit` for each of those that has enough tests. It is empty if all tests are of one mode or kind.
        held_out: The `Score` of each kind of law among which the predictive model error is chosen. A kind that the
            tests cannot support is missing. This and the next three are None unless `predictive` was asked for.
        predictive: The `Law` that was chosen as the predictive model error.
        challengers: The laws `size_effect` and `student`, where the tests support them. They are never chosen, but show
            how much the form of the law matters.
        series_effects: The effect of each test series on the logarithm of the ratio, the lowest first. It is empty with
            too few series.
    """

    n: int
    b: float
    v_delta: float
    v_delta_of_tests: float | None
    min: float
    mean: float
    max: float
    std: float
    cov: float
    mean_delta: float
    r: float | None
    unsafe_share: float
    gamma: float
    unsafe_share_factored: float
    k_n: float
    k_dn: float
    rk: float
    rd: float
    gamma_m: float
    series: int
    by_series: bool
    b_interval: tuple[float, float] | None
    v_delta_interval: tuple[float, float] | None
    ranges: Mapping[str, tuple[float, float]]
    trends: Mapping[str, Trend]
    subsets: tuple[Subset, ...]
    lognormality: Lognormality | None
    outliers: tuple[int, ...]
    regression: Regression | None
    mode_counts: Mapping[str, int]
    modes: Mapping[str, "ModelFit"]
    held_out: Mapping[str, Score] | None = None
    predictive: Law | None = None
    challengers: Mapping[str, Law] | None = None
    series_effects: Mapping[str, float] | None = None
    points: FittedTests = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    replicates: Replicates | None = field(metadata=NOT_IN_JSON, repr=False, compare=False)

    def of_mode(self, mode: str) -> "ModelFit | None":
        return self if list(self.mode_counts) == [mode] else self.modes.get(mode)

    def with_predictive(self) -> "ModelFit":
        fits = self.points.fits()
        names = [item.name for item in fields(Score)]
        return replace(
            self,
            held_out={
                kind: Score(**{name: getattr(law, name) for name in names})
                for kind, law in fits.laws.items()
                if kind in KINDS
            },
            predictive=fits.law,
            challengers={kind: law for kind, law in fits.laws.items() if kind in CHALLENGERS},
            series_effects={name: effect for name, (effect, _) in fits.series_effects.items()},
            modes={mode: part.with_predictive() for mode, part in self.modes.items()},
        )


def fit(tests: Specimens, predictions: Predictions, positions: Array, options: FitOptions) -> ModelFit:
    measured, predicted, modes = (
        predictions.measured[positions],
        predictions.predicted[positions],
        predictions.modes[positions],
    )
    ratios, n = measured / predicted, len(positions)
    logs, known, gamma = np.log(ratios), options.known_v_delta, options.gamma or predictions.partial_factor
    if n > 1 and np.ptp(logs) < 1e-12:
        raise InputError(
            "Every test has the same ratio to its prediction, so there is no scatter to assess. Check the columns."
        )
    b, v_delta = annex_d.slope(measured, predicted), known or annex_d.scatter(ratios)
    std, is_known = float(ratios.std(ddof=1)) if n > 1 else np.nan, known is not None
    variables = {name: tests.columns[name][positions] for name in tests.variables if name in tests.columns}
    variables = {name: values for name, values in variables.items() if np.isfinite(values).any()}
    ranges = {name: (float(np.nanmin(values)), float(np.nanmax(values))) for name, values in variables.items()}
    are_slabs = tests.are_slabs or {"d", "fc"} <= set(variables) - tests.as_written
    if are_slabs and "d" in variables and "lc" in tests.columns:
        variables["lc/d"] = tests.columns["lc"][positions] / variables["d"]
    authors = tests.text("author")[positions]
    series, by_series = series_labels(authors)
    replicates = bootstrap(measured, predicted, series, options.seed, known)
    rk, rd = (b * float(factor) for factor in annex_d.fractile_factors(options.v_rt, v_delta, n, is_known))
    trends = {
        name: compatibility.trend(logs, values, series, not tests.are_slabs and bool((values <= 0).any()))
        for name, values in variables.items()
    }
    with np.errstate(all="ignore"):
        perimeter_ratios = (tests.perimeters / tests.number("d"))[positions]
    counts = {str(mode): int(np.sum(modes == mode)) for mode in sorted(set(modes))}
    several = [mode for mode, count in counts.items() if options.fewest_tests <= count < n]
    return ModelFit(
        n=n,
        b=b,
        v_delta=v_delta,
        v_delta_of_tests=annex_d.scatter(ratios) if n > 1 else None,
        min=float(ratios.min()),
        mean=float(ratios.mean()),
        max=float(ratios.max()),
        std=std,
        cov=float(std / ratios.mean()),
        mean_delta=float(ratios.mean() / b),
        r=float(np.corrcoef(measured, predicted)[0, 1]) if np.ptp(measured) and np.ptp(predicted) else None,
        unsafe_share=float(np.mean(ratios < 1)),
        gamma=gamma,
        unsafe_share_factored=float(np.mean(ratios < 1 / gamma)),
        k_n=annex_d.k_n(n, is_known),
        k_dn=annex_d.k_dn(n, is_known),
        rk=rk,
        rd=rd,
        gamma_m=rk / rd if rd > 0 else np.inf,
        series=int(series.max()) + 1,
        by_series=by_series,
        b_interval=replicates.interval(b, replicates.b) if replicates else None,
        v_delta_interval=replicates.interval(v_delta, replicates.v_delta) if replicates and not is_known else None,
        ranges=ranges,
        trends={name: found for name, found in trends.items() if found},
        subsets=compatibility.subsets(measured, predicted, variables),
        lognormality=compatibility.lognormality(logs),
        outliers=tests.rows_of(positions[compatibility.outliers(logs)]),
        regression=regress(logs, variables, series) if options.regression else None,
        mode_counts=counts,
        modes={mode: fit(tests, predictions, positions[modes == mode], options) for mode in several},
        points=FittedTests(positions, measured, predicted, modes, variables, authors, perimeter_ratios, are_slabs),
        replicates=replicates,
    )
