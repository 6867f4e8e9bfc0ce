import numpy as np
import pytest
import skfem
from numpy.testing import assert_allclose

import core
from core.examples import poisson


def experiments(count=20, **settings):
    usual = {"sensors": 500, "sigma": 0.05, "samples": 10_000, "components": 2, "knots": 2}
    return [poisson.experiment(**usual | settings, seed=seed).problem for seed in range(count)]


def test_the_flux_against_separation_of_variables():
    x, y = np.meshgrid(*[np.linspace(0, 1, 37)] * 2)
    response = poisson.solve(lambda height: np.sin(np.pi * height)) - poisson.solve(np.zeros_like)
    exact = np.cosh(np.pi * (1 - x)) * np.sin(np.pi * y) / (np.pi * np.sinh(np.pi))
    assert_allclose(response, exact, atol=5e-4)


def test_the_forcing_against_its_fourier_series():
    x, y = np.meshgrid(*[np.linspace(0, 1, 37)] * 2)
    exact = 0
    for j in range(0, 30, 2):
        for k in range(1, 30, 2):
            squared = np.pi**2 * (j * j + k * k)
            transform = 10 * np.pi * 0.02 * np.exp(-0.005 * squared) * (-1) ** ((j + k) // 2)
            exact += (
                (4 if j else 2)
                * transform
                / squared
                * np.cos(j * np.pi * x)
                * np.sin(k * np.pi * y)
            )
    assert_allclose(poisson.solve(np.zeros_like), exact, atol=1e-3)


def test_the_best_spline():
    assert_allclose(poisson.best_spline(2), [-3.360, -0.091], atol=5e-4)


@pytest.mark.parametrize("knots", [2, 5])
def test_a_few_solves_give_every_sample(rng, knots):
    values = rng.uniform(-4, 0, knots)
    offset, gains = poisson.affine_fields(knots)
    direct = poisson.solve(lambda height: np.interp(height, *poisson.spline(values)))
    assert_allclose(offset + values @ gains, direct.ravel(), atol=1e-12)


def test_sensors_read_as_the_elements_do(rng):
    mesh, sensors = skfem.MeshTri.init_tensor(*[np.linspace(0, 1, 37)] * 2), rng.random((50, 2))
    field, (columns, rows) = rng.normal(size=(37, 37)), np.rint(36 * mesh.p).astype(int)
    expected = skfem.Basis(mesh, skfem.ElementTriP1()).probes(sensors.T) @ field[rows, columns]
    assert_allclose(poisson.sensor_matrix(sensors) @ field.ravel(), expected)


def test_more_sensors_give_the_published_pattern():
    def medians(sensors):
        rows = [
            (
                np.linalg.norm(p.mud_point - poisson.best_spline(2)),
                p.expected_ratio,
                p.effective_samples,
            )
            for p in experiments(sensors=sensors)
        ]
        return np.median(rows, axis=0)

    ours = np.array([medians(sensors) for sensors in (5, 50, 500)])
    published = np.array([(0.60, 0.28, 2400), (0.17, 0.60, 190), (0.10, 0.73, 19)])
    # Both tables are medians of twenty noisy draws, so only their sizes and order can agree.
    assert np.all((ours > published / 2) & (ours < published * 2))
    assert np.array_equal(np.sign(np.diff(ours, axis=0)), np.sign(np.diff(published, axis=0)))


def test_expected_ratio_alone_misleads():
    problems = experiments(40, samples=1000)
    assert np.median([p.effective_samples for p in problems]) < 4
    assert np.ptp([p.expected_ratio for p in problems]) > 1
    assert all(p.verdict.kind != "fine" for p in problems)


def test_centring_is_what_makes_the_map_work(rng):
    read, (offset, gains) = (
        poisson.sensor_matrix(rng.uniform(0.05, 0.95, (50, 2))),
        poisson.affine_fields(2),
    )
    predictions = (offset + rng.uniform(-4, 0, (500, 2)) @ gains) @ read.T
    first, second = (core.pca_map(predictions, rng.normal(size=50), 0.05, 3) for _ in range(2))
    assert_allclose(first.components, second.components)
    assert np.count_nonzero(first.explained_variance) == 2


def test_a_third_component_is_explained():
    (two,), (three,) = experiments(1), experiments(1, components=3)
    assert three.mud_index == two.mud_index
    assert "Component 3 holds no signal" in three.verdict.finding


def test_refining_gives_five_knots_an_answer():
    given = {"sensors": 500, "sigma": 0.05, "samples": 1500, "components": 5, "knots": 5}
    for seed in range(5):
        assert not poisson.experiment(**given, seed=seed).problem.has_interval
        problem = poisson.experiment(**given, seed=seed, refine=True).problem
        assert problem.effective_samples > 30
        assert problem.narrowing.max() < 0.7
