"""Can the predictions cover the observed density?

Throughout, `outputs` are in units of the observed spread and about the observed mean, so that the
update must make them look like N(0, I).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from core.checks import Array

# The share of the observed density that may lie beyond the bounds of Λ in one direction.
_MOST_CUT = 0.2
_MOST_SHIFT = 0.35
_LEAST_SPREAD = 0.7
_MOST_PARAMETERS = 100


@dataclass(frozen=True)
class Cut:
    """A `bound` of one parameter cuts off this `share` of the update, which ends near `needed`."""

    parameter: int
    upper: bool
    bound: float
    needed: float
    share: float


@dataclass(frozen=True)
class Mismatch:
    """Q's `shift` and least `spread` under the updated weights, and whether runs cover the gap."""

    shift: float
    spread: float
    thin: bool
    covered: bool


def beyond_the_cloud(outputs: Array, distances: Array) -> bool:
    """Whether the data are far from every sample, and not merely in a gap between samples."""
    if distances.min() < special.chdtri(outputs.shape[1], 1e-4):
        return False
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(outputs.T)))
    # A flat direction keeps the scale of the noise, so an offset along it counts in full.
    whitened = outputs @ axes / np.sqrt(np.maximum(variances, 1))
    radii = np.linalg.norm(whitened, axis=1)
    spacings = np.sort(np.linalg.norm(whitened - whitened[radii.argmin()], axis=1))
    return bool(radii.min() > 1.5 * spacings[min(8, len(spacings) - 1)])


def cut_off(samples: Array, outputs: Array, distances: Array) -> Cut | None:
    """The bound that cuts off the most, if that is much.

    A linear fit to the nearest runs says how far Q can go before the parameters leave their box.
    That needs far fewer runs than seeing the edge in the weights would.
    """
    count, parameters = samples.shape
    if parameters > _MOST_PARAMETERS or count < 3 * parameters + 5:
        return None
    rank = min(20 + 6 * parameters, count - 1)
    near = distances <= max(np.partition(distances, rank)[rank], distances.min() + 6)
    low, high = np.array([(column.min(), column.max()) for column in samples.T]).T
    width = np.where(high > low, high - low, 1)
    x, z = (samples[near] - low) / width, outputs[near]
    centre, level = x.mean(axis=0), z.mean(axis=0)
    slopes = np.linalg.lstsq(x - centre, z - level)[0]

    # The direction of Q that each parameter's bounds face, both ways.
    faces = np.linalg.pinv(slopes, rtol=1e-9).T
    faces /= np.maximum(np.linalg.norm(faces, axis=1, keepdims=True), 1e-300)
    faces = np.vstack([faces, -faces])
    gains, along = slopes @ faces.T, z @ faces.T
    reach = faces @ level + np.maximum(gains * (1 - centre[:, None]), -gains * centre[:, None]).sum(
        0
    )
    unexplained = np.var(along - x @ gains, axis=0)
    reach = np.maximum(reach + 2 * np.sqrt(unexplained), along.max(axis=0))
    shares = np.where(unexplained < 0.2 * along.var(axis=0), special.ndtr(-reach), 0)
    both = shares + np.roll(shares, parameters)
    face = int(np.argmax(both + shares / 1e3 - reach / 1e9))
    if both[face] < _MOST_CUT:
        return None
    parameter = int(np.abs(gains[:, face]).argmax())
    gain = gains[parameter, face]
    upper = bool(gain > 0)
    if abs(upper - x[:, parameter]).min() > 0.5 * np.ptp(x[:, parameter]):
        return None
    bound = (high if upper else low)[parameter]
    needed = bound + (3 - reach[face]) / gain * width[parameter]
    return Cut(parameter, upper, float(bound), float(needed), float(min(both[face], 1)))


def mismatch(
    outputs: Array, distances: Array, updated: Array, mean: Array, cov: Array
) -> Mismatch | None:
    """How Q under the `updated` weights differs from N(0, I), if by more than chance.

    `mean` and `cov` are the predicted density's. A kernel estimate is smoother than that density,
    which leaves the update part of the way to the posterior: a little of the way in one or two
    dimensions, and up to all of it in more. That much is allowed for.
    """
    size = outputs.shape[1]
    noise = np.sqrt(updated @ updated)
    carrying = updated > 1e-6 * updated.max()
    z, weights = outputs[carrying], updated[carrying]
    centre = weights @ z
    variances, axes = np.linalg.eigh(((z - centre).T * weights) @ (z - centre))
    shift, spread = float(np.linalg.norm(centre)), float(np.sqrt(max(variances[0], 0)))

    blur = 0.25 if size <= 2 else 1
    pull = np.linalg.inv(np.eye(size) + cov)
    if shift > _MOST_SHIFT + blur * np.linalg.norm(pull @ mean) + (np.sqrt(size) + 2) * noise:
        direction, thin = -centre / shift, False
    elif (
        spread
        < _LEAST_SPREAD * np.sqrt(1 - blur * np.linalg.eigvalsh(pull)[-1])
        - 0.6 * (np.sqrt(size) + 1) * noise
    ):
        direction, thin = axes[:, 0], size > 1
    else:
        return None
    along = outputs[distances < special.chdtri(size, 0.01)] @ direction
    covered = along.size > 0 and special.ndtr(along.max()) - special.ndtr(along.min()) > 0.9
    return Mismatch(shift, spread, thin, bool(covered))
