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
    """`min` to `cov` describe test/prediction. `rk` and `rd` are shares of the prediction."""

    n: int
    b: float
    v_delta: float
    v_delta_of_tests: float | None
    """It differs from `v_delta` where that is known beforehand. None for one test."""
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
    """95 %. None with fewer than six tests."""
    v_delta_interval: tuple[float, float] | None
    ranges: Mapping[str, tuple[float, float]]
    trends: Mapping[str, Trend]
    subsets: tuple[Subset, ...]
    lognormality: Lognormality | None
    outliers: tuple[int, ...]
    """Rows that are flagged, and still counted."""
    regression: Regression | None
    mode_counts: Mapping[str, int]
    modes: Mapping[str, "ModelFit"]
    """The same for each calculated failure mode with enough tests, where the tests have several."""
    held_out: Mapping[str, Score] | None = None
    """This and the next three are filled in on request. A kind that the tests cannot support is missing."""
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
