"""Densities of one variable, with SciPy's names. Its own take a millisecond to make.

A `span` is the range worth showing: the bounds, or three standard deviations each way.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from core.base.caching import cached_property
from core.base.checks import Array


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    @property
    def span(self) -> Array:
        return np.array([self.low, self.high])

    def ppf(self, probabilities: ArrayLike) -> Array:
        return self.low + np.asarray(probabilities) * (self.high - self.low)

    def cdf(self, values: Array) -> Array:
        return np.clip((values - self.low) / (self.high - self.low), 0, 1)

    def logpdf(self, values: Array) -> Array:
        slack = 1e-12 * (width := self.high - self.low)  # a draw may be rounded past a bound
        inside = (self.low - slack <= values) & (values <= self.high + slack)
        return np.where(inside, -np.log(width), -np.inf)


@dataclass(frozen=True)
class Normal:
    centre: float
    sigma: float

    @property
    def span(self) -> Array:
        return self.centre + self.sigma * np.array([-3, 3])

    def ppf(self, probabilities: ArrayLike) -> Array:
        return self.centre + self.sigma * special.ndtri(probabilities)

    def cdf(self, values: Array) -> Array:
        return special.ndtr((values - self.centre) / self.sigma)

    def logpdf(self, values: Array | float) -> Array:
        z = (values - self.centre) / self.sigma
        return -(z**2) / 2 - np.log(np.sqrt(2 * np.pi) * self.sigma)

    def pdf(self, values: Array | float) -> Array:
        return np.exp(self.logpdf(values))

    def mean(self) -> float:
        return self.centre

    def var(self) -> float:
        return self.sigma**2


@dataclass(frozen=True)
class Logarithmic:
    """Of a variable whose logarithm has the `inner` density."""

    inner: Uniform | Normal

    @property
    def span(self) -> Array:
        return np.exp(self.inner.span)

    def ppf(self, probabilities: ArrayLike) -> Array:
        return np.exp(self.inner.ppf(probabilities))

    def cdf(self, values: Array) -> Array:
        return self.inner.cdf(np.log(np.maximum(values, 1e-300)))

    def logpdf(self, values: Array) -> Array:
        logs = np.log(np.maximum(values, 1e-300))
        return np.where(values > 0, self.inner.logpdf(logs) - logs, -np.inf)


@dataclass(frozen=True)
class FromSciPy:
    """Any other, by its name in `scipy.stats` and its arguments there."""

    name: str
    numbers: tuple[float, ...]

    @cached_property
    def frozen(self) -> Any:
        from scipy import stats  # slow to import

        return getattr(stats, self.name)(*self.numbers)

    @property
    def span(self) -> Array:
        bounds = np.array(self.frozen.support(), dtype=float)
        return np.where(np.isfinite(bounds), bounds, self.ppf(special.ndtr([-3, 3])))

    def ppf(self, probabilities: ArrayLike) -> Array:
        return self.frozen.ppf(probabilities)

    def cdf(self, values: Array) -> Array:
        return self.frozen.cdf(values)

    def logpdf(self, values: Array) -> Array:
        return self.frozen.logpdf(values)


Density = Uniform | Normal | Logarithmic | FromSciPy
