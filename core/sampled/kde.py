"""Gaussian kernel density estimates with Scott's rule, as SciPy's, but fast for large sets.

Coordinates are whitened so that the kernel is exp(−‖z‖² / 2).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from core import checks
from core.checks import Array, InputError
from core.sampled.kernels import grid, pairs
from core.sampled.kernels.lattice import Lattice

EXACT_UP_TO = 1000


class KDE:
    """A density estimated from `points` (samples × dimensions) with optional `weights`.

    >>> KDE([-1.0, 0.0, 1.0]).pdf([0.0]).round(4)
    array([0.3182])
    """

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None) -> None:
        points = np.asfortranarray(checks.sample_rows("points", points))
        count, self._dimensions = points.shape
        self._weights = checks.shares("weights", weights, count)
        concentration = self._weights @ self._weights
        if concentration > 1 - 1e-12:
            raise InputError("one sample has all the weight, so no density can be estimated")

        self._mean = self._weights @ points
        centred = points - self._mean
        cov = (centred.T * self._weights) @ centred / (1 - concentration)
        _refuse_degenerate(cov, self._mean)
        bandwidth = np.linalg.cholesky(cov) * concentration ** (1 / (self._dimensions + 4))
        self._whiten = linalg.solve_triangular(bandwidth, np.eye(len(cov)), lower=True).T
        self._points = np.matmul(centred, self._whiten, order="F")
        self._log_peak = -np.log(np.sqrt(2 * np.pi) * np.diag(bandwidth)).sum()

    def logpdf(self, points: ArrayLike | None = None) -> Array:
        """The log density at `points`, or at the estimate's own samples."""
        targets = self._points if points is None else self._whitened(points)
        sums = self._sums(targets)
        unknown = sums <= 0
        log_sums = np.log(np.where(unknown, 1, sums))
        if unknown.any():
            log_sums[unknown] = pairs.log_sums(self._points, self._weights, targets[unknown])
        return log_sums + self._log_peak

    def pdf(self, points: ArrayLike | None = None) -> Array:
        return np.exp(self.logpdf(points))

    def _sums(self, targets: Array) -> Array:
        sources, large = self._points, len(self._points) > EXACT_UP_TO
        if large and self._dimensions <= 2:
            return grid.sums(sources, self._weights, targets)
        precision = np.float32 if large else np.float64
        if (lattice := Lattice(sources, targets, precision)).cost < pairs.cost(sources, targets):
            return lattice.sums(self._weights)
        return pairs.sums(sources, self._weights, targets, precision)

    def _whitened(self, points: ArrayLike) -> Array:
        points = checks.sample_rows("points", points)
        if points.shape[1] != self._dimensions:
            raise InputError(
                f"points must have {self._dimensions} columns, but has shape {points.shape}"
            )
        return (points - self._mean) @ self._whiten


def _refuse_degenerate(cov: Array, mean: Array) -> None:
    deviations = np.sqrt(np.diag(cov))
    constant = deviations <= 1e-13 * np.abs(mean)
    if constant.any():
        raise InputError(
            f"the cloud of points is degenerate: column {constant.argmax() + 1} is constant"
        )
    if np.linalg.eigvalsh(cov / deviations / deviations[:, None])[0] < 1e-13:
        raise InputError(
            "the cloud of points is degenerate: one column is a linear function of the others, "
            "so it has no density; drop a column or add samples"
        )
