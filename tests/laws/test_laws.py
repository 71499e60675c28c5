"""The laws on a few cases. `make laws` tries 5,000, and CI a few hundred."""

import pytest

from reliability_punching import cli
from reliability_punching.cases.case import SECTIONS
from reliability_punching.models.registry import BUILT_IN
from reliability_punching.slab.evidence.kinds import EVIDENCE_KINDS
from reliability_punching.slab.loads.kinds import KINDS
from tests.laws import advice, doors, generator
from tests.laws.drawn import FITTED_MODEL, USERS_MODEL, USERS_MODES
from tests.laws.generator import draw
from tests.laws.laws import LAWS, refusal_of
from tests.laws.recipes import NOT_DRAWN


def seeds_for(number, count, wanted=lambda drawn: True):
    found = (seed for seed in range(10**4) if LAWS[number].applies(drawn := draw(seed)) and wanted(drawn))
    return [next(found) for _ in range(count)]


@pytest.mark.parametrize("number", LAWS)
def test_a_law_holds(number):
    refusals = [refusal_of(number, draw(seed)) for seed in seeds_for(number, 2 if number in (1, 7) else 5)]
    assert None in refusals


@pytest.mark.slow
def test_the_generator_crosses_every_key_and_model():
    cases = [draw(seed) for seed in range(1500)]
    given = {name for drawn in cases for name in drawn.keys()}  # noqa: SIM118
    given = {(name.split(".")[0], key) for name in given for key in name.split(".")[1:]}
    declared = {(table, key) for table, spec in SECTIONS.items() for key in spec.keys}
    left_out = {(table, key) for table, keys in NOT_DRAWN.items() for key in keys}
    assert declared - given - left_out == set()
    assert {table for table, _ in given} == set(SECTIONS)
    assert {drawn.model for drawn in cases} == {
        *BUILT_IN,
        USERS_MODEL,
        USERS_MODES,
        FITTED_MODEL,
    }
    assert {load["kind"] for drawn in cases for load in drawn.tables.get("loads", {}).values()} == set(KINDS)
    assert all(any(piece.is_in(drawn.tables.get("evidence", {})) for drawn in cases) for piece in EVIDENCE_KINDS)


def test_every_command_that_answers_for_a_case_meets_a_law():
    without_a_case = {"assess", "fractile", "fit", "verify", "demo", "init", "models"}
    assert {*doors.DOORS, *advice.ADVICE, "sweep"} == set(cli.punching.commands) - without_a_case


def test_a_new_table_joins_the_generator_by_being_declared(monkeypatch):
    monkeypatch.setattr(generator, "SECTIONS", SECTIONS | {"cap": SECTIONS["head"]})
    assert any(set(draw(seed).tables.get("cap", ())) == set(SECTIONS["head"].keys) for seed in range(10))
