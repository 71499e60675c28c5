"""A case goes into the form and comes out the same."""

import tomllib
from html.parser import HTMLParser

import pytest

import reliability_punching as rp
from reliability_punching.cases.case import SECTIONS
from reliability_punching.cases.file import case_of
from reliability_punching.models.registry import BUILT_IN
from reliability_punching.web import case_files
from reliability_punching.web.fields import problems_of, tables_of
from reliability_punching.web.requests import Start
from tests.test_docs import PAGES, blocks
from tests.web.serving import upload

EVERY_TABLE = """
title = '"><script> Плита'
model = "en1992-2004"
design = { fck = 30, d = 220.123456789, lc = 400, As = 2e3, position = "edge" }
options = { annex = "de", gamma_c = 1.45 }
openings = [{ x = 900, y = -100, size = [300, 200] }, { x = 0, y = 800, diameter = 150 }]
head = { size = [1500, 1600], depth = 100 }
actions = { permanent_load = 8, imposed_load = 3, span = [6000, 7000], combination = "6.10" }
loads.snow = { Qk = 30 }
variables = { preset = "jcss", fc = { distribution = "weibull", cov = 0.1 } }
correlation = { "fc, d" = 0.3 }
evidence = { cores = [38.5, 41, 36.2], depths = [215] }
analysis = { seed = 12345678901234567, reliability_class = "RC3" }
system.shared = { delta = 0.4, fc = 1 }
[uncertainty]
between_series = false
within = { b = 1.1, v_delta = 0.1, n = 30 }
ranges = { d = [80, 214] }
authors = ["Moe, J.", 'a "b"']
columns = { "V [MN]" = "Load" }
sheet = "2019"
"""
NEEDS_OTHER_FILES = (".csv", ".study.", "-fitted")
OF_THE_MANUAL = [
    text
    for page in PAGES
    for language, text in blocks(page)
    if language == "toml" and not any(mark in text for mark in NEEDS_OTHER_FILES)
]


class Submitted(HTMLParser):
    """What a browser would send."""

    def __init__(self, html):
        super().__init__()
        self.fields = {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if "name" in attributes:
            self.fields[attributes["name"]] = attributes.get("value", "")
        elif "selected" in attributes:
            self.fields[next(reversed(self.fields))] = attributes["value"]


@pytest.mark.parametrize("text", [EVERY_TABLE, *OF_THE_MANUAL], ids=lambda text: text.split()[1])
def test_opening_and_saving_loses_nothing(text):
    start = Start({}, {})
    html = case_files.opened({"file": upload("case.toml", text)}, start)["html"]
    saved = case_files.saved({"fields": Submitted(html).fields}, start)["text"]
    before, after = (case_of(tomllib.loads(item), "case") for item in (text, saved))
    assert all(getattr(before, name) == getattr(after, name) for name in ("title", "model", *SECTIONS))
    assert "<script>" not in html


@pytest.mark.parametrize("model", BUILT_IN)
def test_the_form_has_every_key_of_the_case(model):
    fields = Submitted(case_files.form({"fields": {"model": model}}, Start({}, {}))["html"]).fields
    shown = {tuple(path.split(".")[:2]) for path in fields}
    assert shown >= {(name, key) for name, section in SECTIONS.items() for key in section.rules(BUILT_IN[model])}


def test_an_entry_needs_a_name():
    with pytest.raises(rp.InputError, match="such as snow"):
        case_files.form({"fields": {"model": "sp63"}, "add": "loads", "name": "a.b"}, Start({}, {}))


@pytest.mark.parametrize(
    ("path", "text", "value"),
    [
        ("design.rho", "0,012", 0.012),
        ("actions.Mx_G", "−40,5", -40.5),
        ("evidence.cores", "34,1; 37,5 40", [34.1, 37.5, 40]),
        ("evidence.cores", "[34.1, 37.5]", [34.1, 37.5]),
    ],
)
def test_decimal_commas_are_read(path, text, value):
    table, key = path.split(".")
    assert tables_of({"model": "sp63", path: text})[table][key] == value


@pytest.mark.parametrize(("path", "text"), [("actions.Gk", "1,250"), ("evidence.depths", "196,203")])
def test_a_comma_that_may_part_thousands_is_asked_about(path, text):
    assert "two ways" in problems_of({"model": "sp63", path: text})[path]
