"""The figures that say where the next sensor should go."""

import numpy as np

from core.base.words import counted
from core.examples import poisson, sensors
from dashboard.kit.concepts import INITIAL, MUD, OBSERVED, TRUTH
from dashboard.kit.figures import Axis, Figure, Image, Lines, Place, Points
from dashboard.kit.frame import Columns, at, xy

CHOSEN = Points("chosen", MUD, "chosen", size=9)

FIGURES = (
    Figure(
        "gain",
        "The worth of one more sensor",
        "The square, shaded by how much a further sensor there would narrow the updated density, "
        "as a share of what the best place would.",
        Axis("x₁"),
        Axis("x₂"),
        (
            Image(
                "gain",
                value="share of the best",
                colours=("#fdf6e8", "#f3cf8e", "#d98f3d"),
                span=(0, 1),
            ),
            Points("sensors", OBSERVED, "random", size=4.6),
            Points("placed", OBSERVED, "yours", size=15),
            CHOSEN,
            Points("next", TRUTH, "best next", size=17),
        ),
        aspect=1,
        gesture=Place("placed"),
    ),
    Figure(
        "spread",
        "Chosen against random",
        "The geometric mean of the updated standard deviations, as a share of the initial ones, "
        "against the number of sensors, for chosen sensors and for random ones.",
        Axis("sensors", (0.85, 600), log=True, marks=(1, 3, 10, 30, 100, 500)),
        Axis(
            "standard deviation, % of initial", (0.2, 120), log=True, marks=(0.3, 1, 3, 10, 30, 100)
        ),
        (
            Lines("random_spread", INITIAL, "all random"),
            Lines("chosen_spread", MUD, "all chosen"),
            Points("spread_now", OBSERVED, "now"),
        ),
    ),
)


def plan(planner: sensors.Planner, placed: np.ndarray, seed: int) -> tuple[dict[str, Columns], str]:
    gain, best = planner.shrinkage(placed), planner.chosen(placed, 1)[0]
    chosen, random = (
        sensors.best_mean_std(planner),
        planner.cumulative_mean_std(poisson.random_sensors(500, seed)),
    )
    now = planner.cumulative_mean_std(placed)[-1]
    half = np.ptp(poisson.SENSOR_SPAN) / (sensors.SIDE - 1) / 2
    edges = np.add(poisson.SENSOR_SPAN, [-half, half])
    data = {
        "gain": xy(edges, edges, value=gain / max(gain.max(), 1e-12)),
        "next": at(best),
        "chosen_spread": xy(np.arange(len(chosen)) + 1, 100 * chosen),
        "random_spread": xy(np.arange(len(random)) + 1, 100 * random),
        "spread_now": xy(len(placed), 100 * now),
    }
    return data, (
        f"With {counted(len(placed), 'sensor')}, the standard deviation is {now:.1%} of the "
        f"initial one. Another at ({best[0]:.2f}, {best[1]:.2f}) would cut it by {gain.max():.1%}."
    )
