"""From an ensemble and observations, matched by name, to an estimate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core import checks
from core.calibration import initial as initials
from core.checks import Array, InputError
from core.files.names import listed, quoted
from core.files.records import Ensemble, Observations
from core.maps.mean_error import wme_map
from core.maps.pca import pca_map
from core.sampled.problem import DensityProblem

MOST_DEFAULT_COMPONENTS = 10
PAPER_SIGMA = 0.05
_MOST_WME_OUTPUTS = 1000
_MOST_PAIRS = 4 * 10**9


@dataclass(frozen=True)
class Estimate:
    """`columns` are the ensemble's measured columns, and `data` and `sigma` their observations.

    `first` is the number of the first of them among all that were observed.
    """

    parameters: list[str]
    first: int
    columns: NDArray[np.intp]
    data: Array
    sigma: Array
    map: str
    explained_variance: Array | None
    problem: DensityProblem
    notes: list[str]
    warnings: list[str]


def estimate(
    ensemble: Ensemble,
    observations: Observations | None = None,
    *,
    parameters: Sequence[str] | None = None,
    map: str = "pca",
    components: float | None = None,
    sigma: ArrayLike | None = None,
    initial: Any = "uniform",
    measurements: tuple[int, int] | None = None,
    seed: int = 0,
) -> Estimate:
    """Estimate the `parameters`, which by default are the columns that were not observed.

    `sigma` replaces the observations' own. `measurements` keeps the first to the last of the
    observed columns, counted from 1 in the ensemble's order. `seed` draws the noise for a data set
    that has only true values.
    """
    observations = observations or ensemble.observations
    if observations is None:
        raise InputError(f"{ensemble.source} holds no observations; give a table of them too")
    notes, warnings = [*ensemble.notes, *observations.notes], []
    observed = observed_columns(ensemble, observations)
    chosen = _parameter_columns(ensemble, observed, parameters, initial, notes)
    names, samples = [ensemble.names[index] for index in chosen], ensemble.values[:, chosen]

    values, noise = _with_noise(observations, sigma, seed, notes)
    columns, data, noise = _merge_repeats(observed, values, noise)
    kept = _range(measurements, len(columns))
    columns, data, noise = columns[kept], data[kept], noise[kept]
    qoi, explained = _outputs(map, _take(ensemble.values, columns), data, noise, components, names)

    problem = DensityProblem(
        samples,
        qoi,
        initial=initials.resolve(initial, ensemble, samples),
        most_pairs=_MOST_PAIRS,
    )
    if problem.kernel_samples < len(samples):
        notes.append(f"The predicted density comes from {problem.kernel_samples:,} of the runs.")
    if (
        isinstance(initial, str)
        and initial == "uniform"
        and (odd := initials.uneven(samples, names))
    ):
        warnings.append(
            f"The samples of {listed(odd)} are clearly not uniform, yet the initial density is "
            "taken to be. The MUD point depends on it, so give the density they were drawn from."
        )
    if map == "wme" and len(columns) > len(names):
        warnings.append(
            f"The wme map has one output per measurement, here {len(columns)}, which is more "
            "than there are parameters. The pca map suits such data better."
        )
    return Estimate(
        names, kept.start + 1, columns, data, noise, map, explained, problem, notes, warnings
    )


def observed_columns(ensemble: Ensemble, observations: Observations) -> NDArray[np.intp]:
    """The ensemble's column for each observation."""
    found: dict[str, int] = {}
    for position, name in enumerate(observations.names):
        if name not in found:
            try:
                found[name] = ensemble.column(name)
            except InputError as error:
                row = f", row {observations.rows[position]}" if observations.rows else ""
                raise InputError(f"{observations.source}{row}, column “name”: {error}") from None
    return np.array([found[name] for name in observations.names])


def proposed_parameters(ensemble: Ensemble, observed: NDArray[np.intp]) -> list[str]:
    """Those that the data set declares, or else the columns that no observation names."""
    measured = set(observed.tolist())
    free = [name for index, name in enumerate(ensemble.names) if index not in measured]
    if not free:
        raise InputError(f"every column of {ensemble.source} is observed, so none is a parameter")
    return ensemble.parameters or free


def _parameter_columns(
    ensemble: Ensemble,
    observed: NDArray[np.intp],
    parameters: Sequence[str] | None,
    initial: Any,
    notes: list[str],
) -> list[int]:
    density = initials.density_column(ensemble, initial)
    if parameters is None:
        proposed = proposed_parameters(ensemble, observed)
        parameters = [name for name in proposed if ensemble.column(name) != density]
        if not ensemble.parameters:
            notes.append(f"The unobserved columns are taken as parameters: {listed(parameters)}.")
    columns = [ensemble.column(name) for name in parameters]
    if not columns:
        raise InputError("parameters is empty; choose at least one column")
    taken = {density: "the initial density"} | dict.fromkeys(observed.tolist(), "observed")
    for column in columns:
        if column in taken:
            name = quoted(ensemble.names[column])
            raise InputError(f"parameters names {name}, which is already {taken[column]}")
        taken[column] = "listed"
    return columns


def _with_noise(
    observations: Observations, sigma: ArrayLike | None, seed: int, notes: list[str]
) -> tuple[Array, Array]:
    source, values = observations.source, observations.values
    if sigma is None:
        sigma = observations.sigma
    elif observations.sigma is not None:
        notes.append(f"The σ that you gave replaces the one in {source}.")
    if sigma is None and not observations.noiseless:
        raise InputError(f"{source} gives no σ; add a sigma column, or give sigma for all")
    noise = checks.positives("sigma", PAPER_SIGMA if sigma is None else sigma, len(values), "row")
    if observations.noiseless:
        rng = np.random.default_rng(checks.whole("seed", seed, least=0))
        values = values + noise * rng.standard_normal(len(values))
        notes.append(
            f"{source} has only true values, so noise was added: σ = {np.median(noise):g}, "
            f"seed {seed}."
        )
    return values, noise


def _merge_repeats(
    observed: NDArray[np.intp], values: Array, sigma: Array
) -> tuple[NDArray[np.intp], Array, Array]:
    """Repeats count as their weighted mean, with its smaller σ; neither map can tell them apart."""
    columns, group = np.unique(observed, return_inverse=True)
    precision = np.bincount(group, sigma**-2).astype(float)
    means = np.bincount(group, values * (sigma**-2 / precision[group])).astype(float)
    return columns, means, precision**-0.5


def _range(measurements: tuple[int, int] | None, count: int) -> slice:
    first, last = measurements or (1, count)
    if not 1 <= first <= last <= count:
        raise InputError(
            f"measurements is {first} to {last}, but must run upward within 1 to {count}"
        )
    return slice(first - 1, last)


def _take(values: Array, columns: NDArray[np.intp]) -> Array:
    """Without a copy when the columns are side by side, as they usually are."""
    side_by_side = columns[-1] - columns[0] + 1 == len(columns)
    return values[:, columns[0] : columns[-1] + 1] if side_by_side else values[:, columns]


def _outputs(
    kind: str,
    predictions: Array,
    data: Array,
    sigma: Array,
    components: float | None,
    parameters: list[str],
) -> tuple[Array, Array | None]:
    if kind == "pca":
        if components is None:
            components = min(len(parameters), len(data), MOST_DEFAULT_COMPONENTS)
        mapped = pca_map(predictions, data, sigma, components)
        return mapped.qoi, mapped.explained_variance
    if kind != "wme":
        raise InputError(f'map must be "pca" or "wme", but is {kind!r}')
    if components is not None:
        raise InputError("components belongs to the pca map; wme has one output per measurement")
    if len(data) > _MOST_WME_OUTPUTS:
        raise InputError(f"the wme map takes up to {_MOST_WME_OUTPUTS} measurements; use pca")
    return wme_map(predictions, data, sigma).qoi, None
