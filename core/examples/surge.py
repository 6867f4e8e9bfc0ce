"""Estimate wind drag from a window of the inlet's record, using the shipped ensemble."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from core.assets import ASSETS
from core.caching import cached_property
from core.checks import Array
from core.examples import inlet
from core.maps.noise import Noise
from core.maps.pca import PrincipalComponents
from core.sampled.fit import Fit, nearest
from core.sampled.judging import Context
from core.sampled.problem import DensityProblem

RUNS_FILE = ASSETS / "surge" / "runs.npz"


@dataclass(frozen=True)
class ShippedRuns:
    """The runs in low-rank form, levels = mean + scores @ patterns, and the run at the truth."""

    samples: Array
    mean: Array
    scores: Array
    patterns: Array
    truth: Array

    def levels(self, runs: slice | list[int], records: slice = slice(None)) -> Array:
        return self.mean[records] + self.scores[runs] @ self.patterns[:, records]

    @cached_property
    def envelope(self) -> Array:
        """The lowest and the highest level of any run, at each record."""
        days = (
            self.levels(slice(None), slice(at, at + 480)) for at in range(0, len(self.mean), 480)
        )
        return np.hstack([(day.min(axis=0), day.max(axis=0)) for day in days])


@cache
def shipped() -> ShippedRuns:
    with np.load(RUNS_FILE) as arrays:
        return ShippedRuns(**{name: arrays[name].astype(float) for name in arrays})


@lru_cache(maxsize=64)
def observations(sigma: float, seed: int) -> Array:
    truth = shipped().truth
    return truth + sigma * np.random.default_rng(seed).standard_normal(len(truth))


@dataclass(frozen=True)
class Window:
    """Every record in `hours` from `start`, with noise of size `sigma` drawn from `seed`."""

    start: float
    hours: float
    sigma: float
    seed: int
    most_components: int = 2

    @property
    def records(self) -> slice:
        first = round(self.start * inlet.RECORDS_PER_HOUR)
        count = max(round(self.hours * inlet.RECORDS_PER_HOUR), self.most_components)
        return slice(first, first + count)

    @cached_property
    def data(self) -> Array:
        return observations(self.sigma, self.seed)[self.records]

    @cached_property
    def _components(self) -> PrincipalComponents:
        runs = shipped()
        return PrincipalComponents.of_affine_model(
            runs.scores,
            runs.mean[self.records],
            runs.patterns[:, self.records],
            self.sigma,
            self.most_components,
        )

    @cached_property
    def fit(self) -> Fit:
        outputs = self._components.map(self.data).qoi
        closest = nearest(np.einsum("ij,ij->i", outputs, outputs), 2)
        levels = shipped().levels(closest.tolist(), self.records)
        return Fit(levels, self.data, Noise.of(self.sigma, len(self.data)), 2)

    def estimate(self, components: int, *, check_fit: bool = True) -> DensityProblem:
        fit = self.fit if check_fit else None
        context = Context(map="pca", useful=self._components.above_noise, fit=fit)
        outputs = self._components.map(self.data, components).qoi
        return DensityProblem(shipped().samples, outputs, context=context)
