"""Fit each kind of law, score it on left-out series, and choose."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...arrays import Array
from ..resampling import MOST_FOLDS, NO_EFFECTS, folds_and_effects, series_labels
from .census import take_census
from .fits import Fits
from .law import CENTRE, KINDS, SIZE_LAW, Law, Score, log_density, term
from .reml import Refits, kept_moments, kept_sums, refit

_TESTS_PER_COEFFICIENT = 6
_FEWEST_FOR_TAIL = 30
_KNOWN_SHARE = 0.9
"""A variable that this share of the tests gives is kept, and the other tests are left out."""
_LEAST_SPREAD = 0.01
"""Of a term, beyond what the others explain. Less is rounding, which gives no slope."""
_TREND_LEVEL = 0.05
_DEGREES = (3, 4, 5, 6, 8, 10, 15, 25, 50)


@dataclass(frozen=True)
class _Tests:
    logs: Array
    variables: Mapping[str, Array]
    folds: Array
    series: Array | None

    def design(self, terms: Sequence[str]) -> Array:
        return np.column_stack([np.ones(len(self.logs)), *(term(name, self.variables) for name in terms)])


def fit_laws(measured: Array, predicted: Array, variables: Mapping[str, Array], authors: Array) -> Fits:
    """`variables` holds those of CENTRE that the laws may follow, with NaN where a test lacks one."""
    notes, kept = list[str](), np.ones(len(measured), dtype=bool)
    known = {name: variables[name] for name in CENTRE if name in variables}
    for name, values in list(known.items()):
        if np.mean(values > 0) < _KNOWN_SHARE:
            notes.append(f"Too few tests give {name}, so there is no trend in it.")
            del known[name]
        elif lacking := np.sum(kept & ~(values > 0)):
            notes.append(f"{lacking} tests without {name} are left out of the predictive model error.")
            kept &= values > 0
    measured, predicted, authors = measured[kept], predicted[kept], authors[kept]
    known = {name: values[kept] for name, values in known.items()}
    series, by_series = series_labels(authors)
    tests = _Tests(np.log(measured / predicted), known, *folds_and_effects(authors))
    if tests.series is None:
        notes.append(NO_EFFECTS)
    scored = {
        "annex_d": _scored("annex_d", (), tests, _annex_d(tests, measured, predicted)),
        "lognormal": _fitted("lognormal", (), replace(tests, series=None)),
    }
    if tests.series is not None:
        scored["series"] = _fitted("series", (), tests)
    if terms := _trend_terms(tests, notes) if variables else ():
        scored["trend"] = _fitted("trend", terms, tests)
    if "d" in terms:
        scored["size_effect"] = _fitted("size_effect", (SIZE_LAW, *terms[1:]), tests)
    laws = {kind: law for kind, (law, _) in scored.items()}
    chosen = _choose(laws, tests, notes)
    if len(series) >= _FEWEST_FOR_TAIL:
        laws["student"] = _with_heavier_tail(laws[chosen], scored[chosen][1], tests)
    names = [author or f"test {i + 1}" for i, author in enumerate(authors)] if by_series else None
    labels = [names[i] if names else f"test {i + 1}" for i in np.unique(series, return_index=True)[1]]
    is_grouped = len(labels) > MOST_FOLDS
    effects_of = laws[chosen] if laws[chosen].between else laws.get("series")
    return Fits(
        laws=laws,
        chosen=chosen,
        n=len(series),
        folds=tuple(f"the group of {label}" if is_grouped else label for label in labels[:MOST_FOLDS]),
        by_series=by_series,
        census=take_census(known, len(series)),
        notes=tuple(notes),
        held_out={kind: errors for kind, (_, errors) in scored.items()},
        series_effects=_series_effects(effects_of, tests, series, labels) if effects_of else {},
    )


def _annex_d(tests: _Tests, measured: Array, predicted: Array) -> Refits:
    plain = refit(tests.design(()), tests.logs, tests.folds, None)
    b = kept_sums(measured * predicted, tests.folds) / kept_sums(predicted**2, tests.folds)
    return replace(plain, coefficients=(np.log(b) - plain.within**2 / 2)[:, None])


def _fitted(kind: str, terms: Sequence[str], tests: _Tests) -> tuple[Law, Array]:
    return _scored(kind, terms, tests, refit(tests.design(terms), tests.logs, tests.folds, tests.series))


def _scored(kind: str, terms: Sequence[str], tests: _Tests, fits: Refits) -> tuple[Law, Array]:
    """The law, and each test's held-out error in units of σ."""
    errors, sigma = fits.held_out(tests.design(terms), tests.logs, tests.folds)
    law = Law(
        kind=kind,
        terms=tuple(terms),
        coefficients=tuple(fits.coefficients[-1].tolist()),
        covariance=tuple(map(tuple, fits.covariance[-1].tolist())),
        within=float(fits.within[-1]),
        between=float(fits.between[-1]),
        left_out=np.column_stack([fits.coefficients, fits.within, fits.between])[:-1],
        **vars(Score.of(errors, sigma)),
    )
    return law, errors / sigma


def _trend_terms(tests: _Tests, notes: list[str]) -> tuple[str, ...]:
    """Those that vary by themselves whichever series is left out."""
    terms: list[str] = []
    for name in tests.variables:
        moments = kept_moments(tests.design([*terms, name]), tests.folds)
        others, products = moments[:, :-1, :-1], moments[:, :-1, -1:]
        unexplained = moments[:, -1, -1] - (products * np.linalg.solve(others, products)).sum(axis=(1, 2))
        if (unexplained / moments[:, 0, 0]).min() > _LEAST_SPREAD**2:
            terms.append(name)
    needed = _TESTS_PER_COEFFICIENT * (len(tests.variables) + 1)
    if len(tests.logs) < min(needed, _TESTS_PER_COEFFICIENT * (len(terms) + 1)) or len(tests.logs) < 20:
        notes.append(f"There is no trend: {len(tests.logs)} tests are too few for one, and {max(needed, 20)} would do.")
        return ()
    if fixed := [name for name in tests.variables if name not in terms]:
        notes.append(f"There is no trend in {', '.join(fixed)}: it does not vary by itself in two series or more.")
    elif not terms:
        notes.append("There is no trend: the tests give none of d, rho, fc and lc.")
    return tuple(terms)


def _choose(laws: Mapping[str, Law], tests: _Tests, notes: list[str]) -> str:
    """By the score. A trend can win by chance alone, so its slopes must pass Wald's test too."""
    best, second, *_ = sorted((kind for kind in KINDS if kind in laws), key=lambda kind: -laws[kind].log_score)
    if best == "trend":
        slopes, covariance = np.array(laws[best].coefficients[1:]), np.array(laws[best].covariance)[1:, 1:]
        statistic = slopes @ np.linalg.solve(covariance, slopes) / len(slopes)
        units = len(tests.logs) if tests.series is None else tests.series.max() + 1
        if (p_value := special.fdtrc(len(slopes), units - 1, statistic)) > _TREND_LEVEL:
            notes.append(
                f"The trend scores best, but its slopes may be chance (p = {p_value:.2f}), so it is not chosen."
            )
            return second
    return best


def _student_log_density(z: Array, degrees: Array, scale: Array) -> Array:
    constant = -special.betaln(degrees / 2, 0.5) - np.log(degrees) / 2 - np.log(scale)
    return np.asarray(constant - (degrees + 1) / 2 * np.log1p((z / scale) ** 2 / degrees))


def _with_heavier_tail(law: Law, held_out: Array, tests: _Tests) -> Law:
    """Student's t about the same median. Each fold fits its degrees and scale to its own residuals, by likelihood."""
    fits = np.vstack([law.left_out, law.parameters])
    residuals = (tests.logs - fits[:, :-2] @ tests.design(law.terms).T) / np.hypot(*fits[:, -2:].T)[:, None]
    kept, squares = np.arange(len(fits))[:, None] != tests.folds, residuals**2
    scales, likelihoods, scale = [], [], np.ones((len(fits), 1))
    for degrees in reversed(_DEGREES):
        for _ in range(8):
            weights = kept / (degrees + squares / scale**2)
            scale = np.sqrt((weights * squares).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True))
        scales.append(scale[:, 0])
        likelihoods.append((kept * _student_log_density(residuals, np.array(degrees), scale)).sum(axis=1))
    best = np.argmax(likelihoods, axis=0)
    found, scale = np.array(_DEGREES[::-1])[best], np.array(scales)[best, np.arange(len(fits))]
    own = tests.folds
    probabilities = special.stdtr(found[own], held_out / scale[own])
    gain = _student_log_density(held_out, found[own], scale[own]) - log_density(held_out)
    return replace(
        law,
        kind="student",
        degrees=int(found[-1]),
        tail_scale=float(scale[-1]),
        log_score=law.log_score + float(gain.mean()),
        below_5=float(np.mean(probabilities < 0.05)),
        above_95=float(np.mean(probabilities > 0.95)),
    )


def _series_effects(law: Law, tests: _Tests, series: Array, labels: list[str]) -> dict[str, tuple[float, float]]:
    """The best linear predictions, with their standard errors for known θ."""
    sums, sizes = np.bincount(series, tests.logs - tests.design(law.terms) @ law.coefficients), np.bincount(series)
    share = law.between**2 / (law.within**2 + sizes * law.between**2)
    effects, errors = share * sums, law.within * np.sqrt(share)
    return {labels[i]: (float(effects[i]), float(errors[i])) for i in np.argsort(effects)}
