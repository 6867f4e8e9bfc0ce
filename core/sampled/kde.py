"""Gaussian kernel density estimates with Scott's rule, as SciPy's, but fast for large sets.

Coordinates are whitened so that the kernel is exp(−‖z‖² / 2). Small sets are summed pair by pair.
Large sets in one or two dimensions are spread on a grid with cubic B-splines, filtered, and read
back with the same splines. A cubic B-spline adds the same variance wherever a point sits in its
cell, and no skew, so a slightly narrower filter leaves only an error of fourth order.
"""

import itertools

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, ndimage

from core import checks
from core.checks import Array, InputError

EXACT_UP_TO = 1000
_PAIRS_AT_ONCE = 2**16
_POINTS_AT_ONCE = 2**15
_CELLS_PER_BANDWIDTH = 5
_MOST_CELLS = 2**20
_KERNEL_REACH = 8.0
# Processors slow down on the exponential of anything much lower.
_LEAST_EXPONENT = -600
# A grid sum below this share of one kernel's peak lies too far out in the tails to be trusted.
_FAINT = np.exp(-(5.0**2) / 2)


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
        if len(self._points) > EXACT_UP_TO and self._dimensions <= 2:
            sums = _gridded_sums(self._points, self._weights, targets)
        elif points is None:
            sums = _mutual_sums(self._points, self._weights)
        else:
            sums = _sums(self._points, self._weights, targets)
        unknown = sums < 1e-200
        log_sums = np.log(np.where(unknown, 1, sums))
        if unknown.any():
            log_sums[unknown] = _log_sums(self._points, self._weights, targets[unknown])
        return log_sums + self._log_peak

    def pdf(self, points: ArrayLike | None = None) -> Array:
        return np.exp(self.logpdf(points))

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


def _exponent_factors(targets: Array, sources: Array) -> tuple[Array, Array]:
    """Two matrices whose product holds −‖target − source‖² / 2 for every pair."""
    left = np.c_[targets, -np.sum(targets**2, axis=1) / 2, np.ones(len(targets))]
    right = np.c_[sources, np.ones(len(sources)), -np.sum(sources**2, axis=1) / 2]
    return left, np.ascontiguousarray(right.T)


def _kernel(exponents: Array, *, far: bool = True) -> Array:
    """exp in place. Only pairs that may be `far` apart need a floor."""
    if far:
        exponents.clip(_LEAST_EXPONENT, 1, out=exponents)
    return np.exp(exponents, out=exponents)


def _may_be_far(left: Array, right: Array) -> bool:
    return bool(2 * (left[:, -2].min() + right[-1].min()) < _LEAST_EXPONENT)


def _sums(sources: Array, weights: Array, targets: Array) -> Array:
    left, right = _exponent_factors(targets, sources)
    rows, far = max(_PAIRS_AT_ONCE // len(sources), 4), _may_be_far(left, right)
    parts = (left[start : start + rows] for start in range(0, len(targets), rows))
    return np.concatenate([_kernel(part @ right, far=far) @ weights for part in parts])


def _mutual_sums(points: Array, weights: Array) -> Array:
    """The same at the points themselves. Each pair is computed once."""
    left, right = _exponent_factors(points, points)
    sums = np.zeros(len(points))
    rows, far = max(_PAIRS_AT_ONCE // len(points), 8), _may_be_far(left, right)
    for start in range(0, len(points), rows):
        stop = start + rows
        kernel = _kernel(left[start:stop] @ right[:, start:], far=far)
        sums[start:stop] += kernel @ weights[start:]
        sums[stop:] += weights[start:stop] @ kernel[:, rows:]
    return sums


def _log_sums(sources: Array, weights: Array, targets: Array) -> Array:
    """Exact logs of the kernel sums, however far out the targets lie."""
    left, right = _exponent_factors(targets, sources[weights > 0])
    right[-1] += np.log(weights[weights > 0])
    logs = np.empty(len(targets))
    rows = max(_PAIRS_AT_ONCE // len(sources), 4)
    for start in range(0, len(targets), rows):
        exponents = left[start : start + rows] @ right
        largest = exponents.max(axis=1)
        exponents -= largest[:, None]
        logs[start : start + rows] = largest + np.log(_kernel(exponents).sum(axis=1))
    return logs


def _gridded_sums(sources: Array, weights: Array, targets: Array) -> Array:
    """Kernel sums from a grid; zero for a target that needs the exact sum."""
    dimensions = sources.shape[1]
    half_width = _MOST_CELLS ** (1 / dimensions) / _CELLS_PER_BANDWIDTH / 2
    remoteness = _remoteness(sources)
    near = remoteness < half_width
    grid = _Grid(sources, weights) if near.all() else _Grid(sources[near], weights[near])
    sums = grid.sums(targets)

    if not near.all():
        # Outliers would stretch the grid without end, so its rim and beyond are summed exactly.
        outer = _remoteness(targets) > half_width - _KERNEL_REACH
        rim = (remoteness > half_width - 2 * _KERNEL_REACH) & (weights > 0)
        if rim.any():
            sums[outer] = np.exp(_log_sums(sources[rim], weights[rim], targets[outer]))

    faint = np.flatnonzero(sums < _FAINT * weights.max())
    if faint.size:
        # A sum that a wider kernel hardly raises comes from light neighbours, not distant tails.
        wider = grid.sums(targets[faint], bandwidth=1.2)
        sums[faint[(wider > 40 * sums[faint]) | (wider == 0)]] = 0
    return sums


def _remoteness(points: Array) -> Array:
    return np.abs(points, order="F").max(axis=1)


class _Grid:
    """Weighted points, spread on a regular grid."""

    def __init__(self, points: Array, weights: Array) -> None:
        margin = 4.0
        self._corner = np.array([column.min() for column in points.T]) - margin
        far_corner = np.array([column.max() for column in points.T]) + margin
        shape = tuple(np.ceil(self._in_cells(far_corner)).astype(int))
        self._mass = np.zeros(shape)
        for start in range(0, len(points), _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            self._spread(self._in_cells(points[part]).T, weights[part])

    def sums(self, targets: Array, bandwidth: float = 1.0) -> Array:
        width = bandwidth * _CELLS_PER_BANDWIDTH
        # Spreading and reading back each add a variance of a third of a cell.
        smooth = ndimage.gaussian_filter(
            self._mass, np.sqrt(width**2 - 2 / 3), mode="constant", truncate=_KERNEL_REACH
        )
        cells = np.ascontiguousarray(self._in_cells(targets).T)
        sums = ndimage.map_coordinates(smooth, cells, order=3, prefilter=False)
        for along, size in zip(cells, smooth.shape, strict=True):
            sums[(along < 2) | (along > size - 3)] = 0
        return sums * (np.sqrt(2 * np.pi) * width) ** smooth.ndim

    def _in_cells(self, points: Array) -> Array:
        return (points - self._corner) * _CELLS_PER_BANDWIDTH

    def _spread(self, cells: Array, weights: Array) -> None:
        whole = cells.astype(np.intp)
        first = np.ravel_multi_index(tuple(whole - 1), self._mass.shape)
        splines = [_cubic_spline(fraction) for fraction in cells - whole]
        splines[0] = [share * weights for share in splines[0]]
        for steps in itertools.product(range(4), repeat=len(cells)):
            share = splines[0][steps[0]]
            if len(steps) == 2:
                share = share * splines[1][steps[1]]
            offset = np.ravel_multi_index(steps, self._mass.shape)
            np.add.at(self._mass.ravel()[offset:], first, share)


def _cubic_spline(t: Array) -> list[Array]:
    """The shares of the four nodes around a point that lies `t` past the second."""
    s = 1 - t
    first, last = s * s * s * (1 / 6), t * t * t * (1 / 6)
    second = 2 / 3 - t * t + 3 * last
    return [first, second, 1 - first - second - last, last]
