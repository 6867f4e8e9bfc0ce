"""Stiff members of a batch, by SciPy's LSODA (Petzold 1983).

One call for each member would spend its time in Python. So the members are solved as one system,
whose Jacobian is banded. They share their steps, and LSODA's maximum norm holds each to the
tolerance. Between two stops, each member's time is scaled to run from 0 to 1, so that members with
different stops can share steps too. If the system fails, it is solved again in parts.
"""

import threading
import warnings
from collections import deque
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from core.base.checks import Array
from core.formulas.odes.batch import Accuracy, Indices, SystemBatch
from core.formulas.odes.explicit import BLOWS_UP

# The limits on work: the steps of one system, and those of all the systems of one batch.
MOST_STEPS, MOST_STEPS_IN_ALL = 5000, 25_000
TOO_STIFF = f"the system is stiff, and its solution needs over {MOST_STEPS:,} implicit steps"

# LSODA starts afresh at each stop, which is allowed this many more steps.
_STEPS_TO_RESTART = 100
# More members share the cost of Python, but each must take the short steps of all the others.
_MOST_MEMBERS = 500
# Shared steps make a member's error depend on its batch, so it is kept below that of other runs.
_STRICTER = 100
_LEAST_TOLERANCE = 1e-13
# A state that is negative by less than this share of its size may have run out.
_RUN_OUT = 1e-4
# Before SciPy 1.17, LSODA keeps its state in one place for the whole process.
_ONE_AT_A_TIME = threading.Lock()


def solve(
    batch: SystemBatch, sizes: Array, accuracy: Accuracy
) -> tuple[Array, NDArray[np.object_]]:
    """States × members × times, and why any member failed. `sizes` are typical of each state."""
    count = len(batch.bounds)
    found, causes = batch.blank_states(), np.full(count, TOO_STIFF, dtype=object)
    restarts = _STEPS_TO_RESTART * batch.bounds.shape[1]
    most, left = (
        int(each * accuracy.effort) + restarts for each in (MOST_STEPS, MOST_STEPS_IN_ALL)
    )
    waiting = deque(np.array_split(np.arange(count), -(-count // _MOST_MEMBERS)))
    while waiting and left > 0:
        members = waiting.popleft()
        system = _Stacked(batch.take(members), sizes[:, members], accuracy)
        with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
            failure = system.solve(min(most, left))
        if not failure:
            found[:, members] = system.found
            causes[members] = np.where(system.lost, BLOWS_UP, "")
            continue
        left -= system.steps
        causes[members] = failure if len(members) == 1 else TOO_STIFF
        if len(members) > 1:
            waiting += np.array_split(members, min(4, len(members)))
    return found, causes


class _Stacked:
    """All the states in one vector, member by member. A member with no rate is `lost`."""

    def __init__(self, batch: SystemBatch, sizes: Array, accuracy: Accuracy) -> None:
        self._batch, self._accuracy = batch, accuracy
        # A state that is still 0 is measured against the largest of its member.
        self._sizes = np.where(sizes > 0, sizes, accuracy.floor * sizes.max(axis=0) + 1e-30)
        self._y = batch.first.T.ravel()
        self.found, self.lost, self.steps = batch.blank_states(), np.zeros(sizes.shape[1], bool), 0

    def solve(self, most_steps: int) -> str:
        """Why it failed, if it did."""
        bounds = self._batch.bounds.T
        for low, high in pairwise(bounds):
            if np.any(high > low) and (failure := self._advance(low, high, most_steps)):
                return failure
        return ""

    def _advance(self, low: Array, high: Array, most_steps: int) -> str:
        from scipy.integrate import LSODA  # slow to import

        batch, accuracy, size = self._batch, self._accuracy, len(self._sizes)
        who, when, fractions = self._due(low, high)
        tolerance = max(accuracy.tolerance / _STRICTER, _LEAST_TOLERANCE)
        # One diagonal to spare: with an exact band, SciPy 1.17 converges as if it lacked the last.
        band = size if len(low) > 1 else None
        solver = LSODA(
            lambda fraction, y: self._rates(fraction, y, low, high),
            0,
            self._y,
            1,
            max_step=accuracy.longest_step * np.ptp(batch.bounds) / np.max(high - low),
            rtol=tolerance,
            atol=tolerance * accuracy.floor * self._sizes.T.ravel(),
            lband=band,
            uband=band,
        )
        done = 0
        while solver.status == "running":
            solver.step()
            self.steps += 1
            if solver.status == "failed" or solver.step_size < 1e-13 * solver.t:
                return BLOWS_UP
            if self.steps > most_steps:
                return TOO_STIFF
            if done < len(fractions) and fractions[done] <= solver.t:
                due = slice(done, int(fractions.searchsorted(solver.t, "right")))
                done = due.stop
                distinct, which = np.unique(fractions[due], return_inverse=True)
                states = solver.dense_output()(distinct).reshape(len(low), size, -1)
                values = np.where(self.lost[who[due], None], np.nan, states[who[due], :, which])
                self.found[:, who[due], when[due]] = values.T
        self._y = solver.y
        return ""

    def _due(self, low: Array, high: Array) -> tuple[Indices, Indices, Array]:
        """The member, the time and the fraction of the way of each value between two stops."""
        times = self._batch.times[self._batch.experiment]
        who, when = np.nonzero((low[:, None] < times) & (times <= high[:, None]))
        fractions = (times[who, when] - low[who]) / (high - low)[who]
        order = np.argsort(fractions)
        return who[order], when[order], fractions[order]

    def _rates(self, fraction: float, y: Array, low: Array, high: Array) -> Array:
        batch, states = self._batch, y.reshape(len(low), -1).T
        t = batch.inside(low + fraction * (high - low), low, high)
        derivatives = np.empty_like(states)
        for at, rate in enumerate(batch.rates(t, states)):
            derivatives[at] = rate
        if not np.isfinite(derivatives.sum()):
            run_out = ~np.isfinite(derivatives).all(axis=0) & (states > -_RUN_OUT * self._sizes)
            for at, rate in enumerate(batch.rates(t, np.where(run_out, states.clip(0), states))):
                derivatives[at] = rate
            self.lost |= ~np.isfinite(derivatives).all(axis=0)
            derivatives[:, self.lost] = 0
        return np.ravel((derivatives * (high - low)).T)
