"""The initial density: from the few words that describe it, to something to draw from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from core.checks import Array, InputError
from core.files.records import Ensemble
from core.sampled.distributions import log_density
from core.words import quoted

COLUMN = "column:"
_CALL = re.compile(r"\s*(\w+)\s*\(([^()]*)\)\s*,?")


def even_shares(count: int, size: int, rng: np.random.Generator) -> Array:
    """Uniform on the unit cube, without the clumps and gaps of independent draws."""
    from scipy.stats import qmc  # slow to import

    shares = qmc.Sobol(size, seed=rng).random_base2(int(np.ceil(np.log2(count))))[:count]
    return shares + 2.0**-31  # clear of 0, as the grid of 30 bits is of 1


@dataclass(frozen=True, eq=False)
class Initial:
    """A SciPy distribution for each of `size` parameters, or one for them all.

    With `fitted` bounds, a run that rounding has put just outside them still counts.
    """

    density: Any
    size: int
    fitted: bool = False

    @classmethod
    def of(cls, initial: Any, size: int | None = None) -> "Initial":
        """Given a `size`, one distribution of a single variable stands for each parameter."""
        if hasattr(initial, "ppf"):
            initial = [initial] * (size or 1)
        if isinstance(initial, Sequence) and initial and all(hasattr(e, "ppf") for e in initial):
            if not all(hasattr(e, "logpdf") and np.ndim(e.ppf(0.5)) == 0 for e in initial):
                raise InputError("initial must list continuous distributions of one variable each")
            found = cls(list(initial), len(initial))
        elif hasattr(initial, "rvs") and hasattr(initial, "logpdf"):
            found = cls(initial, np.size(initial.rvs(size=1, random_state=0)))
        else:
            raise InputError(
                "initial must be a list of SciPy distributions, one for each parameter, or one "
                "multivariate distribution, so that runs can be drawn from it"
            )
        draws = found.draw(4 * found.size + 4, np.random.default_rng(0))
        if not np.isfinite(draws).all() or np.ptp(draws, axis=0).min() == 0:
            raise InputError("initial has a parameter with no spread; check its arguments")
        if np.linalg.eigvalsh(np.atleast_2d(np.corrcoef(draws.T)))[0] < 1e-12:
            raise InputError("initial ties one parameter to the others; leave that one out")
        return found

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        if not isinstance(self.density, list):
            return np.reshape(self.density.rvs(size=count, random_state=rng), (count, self.size))
        shares = even_shares(count, self.size, rng).T
        return np.column_stack([each.ppf(u) for each, u in zip(self.density, shares, strict=True)])

    @cached_property
    def support(self) -> Array:
        """The least and the greatest value of each parameter, as far as is known."""
        if isinstance(self.density, list):
            return np.transpose([each.ppf([1e-15, 1 - 1e-15]) for each in self.density])
        return np.outer([-np.inf, np.inf], np.ones(self.size))

    def logpdf(self, samples: Array) -> Array:
        with np.errstate(all="ignore"):
            return log_density("initial", self.density, samples)

    def log_heights(self, samples: Array) -> Array:
        """`logpdf` at runs that have been made."""
        return self.logpdf(np.clip(samples, *self.support) if self.fitted else samples)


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
