"""The form, made from the rules of the case's tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from ..cases.case import SECTIONS
from ..keys import CASE_NAMES, FLAG, Numbers, Typed
from ..models.model import Model
from ..models.quantities import Quantity
from ..models.registry import catalogue
from .fields import Fields, model_of, rule_of, text_of

# In the order in which an engineer comes to them.
_TITLES = {
    "design": "More of the design",
    "load": "Design force and moments",
    "shear_reinforcement": "Shear reinforcement",
    "openings": "Openings",
    "head": "Drop panel or capital",
    "footing": "Footing",
    "options": "Coefficients of the code",
    "actions": "Characteristic loads",
    "loads": "Further variable loads",
    "uncertainty": "Model uncertainty",
    "variables": "Random variables",
    "correlation": "Correlation",
    "evidence": "Evidence on an existing slab",
    "corrosion": "Corrosion of the top bars",
    "analysis": "Target and accuracy",
    "system": "Between the columns of a building",
    "building": "How a building's table is read",
}
NAMED_ITEMS = {"loads": "snow", "variables": "fc", "correlation": "fc, d"}
"""The tables whose entries the user names, with an example. Openings are numbered."""


@dataclass(frozen=True)
class Input:
    path: str
    value: str
    unit: str = ""
    meaning: str = ""
    default: str = ""
    choices: tuple[str, ...] = ()
    is_number: bool = False


@dataclass
class FieldGroup:
    table: str
    title: str
    inputs: list[Input] = field(default_factory=list)


def _input(path: str, fields: Fields, model: Model) -> Input:
    rule, value = rule_of(path, model), fields.get(path, "")
    option = model.options.get(path.removeprefix("options."))
    default = text_of(model.option_values(True, {"annex": fields.get("options.annex")})[path[8:]]) if option else ""
    if isinstance(rule, tuple) or rule is FLAG:
        choices: Any = ("true", "false") if rule is FLAG else rule
        return Input(
            path, value, "", option.meaning if option else "", default, tuple(dict.fromkeys(("", *choices, value)))
        )
    if isinstance(rule, Numbers):
        return Input(path, value, rule.quantity.suffix.strip(), f"{rule.quantity.meaning}: a list, as in 24.1, 27.5")
    if isinstance(rule, Quantity):
        return Input(path, value, rule.suffix.strip(), rule.meaning, default, is_number=True)
    return Input(path, value, meaning=rule.wanted if isinstance(rule, Typed) else "a whole number")


def item_paths(table: str, name: str) -> list[str]:
    return [f"{table}.{name}.{key}" for key in SECTIONS[table].item_keys] or [f"{table}.{name}"]


def _paths(table: str, fields: Fields, model: Model) -> Iterator[str]:
    rules = SECTIONS[table].rules(model)
    for key, rule in rules.items():
        yield from (f"{table}.{key}.{inner}" for inner in rule) if isinstance(rule, Mapping) else [f"{table}.{key}"]
    for name in dict.fromkeys(path.split(".")[1] for path in fields if path.startswith(f"{table}.")):
        if name not in rules and (table in NAMED_ITEMS or table == "openings"):
            yield from item_paths(table, name)


@cache
def template(name: str) -> jinja2.Template:
    return jinja2.Environment(autoescape=True).from_string(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def form_html(fields: Fields) -> dict[str, Any]:
    model = model_of(fields)
    usual = {f"design.{CASE_NAMES.get(name, name)}" for name in (*model.inputs, "lc2", "shape", "position")}
    groups = [
        FieldGroup(
            table, _TITLES.get(table, table), [_input(path, fields, model) for path in _paths(table, fields, model)]
        )
        for table in dict.fromkeys((*_TITLES, *SECTIONS))
    ]
    first = [item for item in groups[0].inputs if item.path in usual or item.value]
    groups[0].inputs = [item for item in groups[0].inputs if item not in first]
    html = template("form.html").render(
        title=fields.get("title", ""), model=model, models=catalogue(), first=first, groups=groups, named=NAMED_ITEMS
    )
    return {"html": html}
