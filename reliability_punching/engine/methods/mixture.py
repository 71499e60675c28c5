"""The density that importance sampling draws from: a mixture of normals in standard space.

Its wide part bounds the weights (Hesterberg, 1995; theory, equation 8.2).
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array

# A normal narrower than 1/√2 would give the weights an infinite variance.
_NARROWEST, _WIDEST = 0.8, 3.0


@dataclass(frozen=True)
class Mixture:
    """Held in NumPy, since OpenTURNS' Mixture takes longer over its density than the limit state takes."""

    shares: Array
    centres: Array
    spreads: Array

    @classmethod
    def around(cls, centres: Array, shares: Array | None = None, spread: float = 1.0) -> "Mixture":
        shares = np.ones(len(centres)) if shares is None else shares
        return cls(shares / shares.sum(), centres, np.full(centres.shape, spread))

    def blend(self, other: "Mixture", share: float) -> "Mixture":
        return Mixture(
            np.concatenate([(1 - share) * self.shares, share * other.shares]),
            np.vstack([self.centres, other.centres]),
            np.vstack([self.spreads, other.spreads]),
        )

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        parts = rng.choice(len(self.shares), size=count, p=self.shares)
        points: Array = self.centres[parts] + self.spreads[parts] * rng.standard_normal((count, self.centres.shape[1]))
        return points

    def at(self, choices: Array, z: Array) -> Array:
        """Its points for uniform `choices` of a component, and for rows of standard normals."""
        parts = np.minimum(np.searchsorted(np.cumsum(self.shares), choices), len(self.shares) - 1)
        return np.asarray(self.centres[parts] + self.spreads[parts] * z)

    def _log_parts(self, u: Array) -> Array:
        """ln(share · component's density / standard normal density), a row for each component."""
        precision = self.spreads**-2.0
        constant = np.log(self.shares) - np.sum(np.log(self.spreads) + self.centres**2 * precision / 2, axis=1)
        parts: Array = (self.centres * precision) @ u.T
        if np.any(precision != 1):
            parts += (1 - precision) / 2 @ np.square(u).T
        parts += constant[:, None]
        return parts

    def weights(self, u: Array) -> Array:
        """The standard normal density over this one."""
        parts = self._log_parts(u)
        peak = parts.max(axis=0)
        with np.errstate(over="ignore"):
            weights: Array = np.exp(-peak) / _relative(parts, peak).sum(axis=0)
        return weights

    def belonging(self, u: Array) -> Array:
        """The probability that each point has come from each component, with a row for each of those."""
        parts = self._log_parts(u)
        densities = _relative(parts, parts.max(axis=0))
        return np.asarray(densities / densities.sum(axis=0))

    def refit(self, u: Array, weights: Array, independent_share: float = 1.0) -> "Mixture":
        """One step of weighted expectation-maximisation towards the failed points `u`.

        Estimates are shrunk towards what the coordinates have in common: in many dimensions their noise would
        otherwise multiply into the weights.
        """
        belonging = self.belonging(u) * (weights / weights.sum())
        shares = belonging.sum(axis=1)
        kept = shares > 1e-4
        belonging = belonging[kept] / shares[kept, None]
        count = np.maximum(independent_share / np.sum(belonging**2, axis=1, keepdims=True), 1.0)
        centres = belonging @ u
        variances = np.maximum(belonging @ u**2 - centres**2, 0.05)
        spreads = np.exp(_shrunk(np.log(variances) / 2, 0.5 / count) * count / (count + 5))
        return Mixture(
            shares[kept] / shares[kept].sum(), _shrunk(centres, 1 / count), np.clip(spreads, _NARROWEST, _WIDEST)
        )


def _relative(log_parts: Array, peak: Array) -> Array:
    """It overwrites them. An exponential that underflows takes many times as long, so it is cut off before."""
    log_parts -= peak
    return np.asarray(np.exp(np.maximum(log_parts, -200, out=log_parts), out=log_parts))


def _shrunk(estimates: Array, noise_variance: Array) -> Array:
    if estimates.shape[1] < 8:
        return estimates
    common = np.median(estimates, axis=1, keepdims=True)
    distinct = (estimates - common) ** 2 > 2 * np.log(estimates.shape[1]) * noise_variance
    return np.where(distinct, estimates, common)
