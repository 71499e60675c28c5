"""The mean of functions of standard normal variables, by importance sampling from a mixture that adapts to them.

The points are Sobol's, and the error is the scatter between their randomised copies. The estimate uses fresh points
only, so that adapting the mixture cannot bias it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..arrays import Array
from ..calling.interrupts import stop_if_interrupted
from .batch.sampling import REPLICATES, WIDENING, sobol_normals
from .methods.mixture import Mixture
from .methods.sampling import History

_MOST_ROUNDS, _WORTH_A_ROUND, _GUARD = 8, 25, 0.1
_SECOND_LOOK = 0.5
"""The first density's share of the second round, lest a region be given up after one round has missed it."""
_PILOTS, _SHARE_OF_A_PILOT = (600, 2400), 1 / 60
"""The fewest and the most points of a round. Later rounds take this share of what the estimate would still need."""
_NEW_CENTRES, _LONE_POINT, _SHARE_OF_A_NEW_CENTRE = 2, 0.1, 0.05
_FIRST_POINTS, _RESTARTS, _HEAVY = 64, 3, 100
"""A point is heavy if it counts for so many average ones."""
_POINTS_IN_A_CENTRE, _POINTS_IN_A_SPREAD = 5, 20
"""What a component's former centre and the standard normal's spread are worth beside new points."""
_CLIPPED, _LEAST_SHARE = 5, 3e-3
_SPREADS = (1.0, 3.0)
"""A narrower normal alone would give the weights a tail that the stated error does not show."""
_NARROW, _TWIN_SHARE, _SPARE_VARIANCE = 0.7, 0.7, 1.3
"""Where the points are narrower than this, a narrow twin takes that share. The rest bounds the weights."""
_MOST_CACHED = 4096
"""Points in each copy. The rows of a sweep share the first ones, and later ones would only fill the memory."""
_APART = 0.7
"""A centre within so many standard deviations of another adds nothing to a mixture."""
WIDE, WIDER, _WIDE_SHARE = 1.3, 2.5, 0.25
"""The spreads of the widest density, which guards against a region that no centre names, and its share."""
WantedCov = Callable[[float], float]
"""The CoV that is wanted of an estimate, by its value."""


@dataclass(frozen=True)
class Means:
    values: Array
    errors: Array
    """The standard error of each mean."""
    samples: int
    heaviest: tuple[float, Array]
    """The largest share that one point has in the first mean, and that point."""


@dataclass(frozen=True)
class Rounds:
    """Ever finer means. The figures are those of the first function."""

    rounds: tuple[Means, ...]
    mixture: Mixture
    """The density that they were drawn from."""

    @property
    def value(self) -> float:
        return float(self.rounds[-1].values[0])

    @property
    def cov(self) -> float:
        return _cov(self.rounds[-1])

    def history(self, whole: float) -> History:
        """Of the value as a share of the `whole`."""
        return tuple((own.samples, float(own.values[0]) / whole, _cov(own)) for own in self.rounds if own.values[0] > 0)


def _cov(means: Means) -> float:
    return float(means.errors[0] / means.values[0]) if means.values[0] > 0 else math.inf


@dataclass(frozen=True)
class Integrand:
    terms_at: Callable[[Array], Array]
    """It takes a row for each point, and gives a row for each function with a column for each point."""
    block: int
    """The most points that it is given at once."""

    def __call__(self, u: Array) -> Array:
        parts = []
        for part in np.array_split(u, -(-len(u) // self.block)):
            stop_if_interrupted()
            with np.errstate(all="ignore"):
                parts.append(self.terms_at(part))
        return np.hstack(parts)


def around(centres: Array) -> Mixture:
    """About the origin, and about those of the `centres` that stand apart."""
    kept = np.zeros((1, centres.shape[1]))
    for centre in centres[np.isfinite(centres).all(axis=1)]:
        if np.min(np.sum((kept - centre) ** 2, axis=1)) > _APART**2:
            kept = np.vstack([kept, centre])
    return Mixture.around(kept)


def with_wide_guard(centres: Array, spreads: Sequence[float]) -> Mixture:
    """A density about the `centres`, with a wide part about the origin that has these `spreads`."""
    return around(centres).blend(Mixture(np.ones(1), np.zeros((1, len(spreads))), np.array([spreads])), _WIDE_SHARE)


def adapted(
    integrand: Integrand, start: Mixture, rng: np.random.Generator, target_cov: float, rows: slice = slice(None)
) -> Mixture:
    """Towards the density that gives the least sum of the squared CoV of those `rows`. The start stays as a guard.

    Each round is fitted to the points of all rounds so far (Cornuet and others, 2012). It ends once a further round
    would cost more than it could save on the way to the `target_cov`.
    """
    fitted, mixtures, points, values, size = start, [start], list[Array](), list[Array](), _PILOTS[0]
    densities = np.zeros(0)
    for count in range(1, _MOST_ROUNDS + 1):
        points.append(mixtures[-1].draw(rng, size))
        values.append(np.maximum(np.nan_to_num(integrand(points[-1])[rows]), 0))
        u = np.vstack(points)
        with np.errstate(all="ignore"):
            earlier = (
                len(own) / mixture.weights(points[-1]) for mixture, own in zip(mixtures, points[:-1], strict=False)
            )
            densities = np.append(densities, sum(earlier, np.zeros(size))) + size / mixtures[-1].weights(u)
            weights = np.nan_to_num(len(u) / densities)
        terms = np.hstack(values) * weights
        shares = terms / np.maximum(terms.sum(axis=1, keepdims=True), 1e-300)
        wanted = np.linalg.norm(shares, axis=0)
        if not (counts := wanted > 1e-4 * wanted.max()).any():
            mixtures.append(mixtures[-1])
            continue
        found = _Found(u[counts], wanted[counts], weights[counts], start)
        fitted = found.fitted_from(found.with_new_centres(fitted) if count > 1 else fitted, count > 1)
        mixtures.append(_with_twins(fitted, found.u, found.wanted).blend(start, _GUARD if count > 1 else _SECOND_LOOK))
        needed = len(u) * np.max(np.sum(shares**2, axis=1)) / target_cov**2
        if count > 1 and needed < _WORTH_A_ROUND * size:
            break
        if count > 2:
            size = int(np.clip(needed * _SHARE_OF_A_PILOT, *_PILOTS))
    return mixtures[-1]


@dataclass(frozen=True)
class _Found:
    """The points that count, of all rounds so far."""

    u: Array
    wanted: Array
    """Each point's share of the mean."""
    weights: Array
    guard: Mixture

    def _neglect(self, mixture: Mixture) -> Array:
        """The share that each point would have with this density. Large ones make the error."""
        return np.asarray(mixture.blend(self.guard, _GUARD).weights(self.u) * self.wanted / self.weights)

    def with_new_centres(self, mixture: Mixture) -> Mixture:
        """A point that alone makes much of the error lies in a region that no component has reached."""
        for _ in range(_NEW_CENTRES):
            errors = self._neglect(mixture) * self.wanted
            if errors.max() > _LONE_POINT * errors.sum():
                mixture = mixture.blend(Mixture.around(self.u[[np.argmax(errors)]]), _SHARE_OF_A_NEW_CENTRE)
        return mixture

    def fitted_from(self, mixture: Mixture, favours_neglected: bool) -> Mixture:
        for _ in range(2):
            mixture = _refitted(mixture, self.u, self.wanted * np.sqrt(self._neglect(mixture)) ** favours_neglected)
        return mixture


def _moments(mixture: Mixture, u: Array, weights: Array) -> tuple[Array, Array, Array, Array]:
    """Of each component's part of the weighted points: its share, their effective count, their means and variances."""
    weights = np.minimum(weights, np.sort(weights)[-min(_CLIPPED, len(weights))])
    belonging = mixture.belonging(u) * (weights / weights.sum())
    shares = belonging.sum(axis=1)
    belonging /= np.maximum(shares[:, None], 1e-300)
    count, means = 1 / np.maximum(np.sum(belonging**2, axis=1, keepdims=True), 1e-300), belonging @ u
    return shares, count, means, np.maximum(belonging @ u**2 - means**2, 0)


def _with_twins(mixture: Mixture, u: Array, weights: Array) -> Mixture:
    """Failure that one variable brings about alone, as fast corrosion does, lies in a thin layer across it."""
    shares, count, means, variances = _moments(mixture, u, weights)
    spreads = np.sqrt((count * _SPARE_VARIANCE * variances + _POINTS_IN_A_CENTRE) / (count + _POINTS_IN_A_CENTRE))
    is_narrow = (spreads < _NARROW) & (shares[:, None] > _LEAST_SHARE)
    own = is_narrow.any(axis=1)
    return Mixture(
        np.append(mixture.shares * (1 - _TWIN_SHARE * own), _TWIN_SHARE * mixture.shares[own]),
        np.vstack([mixture.centres, np.where(is_narrow, means, mixture.centres)[own]]),
        np.vstack([mixture.spreads, np.where(is_narrow, spreads, mixture.spreads)[own]]),
    )


def _refitted(mixture: Mixture, u: Array, weights: Array) -> Mixture:
    """One step of expectation-maximisation. Its few points leave noise, so each estimate leans on what was before."""
    shares, *moments = _moments(mixture, u, weights)
    kept = shares > _LEAST_SHARE
    count, means, variances = (item[kept] for item in moments)
    centres = (count * means + _POINTS_IN_A_CENTRE * mixture.centres[kept]) / (count + _POINTS_IN_A_CENTRE)
    # A shift that noise alone could give is left out, since in many dimensions such shifts multiply into the weights.
    centres *= np.maximum(1 - 1 / (count + _POINTS_IN_A_CENTRE) / np.maximum(centres**2, 1e-12), 0)
    spreads = np.sqrt((count * variances + _POINTS_IN_A_SPREAD) / (count + _POINTS_IN_A_SPREAD))
    return Mixture(shares[kept] / shares[kept].sum(), centres, np.clip(spreads, *_SPREADS))


def ever_finer_means(integrand: Integrand, mixture: Mixture, seed: int, points: int) -> Iterator[Means]:
    """From so many `points` in each copy at first, and then from up to twice as many each time."""
    sums, first, stop, largest, heaviest = np.zeros(1), 0, points, 0.0, mixture.centres[0]
    # Sobol's points are most even in their first coordinates, which go to the variables that matter most.
    ranks = np.argsort(np.argsort(-(mixture.shares @ mixture.centres**2), kind="stable"))
    step = max(integrand.block // REPLICATES, 1)
    while True:
        draw = sobol_normals if stop <= _MOST_CACHED else sobol_normals.__wrapped__
        z = draw(len(ranks) + 1, first, stop, seed).T.reshape(REPLICATES, stop - first, -1)
        for part in np.array_split(z, -(-z.shape[1] // step), axis=1):
            flat = part.reshape(-1, z.shape[2])
            u = mixture.at(ndtr(flat[:, 0]), flat[:, 1 + ranks])
            terms = integrand(u) * mixture.weights(u)
            if terms[0].max() > largest:
                largest, heaviest = float(terms[0].max()), u[np.argmax(terms[0])]
            sums = sums + terms.reshape(len(terms), REPLICATES, -1).sum(axis=2).T
        means = sums.mean(axis=0)
        with np.errstate(all="ignore"):
            scatter = np.abs(means) * np.nan_to_num(np.std(sums / means, axis=0, ddof=1))
        errors, share = WIDENING * scatter / np.sqrt(REPLICATES) / stop, largest / max(sums[:, 0].sum(), 1e-300)
        yield Means(means / stop, errors, stop * REPLICATES, (share, heaviest))
        first, stop = stop, stop + (stop if stop < 256 else 2 ** (stop.bit_length() - 2))


def integrated(
    integrand: Integrand,
    start: Mixture,
    rng: np.random.Generator,
    seed: int,
    wanted_cov: WantedCov,
    most: int,
) -> Rounds:
    """The first function is sampled until it has the CoV that is wanted of such a value, on `most` points at most.

    One point in a region that the density has missed would take very many to outweigh. It becomes a centre instead,
    and the estimate begins again with fresh points.
    """
    mixture, rounds, restarts = adapted(integrand, start, rng, wanted_cov(0.1), slice(1)), list[Means](), 0
    finer = ever_finer_means(integrand, mixture, seed, _FIRST_POINTS)
    while True:
        rounds.append(means := next(finer))
        value, cov, (share, point) = float(means.values[0]), _cov(means), means.heaviest
        if not value > 0 or cov <= wanted_cov(value) or 2 * means.samples > most:
            return Rounds(tuple(rounds), mixture)
        if restarts < _RESTARTS and share > max(cov / 2, _HEAVY / means.samples, wanted_cov(value)):
            mixture, rounds, restarts = mixture.blend(Mixture.around(point[None]), _GUARD), [], restarts + 1
            finer = ever_finer_means(integrand, mixture, seed + restarts, _FIRST_POINTS)
