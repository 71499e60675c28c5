"""A table of tests or of columns that is dropped on the page: first how it is read, and once confirmed, the result."""

import base64
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..buildings.load_cases import UnnamedLoadCases
from ..buildings.options import options_of
from ..buildings.reading import read_building
from ..cases.case import Case
from ..doors import for_the_page
from ..errors import InputError, unknown
from ..experiments.assessing import assess_screened, check_usable, read_tests
from ..experiments.screening import Screening
from ..experiments.statistics import FitOptions
from ..models.registry import find_model
from ..reporting.document import Figure, Paragraph, section
from ..reporting.figures import plots
from ..reporting.figures.style import inline_svg, new_axes
from ..reporting.html.assessment_report import assessment_headline, assessment_page, outcome_of_assessment
from ..reporting.text import assessment_view
from ..storage.files import only_reading
from ..tables.reader import ReadOptions
from ..tables.typed_options import reading_of
from .answers import panels
from .buildings import choices_for, columns_answer, for_a_building, roles_in
from .form import template
from .recognition import kind_of
from .requests import Body, Start, form_case, part

MAX_REQUEST_MB = 10
_ANY_SLAB = Case("en1992-2004", {"fck": 30, "d": 200, "lc": 400, "rho": 0.01})
"""What a table is does not depend on the form, which may be half filled in."""


def uploaded(body: Body, key: str) -> tuple[str, bytes]:
    """The file's content, and a name for it that is safe on any disk."""
    file = part(body, key, dict)
    try:
        data = base64.b64decode(file.get("content", ""), validate=True)
    except ValueError:
        raise InputError(f"The content of '{key}' must be in base64.") from None
    return re.sub(r"[^\w .()-]", "_", file.get("name", ""))[-60:].strip(" .") or key, data


def _reading(options: Mapping[str, str]) -> ReadOptions:
    typed: dict[str, Any] = {name: options.get(name, "").strip() for name in ("sheet", "encoding", "decimal")}
    typed |= {
        name: [line for line in options.get(name, "").splitlines() if line.strip()] for name in ("column", "value")
    }
    return ReadOptions(**reading_of(typed))


@contextmanager
def _on_disk(body: Body, start: Start, keys: Sequence[str]) -> Iterator[dict[str, Path]]:
    # From within the folder, messages name a file as the user knows it.
    with TemporaryDirectory() as folder, chdir(folder):
        paths = {key: _stored(body, key) for key in keys if key == "file" or key in body}
        with only_reading([*paths.values(), *start.files.values()]):
            yield paths


def recognised(body: Body, start: Start) -> dict[str, Any]:
    """Whether the table holds tests or a building; and for an export of forces, its load cases to choose from."""
    reading = _reading(options := part(body, "options", dict))
    with _on_disk(body, start, ("file",)) as paths:
        try:
            read_building(_ANY_SLAB, options_of(_ANY_SLAB, _tables_in(paths), reading))
        except UnnamedLoadCases as error:
            listed = template("load_cases.html").render(cases=error.found, choices_for=choices_for, chosen=options)
            return {"kind": "columns", "panels": {"load-cases": listed}}
        except InputError:
            pass  # The reading itself will say what is wrong.
        return {"kind": kind_of(paths["file"], reading), "panels": {"load-cases": ""}}


def table(body: Body, start: Start) -> dict[str, Any]:
    options, fields = part(body, "options", dict), part(body, "fields", dict)
    reading, is_confirmed = _reading(options), part(body, "confirmed", bool)
    if (kind := options.get("kind")) not in ("tests", "columns"):
        raise unknown("kind of table", kind, ("tests", "columns"))
    if kind == "columns":
        case, said = for_a_building(form_case(fields, start), "take-column" in options)
        with _on_disk(body, start, ("file", "geometry")) as paths:
            given = _tables_in(paths) | roles_in(options) | {"stations": options.get("stations") or None}
            return columns_answer(case, given, reading, said, is_confirmed)
    models = [] if options.get("models") == "all" else [find_model(fields.get("model", "")).id]
    with _on_disk(body, start, ("file",)) as paths:
        return _tests(paths["file"], models, "predictive" in options, reading, is_confirmed)


def _tables_in(paths: Mapping[str, Path]) -> dict[str, Any]:
    return {"table": paths["file"], "geometry": paths.get("geometry")}


def _stored(body: Body, key: str) -> Path:
    name, data = uploaded(body, key)
    is_taken = Path(name).exists() or re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\b", name)
    (path := Path(f"{key}-{name}" if is_taken else name)).write_bytes(data)
    return path


def _tests(path: Path, models: list[str], predictive: bool, reading: ReadOptions, is_confirmed: bool) -> dict[str, Any]:
    tests = read_tests(path, models, Screening(), reading)
    if not is_confirmed:
        check_usable(tests)
        return panels(reading=assessment_view.columns_blocks(tests.specimens))
    result = assess_screened(tests, FitOptions(predictive=predictive), None)
    figure = inline_svg(plots.tests_against_model(result, ax=new_axes()), "tests")
    verdict = Paragraph(assessment_headline(result), strong=True)
    blocks = [
        verdict,
        *assessment_view.findings_blocks(result, verbose=False),
        Figure(figure, "Tests against predictions."),
        *section("Warnings", result.warnings),
    ]
    report = {
        "text": for_the_page(assessment_page(result)),
        "name": "tests.html",
        "outcome": outcome_of_assessment(result).value,
    }
    return panels(outcome=blocks, **{"of-the-table": [verdict]}) | report
