from unittest import mock

import numpy as np
import pytest
from numpy.testing import assert_allclose

from core import InputError
from core.formulas import curves
from core.formulas.fitting import fit
from core.formulas.odes import stiff
from tests import nist
from tests.core.formulas.models import csv, from_nist, typed


def test_a_line_is_weighted_least_squares_whatever_its_rows(rng):
    t, sigma = rng.integers(0, 8, 30).astype(float), rng.uniform(0.1, 0.5, 30)
    y = rng.normal(1 + 2 * t, sigma)
    y[[3, 17]] = np.nan
    model = typed("y = a + b*t; b ~ between(0, 5); a ~ between(-4, 4)", csv(t=t, y=y, sigma=sigma))
    seen = ~np.isnan(y)
    best, cov = np.polyfit(t[seen], y[seen], 1, w=1 / sigma[seen], cov="unscaled")
    found, deviations = fit(model), np.sqrt(cov.diagonal())
    assert found.parameters == ["b", "a"]
    assert np.all(np.abs(found.problem.mud_point - best) < 0.2 * deviations)
    assert_allclose(found.problem.updated_std, deviations, rtol=0.1)


def test_each_measured_name_has_its_own_noise(rng):
    t = np.linspace(0, 1, 100)
    table = csv(t=t, x=rng.normal(t, 0.01), y=rng.normal(100 * t, 5))
    found = fit(typed("x = a * t; y = 100 * x; a ~ between(0, 2)", table), runs=400)
    assert_allclose(found.sigma[[0, -1]], [0.01, 5], rtol=0.25)


def test_failed_runs_are_counted_and_explained(rng):
    t = np.linspace(1, 10, 12)
    table = csv(t=t, y=rng.normal(np.exp(-t / 4), 0.01))
    found = fit(typed("y = exp(-t * sqrt(a)); a ~ between(-0.2, 1)", table), 0.01, runs=400)
    assert ["no number" in note for note in found.notes if "failed" in note] == [True]
    assert abs(found.problem.mud_point[0] - 1 / 16) < 4 * found.problem.updated_std[0]
    with pytest.raises(InputError, match="Nearly every run fails: the formula gives no number"):
        fit(typed("y = a * 9^9^9^9; a ~ between(1, 2)", table))


def test_no_green_verdict_where_the_solver_gives_up(rng):
    t = np.linspace(1, 10, 12)
    table = csv(t=t, y=rng.normal(np.exp(-t / 4), 0.01))
    model = typed("y' = -a * (y - exp(-t/4)); y(0) = 1; a ~ loguniform(1, 1e5)", table)
    with mock.patch.multiple(stiff, MOST_STEPS_IN_ALL=0, _STEPS_TO_RESTART=0):
        found = fit(model, 0.01, runs=600)
    assert any("stiff" in each for each in found.warnings)
    assert "The solver gave up" in found.problem.verdict.finding


@pytest.mark.parametrize("name", nist.ALL_FORMULAS)
def test_nist_formulas_leave_the_certified_residuals(name, reference):
    problem = nist.Problem.read(reference, name)
    model = from_nist(reference / "nist" / f"{name}.dat", problem.wide_box.tolist())
    residuals = model.predict([problem.certified]).values - model.data
    freedom = residuals.size - len(model.parameters)
    assert_allclose(np.sqrt(np.sum(residuals**2) / freedom), problem.sigma, rtol=1e-6)


@pytest.mark.parametrize("name", ["Misra1a", "Kirby2"])
def test_nist_problems_pasted_from_their_files(name, reference):
    problem = nist.Problem.read(reference, name)
    box = [list(map(float, each.support())) for each in problem.initial(0)]
    found = fit(from_nist(reference / "nist" / f"{name}.dat", box), problem.sigma).problem
    assert nist.solved([problem.errors(found.mud_point, found.updated_std)])


def test_the_band_of_a_line_is_that_of_least_squares(rng):
    t = np.linspace(0, 5, 20)
    y = rng.normal(1 + 2 * t, 0.3)
    model = typed("y = a + b*t; a ~ between(-4, 4); b ~ between(0, 5)", csv(t=t, y=y))
    best, ends = curves.forecast(model, fit(model, 0.3))
    line, cov = np.polyfit(t, y, 1, w=np.full(len(t), 1 / 0.3), cov="unscaled")
    design = np.vander(curves.grid(model), 2)
    std = np.sqrt(np.sum(design @ cov * design, axis=1))
    assert_allclose((best[0, 0, 0] - design @ line) / std, 0, atol=0.2)
    assert_allclose(((ends[:, 0, 0] - design @ line) / std).T - [-1.96, 1.96], 0, atol=0.25)
