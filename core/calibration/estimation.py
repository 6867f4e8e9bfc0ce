"""From an ensemble and observations, matched by name, to an estimate."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.calibration import initial as initials
from core.calibration import measured as readings
from core.calibration.measured import Measured, is_auto
from core.calibration.records import Estimate
from core.checks import Array, InputError
from core.files.records import Ensemble, Observations
from core.maps.pca import Components, PrincipalComponents
from core.sampled.judging import Context
from core.sampled.problem import DensityProblem
from core.words import counted, listed, quoted

MOST_DEFAULT_COMPONENTS = 10
_MOST_WME_OUTPUTS = 1000
_MOST_PAIRS = 4 * 10**9


def estimate(
    ensemble: Ensemble,
    observations: Observations | None = None,
    *,
    parameters: Sequence[str] | None = None,
    map: str = "pca",
    components: Components | None = None,
    sigma: ArrayLike | None = None,
    correlation: float = 0.0,
    initial: Any = "uniform",
    measurements: tuple[int, int] | None = None,
    exclude: Sequence[str] = (),
    seed: int = 0,
) -> Estimate:
    """Estimate the `parameters`, which by default are the columns that were not observed.

    `sigma` replaces the observations' own: one value, one for each, their covariance matrix, or
    "auto". `correlation` is that of neighbouring measurements. `measurements` keeps the first to
    the last of the observed columns, counted from 1 in the ensemble's order, and `exclude` drops
    some by name. `seed` draws the noise for a data set that has only true values.
    """
    observations = observations or ensemble.observations
    if observations is None:
        raise InputError(f"{ensemble.source} holds no observations; give a table of them too")
    notes, warnings = [*ensemble.notes, *observations.notes], []
    exclude = [exclude] if isinstance(exclude, str) else list(exclude)
    measured = readings.matched(ensemble, observations, sigma, correlation, seed, notes)
    chosen = _parameter_columns(ensemble, measured.columns, parameters, initial, notes)
    names, samples = [ensemble.names[index] for index in chosen], ensemble.values[:, chosen]
    measured = readings.chosen(measured, measurements, exclude, notes)
    if is_auto(sigma):
        measured, note = measured.with_fitted_sigma(ensemble.values, len(names))
        notes.append(note)

    qoi, explained, useful = _outputs(map, ensemble.values, measured.merged, components, len(names))
    misfits = measured.misfits(ensemble.values)
    fit = measured.fit(ensemble.values, misfits, len(names))
    context = Context(names, measured.names, map, useful, fit, misfits, exclude)
    density = initials.resolve(initial, ensemble, samples)
    problem = DensityProblem(samples, qoi, initial=density, most_pairs=_MOST_PAIRS, context=context)
    if is_auto(components):
        # A curved model can lift a component above the noise that only repeats the others.
        while explained is not None and problem.verdict.cause == "redundant_output":
            qoi, explained = qoi[:, :-1], explained[:-1]
            problem = DensityProblem(
                samples, qoi, initial=density, most_pairs=_MOST_PAIRS, context=context
            )
        notes.append(f"Components are chosen by the noise: {counted(qoi.shape[1], 'component')}.")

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
    return Estimate(
        names,
        measured,
        map,
        explained,
        problem,
        ensemble.values,
        ensemble.values[problem.mud_index],
        None,
        notes,
        warnings,
    )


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


def _outputs(
    kind: str, values: Array, measured: Measured, components: Components | None, parameters: int
) -> tuple[Array, Array | None, int]:
    """Q for each run, its shares of the variance, and how many components rise above the noise."""
    if kind not in ("pca", "wme"):
        raise InputError(f'map must be "pca" or "wme", but is {kind!r}')
    if kind == "wme" and components is not None:
        raise InputError("components belongs to the pca map; wme has one output per measurement")
    if kind == "wme" and len(measured.data) > _MOST_WME_OUTPUTS:
        raise InputError(f"the wme map takes up to {_MOST_WME_OUTPUTS} measurements; use pca")

    predictions = measured.predictions(values)
    usual = min(parameters, len(measured.data), MOST_DEFAULT_COMPONENTS)
    pca = PrincipalComponents(predictions, measured.noise, usual)
    useful = pca.above_noise
    if kind == "wme":
        return measured.residuals(values), None, useful
    at_hand = is_auto(components) or (isinstance(components, int) and components <= usual)
    if components is not None and not at_hand:
        pca = PrincipalComponents(predictions, measured.noise, components)
    mapped = pca.map(measured.data, components)
    return mapped.qoi, mapped.explained_variance, useful
