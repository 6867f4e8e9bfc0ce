import numpy as np
from numpy.testing import assert_allclose
from scipy import linalg

from core.examples.devices import Devices, eigenvectors, informed


def spectra(spread):
    setup = Devices(5, 20, sigma=3.0, alpha=2.0, condition_number=spread, seed=0)
    return np.array([setup.problem(count).updated_eigenvalues for count in (10, 100, 1e6, 1e12)])


def test_uninformed_eigenvalues_are_constant_only_for_a_round_belief():
    round_, uneven = spectra(1), spectra(100)
    assert_allclose(round_[:, :15], 2)
    assert_allclose(round_[:, 15:] * [[10], [100], [1e6], [1e12]], [10 * round_[0, 15:]] * 4)
    assert not np.allclose(uneven[0, :15], uneven[1, :15])
    assert_allclose(uneven[2, :15], uneven[3, :15], rtol=1e-5)


def test_all_spectra_at_once_are_those_of_each_problem(rng):
    counts = np.geomspace(1, 1e6, 4)
    for seed in range(30):
        sigma, alpha, spread = 10 ** rng.uniform([-2, -2, 0], [1.5, 2, 4])
        setup = Devices(rng.integers(1, 31), rng.integers(2, 51), sigma, alpha, spread, seed)
        each = [setup.problem(count).updated_eigenvalues for count in counts]
        assert_allclose(setup.spectra(counts), each, rtol=1e-6)


def test_informed_directions_may_be_the_widest():
    setup = Devices(2, 6, sigma=30.0, alpha=1.0, condition_number=1.0, seed=0)
    few, many = setup.problem(1), setup.problem(10**6)
    assert informed(few, eigenvectors(few)).tolist() == [True] * 2 + [False] * 4
    assert informed(many, eigenvectors(many)).tolist() == [False] * 4 + [True] * 2


def test_eigenvectors_diagonalise_the_updated_covariance(rng):
    for seed in range(30):
        sizes, spread = rng.integers([1, 2], [31, 51]), rng.choice([1, 100])
        problem = Devices(*sizes, 3.0, 2.0, spread, seed).problem(10)
        vectors = eigenvectors(problem)
        assert_allclose(vectors.T @ vectors, np.eye(sizes[1]), atol=1e-9)
        assert_allclose(
            problem.updated_cov @ vectors, vectors * problem.updated_eigenvalues, atol=1e-8
        )


def test_with_a_round_belief_no_eigenvector_moves_with_the_repeats():
    setup = Devices(5, 20, sigma=0.01, alpha=2.0, condition_number=1.0, seed=0)
    assert_allclose(eigenvectors(setup.problem(10**6)), eigenvectors(setup.problem(1)), atol=1e-7)


def test_posterior_shares_are_the_generalised_eigenvalues_of_the_two_covariances():
    setup = Devices(3, 7, sigma=10.0, alpha=2.0, condition_number=50.0, seed=0)
    problem = setup.problem(20)
    ratios = linalg.eigvalsh(problem.posterior_cov, problem.updated_cov)
    assert_allclose(np.sort(setup.variance_ratios(np.array([20]))[0]), ratios[:3])


def test_repeated_experiments_scatter_as_the_informed_variance():
    problem, points = Devices(1, 2, 0.5, 1.0, 1.0, seed=0).pair(repeats=25, experiments=20_000)
    assert_allclose(np.linalg.eigvalsh(np.cov(points.T)), [0, 0.01], atol=4e-4)
    assert_allclose(problem.updated_eigenvalues, [1, 0.01])
