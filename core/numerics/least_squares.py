"""Levenberg–Marquardt with geodesic acceleration, and the Jacobian by finite differences.

Source: Transtrum and Sethna (2012), "Improvements to the Levenberg–Marquardt algorithm for
nonlinear least-squares minimization", arXiv 1201.5885.

Each iteration takes the damped Gauss–Newton step, the velocity. One more run along it gives the
second derivative of the residuals, and from that a correction, the acceleration, which bends the
step with the valley. The step is refused if the correction is large beside the velocity.

We depart from it by trying three scalings of the damping at once, each with a damping of its own,
and by keeping within bounds. SciPy's solvers cannot serve here: they lack the acceleration, and
make one run at a time, where the runs of a step can be made side by side.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from core.base.checks import Array

# From points, one to a row, to their whitened residuals. A run that failed has NaN.
Residuals = Callable[[Array], Array]

# The source's values: the fraction of the velocity at which the second derivative is taken, and
# the greatest length of the correction beside the velocity.
_PROBE, _MOST_ACCELERATION = 0.1, 0.75
# The factors on the damping after a step that lowers χ², and after one that does not.
_ON_SUCCESS, _ON_FAILURE = 1 / 4, 3
# The damping, beside the greatest squared singular value: at first, and when the steps have become
# so short that the search is stuck.
_FIRST_DAMPING, _STUCK = 1e-3, 1e4
# So that a parameter near 0 can move, its size is at least this fraction of its initial standard
# deviation.
_LEAST_SIZE = 0.01
# A gain in χ² below this is not worth another step.
_ENOUGH = 0.01
# The step of a finite difference, in initial standard deviations. A longer step feels curvature,
# and a shorter one rounding.
_DIFFERENCE = 1e-6


def jacobian(
    residuals: Residuals, point: Array, steps: Array, residual: Array | None = None
) -> tuple[Array, Array]:
    """The residual at `point`, unless it is given, and its forward differences; in one batch."""
    points = point + np.diag(steps)
    if residual is None:
        found = residuals(np.vstack([point, points]))
        residual, beside = found[0], found[1:]
    else:
        beside = residuals(points)
    return residual, (beside - residual).T / steps


@dataclass(eq=False)
class LevenbergMarquardt:
    """It stays within `bounds`. `scales` are the parameters' initial standard deviations."""

    residuals: Residuals
    bounds: Array
    scales: Array
    point: Array
    residual: Array
    jacobian: Array = field(default_factory=lambda: np.empty(0))
    converged: bool = False
    stuck: bool = False
    dampings: Array = field(default_factory=lambda: np.full(3, _FIRST_DAMPING))

    @property
    def misfit(self) -> float:
        return float(self.residual @ self.residual)

    @property
    def over(self) -> bool:
        return self.converged or self.stuck

    def step(self) -> None:
        if not self._differentiate():
            self.stuck = True
            return
        gradient, (low, high) = self.residual @ self.jacobian, self.bounds
        free = ~((self.point <= low) & (gradient > 0) | (self.point >= high) & (gradient < 0))
        solvers = [_DampedSolver(self.jacobian * free, units) for units in self._scalings()]
        at_best = self.residual + self.jacobian @ solvers[0].step(self.residual, 1e-13)
        # Where σ is not yet known, χ² may be far below its usual size.
        enough = _ENOUGH * min(self.misfit / len(at_best) + 1e-9, 1) + 1e-7 * self.misfit
        self.converged = bool(self.misfit - at_best @ at_best < enough)
        while not self.over and not self._try(solvers):
            self.stuck = bool(self.dampings.min() > _STUCK)

    def _scalings(self) -> list[Array]:
        """What counts as a long step: by its effect (Marquardt's), the initial density, or size."""
        effects = np.maximum(np.linalg.norm(self.jacobian, axis=0), 1 / self.scales)
        return [1 / effects, self.scales, np.abs(self.point) + _LEAST_SIZE * self.scales]

    def _try(self, solvers: list["_DampedSolver"]) -> bool:
        """One step in each scaling. It takes the best, and says whether that lowers χ²."""

        def steps(targets: Iterable[Array]) -> Array:
            return np.array(list(map(_DampedSolver.step, solvers, targets, self.dampings)))

        velocity = np.clip(self.point + steps(repeat(self.residual)), *self.bounds) - self.point
        near = self.residuals(self.point + _PROBE * velocity)
        with np.errstate(all="ignore"):
            curvature = ((near - self.residual) / _PROBE - velocity @ self.jacobian.T) / _PROBE
            correction = steps(curvature)
            units = np.array([each.units for each in solvers])
            lengths = np.linalg.norm([correction / units, velocity / units], axis=2)
            gentle = lengths[0] < _MOST_ACCELERATION * lengths[1]
            points = np.clip(self.point + velocity + correction, *self.bounds)
            found = np.full_like(near, np.nan)
            if gentle.any():
                found[gentle] = self.residuals(points[gentle])
            misfits = np.nan_to_num(np.sum(found**2, axis=1), nan=np.inf, posinf=np.inf)
        better = misfits < self.misfit
        factors = np.where(better, _ON_SUCCESS, _ON_FAILURE)
        self.dampings = np.clip(self.dampings * factors, 1e-24, 1e5)
        if better.any():
            self.point, self.residual = points[misfits.argmin()], found[misfits.argmin()]
        return bool(better.any())

    def _differentiate(self) -> bool:
        """Whether the Jacobian could be had here."""
        steps = _DIFFERENCE * self.scales
        steps *= np.where(self.point + steps > self.bounds[1], -1, 1)
        _, found = jacobian(self.residuals, self.point, steps, self.residual)
        if usable := bool(np.all(np.abs(found) < 1e140)):
            self.jacobian = found
        return usable


class _DampedSolver:
    """Gauss–Newton steps for any damping, from one SVD of the Jacobian in these `units`."""

    def __init__(self, matrix: Array, units: Array) -> None:
        self.units = units
        self._left, self._values, self._right = np.linalg.svd(matrix * units, full_matrices=False)

    def step(self, residual: Array, damping: float) -> Array:
        """The one that would remove the `residual`, less its part in weak directions."""
        gains = self._values / (self._values**2 + damping * self._values[0] ** 2 + 1e-300)
        return -(gains * (residual @ self._left)) @ self._right * self.units
