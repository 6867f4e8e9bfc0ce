from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

from core.examples.power import BiasedInitial, PowerProblem

PAPER = PowerProblem(5, 0.25, 0.1)


def test_exact_points_and_densities():
    assert (PAPER.mud_point, PAPER.map_point) == pytest.approx((0.77451, 0.75786), abs=5e-6)
    grid = PAPER.grid
    assert_allclose(PAPER.predicted(grid), np.abs(grid**5) ** -0.8 / 10)
    assert_allclose(PAPER.updated(grid), 5 * grid**4 * stats.norm.pdf(grid**5, 0.25, 0.1))


def test_any_setting_against_quadrature_and_search(rng):
    points = np.linspace(-1, 1, 400_001)
    for _ in range(25):
        initial = BiasedInitial(rng.uniform(0, 6), rng.uniform(-1, 1))
        power, repeats = rng.choice([1, 3, 5, 11]), rng.integers(1, 100)
        problem = PowerProblem(
            power, rng.uniform(-1.1, 1.1), 0.2, repeats, rng.random() < 0.5, initial
        )
        updated, posterior = problem.updated(points), problem.posterior(points)
        assert problem.mud_point == pytest.approx(points[updated.argmax()], abs=1e-5)
        assert problem.map_point == pytest.approx(points[posterior.argmax()], abs=1e-5)
        assert integrate.trapezoid(updated, points) == pytest.approx(
            problem.expected_ratio, rel=1e-4
        )
        assert integrate.trapezoid(posterior, points) == pytest.approx(1, rel=0.01)


def test_deviations_against_quadrature(rng):
    points, counts = np.linspace(-1, 1, 200_001), np.geomspace(1, 1000, 13).round()
    for _ in range(12):
        initial = BiasedInitial(rng.uniform(0, 6), rng.uniform(-1, 1))
        power, sigma = rng.choice([1, 3, 5, 11]), 10 ** rng.uniform(-2, 0)
        first = PowerProblem(power, rng.uniform(-1, 1), sigma, 1, rng.random() < 0.5, initial)
        index = rng.integers(13)
        problem = replace(first, repeats=counts[index])
        exact = [
            np.sqrt(np.cov(points, aweights=density(points), ddof=0))
            for density in (problem.updated, problem.posterior)
        ]
        assert_allclose(problem.standard_deviations(), exact, rtol=0.02)
        assert_allclose(first.standard_deviations(counts)[:, index], exact, rtol=0.02)


def test_the_biased_initial_is_a_truncated_normal():
    ours, scipys = BiasedInitial(4, 0.5), stats.truncnorm(-6, 2, 0.5, 0.25)
    shares = np.linspace(0.01, 0.99, 9)
    assert_allclose(ours.quantile(shares), scipys.ppf(shares))
    assert_allclose(ours.logpdf(shares), scipys.logpdf(shares))


def test_mud_tends_to_the_truth_with_the_wme_map():
    truth = optimize.brentq(lambda x: x**5 - 0.25, 0, 1)
    assert PowerProblem(5, 0.25, 0.1, 10**4, in_map=True).mud_point == pytest.approx(
        truth, abs=1e-5
    )
    assert PowerProblem(5, 0.25, 0.1, 10**4).mud_point == PAPER.mud_point


def test_the_kernel_estimate_is_biased(rng):
    ratios = [PAPER.from_samples(rng.random(1000)).problem.expected_ratio for _ in range(40)]
    assert 0.75 < np.mean(ratios) < 0.92
    assert PAPER.expected_ratio == pytest.approx(1)


@pytest.mark.parametrize("mean", [0.25, -0.9, 1.0, 1.6])
def test_the_interval_is_that_of_a_truncated_normal(mean):
    exact = stats.truncnorm((-1 - mean) / 0.1, (1 - mean) / 0.1, mean, 0.1).interval(0.95)
    assert PowerProblem(5, mean, 0.1).interval() ** 5 == pytest.approx(exact)


@pytest.mark.parametrize(
    "problem",
    [
        PAPER,
        PowerProblem(1, 0, 0.01, 1000),
        PowerProblem(11, 0, 0.1, 30),
        PowerProblem(3, -0.4, 0.3, 2, initial=BiasedInitial(4, 0.5)),
        PowerProblem(5, 0.9, 0.2, jeffreys=True),
    ],
)
def test_the_posterior_interval_against_quadrature(problem):
    points = np.linspace(-1, 1, 400_001)
    below = np.cumsum(problem.posterior(points))
    exact = np.interp([0.025, 0.975], below / below[-1], points)
    assert problem.posterior_interval() == pytest.approx(exact, abs=0.01 * np.ptp(exact))


def test_no_green_verdict_with_a_second_mode_in_the_interval(rng):
    assert PowerProblem(5, 0, 0.1).verdict.cause == "several_solutions"
    assert PowerProblem(1, 0, 0.1).verdict.kind == PAPER.verdict.kind == "fine"
    for _ in range(200):
        problem = PowerProblem(
            rng.choice([3, 5, 11]), rng.uniform(-0.6, 0.6), rng.uniform(0.01, 0.4)
        )
        assert problem.verdict.kind != "fine" or np.prod(problem.interval()) > 0


def test_a_green_sampled_interval_is_near_the_exact_one(rng):
    green = 0
    for _ in range(40):
        exact = PowerProblem(rng.choice([1, 3, 5]), rng.uniform(0.2, 0.7), 0.1)
        sampled = exact.from_samples(rng.random(2000)).problem
        if exact.verdict_on(sampled).kind == "fine":
            green += 1
            ends = exact.interval()
            assert sampled.interval()[0] == pytest.approx(ends, abs=np.ptp(ends) / 8)
    assert 20 <= green < 40
