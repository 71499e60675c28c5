"""What a sweep's results depend on, as the digests by which its stored chunks are recognised."""

import hashlib
import inspect
import json
from dataclasses import fields
from pathlib import Path

from ..cases.case import REAL_MODEL
from ..cases.rows import Rows
from ..models.model import Model
from ..records import plain, versions
from ..runs.checkpoint import code_stamp
from ..slab.uncertainty.mode import files_of_tests
from .request import Engine
from .rows import Job


def stamp_of(rows: Rows) -> str:
    """The code and the fitted tests. A chunk with another stamp is checked row by row before it is used."""
    return hashlib.sha256(json.dumps(plain([code_stamp(), versions(), list(rows.fits.values())])).encode()).hexdigest()[
        :20
    ]


def fingerprint_of(job: Job, rows: Rows) -> str:
    """The inputs. It is part of the checkpoint's format, so the same inputs must always give the same digest."""
    # Empty tables are left out, so that a table added in a later release changes no fingerprint.
    case = {
        item.name: getattr(job.case, item.name)
        for item in fields(job.case)
        if item.init and getattr(job.case, item.name)
    }
    request = job.request
    digest = hashlib.sha256(
        json.dumps(
            plain([case, request.methods, request.seed, request.engine is Engine.OPENTURNS, rows.problems]),
            sort_keys=True,
        ).encode()
    )
    if job.sensitivity.kinds:
        digest.update(json.dumps(plain(job.sensitivity)).encode())
    if not job.with_side_columns:
        digest.update(b"no side columns")
    for name, values in rows.changes.items():
        digest.update(
            name.encode() + ("\0".join(values).encode() if values.dtype == object else values.astype("<f8").tobytes())
        )
    for tests in filter(Path.is_file, files_of_tests(job.case.uncertainty)):
        digest.update(tests.read_bytes())
    named = {job.case.model, job.case.real_definition.id}
    named |= {name for column in ("model", REAL_MODEL) for name in rows.changes.get(column, ())}
    for name, model in rows.models.items():
        if name in named:
            digest.update(definition_of(model))
    return digest.hexdigest()[:20]


def definition_of(model: Model) -> bytes:
    """Of a model that is not built in: its coefficients, and the file or else the code of its functions."""
    parts = [repr((model.options, model.published)).encode()]
    for function in (form.function for form in getattr(model.formula, "arguments", ())):
        if (file := Path(inspect.getfile(function))).is_file():
            parts.append(file.read_bytes())
        else:
            parts.append(function.__code__.co_code + repr(function.__code__.co_consts).encode())
    return b"".join(parts)
