"""FORM for many cases at once.

δ is a lognormal factor, so the log margin is h(u) + σ·uδ, and uδ = −h/σ puts any u on the limit-state surface. β² is
then the least of |u|² + (h/σ)², which the Hasofer-Lind-Rackwitz-Fiessler step finds by Gauss and Newton's method.
Arrays are shaped (points, cases, 1). No sum runs across cases, so a row's result does not depend on its neighbours.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..arrays import Array, Values
from ..cases.limit_state import LimitState
from ..engine.variables import log_std

_STEP = 1e-5
_CONVERGED = 4e-3
"""A move this small leaves an error of about 1e-5 in β."""
_MAX_ITERATIONS = 40
_PROBES = (0.5, 1.0)
_WORTH_A_RESTART = 4e-3
"""In β², which is 5e-4 in a β of 4."""


@dataclass(frozen=True)
class Points:
    """The design points of one failure mode."""

    beta: Array
    """NaN where the iteration did not settle."""
    u: Array
    """A row for each random variable but δ."""
    alpha_delta: Array


def serves(state: LimitState) -> bool:
    marginals = (state.basic | state.actions).values()
    independent_or_one = len(state.bias) == 1 or state.mode_correlation in (0, 1)
    return not state.correlation and independent_or_one and all(marginal.has_closed_form for marginal in marginals)


def random_names(state: LimitState) -> list[str]:
    """By the kind of distribution and not by its scatter, which could differ from one chunk of rows to the next."""
    return [name for name, marginal in (state.basic | state.actions).items() if marginal.kind != "constant"]


def physical(state: LimitState, u: Mapping[str, Values]) -> dict[str, Values]:
    marginals = (state.basic | state.actions).items()
    return {name: marginal.from_standard(u[name], ndtr) if name in u else marginal.mean for name, marginal in marginals}


def log_effect(state: LimitState, values: Mapping[str, Values]) -> Values:
    # An effect below zero cannot cause failure.
    return np.log(np.maximum(state.effect(values), 1e-300))


def log_median_bias(state: LimitState, mode: str) -> Values:
    return np.log(state.bias[mode]) - log_std(state.v_delta[mode]) ** 2 / 2


class _Margin:
    """h of one mode. A step in a basic variable leaves the effect alone, and a step in an action the resistance."""

    def __init__(self, state: LimitState, count: int) -> None:
        self.state, self.count, self.mode = state, count, next(iter(state.bias))
        self.names = random_names(state)
        self.basic = [name for name in self.names if name in state.basic]
        self.sigma = np.broadcast_to(log_std(state.v_delta[self.mode]), (count, 1))

    def take(self, rows: Array) -> "_Margin":
        return _Margin(self.state.take(rows), len(rows))

    def with_changes(self, u: Array, steps: Array, names: list[str]) -> tuple[Array, Array]:
        """h at `u`, and its change for a step along each of `names` in turn."""
        here = physical(self.state, dict(zip(self.names, u, strict=True)))
        moved = physical(self.state, {name: u[i] + steps[i] for i, name in enumerate(names)})

        def stacked(varied: list[str]) -> dict[str, Values]:
            values = dict(here)
            for i, name in enumerate(varied):
                values[name] = np.repeat(here[name][None], len(varied) + 1, axis=0)
                values[name][i + 1] = moved[name]
            return values

        actions = names[len(self.basic) :]
        resistance = np.log(self.state.mean_form(stacked(self.basic))[self.mode])
        resistance = np.broadcast_to(resistance, (len(self.basic) + 1, self.count, 1))
        effect = np.broadcast_to(log_effect(self.state, stacked(actions)), (len(actions) + 1, self.count, 1))
        changes = np.concatenate([resistance[1:] - resistance[0], effect[0] - effect[1:]])
        return log_median_bias(self.state, self.mode) + resistance[0] - effect[0], changes


def _dot(first: Array, second: Array) -> Values:
    return sum(first * second, np.zeros(first.shape[1:]))


def _iterate(margin: _Margin, start: Array) -> Points:
    beta, alpha, found = np.full((margin.count, 1), np.nan), np.ones((margin.count, 1)), start.copy()
    rows, u, done = np.arange(margin.count), start, np.zeros(margin.count, dtype=bool)
    for iteration in range(_MAX_ITERATIONS):
        h, changes = margin.with_changes(u, np.full(len(u), _STEP), margin.names)
        gradient = changes / _STEP
        norm = np.sqrt(margin.sigma**2 + _dot(gradient, gradient))
        linear_beta = (h - _dot(gradient, u)) / norm
        move = -linear_beta / norm * gradient - u
        settled = (_dot(move, move) < _CONVERGED**2)[:, 0] & ~done
        beta[rows[settled]], alpha[rows[settled]] = linear_beta[settled], (margin.sigma / norm)[settled]
        # Full steps can circle round a sharp bend.
        u = u + move * (1.0 if iteration < 12 else 0.5)
        found[:, rows[settled]] = u[:, settled]
        done |= settled | ~np.isfinite(linear_beta[:, 0])
        if done.all():
            break
        if done.mean() > 0.3:
            keep = np.flatnonzero(~done)
            margin, rows, u, done = margin.take(keep), rows[keep], np.ascontiguousarray(u[:, keep]), done[keep]
    return Points(beta, found, alpha)


def _restart(margin: _Margin, points: Points) -> tuple[Array, Array]:
    """The rows that may have a nearer design point beyond a kink, and where to look for it.

    A cap in a formula leaves a design point on each side. Along each variable, the line through two probes farther
    out shows what the far side would give.
    """
    u, count = points.u, len(margin.basic)
    outward = np.where(u[:count] > 0, 1.0, -1.0)
    (h, near), (_, far) = (margin.with_changes(u, probe * outward, margin.basic) for probe in _PROBES)
    slope = (far - near) / ((_PROBES[1] - _PROBES[0]) * outward)
    # The other variables follow the move, so together they act as a wider δ.
    rest = np.sqrt(np.maximum(points.beta**2 - u[:count] ** 2, 1e-12))
    spread = np.abs(points.beta * margin.sigma / points.alpha_delta) * rest / np.maximum(points.beta**2, 1e-12)
    at_zero = np.sign(points.beta) * rest * spread + near - slope * (u[:count] + _PROBES[0] * outward)
    best = -at_zero * slope / (spread**2 + slope**2)
    gain = np.nan_to_num(points.beta**2 - at_zero**2 / (spread**2 + slope**2), nan=np.inf) * (
        np.abs(best - u[:count]) > 0.03
    )
    rows = np.flatnonzero((gain.max(axis=0) > _WORTH_A_RESTART)[:, 0] & np.isfinite(points.beta + h)[:, 0])
    start, along = np.ascontiguousarray(u[:, rows]), gain[:, rows, 0].argmax(axis=0)
    start[along, np.arange(len(rows))] = best[along, rows]
    return rows, start


def design_points(state: LimitState, count: int) -> dict[str, Points]:
    """For each failure mode."""
    found = {}
    with np.errstate(all="ignore"):
        for mode in state.bias:
            margin = _Margin(state.of_mode(mode), count)
            points = found[mode] = _iterate(margin, np.zeros((len(margin.names), count, 1)))
            rows, start = _restart(margin, points) if margin.basic else (np.zeros(0, dtype=int), points.u)
            if len(rows):
                other = _iterate(margin.take(rows), start)
                # An unsettled restart leaves the row in doubt, and NaN sends it to the full engine.
                better = ~(np.abs(other.beta) >= np.abs(points.beta[rows]))[:, 0]
                points.beta[rows[better]], points.u[:, rows[better]] = other.beta[better], other.u[:, better]
                points.alpha_delta[rows[better]] = other.alpha_delta[better]
    return found
