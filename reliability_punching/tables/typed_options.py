"""How to read a table, as users type it on the command line and on the page."""

import math
from collections.abc import Sequence
from typing import Any

from ..errors import InputError

_MAX_POINTS = 1_000_000


def reading_of(options: dict[str, Any]) -> dict[str, Any]:
    """The options that were given, as the keys of ReadOptions."""
    columns: dict[str, str] = {}
    for name, header in (named_value(item, "--column", '"d [cm]=Depth"') for item in options["column"]):
        # `ignore` may come many times, so the header is its key.
        columns |= {header: name} if name == "ignore" else {name: header}
    values: dict[str, dict[str, str]] = {}
    for item in options["value"]:
        name, _, pairs = item.partition(":")
        # A comma separates pairs, unless it is a decimal mark.
        for pair in pairs.split(",") if pairs.count("=") > 1 else [pairs]:
            code, meaning = named_value(pair, "--value", '"shape:1=square"')
            values.setdefault(name.strip(), {})[code] = meaning
    return given(columns=columns, values=values, **{name: options[name] for name in ("sheet", "encoding", "decimal")})


def given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value}


def named_value(text: str, option: str, example: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise InputError(f"{option} '{text}' needs a name and a value, such as {option} {example}.")
    return name, value


def listed(items: Sequence[str]) -> list[str]:
    return [part.strip() for item in items for part in item.split(",") if part.strip()]


def finite_number(text: str, where: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"{where}: '{text}' is not a number. Use a decimal point and no unit.")


def values_of(name: str, text: str, where: str) -> list[Any]:
    """Of a key that is varied: `20,30`, or `150:350:5` for five evenly spaced ones. `where` begins a message."""
    return [value for part in listed([text]) for value in _values(name, part, where)]


def _values(name: str, text: str, where: str) -> list[Any]:
    if ":" not in text:
        try:
            # The combination 6.10 is a name.
            return [text if name.endswith("combination") else float(text)]
        except ValueError:
            return [text]
    ends = [finite_number(part, f"{where}{name}") for part in text.split(":")]
    if len(ends) != 3 or ends[2] % 1 or not 2 <= ends[2] <= _MAX_POINTS:
        raise InputError(f"{where}{name}={text} must be START:STOP:COUNT, with a whole count from 2 to {_MAX_POINTS}.")
    return [float(f"{ends[0] + (ends[1] - ends[0]) * i / (ends[2] - 1):.12g}") for i in range(int(ends[2]))]
