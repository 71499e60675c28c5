"""The standard normal distribution, without the import time of SciPy."""

import math
from statistics import NormalDist

import numpy as np

from ..arrays import Array, Values

Z_95 = 1.959963984540054


def cdf(z: Values) -> Array:
    scaled = -np.asarray(z, dtype=float) / math.sqrt(2)
    return 0.5 * np.fromiter(map(math.erfc, scaled.ravel().tolist()), float, scaled.size).reshape(scaled.shape)


def probability_of(beta: float) -> float:
    return float(cdf(-beta))


def beta_of(probability: float) -> float:
    if not 0 < probability < 1:
        return math.inf if probability <= 0 else -math.inf
    return -NormalDist().inv_cdf(probability)
