"""Weighted moments and least-squares fits to a cloud of runs, whatever the units of its columns."""

from dataclasses import dataclass

import numpy as np

from core.base.checks import Array

# This caps the leave-one-out residual of a point that alone decides a coefficient.
_LEAST_ROOM = 0.1
# A parabola needs so many points for each coefficient, or it follows their scatter. In more
# dimensions than this it has too many coefficients to be quick.
_POINTS_A_COEFFICIENT, _MOST_DIMENSIONS = 1.3, 30


def effective_count(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


def mean_and_cov(points: Array, weights: Array) -> tuple[Array, Array]:
    fractions = weights / weights.sum()
    mean = fractions @ points
    centred = points - mean
    return mean, (centred.T * fractions) @ centred


def weighted_std(points: Array, weights: Array) -> Array:
    """The standard deviation of each column. The `weights` sum to 1."""
    return np.sqrt(weights @ (points - weights @ points) ** 2)


def root_of(cov: Array) -> Array:
    """A Cholesky factor, with just enough added that a flat cloud has one too."""
    raised = cov.copy()
    raised.flat[:: len(cov) + 1] += 1e-13 * cov.diagonal() + 1e-280
    return np.asarray(np.linalg.cholesky(raised))


@dataclass(frozen=True)
class LinearFit:
    """Weighted linear regression: values ≈ level + (points − centre) @ coefficients.

    So `coefficients` is the transpose of the fit's Jacobian. `errors` are the leave-one-out
    residuals.
    """

    centre: Array
    level: Array
    coefficients: Array
    errors: Array

    @classmethod
    def through(cls, points: Array, values: Array, weights: Array) -> "LinearFit":
        fractions = weights / weights.sum()
        centre, level = fractions @ points, fractions @ values
        roots = np.sqrt(fractions)[:, None]
        design = (points - centre) * roots
        scales = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
        inverse = np.linalg.pinv(design / scales, rcond=1e-10) / scales[:, None]
        coefficients = inverse @ ((values - level) * roots)
        leverage = np.einsum("ij,ji->i", design, inverse) + fractions
        errors = values - level - (points - centre) @ coefficients
        left_out = errors / np.maximum(1 - leverage, _LEAST_ROOM)[:, None]
        return cls(centre, level, coefficients, left_out)


def least_runs(parameters: int) -> int:
    """A linear regression on the runs needs some to spare, to show how well it fits."""
    return 2 * parameters + 6


def parabola(points: Array, values: Array, weights: Array) -> tuple[Array, Array] | None:
    """g and H of values ≈ c + g·x − xᵀHx / 2; None if there are too few points to tell."""
    count, size = points.shape
    rows, columns = np.triu_indices(size)
    if count < _POINTS_A_COEFFICIENT * (size + len(rows) + 2) or size > _MOST_DIMENSIONS:
        return None
    terms = np.c_[np.ones(count), points, points[:, rows] * points[:, columns]]
    roots = np.sqrt(weights / weights.max())
    fitted = np.linalg.lstsq(terms * roots[:, None], (values - values.max()) * roots)[0]
    upper = np.zeros((size, size))
    upper[rows, columns] = fitted[1 + size :]
    return fitted[1 : 1 + size], -(upper + upper.T)


def best_fit(points: Array, residuals: Array) -> Array:
    """The least-squares point of a response surface through these runs, which come best first.

    The surface is quadratic if the runs are enough for that, and otherwise linear.
    """
    from scipy.optimize import leastsq  # slow to import

    count, size = points.shape
    scales = np.maximum(points.std(axis=0), 1e-300)
    x = (points - points[0]) / scales
    rows, columns = np.triu_indices(size if count > (size + 1) * (size + 2) else 0)

    def terms(x: Array) -> Array:
        return np.concatenate([x, x[..., rows] * x[..., columns]], axis=-1)

    surface = LinearFit.through(terms(x), residuals, 1 / (1 + np.sum(x**2, axis=1)) ** 2)

    def errors(x: Array) -> Array:
        # The slight pull holds a direction that the data leave free at the best run.
        return np.concatenate(
            [surface.level + (terms(x) - surface.centre) @ surface.coefficients, x / 10]
        )

    found = leastsq(errors, np.zeros(size), xtol=1e-4, full_output=True)[0]
    return np.asarray(points[0] + scales * found)
