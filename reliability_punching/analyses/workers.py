"""Where chunks are solved: here, on local cores, or on a Dask cluster."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

from ..cases.table import Rows
from ..errors import AnalysisError, InputError
from .batch import Columns, Job, solve_rows

_CHUNKS_IN_FLIGHT = 256


def _solve(job: Job, start: int, rows: Rows) -> tuple[int, Columns]:
    return start, solve_rows(job, rows)


def solve_chunks(
    job: Job, chunks: Iterable[tuple[int, Rows]], workers: int, scheduler: str | None
) -> Iterator[tuple[int, Columns]]:
    """Each chunk's first row and its results, in the order in which they finish."""
    if scheduler is not None:
        yield from _on_cluster(job, iter(chunks), scheduler)
    elif workers > 1:
        from joblib import Parallel, delayed

        # joblib starts fresh processes on every system, and needs no `if __name__` guard in the user's script.
        yield from Parallel(workers, return_as="generator_unordered")(delayed(_solve)(job, *chunk) for chunk in chunks)
    else:
        yield from (_solve(job, *chunk) for chunk in chunks)


def _on_cluster(job: Job, chunks: Iterator[tuple[int, Rows]], scheduler: str) -> Iterator[tuple[int, Columns]]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with: pip install ".[cluster]"') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            raise AnalysisError(f"The scheduler at {scheduler} has had no worker for two minutes. Start one.") from None
        # A partial hides the arguments from Dask, which would otherwise rebuild the dataclasses among them.
        running = as_completed(
            [client.submit(partial(_solve, job, *chunk), pure=False) for chunk in islice(chunks, _CHUNKS_IN_FLIGHT)],
            loop=client.loop,
        )
        for future in running:
            yield future.result()
            for chunk in islice(chunks, 1):
                running.add(client.submit(partial(_solve, job, *chunk), pure=False))
