"""The bundled example files: a cup of coffee that cools by Newton's law.

`python -m core.examples.cooling` writes them again.
"""

import numpy as np

from core.assets import ASSETS
from core.checks import Array
from core.examples.sampling import even_samples

ENSEMBLE = ASSETS / "examples" / "ensemble.csv"
OBSERVATIONS = ASSETS / "examples" / "observations.csv"
PROBLEM = ASSETS / "examples" / "problem.json"

TRUTH = {"start": 86.0, "room": 21.0, "rate": 0.052}
_BOUNDS = np.array([(79, 93), (15, 27), (0.04, 0.064)])
_MINUTES = np.arange(0, 60, 2)
_SIGMA = 2.0


def temperatures(samples: Array) -> Array:
    start, room, rate = np.atleast_2d(samples).T[..., None]
    return room + (start - room) * np.exp(-rate * _MINUTES)


def tables() -> tuple[str, str]:
    """The text of the ensemble and of the observations."""
    rng = np.random.default_rng(0)
    samples = even_samples(_BOUNDS, 2000).round(4)
    names = [f"minute_{minute}" for minute in _MINUTES]
    runs = np.c_[samples, temperatures(samples).round(2)]
    seen = rng.normal(temperatures(np.array(list(TRUTH.values())))[0], _SIGMA)
    ensemble = [",".join([*TRUTH, *names])] + [",".join(f"{x:g}" for x in run) for run in runs]
    observed = ["name,value,sigma"]
    observed += [f"{name},{value:.1f},{_SIGMA:g}" for name, value in zip(names, seen, strict=True)]
    return "\n".join(ensemble) + "\n", "\n".join(observed) + "\n"


if __name__ == "__main__":
    for path, text in zip((ENSEMBLE, OBSERVATIONS), tables(), strict=True):
        path.write_text(text, encoding="utf-8", newline="\n")
