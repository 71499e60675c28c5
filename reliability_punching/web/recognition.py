"""Whether a dropped table holds tests or the columns of a building. A table that raises a question is still known."""

from contextlib import suppress
from pathlib import Path

from ..buildings.export import fields_in, is_export
from ..buildings.places import PLACES
from ..errors import InputError
from ..experiments.assessing import read_tests
from ..experiments.screening import Screening
from ..tables.headers import Field, Schema
from ..tables.reader import ReadOptions, headers_of
from ..tables.vocabulary.headers import TEST_FIELDS, case_field

_OF_A_BUILDING = {name: case_field(name, "kN") for name in ("Gk", "Qk", "permanent_load", "imposed_load")} | {
    "design force": Field("kN", "VEd;VSd;NEd"),
    "storey": PLACES["storey"],
}
_OF_BOTH = {name: TEST_FIELDS[name] for name in ("d", "lc", "fc", "rho")}
_OF_TESTS = {name: TEST_FIELDS[name] for name in ("V", "re")}


def kind_of(path: Path, reading: ReadOptions) -> str:
    """A test has a load at which it failed, and no storey or characteristic load."""
    schema = Schema(_OF_A_BUILDING | _OF_BOTH | _OF_TESTS | {"label": PLACES["label"]}, reading.columns)
    headers = headers_of(path, schema, reading)
    found = set(schema.likely([*headers, *reading.columns]).values())
    if found & set(_OF_A_BUILDING) or is_export(fields_in(headers, reading.columns)):
        return "columns"
    with suppress(InputError):
        if {"V", "re"} & set(read_tests(path, None, Screening(), reading).specimens.columns):
            return "tests"
    return "columns" if found and not found & set(_OF_TESTS) else "tests"
