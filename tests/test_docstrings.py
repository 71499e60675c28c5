"""The public docstrings name what the code has, their examples run, and the Python reference lists them all."""

import dataclasses
import doctest
import inspect
import re
import typing
from pathlib import Path

import pytest
from matplotlib import pyplot

import reliability_punching as rp
from reliability_punching.engine.problem import Settings
from reliability_punching.engine.results import SystemResult
from reliability_punching.experiments.pooling import SharedTest
from reliability_punching.records import Record
from reliability_punching.reliability.costly.budget import Budget
from tests.samples import ROOT

PUBLIC = {name: getattr(rp, name) for name in rp.__all__ if name not in ("__version__", "plots")}
PLOTS = {f"plots.{name}": getattr(rp.plots, name) for name in rp.plots.__all__}
METHODS = {
    method.__qualname__: method for method in (rp.Case.replace, rp.Fit.save, rp.Assessment.per_specimen, Record.to_dict)
}
DOCUMENTED = PUBLIC | PLOTS | METHODS
FUNCTIONS = {name: item for name, item in DOCUMENTED.items() if inspect.isfunction(item)}
INPUT_CLASSES = {
    name: item for name, item in PUBLIC.items() if inspect.isclass(item) and not issubclass(item, Record | Exception)
}


def json_fields(result):
    return [field.name for field in dataclasses.fields(result) if field.metadata.get("json", True)]


def dataclasses_in(annotation):
    own = [annotation] if dataclasses.is_dataclass(annotation) else []
    return own + [found for part in typing.get_args(annotation) for found in dataclasses_in(part)]


def reachable_results():
    """The public results, their bases, and every class that their JSON holds."""
    found = [item for item in PUBLIC.values() if inspect.isclass(item) and issubclass(item, Record)] + [SystemResult]
    for result in found:
        types = {field.name: field.type for field in dataclasses.fields(result)}
        # Only these annotations are evaluated, since the others may name what is imported for type checkers alone.
        holder = type("Fields", (), {"__annotations__": {name: types[name] for name in json_fields(result)}})
        hints = typing.get_type_hints(holder, vars(inspect.getmodule(result)) | {"SharedTest": SharedTest})
        related = [item for hint in (*hints.values(), *result.__bases__) for item in dataclasses_in(hint)]
        found += [item for item in dict.fromkeys(related) if item not in found]
    return found


RESULTS = {result.__name__: result for result in reachable_results()}


def section(item, title):
    """The text under a heading of the item's own docstring, or '' if there is no such heading."""
    found = re.search(rf"^{title}:\n((?:    .*\n|\n)+)", inspect.cleandoc(item.__doc__ or "") + "\n", re.MULTILINE)
    return found[1] if found else ""


def names_under(item, title):
    return re.findall(r"^    \**(\w+): \S", section(item, title), re.MULTILINE)


@pytest.mark.parametrize("name", FUNCTIONS | INPUT_CLASSES)
def test_args_lists_the_signature_in_its_order(name):
    parameters = [key for key in inspect.signature(DOCUMENTED[name]).parameters if key != "self"]
    assert names_under(DOCUMENTED[name], "Args") == parameters


def test_analyse_lists_every_setting():
    settings = [field.name for kind in (Settings, Budget) for field in dataclasses.fields(kind)]
    assert sorted([*names_under(rp.analyse, "Keyword Args"), "budget"]) == sorted(settings)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_returns(name):
    returns_something = inspect.signature(FUNCTIONS[name]).return_annotation is not None
    assert bool(section(FUNCTIONS[name], "Returns")) == returns_something


@pytest.mark.parametrize("name", RESULTS)
def test_attributes_lists_a_results_own_fields_and_its_base_is_named(name):
    result, listed = RESULTS[name], names_under(RESULTS[name], "Attributes")
    bases = [base for base in result.__bases__ if dataclasses.is_dataclass(base)]
    inherited = {field for base in bases for field in json_fields(base)}
    in_json = [field for field in json_fields(result) if field not in inherited]
    assert [field for field in listed if field in in_json] == in_json
    assert set(listed) <= {*inspect.get_annotations(result), *vars(result)}
    for base in bases:
        assert re.search(rf"`(rp\.)?{base.__name__}`", result.__doc__)


@pytest.mark.parametrize("name", DOCUMENTED | RESULTS)
def test_the_names_that_a_docstring_refers_to_exist(name):
    text = (DOCUMENTED | RESULTS)[name].__doc__
    assert set(re.findall(r"`rp\.([\w.]+)`", text)) <= {*DOCUMENTED, "plots"}
    assert set(re.findall(r"`([A-Z][a-z]{2,}\w*)[.`]", text)) <= {
        *PUBLIC,
        *RESULTS,
        "Asw",
        "ValueError",
        "RuntimeError",
    }
    for owner, member in re.findall(r"`([A-Z]\w+)\.(\w+)`", text):
        assert f"{owner}.{member}" in METHODS or member in names_under(RESULTS[owner], "Attributes")


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_example_runs_and_prints_what_it_shows(name, punching):
    text = section(DOCUMENTED[name], "Example")
    # An example has only the files that it tells its reader how to make.
    Path("slab.toml").unlink()
    for command in re.findall(r"`punching (init .*?)`", text):
        assert punching(*command.split()).status == 0
    example, report = doctest.DocTestParser().get_doctest(text, {"rp": rp}, name, None, 0), []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    pyplot.close("all")
    assert outcome.attempted and not outcome.failed, "".join(report)


def test_the_reference_lists_everything_once():
    page = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    paths = re.findall(r"^ *\.\. auto(?:function|class|exception|method):: (\S+)", page, re.MULTILINE)
    # A nested result is found by its module, and the rest from the top level.
    listed = [re.sub(r"^reliability_punching(\.[\w.]+)?::", "", path) for path in paths]
    assert sorted(listed) == sorted(DOCUMENTED | RESULTS)
    assert "`rp.__version__`" in page
