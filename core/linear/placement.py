"""Greedy D-optimal design: where one more measurement would narrow the updated density most.

For a linear model the updated covariance does not depend on the data, so a place can be judged
before anything is measured there. Each step adds the candidate that minimises its determinant.

The usual design minimises the posterior's determinant, and ours the updated density's. In units of
the initial standard deviation, a direction whose singular value s is above the noise is narrowed
to 1/s, and the rest are left at 1.
"""

import numpy as np

from core.base.checks import Array

# Small enough to decide only between candidates that would otherwise be equal.
_TIE_BREAK = 1e-12


def mean_std(responses: Array) -> float:
    """The geometric mean of the updated standard deviations, as a share of the initial ones.

    Each row of `responses` says how many σ one measurement moves per initial standard deviation
    of each parameter.

    >>> mean_std(np.array([[4.0, 0.0]]))
    0.5
    """
    return float(_mean_std(responses.T @ responses))


def mean_std_with(responses: Array, candidates: Array) -> Array:
    """The `mean_std` if each of the candidate rows were added alone."""
    return _mean_std(responses.T @ responses + candidates[:, :, None] * candidates[:, None])


def cumulative_mean_std(responses: Array) -> Array:
    """The `mean_std` of the first row, of the first two, and so on."""
    return _mean_std(np.cumsum(responses[:, :, None] * responses[:, None], axis=0))


def choose(responses: Array, candidates: Array, count: int) -> list[int]:
    """One after another, the candidate that leaves the least `mean_std`. None is chosen twice."""
    chosen: list[int] = []
    for _ in range(count):
        known = np.vstack([responses, candidates[chosen]])
        # While no single one lifts a direction above the noise, the strongest comes closest.
        strengths = np.tanh(np.sum(candidates**2, axis=1))
        after = mean_std_with(known, candidates) - _TIE_BREAK * strengths
        after[chosen] = np.inf
        chosen.append(int(after.argmin()))
    return chosen


def _mean_std(information: Array) -> Array:
    return np.exp(-np.log(np.maximum(np.linalg.eigvalsh(information), 1)).mean(axis=-1) / 2)
