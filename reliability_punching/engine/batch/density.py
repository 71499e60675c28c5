"""The density that a row's points are drawn from: normal about its design point, or following a ridge through it.

Its widths are the theory's equation 9.5.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...arrays import Array, Values
from .margin import Margin, Points, dot
from .problems import Batch
from .regions import running_sum

_CHORD, _PRECISIONS = 1.5, (0.3, 1.0)
_NARROWEST = 0.75
_KINK_SCATTER = 0.076
"""The root mean square of a ramp that begins at 2 standard deviations and is 1 at 3."""
_OFF_THE_RIDGE = 0.012
"""The root mean square of the like ramp at the ends of a ridge, beyond its table."""
_SCAN = np.linspace(-1, 1, 25)[:, None, None]
_LEAST_BLUR, _BLURS = 0.004, 4.0
"""After a test, the scan begins so many blurs before the edge. A blur is a distance in β."""
_BEYOND, _GUARD = 4.5, 0.03
"""The scan along a ridge reaches so far beyond the design point's distance, and spreads this share of points widely."""
_STEP, _STEPS = 0.5, 7
_SCORES = _STEP * np.arange(-_STEPS, _STEPS + 1)[:, None, None]


@dataclass(frozen=True)
class Normal:
    """Arrays are shaped (variables, rows, 1) or (rows, 1)."""

    centre: Array
    axis: Array
    """A unit vector, or 0. The first coordinate of the points, in which they are most even, is turned along it."""
    widths: Array
    shift: Array
    narrowing: Array
    """Along the axis. With `shift`, it gives the mean and nearly the scatter that failures have behind a plane."""

    def take(self, rows: Array) -> "Normal":
        return Normal(
            self.centre[:, rows], self.axis[:, rows], self.widths[:, rows], self.shift[rows], self.narrowing[rows]
        )

    def draw(self, z: Array, order: tuple[int, ...], shift: Values = 0.0) -> tuple[Array, Array]:
        """Points and their weights. `order` gives the variable of each coordinate of `z`, before the turn."""
        reach = self.shift + shift + self.narrowing * z[0]
        u = np.empty((len(self.centre), *reach.shape))
        if not order:
            return u, self.narrowing * np.exp((z[0] ** 2 - reach**2) / 2)
        # A reflection does the turning.
        (pivot, *others), axis = order, self.axis
        across = np.einsum("ir,ip->rp", axis[others, :, 0], z[1:])
        turn = reach - across / (1 + np.abs(axis[pivot]))
        for i, row in zip(others, z[1:], strict=True):
            np.multiply(axis[i], turn, out=u[i])
            u[i] += row
        u[pivot] = np.where(axis.any(axis=0), axis[pivot], 1.0) * reach - np.where(axis[pivot] < 0, -1.0, 1.0) * across
        exponent = np.broadcast_to(np.einsum("ip,ip->p", z, z), turn.shape).copy()
        for i in order:
            if np.any(self.widths[i] != 1):
                u[i] *= self.widths[i]
            u[i] += self.centre[i]
            exponent -= np.square(u[i], out=turn)
        return u, self.narrowing * np.prod(self.widths[list(order)], axis=0) * np.exp(exponent / 2)


@dataclass(frozen=True)
class Ridge:
    """Where one variable bends the margin, failure lies along a curved ridge. That variable is drawn first, from its
    tabled share of the risk. The others are then drawn about the point of the ridge that goes with it."""

    index: int
    values: Array
    """The leading variable's value at each of _SCORES, shaped (rows, scores)."""
    shifts: Array
    """How far the other variables move along their axis, at each of those values."""
    others: Normal

    def take(self, rows: Array) -> "Ridge":
        return Ridge(self.index, self.values[rows], self.shifts[rows], self.others.take(rows))

    def draw(self, z: Array, order: tuple[int, ...]) -> tuple[Array, Array]:
        position = z[0] / _STEP + _STEPS
        cell = np.clip(position.astype(np.intp), 0, 2 * _STEPS - 1)
        tables = np.stack([self.values, self.shifts])
        rises = np.diff(tables).take(cell, axis=2)
        value, shift = tables.take(cell, axis=2) + (position - cell) * rises
        u, weights = self.others.draw(z[1:], tuple(i for i in order if i != self.index), shift)
        u[self.index] = value
        return u, weights * rises[0] / _STEP * np.exp((z[0] ** 2 - value**2) / 2)


@dataclass(frozen=True)
class Density:
    near: Normal | Ridge
    far: Normal | None
    """About a second region of failure. Its centre is NaN in the rows that have none."""
    points: Array
    """The design points, between which and the far centres the two densities divide the space."""
    unmet: Array
    """The CoV of one point that kinks far out would add. Few points cross those, so their scatter may not show it."""


def _unit(vector: Array) -> Array:
    return np.asarray(vector / np.maximum(np.sqrt(dot(vector, vector)), 1e-300))


def _behind_a_plane(beta: Array, alpha: Array) -> tuple[Array, Array]:
    """The mean and the scatter that failures have along the variables, whose share of the margin's scatter is α."""
    beta = np.clip(beta, -5, 30)
    beyond = np.exp(-(beta**2) / 2) / np.sqrt(2 * np.pi) / ndtr(-beta)
    return alpha * beyond, np.maximum(np.sqrt(1 - alpha**2 * beyond * (beyond - beta)), _NARROWEST)


def _differences(margin: Margin, u: Array) -> tuple[Array, Array]:
    """The margin's slope and curvature along each variable."""
    down, up = (margin.with_changes(u, np.full(len(u), side * _CHORD), margin.names)[1] for side in (-1, 1))
    return np.nan_to_num((up - down) / (2 * _CHORD)), np.nan_to_num((up + down) / _CHORD**2)


def density_of(batch: Batch, points: Points, probes_kinks: bool) -> Density:
    """The sampling density of one mode. The widths are Laplace's, from the margin's curvature along each variable."""
    margin = Margin(batch, len(points.beta))
    slopes, bends = _differences(margin, points.u)
    gain = (points.beta + 0.25) / points.norm
    widths, nothing = np.clip(1 + gain * bends, *_PRECISIONS) ** -0.5, np.zeros(points.beta.shape)
    lead = margin.names.index(batch.ridge) if batch.ridge else None
    unmet = _unmet(margin, points, slopes, bends, lead) * gain if probes_kinks else nothing
    far = None
    if points.far is not None and points.far_along is not None:
        centres = np.where(points.far_along[:, None] == lead, np.nan, points.far)
        far = Normal(centres, _unit(centres * widths), widths, nothing, nothing + 1)
    if lead is not None:
        return Density(_ridge(margin, points, lead, slopes, widths), far, points.u, np.hypot(unmet, _OFF_THE_RIDGE))
    shift, narrowing, stretched = nothing, nothing + 1, points.u * widths
    if batch.test is None and np.any(margin.sigma):
        stretch = np.sqrt(dot(stretched, stretched) / np.maximum(dot(points.u, points.u), 1e-24))
        slope = np.sqrt(np.maximum(points.norm**2 - margin.sigma**2, 0)) * stretch
        alpha = slope / np.hypot(slope, margin.sigma)
        mean, narrowing = _behind_a_plane(points.beta, alpha)
        shift = mean - alpha * points.beta
    return Density(Normal(points.u, _unit(stretched), widths, shift, narrowing), far, points.u, unmet)


def _unmet(margin: Margin, points: Points, slopes: Array, bends: Array, lead: int | None) -> Array:
    """From how far the margin has left its parabola at twice the chord."""
    squares, count = np.zeros(points.beta.shape), len(margin.scanned)
    for step in (-2 * _CHORD, 2 * _CHORD) if count else ():
        changes = margin.with_changes(points.u, np.full(count, step), margin.scanned)[1]
        misses = np.nan_to_num(changes - slopes[:count] * step - bends[:count] * step**2 / 2)
        if lead is not None and lead < count:
            misses[lead] = 0
        # Where the margin rises instead, no more can be missed than lies out there.
        squares += dot(*[np.minimum(misses, points.norm / (np.abs(points.beta) + 1))] * 2)
    return np.asarray(_KINK_SCATTER * np.sqrt(squares))


def _ridge(margin: Margin, points: Points, lead: int, slopes: Array, widths: Array) -> Ridge:
    slopes, u, name = slopes.copy(), points.u, margin.names[lead]
    slopes[lead] = 0
    spread = np.sqrt(margin.sigma**2 + dot(slopes, slopes))
    alpha, linear = np.sqrt(1 - (margin.sigma / spread) ** 2), dot(slopes, u)

    def betas_at(own: Margin, values: Array) -> Array:
        """β of the other variables, with this one held at each of the values."""
        return np.asarray(np.nan_to_num((own.along(u, {name: values - u[lead]}) - linear) / spread))

    reach = np.abs(points.beta) / 2
    scan = _SCAN * (reach + _BEYOND) + np.sign(u[lead]) * reach
    betas, gaps, is_open = betas_at(margin, scan), np.full(scan.shape, np.inf), np.ones(scan.shape)
    if margin.batch.test is not None:
        # Only what lies between the two limit states counts. The other variables blur the edge where they meet.
        test = Margin(margin.batch.test, margin.count)
        apart = _differences(test, u)[0] - slopes
        apart[lead] = 0
        blur = np.sqrt(dot(apart, apart)) / spread + _LEAST_BLUR
        beyond = (betas_at(test, scan) - betas) / blur + _BLURS
        first = np.clip(np.argmax(beyond > 0, axis=0)[None] - 1, 0, len(scan) - 4)
        low, high = (np.take_along_axis(beyond, first + i, axis=0)[0] for i in (0, 1))
        edge = scan[0] + (first[0] + np.clip(np.nan_to_num(low / (low - high)), 0, 1)) * (scan[1] - scan[0])
        scan = edge + (_SCAN + 1) / 2 * (scan[-1] - edge)
        betas = betas_at(margin, scan)
        scores = (betas_at(test, scan) - betas) / blur
        gaps = blur * (scores * ndtr(scores) + np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi))
        is_open = ndtr(scores + _BLURS / 2)
    risks = ndtr(-betas) - (0.0 if margin.batch.test is None else ndtr(-betas - gaps))
    position = _at_scores(risks * np.exp(-(scan**2) / 2), scan, is_open)
    shifts, narrowing = _behind_a_plane(along := _between(betas, position), alpha)
    if margin.batch.test is not None:
        shifts = np.minimum(shifts, alpha * (along + _between(gaps, position) / 2))
    others = Normal(
        _unit(-slopes) * shifts[_STEPS], _unit(-slopes * widths), widths, -shifts[_STEPS], narrowing[_STEPS]
    )
    return Ridge(lead, (scan[0] + position * (scan[1] - scan[0]))[..., 0].T, shifts[..., 0].T, others)


def _total(values: Array) -> Array:
    """Along the scan, and always in its order. NumPy's sum takes another for a single row, and rounds otherwise."""
    return np.asarray(sum(values))


def _at_scores(risks: Array, scan: Array, is_open: Array) -> Array:
    """Where along the scan, counted in nodes, the risk reaches each of _SCORES."""
    masses = (risks[:-1] + risks[1:]) / np.maximum(2 * _total(risks), 1e-300)
    middles = (scan[:-1] + scan[1:]) / 2
    squares = (middles - _total(masses * middles)) ** 2
    guard = np.exp(-squares / (2 * (1.2 + _total(masses * squares)))) * is_open[1:]
    below = running_sum(masses + _GUARD * guard / np.maximum(_total(guard), 1e-300) + 1e-12)
    scores = np.maximum(ndtri(below[:-1] / below[-1]), -7)
    # The scan's first node stands for all that lies before it.
    scores = np.concatenate([np.minimum(scores[:1] - _STEP, _SCORES[0] + _STEP), scores])
    cell = np.clip(np.sum(scores[None] < _SCORES[:, None], axis=1, dtype=np.int8) - 1, 0, len(scores) - 2)
    low, high = (np.take_along_axis(scores, cell + i, axis=0) for i in (0, 1))
    return np.asarray(cell + (_SCORES - low) / (high - low))


def _between(values: Array, position: Array) -> Array:
    node = np.clip(position.astype(np.intp), 0, len(values) - 2)
    low, high = (np.take_along_axis(values, node + i, axis=0) for i in (0, 1))
    return np.asarray(low + np.clip(position - node, 0, 1) * (high - low))
