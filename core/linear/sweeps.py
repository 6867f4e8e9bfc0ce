"""Estimates for a whole family of nested linear problems, from one factorisation each.

Adding a row to A adds one term to each estimate. A triangular factor holds those terms for all
the problems at once, and a running sum gives every estimate.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from core.base import checks
from core.base.caching import cached_property
from core.base.checks import Array, InputError

# A row counts as dependent if less than this share of its length is new. Less would be rounding.
_DEPENDENT = 1e-13


class Sweep:
    """Solve y = A λ + noise with the first row of A, with the first two, and so on.

    The initial density is N(0, α · diag(initial_variances)), and the observed covariance is the
    identity. Row k of each result is the estimate from the first k + 1 rows.

    Parameters
    ----------
    A : array_like
        The model. Its rows must be independent.
    y : array_like
        The data, one value for each row of `A`.
    initial_variances : array_like, default 1.0
        One for each column of `A`, or one for all.

    Examples
    --------
    >>> Sweep([[1, 1], [1, -1]], [1, 0.5], initial_variances=[3, 1]).mud_points
    array([[0.75, 0.25],
           [0.75, 0.25]])
    """

    def __init__(self, A: ArrayLike, y: ArrayLike, initial_variances: ArrayLike = 1.0) -> None:
        self._A = checks.matrix("A", A)
        outputs, parameters = self._A.shape
        if outputs > parameters:
            raise InputError(f"A has more rows ({outputs}) than columns ({parameters})")
        self._y = checks.vector("y", y, outputs, "row of A")
        self._initial_std = np.sqrt(
            checks.positives("initial_variances", initial_variances, parameters, "column of A")
        )
        self._whitened = self._A * self._initial_std

    @classmethod
    def over_rank(cls, A: ArrayLike, y: ArrayLike, initial_variances: ArrayLike = 1.0) -> "Sweep":
        """Solve with A cut to its largest singular value, to its two largest, and so on.

        Parameters
        ----------
        A, y, initial_variances : array_like
            As for `Sweep`. Every estimate uses all of `y`.

        Returns
        -------
        Sweep
            Row k of each result is the estimate at rank k + 1.

        Examples
        --------
        >>> Sweep.over_rank([[2, 2], [1, -1]], [4, 1]).mud_points
        array([[1. , 1. ],
               [1.5, 0.5]])
        """
        left, values, right = np.linalg.svd(checks.matrix("A", A), full_matrices=False)
        rotated = left.T @ checks.vector("y", y, len(left), "row of A")
        return cls(values[:, None] * right, rotated, initial_variances)

    @cached_property
    def mud_points(self) -> Array:
        """The MUD point of each problem, one to a row."""
        return self._initial_std * _shortest_solutions(self._whitened, self._y)

    @cached_property
    def least_squares_points(self) -> Array:
        """The shortest least squares solution of each problem, one to a row."""
        return _shortest_solutions(self._A, self._y)

    def map_points(self, alpha: float) -> Array:
        """The MAP point of each problem.

        Parameters
        ----------
        alpha : float
            The factor on the initial variances.

        Returns
        -------
        ndarray
            A row for each problem.

        Examples
        --------
        >>> Sweep([[1, 0], [0, 1]], [1, 2]).map_points(alpha=1).round(2)
        array([[0.5, 0. ],
               [0.5, 1. ]])
        """
        alpha = checks.positive("alpha", alpha)
        try:
            root = linalg.cholesky(self._predicted_cov + np.eye(len(self._y)) / alpha, lower=True)
        except linalg.LinAlgError:
            raise InputError(f"the rows of A are too nearly dependent for α = {alpha:g}") from None
        terms = linalg.solve_triangular(root, np.c_[self._whitened, self._y], lower=True)
        return self._initial_std * np.cumsum(terms[:, :-1] * terms[:, -1:], axis=0)

    @cached_property
    def _predicted_cov(self) -> Array:
        return self._whitened @ self._whitened.T


def relative_errors(estimates: Array, truth: Array) -> Array:
    """‖estimate − truth‖ / ‖truth‖ for each row."""
    errors = estimates - truth
    return np.sqrt(np.vecdot(errors, errors) / (truth @ truth))


def _shortest_solutions(A: Array, y: Array) -> Array:
    basis, triangle = linalg.qr(A.T, mode="economic")
    dependent = np.abs(np.diag(triangle)) <= _DEPENDENT * np.linalg.norm(A, axis=1)
    if dependent.any():
        raise InputError(f"row {dependent.argmax()} of A depends on the rows before it")
    return np.cumsum(basis.T * linalg.solve_triangular(triangle, y, trans="T")[:, None], axis=0)
