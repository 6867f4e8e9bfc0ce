"""Kernel sums through a lattice, to eight digits, with no step for each pair of points.

The kernel exp(−‖t − s‖² / 2) is a multiple of the integral of exp(−‖t − g‖²) exp(−‖g − s‖²) over
g. On a Gaussian the trapezoid rule is all but exact, and both halves split by coordinate. So the
sources are summed onto the nodes, and the nodes onto the targets, by products of matrices.
"""

import math

import numpy as np

from core.checks import Array

# The integrand has a deviation of 1/2 about the midpoint of each pair. These leave 10⁻⁹ of it.
_STEP, _MARGIN = 0.48, 3.1
# Products of lower factors would underflow, which is slow.
_LEAST_EXPONENT, _LEAST_SUM = -100, 1e-30
_VALUES_AT_ONCE = 2**17
# In the time of one exponential, a product of matrices takes about this many steps.
_STEPS_PER_EXPONENTIAL = 100
_MOST_NODES = 2**19


class Lattice:
    def __init__(self, sources: Array, targets: Array) -> None:
        self._sources, self._targets = sources, targets
        self._corner = (sources.min(axis=0) + targets.min(axis=0)) / 2 - _MARGIN
        far_corner = (sources.max(axis=0) + targets.max(axis=0)) / 2 + _MARGIN
        self._shape = [math.ceil(each / _STEP) + 1 for each in far_corner - self._corner]

    @property
    def cost(self) -> float:
        """In exponentials of double precision."""
        if (nodes := math.prod(self._shape)) > _MOST_NODES:
            return math.inf
        each = sum(self._shape) + nodes / _STEPS_PER_EXPONENTIAL
        return each * (len(self._sources) + len(self._targets))

    def sums(self, weights: Array) -> Array:
        *across, along = self._shape
        mass = np.zeros((along, math.prod(across)))
        rows = max(_VALUES_AT_ONCE // max(mass.shape), 1)

        def parts(points: Array) -> list[slice]:
            return [slice(start, start + rows) for start in range(0, len(points), rows)]

        for part in parts(self._sources):
            last, others = self._factors(self._sources[part])
            mass += (last * weights[part]) @ others.T
        sums = np.empty(len(self._targets))
        for part in parts(self._targets):
            # The sources may be the targets too, and few enough to be one part.
            if self._targets is not self._sources or rows < len(sums):
                last, others = self._factors(self._targets[part])
            sums[part] = np.einsum("ij,ij->j", mass @ others, last)
        sums *= (_STEP * np.sqrt(2 / np.pi)) ** len(self._shape)
        return np.where(sums > _LEAST_SUM, sums, 0)

    def _factors(self, points: Array) -> tuple[Array, Array]:
        """exp(−‖point − node‖²), nodes × points: along the last axis, and across all the others."""
        factors = []
        for values, corner, count in zip(points.T, self._corner, self._shape, strict=True):
            gaps = values - (corner + _STEP * np.arange(count))[:, None]
            factors.append(np.exp(np.maximum(-gaps * gaps, _LEAST_EXPONENT)))
        others = factors[0] if len(factors) > 1 else np.ones((1, len(points)))
        for factor in factors[1:-1]:
            others = (others[:, None] * factor).reshape(-1, len(points))
        return factors[-1], others
