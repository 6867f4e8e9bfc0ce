"""The observations, matched to the ensemble's columns and given their noise."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core import checks
from core.checks import Array, InputError
from core.files.names import folded, suggestion
from core.files.records import Ensemble, Observations
from core.maps.noise import Noise
from core.sampled.fit import Fit, nearest
from core.words import listed, quoted

AUTO = "auto"
PAPER_SIGMA = 0.05
_LEAST_TO_ESTIMATE_SIGMA = 5
_VALUES_AT_ONCE = 2**18


@dataclass(frozen=True, eq=False)
class Measured:
    """One entry for each reading, in the order of the `columns` that predict them."""

    names: list[str]
    columns: NDArray[np.intp]
    data: Array
    noise: Noise

    def take(self, chosen: NDArray[np.intp]) -> "Measured":
        names = [self.names[index] for index in chosen]
        return Measured(names, self.columns[chosen], self.data[chosen], self.noise.take(chosen))

    @cached_property
    def merged(self) -> "Measured":
        """Repeats as their best mean, with its smaller noise. Neither map can tell the change."""
        columns, first, group = np.unique(self.columns, return_index=True, return_inverse=True)
        if len(columns) == len(self.columns):
            return self
        if self.noise.independent:
            weights = self.noise.sigma**-2
            precision = np.bincount(group, weights).astype(float)
            means = np.bincount(group, self.data * (weights / precision[group])).astype(float)
            noise = Noise.of(precision**-0.5, len(columns))
        else:
            copies = self.noise.whiten((group == np.arange(len(columns))[:, None]) * 1.0)
            cov = np.linalg.inv(copies @ copies.T)
            means = cov @ copies @ self.noise.whiten(self.data)
            noise = Noise.of(cov if len(cov) > 1 else np.sqrt(cov), len(columns))
        return Measured([self.names[index] for index in first], columns, means, noise)

    def predictions(self, values: Array) -> Array:
        """Without a copy when the columns are side by side, as they usually are."""
        first, last = self.columns[[0, -1]]
        side_by_side = np.all(np.diff(self.columns) == 1)
        return values[:, first : last + 1] if side_by_side else values[:, self.columns]

    def residuals(self, values: Array) -> Array:
        """Each run's predictions less the data, whitened."""
        return self.noise.whiten(self.predictions(values) - self.data, overwrite=True)

    def misfits(self, values: Array) -> Array:
        """Each run's sum of squared residuals, less a part that all runs share."""
        rows = max(_VALUES_AT_ONCE // len(self.merged.data), 1)
        parts = (
            self.merged.residuals(values[at : at + rows]) for at in range(0, len(values), rows)
        )
        return np.concatenate([np.einsum("ij,ij->i", part, part) for part in parts])

    def fit(self, values: Array, misfits: Array, parameters: int) -> Fit:
        runs = self.predictions(values[nearest(misfits, parameters)])
        return Fit(runs, self.data, self.noise, parameters)

    def with_fitted_sigma(self, values: Array, parameters: int) -> tuple["Measured", str]:
        """With every σ scaled to what the residuals suggest, and a note that says so."""
        fit = self.fit(values, self.misfits(values), parameters)
        if fit.freedom < _LEAST_TO_ESTIMATE_SIGMA:
            raise InputError(
                f"sigma is auto, which needs {_LEAST_TO_ESTIMATE_SIGMA} measurements beyond those "
                f"that the model can fit, and has {fit.freedom}; give a σ"
            )
        noise = self.noise.scaled(fit.scale)
        if np.all(noise.sigma <= 1e-9 * np.abs(self.data).max()):
            raise InputError("sigma is auto, but the model fits the data exactly; give a σ")
        typical = "σ" if np.ptp(noise.sigma) == 0 else "The median σ"
        note = (
            f"{typical} was estimated from the residuals as {np.median(noise.sigma):.3g}, to "
            f"within about {(2 * fit.freedom) ** -0.5:.0%}. It takes in any error of the model too."
        )
        if not fit.checked:
            note += " The runs are too sparse to show the noise alone, so it may be far too large."
        return replace(self, noise=noise), note


def is_auto(value: object) -> bool:
    return isinstance(value, str) and value == AUTO


def observed_columns(ensemble: Ensemble, observations: Observations) -> NDArray[np.intp]:
    """The ensemble's column for each observation."""
    found: dict[str, int] = {}
    for position, name in enumerate(observations.names):
        if name not in found:
            try:
                found[name] = ensemble.column(name)
            except InputError as error:
                row = f", row {observations.rows[position]}" if observations.rows else ""
                raise InputError(f"{observations.source}{row}: {error}") from None
    return np.array([found[name] for name in observations.names])


def matched(
    ensemble: Ensemble,
    observations: Observations,
    sigma: Any,
    correlation: float,
    seed: int,
    notes: list[str],
) -> Measured:
    columns = observed_columns(ensemble, observations)
    order = np.argsort(columns, kind="stable")
    source, data = observations.source, observations.values
    if is_auto(sigma):
        sigma = None if observations.noiseless or observations.sigma is not None else 1.0
    elif sigma is not None and observations.sigma is not None:
        notes.append(f"The σ that you gave replaces the one in {source}.")
    if sigma is None:
        sigma = observations.sigma
    if sigma is None and not observations.noiseless:
        raise InputError(
            f"{source} gives no σ; add a sigma column, or set sigma to a value or auto"
        )
    noise = Noise.of(PAPER_SIGMA if sigma is None else sigma, len(data), correlation)
    noise = replace(noise.take(order), places=np.arange(len(order)))

    data = data[order]
    if observations.noiseless:
        rng = np.random.default_rng(checks.whole("seed", seed, least=0))
        data = data + noise.colour(rng.standard_normal(len(data))[order])
        notes.append(
            f"{source} has only true values, so noise was added: σ = {np.median(noise.sigma):g}, "
            f"seed {seed}."
        )
    return Measured(_labels(ensemble, columns[order]), columns[order], data, noise)


def _labels(ensemble: Ensemble, columns: NDArray[np.intp]) -> list[str]:
    """The second reading of a repeated `level` is `level#2`."""
    totals, seen = Counter(columns.tolist()), Counter[int]()
    labels = []
    for column in columns.tolist():
        seen[column] += 1
        labels.append(ensemble.names[column] + f"#{seen[column]}" * (totals[column] > 1))
    return labels


def chosen(
    measured: Measured, span: tuple[int, int] | None, exclude: Sequence[str], notes: list[str]
) -> Measured:
    """The readings of the first to the last observed column, less those named."""
    place = np.unique(measured.columns, return_inverse=True)[1] + 1
    first, last = span or (1, place[-1])
    if not 1 <= first <= last <= place[-1]:
        raise InputError(
            f"measurements is {first} to {last}, but must run upward within 1 to {place[-1]}"
        )
    kept = (first <= place) & (place <= last)
    if exclude:
        labels = np.array([folded(name) for name in measured.names])
        for name in exclude:
            named = (labels == folded(name)) | np.char.startswith(labels, folded(name) + "#")
            if not named.any():
                hint = suggestion(name, measured.names)
                raise InputError(f"exclude names {quoted(name)}, which is not observed; {hint}")
            kept &= ~named
        if not kept.any():
            raise InputError("exclude leaves no measurement")
        notes.append(f"Excluded, as you asked: {listed(exclude)}.")
    return measured if kept.all() else measured.take(np.flatnonzero(kept))
