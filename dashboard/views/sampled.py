"""Figures and readouts shared by the chapters that estimate from samples."""

from collections.abc import Mapping, Sequence

import numpy as np

from core import DensityProblem
from core.sampled.distributions import thin
from core.sampled.problem import Bounds
from dashboard.shell.concepts import GUIDE, INITIAL, MUD, TRUTH
from dashboard.shell.figures import Axis, Figure, Fills, Labels, Layer, Lines, Points
from dashboard.shell.frame import Columns, Row, Table, View, at, boxes, indexed, number, under, xy

_MOST_DOTS = 500


def joint_layers(truth: str) -> tuple[Layer, ...]:
    return (
        Points("joint_initial", INITIAL, size=2.5, opacity=0.35, dots=True),
        Points("joint", MUD, "updated weight", size=10, opacity=0.45, dots=True, value="weight"),
        Points("joint_mud", MUD, "MUD", size=14),
        Points("joint_truth", TRUTH, truth, size=15),
    )


def joint(
    problem: DensityProblem,
    truth: np.ndarray | None,
    pair: Sequence[int] = (0, 1),
) -> dict[str, Columns]:
    """Two parameters of the samples, as dots whose areas show their updated weights."""
    columns = list(pair)
    chosen, weights = thin(problem.updated_weights, _MOST_DOTS)
    # Many dots are drawn smaller, so that a wide density is not a solid patch.
    scale = np.sqrt(weights / weights.max()) * np.interp(len(chosen), [200, _MOST_DOTS], [1, 0.75])
    data = {
        "joint_initial": at(problem.samples[:_MOST_DOTS, columns]),
        "joint": at(
            problem.samples[chosen][:, columns], scale=scale, value=problem.updated_weights[chosen]
        ),
        "joint_mud": at(problem.mud_point[columns]),
    }
    return data if truth is None else data | {"joint_truth": at(truth[columns])}


def marginals_figure(x: Axis, truth: str) -> Figure:
    return Figure(
        "marginals",
        "Marginal densities",
        "For each parameter, the initial density and the updated one, with the MUD point marked.",
        x,
        Axis("density", marks=()),
        (
            Fills("updated_area", MUD, opacity=0.2),
            Lines("initial_marginals", INITIAL, "initial", width=1.5),
            Lines("updated_marginals", MUD, "updated", width=1.8),
            Labels("marginal_names", TRUTH, align="left", baseline="top"),
            Points("marginal_mud", MUD, "MUD", size=12),
            Points("marginal_truth", TRUTH, truth, size=13),
        ),
    )


def marginals(
    problem: DensityProblem,
    names: Mapping[int, str],
    bounds: Sequence[Bounds],
    truth: np.ndarray | None,
    span: Bounds = (0, 1),
) -> dict[str, Columns]:
    """A ridge for each named parameter, top to bottom. Its `bounds` are stretched over `span`."""
    shown = list(names)
    initial, updated = (
        np.array([problem.marginal(index, of, bounds[index]).density for index in shown])
        for of in ("initial", "updated")
    )
    height = 1 / len(shown)
    floors = (1 - height * (np.arange(len(shown)) + 0.9))[:, None]
    # Both curves of a ridge share a scale, which never lets a flat density fill the ridge.
    top = np.maximum(updated.max(axis=1), np.maximum(initial.max(axis=1), 3 * initial.mean(axis=1)))
    initial, updated = (0.8 * height * each / top[:, None] for each in (initial, updated))
    x = np.linspace(*span, updated.shape[1])

    def marks(point: np.ndarray) -> Columns:
        low, high = np.transpose([bounds[index] for index in shown])
        return xy(span[0] + (point[shown] - low) / (high - low) * np.ptp(span), floors[:, 0])

    areas = [under(x, curve) for curve in updated]
    data = {
        "initial_marginals": xy(x, floors + initial),
        "updated_marginals": xy(x, floors + updated),
        "updated_area": xy(areas[0]["x"], floors + [area["y"] for area in areas]),
        "marginal_names": xy(span[0], floors[:, 0] + 0.85 * height, text=list(names.values())),
        "marginal_mud": marks(problem.mud_point),
    }
    return data if truth is None else data | {"marginal_truth": marks(truth)}


SHARES = Figure(
    "shares",
    "Share of variance",
    "A bar for each principal component, showing its share of the ensemble's variance.",
    Axis("%", (0, 140), marks=(0, 50, 100)),
    Axis("component", (3.6, 0.4), marks=tuple(range(1, 13))),
    (Fills("share_bars", GUIDE, opacity=0.5), Labels("share_labels", TRUTH, align="left")),
)


def shares(explained: np.ndarray) -> tuple[dict[str, Columns], View]:
    index, percent = np.arange(1, len(explained) + 1), 100 * explained
    labels = [number(each, 2) if each >= 0.001 else "≈ 0" if each else "0" for each in percent]
    data = {
        "share_bars": boxes(0, percent, index - 0.35, index + 0.35),
        "share_labels": xy(percent + 4, index, text=labels),
    }
    return data, View(y=(max(len(explained), 3) + 0.6, 0.4))


def ratio(problem: DensityProblem) -> str:
    return f"{problem.expected_ratio:.2f} ± {problem.expected_ratio_error:.2f}"


def diagnostics(problem: DensityProblem, *more: Row) -> Table:
    rows = [
        Row("E(r) ± its error", [ratio(problem)]),
        Row(
            "Effective samples",
            [f"{number(problem.effective_samples)} of {len(problem.samples):,}"],
        ),
    ]
    return Table(("Diagnostic", "Value"), [*rows, *more])


def lambdas(count: int) -> dict[int, str]:
    return {index: indexed("λ", index + 1) for index in range(count)}
