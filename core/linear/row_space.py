"""The rank and pseudo-inverse of a matrix whose rows may be in very different units."""

import numpy as np
from scipy import linalg

from core.caching import cached_property
from core.checks import Array, InputError


class RowSpace:
    """matrix = response @ informed.T, with the rank judged after scaling each row to size 1."""

    def __init__(self, matrix: Array) -> None:
        self._units = np.abs(matrix).max(axis=1, keepdims=True)
        self._units[self._units == 0] = 1
        if self._units.min() < 1e-140:
            raise InputError(f"row {self._units.argmin()} of A is too small to square; rescale it")
        rows, columns = matrix.shape
        left, values, right = np.linalg.svd(matrix / self._units, full_matrices=False)
        self._rounding = 4 * max(rows, columns) * np.finfo(float).eps
        self.rank = int(np.sum(values > self._rounding * values[0]))
        self.informed = right[: self.rank].T
        self._left, self._values = left[:, : self.rank], values[: self.rank]
        self.response = self._units * self._left * self._values

    @cached_property
    def uninformed(self) -> Array:
        """The other directions. For a long row they are very many, so few results need them."""
        return np.asarray(np.linalg.qr(self.informed, mode="complete")[0][:, self.rank :])

    @cached_property
    def pseudo_inverse(self) -> Array:
        if self.rank in (0, len(self._units)):
            return self.informed @ (self._left / self._values / self._units).T
        # Write every row as a mix of some independent ones. Rounding in a large row would outweigh
        # a small row altogether, so large rows are preferred and traces of others are erased.
        sizes = np.log(self._units / self._units.max())
        preference = np.exp(sizes * min(1, 18 / max(-sizes.min(), 1)))
        chosen = linalg.qr((preference * self._left).T, mode="r", pivoting=True)[1][: self.rank]
        from_chosen = np.linalg.inv(self._left[chosen])
        mixes = self._left @ from_chosen
        mixes[np.abs(mixes) < self._rounding * np.abs(from_chosen).max()] = 0
        return self.informed / self._values @ from_chosen @ _left_inverse(self._units * mixes)


def _left_inverse(matrix: Array) -> Array:
    """QR with sorted rows and pivoted columns copes with rows of very different size."""
    rows = np.argsort(-np.abs(matrix).max(axis=1))
    q, r, columns = linalg.qr(matrix[rows], mode="economic", pivoting=True)
    return linalg.solve_triangular(r, q.T)[np.ix_(np.argsort(columns), np.argsort(rows))]
