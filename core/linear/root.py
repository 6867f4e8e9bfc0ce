"""A covariance's Cholesky factor L. A diagonal one is kept as a vector, however large it is."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from core import checks
from core.checks import Array


def covariance(name: str, value: ArrayLike | None, size: int, each: str) -> Array:
    """Checked, and as its variances alone if it has nothing else."""
    given = checks.numbers(name, 1.0 if value is None else value)
    if given.ndim < 2:
        return checks.positives(name, given, size, each).copy()
    cov = checks.covariance(name, given, size, each)
    return np.diag(cov).copy() if np.count_nonzero(cov) == size else cov


@dataclass(frozen=True, eq=False)
class Root:
    factor: Array

    @classmethod
    def of(cls, cov: Array, scale: float = 1.0) -> "Root":
        return cls(np.sqrt(scale) * (np.sqrt(cov) if cov.ndim == 1 else np.linalg.cholesky(cov)))

    @property
    def diagonal(self) -> bool:
        return self.factor.ndim == 1

    @property
    def deviations(self) -> Array:
        return self.factor if self.diagonal else np.linalg.norm(self.factor, axis=1)

    def times(self, columns: Array) -> Array:
        """L columns."""
        return (columns.T * self.factor).T if self.diagonal else self.factor @ columns

    def after(self, rows: Array) -> Array:
        """rows L."""
        return rows * self.factor if self.diagonal else rows @ self.factor

    def solve(self, columns: Array) -> Array:
        """L⁻¹ columns."""
        if self.diagonal:
            return (columns.T / self.factor).T
        return linalg.solve_triangular(self.factor, columns, lower=True)

    def deviations_across(self, directions: Array) -> Array:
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
