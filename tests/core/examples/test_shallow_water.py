import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from core.examples import inlet
from core.examples.shallow_water import (
    GRAVITY,
    WATER_DENSITY,
    Basin,
    SimulationError,
    Water,
    drag_coefficient,
)

LENGTH, DEPTH = 10_000.0, 5.0
PERIOD = 2 * LENGTH / np.sqrt(GRAVITY * DEPTH)


def channel(cells, **options):
    basin = Basin(np.full((1, cells), DEPTH), LENGTH / cells, **options)
    return Water(basin, step=PERIOD / cells / 5), (np.arange(cells) + 0.5) / cells * LENGTH


def test_a_lake_at_rest_stays_at_rest():
    water = Water(inlet.BASIN, 60)
    water.level[:] = 0.3
    for _ in range(500):
        water.advance(0, 0, sea=0.3)
    assert np.all(water.level == 0.3)
    assert not water.east.any()
    assert not water.north.any()


def test_a_closed_basin_keeps_its_volume():
    water = Water(inlet.BASIN, 60)
    for _ in range(1000):
        water.advance(2.0, 3.0, sea=None)
    assert np.ptp(water.level) > 0.5
    assert abs(water.level.sum()) < 1e-10
    assert not water.level[inlet.BASIN.depth == 0].any()


def test_wind_set_up_converges_to_its_closed_form():
    """At rest g H dH/dx = τ / ρ, so H² is linear in x, and the volume fixes the constant."""
    stress = 8.0
    slope = 2 * stress / (WATER_DENSITY * GRAVITY)

    def volume(c):
        return 2 / (3 * slope) * ((c + slope * LENGTH) ** 1.5 - c**1.5) - DEPTH * LENGTH

    constant, errors = optimize.brentq(volume, 1, DEPTH**2, xtol=1e-14), []
    for cells in (5, 10, 20):
        water, x = channel(cells)
        for _ in range(150 * cells):
            water.advance(stress * min(water.time / PERIOD, 1), 0, sea=None)
            water.east *= 1 - 1.5 / cells  # removes the sloshing, and cannot alter a state of rest
        errors.append(np.abs(DEPTH + water.level.ravel() - np.sqrt(constant + slope * x)).max())
    assert errors[-1] < 1e-4
    assert_allclose(np.divide(errors[:-1], errors[1:]), 4, rtol=0.1)


def test_the_seiche_period_converges_to_merians():
    errors = []
    for cells in (8, 16, 32):
        water, x = channel(cells)
        water.level[0, :, 0] = 1e-6 * np.cos(np.pi * x / LENGTH)
        ends = []
        for _ in range(5 * cells * 4):
            water.advance(0, 0, sea=None)
            ends.append(water.level[0, 0, 0])
        ends = np.array(ends)
        before = np.flatnonzero((ends[:-1] > 0) & (ends[1:] <= 0))
        crossings = water.step * (before + ends[before] / (ends[before] - ends[before + 1]))
        errors.append(abs(np.diff(crossings).mean() / PERIOD - 1))
    assert errors[-1] < 1e-3
    assert_allclose(np.divide(errors[:-1], errors[1:]), 4, rtol=0.1)


def test_a_current_turns_right_and_slows_as_it_should():
    water = Water(Basin(np.full((61, 61), DEPTH), 1e5, coriolis=1e-4, friction=0.0025), step=30)
    water.east[:, 1:-1] = 0.5
    for _ in range(300):
        water.advance(0, 0, sea=None)
    u, v = water.east[30, 30, 0], water.north[30, 30, 0]
    assert np.arctan2(v, u) == pytest.approx(-1e-4 * water.time, rel=0.01)
    assert np.hypot(u, v) == pytest.approx(0.5 / (1 + 0.0025 * 0.5 * water.time / DEPTH), rel=0.01)


def test_advection_carries_an_eddy_downstream():
    water = Water(Basin(np.full((3, 400), DEPTH), 100.0), step=5)
    water.east[:, 1:-1] = 1.0
    x = (np.arange(400) + 0.5) * 100
    water.north[1:-1, :, 0] = 1e-4 * np.exp(-(((x - 20_000) / 1000) ** 2))
    before = water.north[1, :, 0].copy()
    water.advance(0, 0, sea=None)
    change = (water.north[1, :, 0] - before) / water.step
    assert_allclose(change[150:250], -np.gradient(before, x)[150:250], atol=1.2e-8)
    assert np.abs(change).max() > 8e-8


def test_failures_are_explained():
    with pytest.raises(SimulationError, match=r"200 s is unstable.*below"):
        Water(inlet.BASIN, 200)
    water = Water(Basin(np.full((1, 10), 0.5), 1000.0), step=20)
    with pytest.raises(SimulationError, match="column 0 dried out"):
        for _ in range(2000):
            water.advance(1.0, 0, sea=None)
            water.check()


def test_garratts_law():
    assert_allclose(drag_coefficient([0, 10, 50], 0.067, 0.0025), [0.00075, 0.00142, 0.0025])
