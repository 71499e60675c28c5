"""Every block of the README and the manual is run, in the order of its page, and must print what the page shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import reliability_punching as rp
from reliability_punching.cases.case import KEY_RULES
from reliability_punching.models.custom import load_plugin
from reliability_punching.models.registry import BUILT_IN
from reliability_punching.slab.variables import VARIABLE_KEYS
from tests.samples import ROOT
from tests.web.serving import PUNCHING, serving

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def run_console(punching, text):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        program, *arguments = shlex.split(command, comments=True)
        if arguments[0] == "serve":
            with serving(command=(*PUNCHING, *arguments)) as server:
                assert server.send("/")[0] == 200 and server.greeting.startswith(shown.split("…")[0])
            continue
        run = punching(*arguments)
        assert (program, run.status) == ("punching", 0), (command, run.err)
        printed = " ".join(run.out.split())
        for part in shown.split("…"):
            assert " ".join(part.split()) in printed, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_the_blocks_of_a_page_run(page, punching):
    Path("slab.toml").unlink()
    names = {}
    for language, text in blocks(page):
        named = re.match(r"# (\S+\.\w+)\n", text)
        if named:
            Path(named[1]).write_text(text if language != "csv" else text[named.end() :], encoding="utf-8")
            if "@rp.model" in text:
                load_plugin(named[1])
        if language == "toml" and ".study." not in named[1]:
            assert rp.analyse(rp.load_case(named[1])).beta is not None
        elif language == "python" and not named:
            exec(compile(text, page.name, "exec"), names)
        elif language == "console" and "siburg.xlsx" not in text:
            run_console(punching, text)
        else:
            # A named file is used by a later block. Shell blocks and the databases have their own tests below.
            assert named or language in ("sh", "console", "text")


def test_the_blocks_that_need_the_database_run(punching, data):
    shutil.copy(data / "siburg.xlsx", ".")
    found = [
        text for page in PAGES for language, text in blocks(page) if language == "console" and "siburg.xlsx" in text
    ]
    assert found
    for text in found:
        run_console(punching, text)


def shell_lines():
    lines = (
        line for page in PAGES for language, text in blocks(page) if language == "sh" for line in text.splitlines()
    )
    return [line.partition("#")[0].strip() for line in lines]


def test_ci_runs_every_make_command_of_the_manual():
    """`make serve` and the other shell lines are run by test_install.py."""
    script = (ROOT / ".ci" / "run").read_text(encoding="utf-8")
    run = {word for line in script.splitlines() if line.startswith("make ") for word in line.split()}
    for line in filter(lambda line: line.startswith("make "), shell_lines()):
        assert line.split()[1] in {*run, "serve"}, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_manual_names_every_key_model_and_public_name():
    def missing(page, names):
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        return [name for name in names if not re.search(rf"`(rp\.)?{re.escape(name)}[`(.]", text)]

    assert missing("reference/case-file.md", [*KEY_RULES, *VARIABLE_KEYS]) == []
    assert missing("theory/models.md", [*BUILT_IN, *(name for model in BUILT_IN.values() for name in model.options)]) == []
    assert missing("tasks/python.md", rp.__all__) == []
