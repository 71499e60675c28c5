"""Restricted maximum likelihood for a linear model with one random effect, for all left-out folds at once.

A series enters only through its size and its sums, so a fold costs next to nothing. See Searle, Casella and McCulloch,
"Variance Components" (1992), section 6.6. statsmodels, which checks this in the tests, refits each fold from scratch.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, find_root

_LOG_RATIOS = (-12.0, 9.0)
"""The ends of the search for ln(between²/within²)."""


@dataclass(frozen=True)
class Refits:
    """A row for each fold that is left out, and a last row for all the tests."""

    coefficients: Array
    covariance: Array
    within: Array
    between: Array

    def held_out(self, design: Array, logs: Array, folds: Array) -> tuple[Array, Array]:
        """Each test's error under the fit without its fold, and the σ that this fit expects of it."""
        fit_variance = np.einsum("ni,nij,nj->n", design, self.covariance[folds], design)
        sigma = np.sqrt(self.within[folds] ** 2 + self.between[folds] ** 2 + fit_variance)
        return logs - np.einsum("ni,ni->n", design, self.coefficients[folds]), sigma


def kept_sums(values: Array, folds: Array | None) -> Array:
    """The sum of `values` over the tests that each fit keeps."""
    if folds is None:
        return np.asarray(values.sum(axis=0)[None])
    sums = np.zeros((folds.max() + 2, *values.shape[1:]))
    np.add.at(sums, folds, values)
    return np.asarray(sums.sum(axis=0) - sums)


def kept_moments(columns: Array, folds: Array | None) -> Array:
    return kept_sums(columns[:, :, None] * columns[:, None, :], folds)


def refit(design: Array, logs: Array, folds: Array | None, series: Array | None) -> Refits:
    """Without `series`, this is least squares. A series must lie within one fold; without folds there is one fit."""
    columns = np.column_stack([design, logs])
    moments, freedom = kept_moments(columns, folds), kept_sums(np.ones(len(logs)), folds) - design.shape[1]
    ratio = np.zeros(len(moments))
    if series is not None:
        effects = _Effects(columns, folds, series, moments, freedom)
        ratio = effects.best_ratio()
        moments = effects.moments(ratio)
    inverse, coefficients, squares = _solve(moments)
    variance = squares / freedom
    return Refits(coefficients, inverse * variance[:, None, None], np.sqrt(variance), np.sqrt(ratio * variance))


def _solve(moments: Array) -> tuple[Array, Array, Array]:
    inverse, products = np.linalg.inv(moments[:, :-1, :-1]), moments[:, :-1, -1]
    coefficients = np.einsum("fij,fj->fi", inverse, products)
    squares = moments[:, -1, -1] - np.einsum("fi,fi->f", coefficients, products)
    # A fold may keep equal tests only.
    return inverse, coefficients, np.maximum(squares, 1e-12)


class _Effects:
    """The likelihood as a function of λ = between²/within², with θ and within profiled out."""

    def __init__(self, columns: Array, folds: Array | None, series: Array, moments: Array, freedom: Array) -> None:
        self.sizes, self.plain_moments, self.freedom = np.bincount(series), moments, freedom
        totals, fold_of = np.zeros((len(self.sizes), columns.shape[1])), np.zeros(len(self.sizes), dtype=int)
        np.add.at(totals, series, columns)
        fold_of[series] = -1 if folds is None else folds
        self.kept = np.arange(len(moments))[:, None] != fold_of
        self.squares = totals[:, :, None] * totals[:, None, :]

    def _shrinkage(self, ratio: Array) -> Array:
        return np.asarray(self.kept / (1 + ratio[:, None] * self.sizes))

    def moments(self, ratio: Array) -> Array:
        return np.asarray(self.plain_moments - np.tensordot(ratio[:, None] * self._shrinkage(ratio), self.squares, 1))

    def _slope(self, log_ratio: Array) -> Array:
        """Of −2 ln L, over its last term, so that it is of order 1."""
        ratio = np.exp(log_ratio)
        inverse, coefficients, squares = _solve(self.moments(ratio))
        shrinkage = self._shrinkage(ratio)
        change = np.tensordot(shrinkage**2, self.squares, 1)
        residual = np.column_stack([-coefficients, np.ones(len(ratio))])
        gain = self.freedom * np.einsum("fi,fij,fj->f", residual, change, residual) / squares
        gain += np.einsum("fij,fij->f", inverse, change[:, :-1, :-1])
        return np.asarray(-np.log(np.maximum(gain, 1e-300) / (shrinkage @ self.sizes)))

    def best_ratio(self) -> Array:
        low, high = (np.full(len(self.kept), end) for end in _LOG_RATIOS)
        found = find_root(self._slope, low, high, tolerance=1e-8)
        return np.where(np.isnan(found), np.where(self._slope(low) > 0, 0.0, np.exp(high)), np.exp(found))
