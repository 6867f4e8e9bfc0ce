import pickle

import numpy as np
import pytest

from core.examples import valley


@pytest.mark.parametrize("stop", [1, 2, 4])
def test_a_history_that_was_put_away_goes_on_as_if_it_had_not(stop):
    setup = valley.Setup(runs=40, sigma=0.02, seed=stop)
    straight = valley.History().continued(setup, 5)
    kept = pickle.loads(pickle.dumps(valley.History().continued(setup, stop)))
    resumed = kept.continued(setup, 5)
    assert np.array_equal(resumed.samples, straight.samples)
    for ours, theirs in zip(resumed.stages, straight.stages, strict=True):
        np.testing.assert_equal(vars(ours.refined), vars(theirs.refined))
        assert ours.verdict == theirs.verdict
