"""The kinds of case that the benchmarks sweep, and their rows."""

import numpy as np
import pandas as pd

import reliability_punching as rp

RS, DG, FYK, LOAD_RATIO, PEARSON = 1500.0, 16.0, 500.0, 0.4, 0.4
_SLAB = rp.Case("snb-5.03.01", {"fck": 30, "d": 200, "lc": 400, "rho": 0.01})
_EUROCODE = _SLAB.replace(model="en1992-2004")
_LOADED = _SLAB.replace(load_ratio=LOAD_RATIO)
_EXISTING = _SLAB.replace(Gk=400, Qk=200)
CASES = {
    "plain": _SLAB,
    "correlated": _SLAB.replace({"correlation": {"fc, d": PEARSON}}),
    "Weibull": _SLAB.replace({"fc.distribution": "weibull"}),
    "predictive": _SLAB.replace(method="predictive"),
    "actions": _LOADED,
    "mc2010": _SLAB.replace(model="mc2010", rs=RS, dg=DG, fyk=FYK),
    "pooled": _LOADED.replace({"uncertainty.model": "pooled"}),
    "gamma": _SLAB.replace({"fc.distribution": "gamma"}),
    "correlated modes": _SLAB.replace(rho_w=0.004, outer=1000, mode_correlation=0.6),
    "cores": _EXISTING.replace(cores=[44.1, 47.5, 42.8, 49.3, 45.6]),
    "proof load": _EXISTING.replace(proof_imposed=250),
    "several loads": _LOADED.replace({"loads": {"snow": {"share": 0.3}, "wind": {"share": 0.2}}}),
    "opening": _EUROCODE.replace({"openings": [{"x": 850, "y": 0, "size": 300}]}),
    "footing": _EUROCODE.replace({"footing": {"size": 2600}}),
}


def random_slabs(count: int) -> pd.DataFrame:
    """Ordinary slabs, on both sides of the caps at d = 200 and ρ = 2 %."""
    rng = np.random.default_rng(0)
    ranges = {"fck": (20, 60), "d": (150, 350), "lc": (300, 600), "rho": (0.005, 0.022)}
    return pd.DataFrame({name: rng.uniform(*ends, count) for name, ends in ranges.items()})


def rows_of(kind: str, count: int, seed: int = 0) -> pd.DataFrame:
    """Evidence belongs to one slab, so those kinds vary its loads."""
    if not CASES[kind].evidence:
        return random_slabs(count)
    rng = np.random.default_rng(seed)
    return pd.DataFrame({"Gk": rng.uniform(300, 420, count), "Qk": rng.uniform(120, 240, count)})
