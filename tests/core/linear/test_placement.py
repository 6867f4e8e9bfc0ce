import numpy as np
import pytest

import core
from core.examples import poisson, sensors
from core.linear import placement


def brute_force(responses):
    """From the updated covariance of the components that rise above the noise."""
    _, signals, axes = np.linalg.svd(responses, full_matrices=False)
    if not (signals > 1).any():
        return 1.0
    A = (signals[:, None] * axes)[signals > 1]
    cov = core.LinearProblem(A, np.zeros(len(A))).updated_cov
    return np.linalg.det(cov) ** (0.5 / len(cov))


def test_against_brute_force(rng):
    for _ in range(20):
        known, candidates = (rng.normal(size=(count, 3)) for count in (rng.integers(1, 6), 30))
        expected = [brute_force(np.vstack([known, row])) for row in candidates]
        assert placement.mean_std_with(known, candidates) == pytest.approx(expected)
        assert placement.choose(known, candidates, 1) == [np.argmin(expected)]


def test_ten_chosen_sensors_beat_thirty_random_ones():
    chosen = sensors.Planner(2, 4, 0.05).chosen(np.empty((0, 2)), 10)
    results = []
    for seed in range(30):
        given = {"sigma": 0.05, "samples": 5000, "components": 2, "knots": 2, "seed": seed}
        pair = (
            poisson.experiment(sensors=0, placed=chosen, **given),
            poisson.experiment(sensors=30, **given),
        )
        results.append([each.problem.updated_std.prod() for each in pair])
    ours, theirs = np.transpose(results)
    assert np.mean(ours < theirs) >= 0.8
