"""Finished chunks on disk, so that an interrupted sweep goes on where it stopped.

A chunk is the file `v1-FINGERPRINT-START-STOP.npz`, with one array for each result column. The fingerprint covers
everything that the results depend on, so chunks of another sweep are neither used nor touched.
"""

import contextlib
import hashlib
import inspect
import json
import zipfile
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path

import numpy as np

from ..cases.table import Rows
from ..errors import InputError
from ..files import PathLike, replacing
from ..records import plain
from .batch import NUMBER_COLUMNS, TEXT_COLUMNS, Columns, Job

_FORMAT = "v1"


def _fingerprint(job: Job, rows: Rows) -> str:
    # Empty tables are left out, so that a table added in a later release changes no fingerprint.
    case = {
        item.name: getattr(job.case, item.name)
        for item in fields(job.case)
        if item.init and getattr(job.case, item.name)
    }
    digest = hashlib.sha256(
        json.dumps(plain([case, job.methods, job.seed, job.full_engine, rows.problems]), sort_keys=True).encode()
    )
    for name, values in rows.changes.items():
        digest.update(
            name.encode() + ("\0".join(values).encode() if values.dtype == object else values.astype("<f8").tobytes())
        )
    tests = job.case.uncertainty.get("tests")
    if isinstance(tests, str | Path) and Path(tests).is_file():
        digest.update(Path(tests).read_bytes())
    for name, model in rows.models.items():
        if name in (job.case.model, *rows.changes.get("model", ())):
            digest.update(repr((model.options, model.published)).encode())
            for function in getattr(model.formula, "arguments", ()):
                file = Path(inspect.getfile(function))
                digest.update(
                    file.read_bytes()
                    if file.is_file()
                    else function.__code__.co_code + repr(function.__code__.co_consts).encode()
                )
    return digest.hexdigest()[:20]


class Checkpoint:
    def __init__(self, folder: PathLike, job: Job, rows: Rows) -> None:
        self.folder, self.prefix = Path(folder), f"{_FORMAT}-{_fingerprint(job, rows)}"
        try:
            self.folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot keep finished chunks in {self.folder}: {error.strerror}.") from None

    def finished(self) -> Iterator[tuple[int, Columns]]:
        """Each stored chunk with its first row. A damaged file is passed over, and its rows are solved again."""
        for file in sorted(self.folder.glob(f"{self.prefix}-*.npz")):
            try:
                with file.open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
                    columns = {name: stored[name] for name in NUMBER_COLUMNS}
                    for name in TEXT_COLUMNS:
                        columns[name] = stored[f"{name}.texts"].astype(object)[stored[name]]
            except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
                continue
            yield int(file.stem.split("-")[2]), columns

    def store(self, start: int, columns: Columns) -> None:
        arrays = {name: columns[name] for name in NUMBER_COLUMNS}
        for name in TEXT_COLUMNS:
            codes = {text: code for code, text in enumerate(dict.fromkeys(columns[name]))}
            arrays[f"{name}.texts"], arrays[name] = (
                np.array(list(codes), dtype=str),
                np.array([codes[text] for text in columns[name]]),
            )
        with replacing(self.folder / f"{self.prefix}-{start}-{start + len(columns['pf'])}.npz") as temporary:
            np.savez(temporary, allow_pickle=False, **arrays)

    def clear(self) -> None:
        for file in self.folder.glob(f"{self.prefix}-*.npz"):
            file.unlink()
        with contextlib.suppress(OSError):
            self.folder.rmdir()
