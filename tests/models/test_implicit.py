"""The lowest root of a capacity's equation. Expected values come from a fine scan of the loads."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from reliability_punching.models.implicit import first_capacity
from reliability_punching.tracing.recordings import Recordings


def resistance_of(steel, share, growth):
    return lambda load: np.maximum(1 / load + np.minimum(share + growth * load**1.5, 0.8) * steel, steel / 2)


def capacity(*parameters):
    return first_capacity(resistance_of(*parameters), 1.0, 1 + parameters[0])


PARAMETERS = np.exp(np.random.default_rng(0).uniform(np.log([0.1, 0.02, 0.02]), np.log([8, 0.3, 1]), (4000, 3))).T


def test_the_lowest_of_three_roots_is_found():
    loads = (1 + PARAMETERS[0]) ** np.linspace(0, 1, 1500)[:, None]
    fails = resistance_of(*PARAMETERS)(loads) <= loads
    assert np.sum(np.diff(fails, axis=0).sum(axis=0) == 3) >= 10
    assert_allclose(capacity(*PARAMETERS), loads[fails.argmax(axis=0), np.arange(4000)], rtol=2e-3)


def test_a_recording_that_sorts_out_the_settled_elements_gives_the_same():
    recordings = Recordings()
    for _ in range(3):
        assert_array_equal(recordings.call(capacity, *PARAMETERS), capacity(*PARAMETERS))
