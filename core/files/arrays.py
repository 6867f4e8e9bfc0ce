"""Read a data set of arrays, in the layout of the paper's authors, from .npz or a pickle."""

import math
from typing import Any

import numpy as np

from core import checks
from core.checks import InputError
from core.files import pickles
from core.files.limits import check_values
from core.files.records import Ensemble, Observations
from core.files.source import Source

SUFFIXES = (".npz", ".pkl", ".pickle")
_KEYS = ("lam", "data", "measurements", "true_vals", "std_dev", "times", "domain", "lam_ref")


def holds_arrays(source: Source) -> bool:
    return source.suffix in SUFFIXES or source.content[:2] in (
        b"\x80\x02",
        b"\x80\x03",
        b"\x80\x04",
        b"\x80\x05",
    )


def read(source: Source) -> Ensemble:
    arrays = _npz(source) if source.suffix == ".npz" else pickles.load(source, _KEYS)
    try:
        return _ensemble(source.name, arrays)
    except InputError as error:
        raise source.error(str(error)) from None


def _npz(source: Source) -> dict[str, Any]:
    with source.reading("an .npz archive"), source.archive() as archive:
        members = {key: f"{key}.npy" for key in _KEYS if f"{key}.npy" in archive.namelist()}
        declared = 0
        for key, member in members.items():
            with archive.open(member) as file:
                first_version = np.lib.format.read_magic(file) == (1, 0)
                header = (
                    np.lib.format.read_array_header_1_0
                    if first_version
                    else np.lib.format.read_array_header_2_0
                )
                shape, _, dtype = header(file)
            declared += math.prod(shape)
            check_values(source.name, declared)
            if dtype.kind not in "biufMm":
                raise source.error(f"{key} must hold numbers, but holds {dtype}")
        return {key: np.lib.format.read_array(archive.open(name)) for key, name in members.items()}


def _ensemble(source: str, arrays: dict[str, Any]) -> Ensemble:
    if missing := [key for key in ("lam", "data") if key not in arrays]:
        raise InputError(f"it has no array named {' or '.join(missing)}")
    samples, data = checks.sample_rows("lam", arrays["lam"]), checks.numbers("data", arrays["data"])
    if data.shape[:1] != (len(samples),):
        raise InputError(
            f"data must have one row per row of lam ({len(samples)}), but has shape {data.shape}"
        )
    data = data.reshape(len(samples), -1)
    parameters = [f"lam{index + 1}" for index in range(samples.shape[1])]
    measurements = [f"m{index + 1}" for index in range(data.shape[1])]

    domain, truth = {}, {}
    if "domain" in arrays:
        bounds = checks.matrix("domain", arrays["domain"])
        if bounds.shape != (len(parameters), 2) or np.any(bounds[:, 0] >= bounds[:, 1]):
            raise InputError("domain must hold a low and a high bound for each column of lam")
        domain = {
            name: (low, high) for name, (low, high) in zip(parameters, bounds.tolist(), strict=True)
        }
    if "lam_ref" in arrays:
        values = checks.vector("lam_ref", arrays["lam_ref"], len(parameters), "column of lam")
        truth = dict(zip(parameters, values.tolist(), strict=True))
    return Ensemble(
        source,
        parameters + measurements,
        np.hstack([samples, data]),
        parameters,
        _observations(source, arrays, measurements),
        _times(arrays.get("times"), len(measurements)),
        domain,
        truth,
    )


def _observations(source: str, arrays: dict[str, Any], names: list[str]) -> Observations | None:
    key = next((key for key in ("measurements", "true_vals") if key in arrays), None)
    if key is None:
        return None
    values = checks.vector(
        key, checks.numbers(key, arrays[key]).ravel(), len(names), "column of data"
    )
    sigma = None
    if "std_dev" in arrays:
        deviations = checks.numbers("std_dev", arrays["std_dev"]).ravel()
        sigma = checks.positives("std_dev", deviations, len(names), "column of data")
    return Observations(source, names, values, sigma, noiseless=key == "true_vals")


def _times(value: Any, count: int) -> np.ndarray | None:
    """They make an axis only when there is one for each column, that is, for one sensor."""
    try:
        times = np.ravel(value)
    except ValueError:
        return None
    usable = len(times) == count and times.dtype.kind in "iufMm" and np.isfinite(times).all()
    return times if usable else None
