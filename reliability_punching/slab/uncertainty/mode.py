"""The model uncertainty of one failure mode, wherever it comes from."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...arrays import Values
from ...experiments.shipped import shipped_statistics
from ...models.model import Model, Statistics
from ...records import NOT_IN_JSON

if TYPE_CHECKING:
    from ...experiments.statistics import ModelFit


@dataclass(frozen=True)
class ModeUncertainty:
    b: Values
    v_delta: Values
    n: int | None
    source: str
    credit: str
    method: str = "annex_d"
    """Or `predictive`: b and Vδ are then those at the mean values."""
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict, metadata=NOT_IN_JSON)
    fit: "ModelFit | None" = field(default=None, metadata=NOT_IN_JSON, repr=False)
    """The fit whose sampling error is that of b and Vδ, if they come straight from tests."""
    trend: Mapping[str, float] = field(default_factory=dict, metadata=NOT_IN_JSON)
    """The power of each input in b, where a regression gives one. `b` is then that at the mean values."""
    is_known: bool = field(default=False, metadata=NOT_IN_JSON)
    """Whether Vδ is known beforehand, so that only b rests on the `n` tests."""


def files_of_tests(table: Mapping[str, Any]) -> list[Path]:
    tests = table.get("tests")
    return [
        Path(name)
        for name in (tests if isinstance(tests, list | tuple) else [tests])
        if isinstance(name, str | os.PathLike)
    ]


def stored_statistics(source: str, model: Model, mode: str) -> ModeUncertainty | None:
    found: Statistics | None = model.published.get(mode)
    if source != "published":
        found = shipped_statistics(source, model.id) if mode == "punching" else None
    return (
        None
        if found is None
        else ModeUncertainty(found.b, found.v_delta, found.n, source, found.credit, ranges=found.ranges)
    )
