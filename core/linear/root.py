"""A covariance's factor L, with Σ = L Lᵀ. A diagonal one is kept as a vector."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from core.base import checks
from core.base.checks import Array, InputError


def covariance(
    name: str, value: ArrayLike | None, size: int, each: str, *, semi: bool = False
) -> Array:
    """Checked, and as its variances alone if it has nothing else. With `semi`, some may be 0."""
    given = checks.numbers(name, 1.0 if value is None else value)
    if given.ndim < 2:
        known = (given == 0) & semi
        variances = checks.positives(name, np.where(known, 1, given), size, each) * ~known
    else:
        cov = checks.covariance(name, given, size, each, semi=semi)
        variances = np.diag(cov).copy()
    if not variances.any():
        raise InputError(f"{name} is zero throughout, so nothing is left to estimate")
    return (
        cov if given.ndim > 1 and np.count_nonzero(cov) > np.count_nonzero(variances) else variances
    )


@dataclass(frozen=True, eq=False)
class Root:
    """If it is `singular`, the `factor` has columns of zeros, and is not triangular."""

    factor: Array
    singular: bool = False

    @classmethod
    def of(cls, cov: Array, scale: float = 1.0) -> "Root":
        if cov.ndim == 1:
            return cls(np.sqrt(scale) * np.sqrt(cov), not cov.all())
        rounding = 4 * len(cov) * np.finfo(float).eps
        with suppress(np.linalg.LinAlgError):
            factor = np.linalg.cholesky(cov)
            if np.all(np.diag(factor) ** 2 > rounding * np.diag(cov)):
                return cls(np.sqrt(scale) * factor)
        std, correlation = checks.correlations(cov)
        variances, axes = np.linalg.eigh(correlation)
        # The most negative one shows how far rounding reaches.
        variances[variances <= max(rounding * variances[-1], -2 * variances[0])] = 0
        return cls(np.sqrt(scale) * std[:, None] * axes * np.sqrt(variances), True)

    @property
    def diagonal(self) -> bool:
        return self.factor.ndim == 1

    @property
    def std(self) -> Array:
        return self.factor if self.diagonal else np.linalg.norm(self.factor, axis=1)

    def times(self, columns: Array) -> Array:
        """L columns."""
        return (columns.T * self.factor).T if self.diagonal else self.factor @ columns

    def after(self, rows: Array) -> Array:
        """rows L."""
        return rows * self.factor if self.diagonal else rows @ self.factor

    def solve(self, columns: Array) -> Array:
        """L⁻¹ columns."""
        if self.singular:
            raise InputError(
                "initial_cov has a direction with no variance, so it has no inverse, which T, J "
                "and the regularisers need; add a little to its diagonal"
            )
        if self.diagonal:
            return (columns.T / self.factor).T
        return linalg.solve_triangular(self.factor, columns, lower=True)

    def std_across(self, directions: Array) -> Array:
        """The length of each row of L (I − V Vᵀ), for orthonormal columns V."""
        if len(directions) == directions.shape[1]:
            return np.zeros(len(directions))
        if not self.diagonal:
            return np.linalg.norm(self.factor - self.factor @ directions @ directions.T, axis=1)
        squares = 1 - np.sum(directions**2, axis=1)
        # The subtraction loses the digits of a small remainder, so those few are done in full.
        close = np.flatnonzero(squares < 0.5)
        rest = -directions[close] @ directions.T
        rest[np.arange(len(close)), close] += 1
        squares[close] = np.sum(rest**2, axis=1)
        return self.factor * np.sqrt(squares)
