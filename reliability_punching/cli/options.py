"""Options that several commands share, and the parsing of their values."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ..errors import InputError
from ..tables.typed_options import finite_number, given, listed, named_value, values_of
from .output import warn

if TYPE_CHECKING:
    from ..cases.case import Case

Command = TypeVar("Command", bound=Callable[..., Any])
FILE = click.Path(path_type=Path, readable=False)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def file_option(*names: str, help: str, required: bool = False) -> Callable[[Command], Command]:
    return click.option(*names, type=FILE, metavar="FILE", required=required, help=help)


def repeated(*names: str, metavar: str, help: str, required: bool = False) -> Callable[[Command], Command]:
    return click.option(*names, multiple=True, metavar=metavar, required=required, help=help)


JSON = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
VERBOSE = click.option("--verbose", "-v", is_flag=True, help="Also print the details.")
SEED = click.option(
    "--seed", type=click.IntRange(min=0), metavar="N", help="Seed of the sampling. Default: the case's, or 0."
)
PLUGINS = click.option(
    "--plugin",
    "plugins",
    type=FILE,
    multiple=True,
    metavar="FILE",
    help="Run a Python file that defines models, or load a fitted one.",
)
MODELS = repeated("--model", "models", metavar="ID", help="A model; repeat it, or use commas, for several.")
GROUPS = repeated(
    "--group",
    "groups",
    metavar="NAME=A,B",
    help="Variables that count as one in Sobol and Shapley. `loads` is all loads.",
)
CASE = together(click.argument("case", type=FILE), PLUGINS)
OPENING = together(
    click.option("--sheet", metavar="NAME", help="The sheet of the workbook."),
    click.option("--encoding", metavar="NAME", help="Of a text table, such as cp1251. Default: detected."),
    click.option("--decimal", metavar="MARK", help='The decimal mark, "." or ",". Default: detected.'),
)
READING = together(
    repeated("--column", metavar="NAME=HEADER", help='Map a header of the table, with any unit: "V [MN]=Load".'),
    repeated("--value", metavar="NAME:CODE=VALUE", help='Say what a coded value stands for: "shape:1=square".'),
    OPENING,
)
CHOICE_OF_TESTS = together(
    repeated(
        "--range", "ranges", metavar="NAME=LOW:HIGH", help="Keep tests with d=80:214; mm, MPa, and a fraction for rho."
    ),
    click.option("--screen", metavar="NAME", help="thesis: the thesis ranges. none: lift a known database's screen."),
    repeated("--failure-mode", "failure_modes", metavar="MODE", help="Keep tests with this recorded failure mode."),
    repeated("--author", "authors", metavar="TEXT", help="Keep tests whose author contains this."),
    repeated("--without-author", "without_authors", metavar="TEXT", help="Leave out tests whose author contains this."),
    repeated("--drop", metavar="KIND", help="Leave out duplicates, flexure or outliers."),
)
SCREENING = together(
    CHOICE_OF_TESTS,
    click.option("--regression", is_flag=True, help="Let b depend on d, rho and fc."),
    click.option("--known-v-delta", type=float, metavar="V", help="A Vδ that is known beforehand; the tests give b."),
)


def screening_of(options: dict[str, Any]) -> dict[str, Any]:
    """The values of SCREENING that were given, as the keys of Screening, `regression` and `known_v_delta`."""
    ranges = {}
    for name, text in (named_value(item, "--range", "d=80:214") for item in options["ranges"]):
        if text.count(":") != 1:
            raise InputError(f"--range {name}={text} needs two ends, such as {name}=80:214. An end may be left empty.")
        ranges[name] = [finite_number(end, f"--range {name}") if end.strip() else None for end in text.split(":")]
    plain = ("screen", "failure_modes", "authors", "without_authors", "regression")
    known = {} if options.get("known_v_delta") is None else {"known_v_delta": options["known_v_delta"]}
    return given(ranges=ranges, drop=listed(options["drop"]), **{name: options.get(name) for name in plain}) | known


def groups_of(items: Sequence[str]) -> dict[str, list[str]]:
    pairs = [(item, item) if item == "loads" else named_value(item, "--group", "sizes=d,lc") for item in items]
    if len(dict(pairs)) < len(pairs):
        raise InputError("--group names a group twice. List all its variables at once.")
    return {name: listed([members]) for name, members in pairs}


def varied(items: Sequence[str]) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for name, text in (named_value(item, "--vary", "fck=20,30") for item in items):
        if name in axes:
            raise InputError(f"--vary names {name} twice. List all its values at once.")
        axes[name] = values_of(name, text, "--vary ")
    return axes


def load_plugins(plugins: Sequence[Path]) -> None:
    """Formulas come before the files of their fitted coefficients."""
    for plugin in sorted(plugins, key=lambda path: path.suffix.lower() == ".json"):
        from ..models.custom import load_plugin
        from ..models.fitted import load_model

        (load_model if plugin.suffix.lower() == ".json" else load_plugin)(plugin)


def open_case(path: Path, plugins: Sequence[Path]) -> "Case":
    from ..cases.file import read_case

    load_plugins(plugins)
    case, warnings = read_case(path)
    warn(warnings)
    return case
