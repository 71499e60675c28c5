"""A table of tests or of columns that is dropped on the page: first how it is read, and once confirmed, the result."""

import base64
import re
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..analyses.building import building
from ..buildings.load_cases import ROLES
from ..buildings.options import options_of
from ..buildings.reading import read_building
from ..cases.case import Case
from ..errors import InputError, unknown
from ..experiments.assessment import assess_screened, read_tests
from ..experiments.screening import Screening
from ..experiments.statistics import FitOptions
from ..files import only_reading
from ..models.registry import find_model
from ..reporting.document import Block, Figure, Paragraph, section
from ..reporting.figures import plots
from ..reporting.figures.style import inline_svg, new_axes
from ..reporting.html.building_report import building_page
from ..reporting.text import assessment_view, building_view
from ..reporting.text.export_view import export_blocks
from ..tables.reader import ReadOptions
from ..tables.typed_options import listed, reading_of
from .answers import panels
from .requests import Body, Start, form_case, part

MAX_REQUEST_MB = 10


def uploaded(body: Body, key: str) -> tuple[str, bytes]:
    """The file's content, and a name for it that is safe on any disk."""
    file = part(body, key, dict)
    try:
        data = base64.b64decode(file.get("content", ""), validate=True)
    except ValueError:
        raise InputError(f"The content of '{key}' must be in base64.") from None
    return re.sub(r"[^\w .()-]", "_", file.get("name", ""))[-60:].strip(" .") or key, data


def table(body: Body, start: Start) -> dict[str, Any]:
    options, fields = part(body, "options", dict), part(body, "fields", dict)
    typed: dict[str, Any] = {name: options.get(name, "").strip() for name in ("sheet", "encoding", "decimal")}
    typed |= {
        name: [line for line in options.get(name, "").splitlines() if line.strip()] for name in ("column", "value")
    }
    reading, is_confirmed = ReadOptions(**reading_of(typed)), part(body, "confirmed", bool)
    if (kind := options.get("kind")) not in ("tests", "columns"):
        raise unknown("kind of table", kind, ("tests", "columns"))
    case = form_case(fields, start) if kind == "columns" else None
    # From within the folder, messages name a file as the user knows it.
    with TemporaryDirectory() as folder, chdir(folder):
        paths = {key: _stored(body, key) for key in ("file", "geometry") if key == "file" or (case and key in body)}
        with only_reading([*paths.values(), *start.files.values()]):
            if case is None:
                models = [] if options.get("models") == "all" else [find_model(fields.get("model", "")).id]
                return _tests(paths["file"], models, "predictive" in options, reading, is_confirmed)
            return _columns(case, paths, options, reading, is_confirmed)


def _stored(body: Body, key: str) -> Path:
    name, data = uploaded(body, key)
    is_taken = Path(name).exists() or re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\b", name)
    (path := Path(f"{key}-{name}" if is_taken else name)).write_bytes(data)
    return path


def _tests(path: Path, models: list[str], predictive: bool, reading: ReadOptions, is_confirmed: bool) -> dict[str, Any]:
    tests = read_tests(path, models, Screening(), reading)
    if not is_confirmed:
        return panels(reading=assessment_view.columns_blocks(tests.specimens))
    result = assess_screened(tests, FitOptions(predictive=predictive), None)
    figure = inline_svg(plots.tests_against_model(result, ax=new_axes()), "tests")
    return panels(
        outcome=[
            *assessment_view.findings_blocks(result, verbose=False),
            Figure(figure, "Tests against predictions."),
            *section("Warnings", result.warnings),
        ]
    )


def _columns(
    case: Case, paths: Mapping[str, Path], options: Mapping[str, str], reading: ReadOptions, is_confirmed: bool
) -> dict[str, Any]:
    names: dict[str, Any] = {role: listed([options.get(role, "")]) for role in (*ROLES, "storeys")}
    names |= {"geometry": paths.get("geometry"), "stations": options.get("stations") or None}
    if not is_confirmed:
        read = read_building(case, options_of(case, names | {"table": paths["file"]}, reading))
        blocks: list[Block] = export_blocks(read.placed.tables, read.account)
        blocks.append(Paragraph("What the table does not give is taken from the form."))
        return panels(reading=[*blocks, *section("Assumptions", read.placed.notes)])
    result = building(case, paths["file"], reading=reading, **names)
    blocks = building_view.building_blocks(result)
    if result.target is not None and result.frame[["x", "y", "beta"]].notna().all(axis=1).any():
        blocks.append(Figure(inline_svg(plots.plan(result, ax=new_axes()), "storey"), "The worst column's storey."))
    return panels(outcome=[*blocks, *section("Warnings", result.warnings)]) | {"text": building_page(result)}
