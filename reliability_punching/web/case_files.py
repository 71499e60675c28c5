"""The page's case: its form, and opening and saving its file."""

import hashlib
from pathlib import Path
from typing import Any

import tomli_w

from ..cases.case import REAL_MODEL, SECTIONS
from ..cases.file import FORMAT_VERSION, parse_case
from ..cases.paths import fields_of, text_of
from ..errors import InputError, unknown
from .fields import model_of, tables_of
from .form import NAMED_ITEMS, form_html, item_paths
from .requests import Body, Start, form_case, part, requested_case
from .uploads import uploaded


def form(body: Body, start: Start) -> dict[str, Any]:
    """Of the first case; or of `fields`, after a change of model from `was`, or with an entry `add`ed to a table."""
    fields = dict(part(body, "fields", dict) or start.fields)
    model, dropped = model_of(fields), []
    if part(body, "was", str) not in ("", model.id):
        for path in list(fields):
            table, _, key = path.partition(".")
            is_of_real_model = table == "uncertainty" and fields.get(REAL_MODEL)
            if (
                table in SECTIONS
                and not is_of_real_model
                and not SECTIONS[table].carries_over(key.partition(".")[0], model)
            ):
                dropped += [f"{path} = {text}"] if (text := fields.pop(path)) else []
    added = _added(table, part(body, "name", str).strip(), fields) if (table := part(body, "add", str)) else []
    note = f"Not carried over to {model.id}: {', '.join(dropped)}." if dropped else ""
    shown = fields | {path: fields.get(path, "") for path in added}
    started_with = hashlib.sha256(repr(start.fields).encode()).hexdigest()[:16]
    return form_html(shown) | {"note": note, "focus": added[0] if added else None, "start": started_with}


def _added(table: str, name: str, fields: dict[str, str]) -> list[str]:
    if table == "openings":
        name = next(str(number) for number in range(1, len(fields) + 2) if f"openings.{number}.x" not in fields)
    elif table not in NAMED_ITEMS:
        raise unknown("table to add to", table, [*NAMED_ITEMS, "openings"])
    elif not name or "." in name or name in SECTIONS[table].keys:
        raise InputError(f"Give the new entry a name, such as {NAMED_ITEMS[table]}.")
    return item_paths(table, name)


def opened(body: Body, start: Start) -> dict[str, Any]:
    name, data = uploaded(body, "file")
    tables, warnings = parse_case(data, Path(name))
    fields = fields_of(case := requested_case(tables, start, name))
    if "tests" in case.uncertainty:
        fields["uncertainty.tests"] = text_of(tables["uncertainty"]["tests"])
    return form_html(fields) | {"note": " ".join([f"Opened {name}.", *warnings])}


def saved(body: Body, start: Start) -> dict[str, Any]:
    form_case(fields := part(body, "fields", dict), start)
    tables = {"format": FORMAT_VERSION, **tables_of(fields)}
    if "openings" in tables:
        tables["openings"] = list(tables["openings"].values())
    return {"text": "# Units: mm, MPa, kN, kNm.\n" + tomli_w.dumps(tables)}
