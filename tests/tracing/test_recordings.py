"""A recorded formula gives what the formula itself gives, which is the expected value throughout."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import reliability_punching as rp
from reliability_punching.arrays import find_root, lookup
from reliability_punching.cases.as_pooled import as_pooled
from reliability_punching.cases.situation import resolve
from reliability_punching.slab.connection import Connection
from reliability_punching.tracing.recordings import Recordings
from reliability_punching.tracing.tape import one_operation
from tests.laws.generator import draw

TABLE = np.arange(9.0) ** 2


def counted(formula):
    def call(*arguments):
        call.count += 1
        return formula(*arguments)

    call.count = 0
    return call


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, k: {"a": np.clip(x**2 - k, 0, 3), "b": (np.where(x > 1, x, -1) ** 0.5, k, x)},
        lambda x, k: {"a": lookup(TABLE, k * x), "b": (np.interp(x, (0, 1, 2), (0, 5, 6)),)},
        lambda x, k: {
            "a": find_root(lambda y: y**3 - np.exp(x) * k, 0.0, 9.0),
            "b": (find_root(lambda y: y - k, 0, 9),),
        },
    ],
)
def test_later_calls_replay_the_arithmetic_on_arrays_of_any_shape(formula):
    recordings, spied, rng = Recordings(), counted(formula), np.random.default_rng(0)
    for shape in ((5,), (5,), (3, 1), (2, 3, 4)):
        x = rng.uniform(0, 2, shape)
        with np.errstate(all="ignore"):
            found, expected = recordings.call(spied, x, 1.5), formula(x, 1.5)
        for own, other in zip((found["a"], *found["b"]), (expected["a"], *expected["b"]), strict=True):
            assert_array_equal(own, other)
    assert spied.count == 2


def test_each_branch_has_its_own_recording():
    recordings, formula = Recordings(), counted(lambda x: x + 1 if np.any(x < 0) else 2 * x)
    found = [recordings.call(formula, np.array([x]))[0] for x in (3.0, 4.0, -5.0, 6.0, -7.0)]
    assert (found, formula.count) == ([6, 8, -4, 12, -6], 3)


def test_another_constant_is_another_recording():
    recordings, formula = Recordings(), lambda x, options: x * options["k"]
    assert [recordings.call(formula, np.ones(1), {"k": k})[0] for k in (2.0, 2.0, 2.0, 3.0, 3.0, 2.0)] == [
        2,
        2,
        2,
        3,
        3,
        2,
    ]


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: x - np.mean(x),
        lambda x: x * float(x[0]),
        lambda x: np.asarray(x) + 1,
        lambda x: x * len(x),
        lambda x: find_root(lambda y: y - x if np.all(y > -1) else y, 0.0, 99.0),
    ],
)
def test_what_cannot_be_recorded_is_never_frozen(formula):
    recordings = Recordings()
    for count in (2, 3, 4, 5):
        x = count + np.arange(float(count))
        assert_array_equal(recordings.call(formula, x), formula(x))
    assert recordings.untraceable == [formula]


def test_an_error_of_the_formula_is_its_own():
    def formula(x):
        if np.any(x < 0):
            raise rp.InputError("negative")
        return x

    recordings = Recordings()
    for _ in range(3):
        recordings.call(formula, np.ones(1))
    with pytest.raises(rp.InputError, match="negative"):
        recordings.call(formula, -np.ones(1))


def test_recordings_stay_behind_when_their_owner_travels():
    recordings = Recordings()
    for _ in range(2):
        recordings.call(lambda x: x + len(x), np.ones(1))
    assert pickle.loads(pickle.dumps(recordings)).untraceable == []


@pytest.mark.parametrize("seed", range(40))
def test_every_slab_has_the_resistances_and_stresses_of_its_formulas(seed, monkeypatch):
    case, rng = draw(seed).case, np.random.default_rng(seed)
    states = []
    for own in (case, as_pooled(case)):
        try:
            states.append(resolve(own).limit_state)
        except rp.InputError:
            continue
    for state in states:
        for _ in range(4):
            values = {name: item.from_standard(3 * rng.standard_normal(20)) for name, item in state.marginals.items()}
            forces = tuple(rng.uniform(low, high, 20) for low, high in ((100, 900), (-90, 90), (-90, 90)))
            found = (*state.mean_form_and_scatter(values), state.moment_rule.stresses(forces))
        with monkeypatch.context() as patch, np.errstate(all="ignore"):
            patch.setattr(
                Connection, "recorded", lambda self, formula, *arguments, part=None: formula(self, *arguments)
            )
            expected = (*state.mean_form_and_scatter(values), state.moment_rule.stresses(forces))
        for own, other in zip(found, expected, strict=True):
            assert list(own) == list(other)
            for name in own:
                assert_allclose(own[name], other[name], rtol=1e-12)
        # The search for a footing's perimeter under moments depends on the shape of the forces.
        assert not state.connection.recordings.untraceable or case.footing


def test_a_part_of_the_result_computes_only_what_it_needs():
    logs = []

    def formula(x):
        return {"a": x + 2, "b": one_operation(lambda values: logs.append(1) or np.log(values))(x)}

    def only_a(found):
        return found["a"]

    recordings, x = Recordings(), np.arange(1.0, 4.0)
    for _ in range(4):
        assert_array_equal(recordings.call(formula, x, part=only_a), x + 2)
    assert len(logs) == 1
    assert_array_equal(recordings.call(formula, x)["b"], np.log(x))


def test_a_factor_of_one_still_turns_a_truth_value_into_a_number():
    def formula(x):
        return (x > 0) * 1.0 + (x > 1) * 1.0 + np.maximum(x, x) / 1.0 + (0.0 - x)

    recordings = Recordings()
    for _ in range(3):
        assert_array_equal(recordings.call(formula, np.array([-1.0, 0.5, 2.0])), [0, 1, 2])
