"""Rows solved in chunks, each stored as it finishes."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import numpy as np

from ..arrays import Array
from ..progress import working_on
from .checkpoint import Checkpoint, Columns
from .workers import run_tasks

REUSED = "reused"
"""A column that marks the rows whose results come from an earlier run."""
TaskFor = Callable[[Array, Columns | None], Callable[[], Columns]]
"""Makes the task for some rows. It also gets what other code has stored for them, to reuse what still holds."""


def run_chunks(
    columns: Columns,
    task_for: TaskFor,
    size: int,
    workers: int,
    scheduler: str | None,
    checkpoint: Checkpoint | None,
    progress: Callable[[int, int], None] | None,
) -> None:
    """Fill in `columns`, at most `size` new rows at a time."""
    done = np.zeros(len(columns[REUSED]), dtype=bool)

    def collect(start: int, solved: Columns) -> None:
        part = slice(start, start + len(solved[REUSED]))
        done[part] = True
        for name, values in solved.items():
            columns[name][part] = values
        (progress or partial(working_on, "Solving rows"))(int(done.sum()), len(done))

    doubted = []
    if progress is None:
        working_on("Solving rows", 0, len(done))
    for start, stop, solved, is_ours in checkpoint.finished() if checkpoint else ():
        if stop > len(done):
            continue
        if is_ours:
            collect(start, solved | {REUSED: np.ones(stop - start, dtype=bool)})
        else:
            doubted.append((np.arange(start, stop), solved))
    fresh, parts = ~done, list[tuple[Array, Columns | None]]()
    for part, solved in doubted:
        if fresh[part].all():
            fresh[part] = False
            parts.append((part, solved))
    parts += [(part, None) for part in _runs(np.flatnonzero(fresh), size)]
    tasks = (partial(_numbered, int(part[0]), task_for(part, earlier)) for part, earlier in parts)
    with closing(run_tasks(tasks, min(workers, len(parts)), scheduler)) as outcomes:
        for start, solved in outcomes:
            if checkpoint:
                checkpoint.store(start, solved)
            collect(start, solved)


def _numbered(start: int, task: Callable[[], Columns]) -> tuple[int, Columns]:
    """Texts are coded where they are made, which spares the one process that collects and stores them."""
    from .texts import coded  # It imports pandas, which `size` and `decide` would otherwise wait for.

    return start, {name: coded(values) if values.dtype == object else values for name, values in task().items()}


def _runs(positions: Array, size: int) -> Iterator[Array]:
    """Unbroken runs of at most `size` positions."""
    for run in np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1):
        yield from (run[start : start + size] for start in range(0, len(run), size))
