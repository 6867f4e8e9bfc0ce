"""The initial density of an ensemble, from the few words that describe it."""

import re
from typing import Any

import numpy as np
from scipy import special

from core.checks import Array, InputError
from core.files.records import Ensemble
from core.words import quoted

COLUMN = "column:"
_CALL = re.compile(r"\s*(\w+)\s*\(([^()]*)\)\s*,?")


def density_column(ensemble: Ensemble, initial: Any) -> int | None:
    if isinstance(initial, str) and initial.startswith(COLUMN):
        return ensemble.column(initial.removeprefix(COLUMN))
    return None


def resolve(initial: Any, ensemble: Ensemble, samples: Array) -> Any:
    """What `DensityProblem` takes, from "uniform", "normal", "column:NAME" or "norm(0, 1), …"."""
    if not isinstance(initial, str):
        return initial
    if initial == "uniform":
        return None
    if (column := density_column(ensemble, initial)) is not None:
        return ensemble.values[:, column]
    if initial == "normal":
        scores = np.linalg.svd(samples - samples.mean(axis=0), full_matrices=False)[0]
        return np.exp(-len(samples) * np.sum(scores**2, axis=1) / 2)
    if not initial.strip() or _CALL.sub("", initial).strip():
        raise InputError(
            f"initial is {quoted(initial)}, but must be uniform, normal, column:NAME, or SciPy "
            "distributions such as norm(0, 1), one per parameter"
        )
    listed = [_distribution(*call) for call in _CALL.findall(initial)]
    return listed if len(listed) > 1 else listed[0]


def _distribution(name: str, arguments: str) -> Any:
    from scipy import stats  # slow to import, and seldom needed

    family = getattr(stats, name, None)
    if not isinstance(family, stats.rv_continuous):
        raise InputError(f"initial: SciPy has no continuous distribution {quoted(name)}")
    try:
        return family(*(float(each) for each in arguments.split(",") if each.strip()))
    except (TypeError, ValueError):
        raise InputError(f"initial: {quoted(arguments)} are not arguments for {name}") from None


def uneven(samples: Array, names: list[str]) -> list[str]:
    """The parameters whose samples are clearly not uniform and independent."""
    count = len(samples)
    # Kolmogorov's bound at a false alarm in 1000 ensembles, and never so fine as not to matter.
    allowed = max(special.kolmogi(1e-3 / len(names)) / np.sqrt(count), 0.05)
    suspect = np.array([_distance_from_uniform(column) > allowed for column in samples.T])
    if 1 < len(names) <= 100 and np.ptp(samples, axis=0).all():
        correlations = np.abs(np.corrcoef(samples.T) - np.eye(len(names)))
        suspect |= correlations.max(axis=0) > max(5 / np.sqrt(count), 0.1)
    return [name for name, flagged in zip(names, suspect, strict=True) if flagged]


def _distance_from_uniform(values: Array) -> float:
    """Repeated values stand for the cell around them, so that a regular grid is uniform."""
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) < 2:
        return 0.0
    margin = np.ptp(levels) / (len(levels) - 1) / 2
    expected = (levels - levels[0] + margin) / (np.ptp(levels) + 2 * margin)
    return float(np.abs((np.cumsum(counts) - counts / 2) / len(values) - expected).max())
