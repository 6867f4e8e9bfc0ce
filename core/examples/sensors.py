"""Where to put the next sensor in the Poisson problem. Nothing here knows the true flux."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from core.base.checks import Array
from core.examples import poisson
from core.linear import placement

SIDE = 31
MOST_CHOSEN = 30
# The same square that random sensors fall in, so that the two are compared fairly.
SITES = np.stack(np.meshgrid(*[np.linspace(*poisson.SENSOR_SPAN, SIDE)] * 2), -1).reshape(-1, 2)


@cache
def _at_sites(knots: int) -> Array:
    return poisson.sensor_matrix(SITES) @ poisson.affine_fields(knots)[1].T


@dataclass(frozen=True)
class Planner:
    """For so many `knots`, each uniform over a range this `wide`, and this noise."""

    knots: int
    wide: float
    sigma: float

    def responses(self, sensors: Array) -> Array:
        return self._scale * (
            poisson.sensor_matrix(sensors) @ poisson.affine_fields(self.knots)[1].T
        )

    def chosen(self, sensors: Array, count: int) -> Array:
        """The best places for so many more, in order."""
        return SITES[placement.choose(self.responses(sensors), self._candidates, count)]

    def shrinkage(self, sensors: Array) -> Array:
        """The fraction of `mean_std` that one more sensor would remove, indexed [x₂, x₁]."""
        known = self.responses(sensors)
        after = placement.mean_std_with(known, self._candidates)
        return np.maximum(1 - after / placement.mean_std(known), 0).reshape(SIDE, SIDE)

    def cumulative_mean_std(self, sensors: Array) -> Array:
        """With the first sensor, the first two, and so on."""
        return placement.cumulative_mean_std(self.responses(sensors))

    @property
    def _scale(self) -> float:
        return self.wide / np.sqrt(12) / self.sigma

    @property
    def _candidates(self) -> Array:
        return self._scale * _at_sites(self.knots)


@lru_cache(maxsize=64)
def best_mean_std(planner: Planner) -> Array:
    """The `cumulative_mean_std` of sensors that are all chosen."""
    return planner.cumulative_mean_std(planner.chosen(np.empty((0, 2)), MOST_CHOSEN))
