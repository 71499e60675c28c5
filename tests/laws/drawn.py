"""A drawn case, the dice that it is drawn with, and the models and tests that it may name beside the shipped ones."""

import atexit
import copy
import functools
import math
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import reliability_punching as rp
from reliability_punching.keys import FLAG, Numbers, Whole
from reliability_punching.models.quantities import Quantity
from reliability_punching.models.registry import find_model, register
from tests.samples import synthetic

USERS_MODEL, USERS_MODES, FITTED_MODEL = "users-model", "users-modes", "fitted-model"


@dataclass
class Drawn:
    seed: int
    model: str
    tables: dict = field(default_factory=dict)

    @property
    def case(self):
        find_any_model(self.tables.get("uncertainty", {}).get("model", "pooled"))
        return rp.Case(find_any_model(self.model), **copy.deepcopy(self.tables))

    @property
    def has_forces(self):
        return bool({"Gk", "permanent_load"} & set(self.tables.get("actions", {})))

    @property
    def has_load_moments(self):
        tables = (self.tables.get("actions", {}), *self.tables.get("loads", {}).values())
        return any(key.startswith(("Mx", "My")) for table in tables for key in table)

    def keys(self):
        """Every given key, by its full name."""
        found = {}
        for table, entries in self.tables.items():
            for key, value in entries.items():
                inner = isinstance(value, Mapping) and key not in ("shared", "ranges", "columns", "values")
                found |= (
                    {f"{table}.{key}.{k}": item for k, item in value.items()} if inner else {f"{table}.{key}": value}
                )
        return found


def find_any_model(name):
    if name == USERS_MODEL:
        rp.model(name, b=1.1, v_delta=0.16, n=60)(
            lambda fc, d, u0, rho: 0.36 * np.cbrt(100 * rho * fc) * (u0 + 9 * d) * d
        )
    if name == USERS_MODES:
        rp.model(name, b={"punching": 1.1, "flexure": 1.0}, v_delta={"punching": 0.16, "flexure": 0.09})(
            lambda fc, d, u0, rho: {
                "punching": 0.36 * np.cbrt(100 * rho * fc) * (u0 + 9 * d) * d,
                "flexure": 2400 * rho * d**2,
            }
        )
    if name == FITTED_MODEL:
        register(fitted_model())
    return find_model(name)


@functools.cache
def fitted_model():
    return rp.fit(table_of_tests(), "en1992-2004", "c_rd_c", name=FITTED_MODEL).model


@functools.cache
def table_of_tests():
    path = Path(tempfile.mkdtemp(prefix="laws-")) / "tests.csv"
    atexit.register(shutil.rmtree, path.parent)
    synthetic(0, series=14, per_series=5).assign(fy=550, rs=lambda tests: 6 * tests["d"]).to_csv(path, index=False)
    return str(path)


class Dice:
    def __init__(self, *seed):
        self.rng = np.random.default_rng(seed)

    def chance(self, probability):
        return self.rng.random() < probability

    def number(self, low, high):
        return float(f"{self.rng.uniform(low, high):.4g}")

    def one_of(self, choices):
        choices = list(choices)
        return choices[self.rng.integers(len(choices))]

    def some(self, probability, **values):
        return {key: value for key, value in values.items() if self.chance(probability)}

    def by_rule(self, rule):
        """A value from the middle of what a key allows; None for a rule that says too little."""
        if isinstance(rule, tuple):
            return self.one_of(rule)
        if rule is FLAG:
            return self.chance(0.5)
        if isinstance(rule, Numbers):
            return [self.by_rule(rule.quantity) for _ in range(4)]
        if isinstance(rule, Quantity | Whole) and math.isfinite(rule.low + rule.high):
            middle = math.sqrt(rule.low * rule.high) if rule.low > 0 else (3 * rule.low + rule.high) / 4
            value = min(max(middle * self.number(0.8, 1.25), rule.low), rule.high)
            return round(value) if isinstance(rule, Whole) else value
        return None
