"""Samples for the ensembles that are shipped, and so never drawn again."""

from scipy.stats import qmc

from core.checks import Array


def even_samples(bounds: Array, count: int) -> Array:
    """A Halton sequence: uniform, without the clumps and gaps that would add noise to E(r)."""
    shares = qmc.Halton(len(bounds), scramble=False).random(count + 1)[1:]
    return qmc.scale(shares, bounds[:, 0], bounds[:, 1])
