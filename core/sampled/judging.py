"""The verdict on a problem solved from samples."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from core.checks import Array
from core.verdict import Verdict

# Below this many effective samples, the standard error of E(r) passes a third of its value.
FEW_SAMPLES = 10
# How far E(r) may lie from 1 beyond two standard errors: room for the kernel estimate's bias.
_RATIO_SLACK = 0.1


@dataclass(frozen=True)
class Evidence:
    """What a sample-based verdict rests on. `residuals` are outputs in units of the noise."""

    residuals: Array | None
    weights: Array
    expected_ratio: float
    error: float
    effective_samples: float
    uninformed_directions: int


_OUT_OF_REACH = Verdict(
    "unpredictable",
    "The data are out of reach: no sample predicts anything like them.",
    "Widen the initial density, and check the model, the units and σ.",
)


def judge(evidence: Evidence) -> Verdict:
    """The first thing wrong, taking causes before their symptoms."""
    residuals, ratio = evidence.residuals, evidence.expected_ratio
    stated = f"E(r) = {ratio:.2f} ± {evidence.error:.2f}"
    if residuals is None:
        if ratio < 1e-6:
            return _OUT_OF_REACH
    elif _beyond_the_cloud(residuals[evidence.weights > 0]):
        return _OUT_OF_REACH
    elif silent := _silent_component(residuals, evidence.weights):
        return silent

    if evidence.effective_samples < FEW_SAMPLES:
        return Verdict(
            "few_samples",
            f"Too few effective samples: about {evidence.effective_samples:.1f} carry all the "
            "weight, so E(r) and the densities are mostly chance.",
            "Draw more samples, narrow the initial density around the estimate, or use fewer "
            "components.",
        )
    # An E(r) that is low by chance has a low error too, so take the error it would have at 1.
    allowed = _RATIO_SLACK + 2 * evidence.error / np.sqrt(np.clip(ratio, 1e-300, 1))
    if ratio < 1 - allowed:
        return Verdict(
            "unpredictable",
            f"The model cannot predict part of the data: {stated}, well below 1.",
            "Widen the initial density, above all if the estimate is near its edge, or use fewer "
            "components.",
        )
    # The true E(r) is at most 1, so an excess is the kernel estimate smoothing over fine detail.
    if ratio > 1 + allowed and residuals is not None and residuals.shape[1] > 1:
        return Verdict(
            "no_signal",
            f"A component holds little signal of its own: {stated}, above 1, as happens when "
            "the predictions lie along a thin curve.",
            "Use fewer components, or data that respond to more parameters.",
        )
    if ratio > 1 + allowed:
        return Verdict(
            "few_samples",
            f"Too few samples to resolve the predicted density: {stated}, above 1.",
            "Draw more samples.",
        )
    sound = f"{stated}, from {evidence.effective_samples:,.0f} effective samples."
    if evidence.uninformed_directions:
        return Verdict(
            "fine",
            f"The estimate can be trusted where the data inform it: {sound}",
            "With fewer outputs than parameters, read the marginals to see where that is.",
        )
    return Verdict(
        "fine",
        f"The estimate can be trusted: {sound}",
        "To be surer, draw more samples and see that it stays put.",
    )


def _beyond_the_cloud(residuals: Array) -> bool:
    """Whether the data are far from every sample, and not merely in a gap between samples."""
    misfit = np.einsum("ij,ij->i", residuals, residuals)
    if misfit.min() < special.chdtri(residuals.shape[1], 1e-4):
        return False
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(residuals.T)))
    # A flat direction keeps the scale of the noise, so an offset along it counts in full.
    whitened = residuals @ axes / np.sqrt(np.maximum(variances, 1))
    distances = np.linalg.norm(whitened, axis=1)
    spacings = np.sort(np.linalg.norm(whitened - whitened[distances.argmin()], axis=1))
    return bool(distances.min() > 1.5 * spacings[min(8, len(spacings) - 1)])


def _silent_component(residuals: Array, weights: Array) -> Verdict | None:
    centred = residuals - weights @ residuals
    variances, axes = np.linalg.eigh((centred.T * weights) @ centred)
    if variances[0] >= 1:
        return None
    useful = int(np.sum(variances >= 1))
    component = int(np.abs(axes[:, variances < 1]).max(axis=1).round(1).argmax()) + 1
    if variances[0] <= 1e-14 * variances[-1]:
        how = "it adds no variation between samples"
    else:
        how = "it varies less between samples than the noise does"
    fewer = f"Use {useful} component{'s' * (useful > 1)}, or get" if useful else "Get"
    return Verdict(
        "no_signal",
        f"Component {component} holds no signal: {how}.",
        f"{fewer} more data or more precise data.",
    )
