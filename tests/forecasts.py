"""Unlike models, measured for their first two thirds and forecast over the rest."""

import numpy as np
from scipy import stats

import core

T = np.linspace(0.1, 6, 45)
# The model, the ranges of its parameters, and the noise.
MODELS = {
    "decay": (lambda a, k: a * np.exp(-k * T), [(1, 5), (0.1, 1)], 0.05),
    "growth, in percent": (lambda a, k: a * np.exp(k * T), [(1, 5), (0.2, 1)], "5%"),
    "logistic": (lambda a, k, m: a / (1 + np.exp(k * (m - T))), [(2, 5), (1, 3), (2, 4)], 0.05),
    "wave": (lambda a, w, p: a * np.sin(w * T + p), [(1, 2), (1, 2), (-1, 1)], 0.2),
}


def held(name, seed, runs=1000):
    """The shares of the unmeasured outputs, and of new measurements, within their intervals."""
    formula, ranges, sigma = MODELS[name]
    rng, initial = np.random.default_rng(seed), [stats.uniform(a, b - a) for a, b in ranges]
    truth = formula(*(each.ppf(rng.uniform(0.1, 0.9)) for each in initial))
    noisy = truth + rng.standard_normal(len(T)) * (0.05 * truth if sigma == "5%" else sigma)
    unseen = np.arange(len(T)) >= 30

    def model(samples):
        return formula(*samples.T[..., None])

    data = np.where(unseen, np.nan, noisy)
    result = core.calibrate(model, initial, data, sigma, runs, seed, batch_size=runs)
    ends = (result.forecast(noise=noise).interval[unseen].T for noise in (False, True))
    return [
        np.mean((low <= values[unseen]) & (values[unseen] <= high))
        for values, (low, high) in zip((truth, noisy), ends, strict=True)
    ]
