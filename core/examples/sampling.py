"""Samples for the ensembles that are shipped, and so never drawn again."""

from collections.abc import Callable, Mapping

import numpy as np

from core.checks import Array


def even_samples(bounds: Array, count: int) -> Array:
    """A Halton sequence: uniform, without the clumps and gaps that would add noise to E(r)."""
    from scipy.stats import qmc  # slow to import

    shares = qmc.Halton(len(bounds), scramble=False).random(count + 1)[1:]
    return qmc.scale(shares, bounds[:, 0], bounds[:, 1])


def example_tables(
    model: Callable[[Array], Array],
    truth: Mapping[str, float],
    samples: Array,
    names: list[str],
    sigma: float,
    decimals: tuple[int, int],
) -> tuple[str, str]:
    """The text of an ensemble and of its observations, each to so many `decimals`."""
    samples = samples.round(4)
    runs = np.c_[samples, model(samples).round(decimals[0])]
    seen = np.random.default_rng(0).normal(model(np.array(list(truth.values())))[0], sigma)
    ensemble = [",".join([*truth, *names])] + [",".join(f"{x:g}" for x in run) for run in runs]
    observed = ["name,value,sigma"]
    observed += [
        f"{n},{value:.{decimals[1]}f},{sigma:g}" for n, value in zip(names, seen, strict=True)
    ]
    return "\n".join(ensemble) + "\n", "\n".join(observed) + "\n"
