"""The part of `trust` that calibrates: noise, wide ranges, many parameters, forecasts, change."""

from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import product

import numpy as np
from scipy import optimize, stats
from threadpoolctl import threadpool_limits

import core
from tests import changes, forecasts, models, nist, noises
from tests.benchmarks.support.measuring import Row
from tests.conftest import REFERENCE

DRAWS = 50
RUNS = 2000


def sound(work, shares):
    fine, cut, held = shares
    results = f"{fine:.1%} fine", f"{cut:.1%} near a bound", f"{held:.1%} hold the truth"
    return [Row(work, *results, "≥ 90%; 90 to 98%", fine >= 0.9 and 0.9 <= held <= 0.98)]


def declared(kind, rng):
    shares = noises.declared(noises.CURVES, noises.KINDS[kind], rng, DRAWS)
    return sound(f"Declared noise: {kind}", shares)


def undeclared(kind, rng):
    shares = [noises.undeclared(curve, noises.KINDS[kind], rng, DRAWS) for curve in noises.CURVES]
    fine, named, mended = np.mean(shares, axis=0)
    result = f"{named:.1%} named, and {mended:.1%} of those mended"
    target = "≤ 10%; ≥ 90%, ≥ 90%", fine <= 0.1 and named >= 0.9 and mended >= 0.9
    return [Row(f"Undeclared noise: {kind}", f"{fine:.1%} fine", "", result, *target)]


def random_model(rng):
    shares = noises.random_model(noises.CURVES, rng, DRAWS // 2, 0.6)
    return sound("A model with randomness of its own", shares)


def forecast(name, rng):
    seeds = rng.integers(10**6, size=3 * DRAWS).tolist()
    true, new = np.mean([forecasts.held(name, seed) for seed in seeds], axis=0)
    results = f"{true:.1%} hold the output", "", f"{new:.1%} a new measurement", "90 to 98%"
    return [Row(f"Forecast: {name}", *results, 0.9 <= min(true, new) <= max(true, new) <= 0.98)]


def change(curve, rng):
    found = np.mean([changes.step(curve, rng)[1] <= 2 for _ in range(2 * DRAWS)])
    return [Row(f"A step of 3σ: {curve}", f"{found:.0%} placed", "", "", "≥ 90%", found >= 0.9)]


def no_change(kind, rng):
    causes = [changes.lookalike(curve, kind, rng).cause for curve in [*changes.CURVES] * 20]
    share = causes.count("changed") / len(causes)
    return [Row(f"No change: {kind}", f"{share:.0%} `changed`", "", "", "≤ 10%", share <= 0.1)]


class Spent(Exception):
    pass


def best_of(method, case, seed):
    """The best point that a method of SciPy's has tried when the budget is gone."""
    tried, rng = [], np.random.default_rng(seed)

    def residuals(point):
        if len(tried) == RUNS:
            raise Spent
        found = np.clip(
            np.nan_to_num((case.model(point) - case.data) / case.sigma, nan=1e70), -1e70, 1e70
        )
        tried.append((found @ found, point.copy()))
        return found

    with suppress(Spent), np.errstate(all="ignore"):
        while True:
            method(residuals, case.wide_box, rng)
    return min(tried, key=lambda each: each[0])[1]


def restarts(residuals, box, rng):
    optimize.least_squares(residuals, rng.uniform(*box.T), bounds=box.T, x_scale="jac")


def evolution(residuals, box, rng):
    optimize.differential_evolution(lambda x: np.sum(residuals(x) ** 2), box, rng=rng)


def ours(case, seed):
    given = models.box(*case.wide_box), case.data, case.sigma, RUNS, seed
    return core.calibrate(case.model, *given).problem.mud_point


def wide_boxes(rng):
    cases = [nist.Problem.read(REFERENCE, name) for name in nist.ALL_FORMULAS]
    own, restarted, evolved = (
        sum(
            np.median([case.excess(method(case, seed)) for seed in range(3)]) <= 1 for case in cases
        )
        for method in (ours, partial(best_of, restarts), partial(best_of, evolution))
    )
    peers = f"`least_squares` with restarts {restarted}, `differential_evolution` {evolved}"
    return [Row("NIST problems found from a wide box", str(own), peers, "", "12", own == 12)]


def many_parameters(name, rng):
    bend, found = {"linear": lambda q: q, "saturating": lambda q: 20 * np.tanh(q / 20)}[name], []
    for seed in range(5):
        A, deviations = rng.normal(size=(10, 100)), rng.uniform(0.5, 1.5, 100)
        y = A @ rng.normal(1, deviations)
        y *= min(1, 15 / np.abs(y).max())
        exact = core.LinearProblem(A, y, None, np.ones(100), deviations**2, 0.01)
        given = [stats.norm(1, each) for each in deviations], bend(y), 0.1, RUNS, seed
        problem = core.calibrate(lambda x, A=A: bend(x @ A.T), *given, batch_size=RUNS).problem
        miss = np.abs((problem.mud_point - exact.mud_point) / exact.updated_std).max()
        found.append((miss, -problem.effective_samples))
    miss, effective = np.abs(np.max(found, axis=0))
    results = f"within {miss:.1g} std", "", f"{effective:,.0f} effective", "≤ 0.3; ≥ 200"
    return [Row(f"100 parameters, {name}", *results, miss <= 0.3 and effective >= 200)]


def _run(task):
    threadpool_limits(1)
    work, *arguments = task
    return work(*arguments, np.random.default_rng(0))


def rows():
    tasks = [
        *product([declared], noises.KINDS),
        *product([undeclared], ["8%", "two units, in halves", "two units, by turns"]),
        [random_model],
        [wide_boxes],
        *product([many_parameters], ["linear", "saturating"]),
        *product([forecast], forecasts.MODELS),
        *product([change], changes.CURVES),
        *product([no_change], changes.LOOKALIKES),
    ]
    with ProcessPoolExecutor(2) as pool:
        for found in pool.map(_run, tasks):
            yield from found
