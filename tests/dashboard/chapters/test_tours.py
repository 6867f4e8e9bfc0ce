"""Each step's claim, checked against the frame that the step shows.

A claim about random draws must hold for the draw that is shown, and for most others too.
"""

import numpy as np
import pytest
from pytest import approx

from core.examples import throw
from dashboard.chapters import CHAPTERS
from tests.dashboard.helpers import cells, frame_of, point, verdict


def column(frame, layer, name="y"):
    return frame.data[layer][name]


def ratio(text):
    return float(text.split()[0])


def spread(frame, layer):
    x, density = frame.data[layer].values()
    return np.sqrt(np.cov(x, aweights=density * np.gradient(x), ddof=0))


def centre(frame, layer):
    x, density = frame.data[layer].values()
    return np.average(x, weights=density)


def dots_spread(frame):
    """The weighted deviations of the joint figure's dots, as shares of the initial ones."""
    dots, initial = frame.data["joint"], frame.data["joint_initial"]
    weights = dots["scale"] ** 2
    return [np.sqrt(np.cov(dots[k], aweights=weights, ddof=0)) / initial[k].std() for k in "xy"]


def left(frame, parameter):
    return float(cells(frame, parameter)[2].rstrip("%"))


def slope(frame, layer):
    x, y = (column(frame, layer, name)[0] for name in "xy")
    return (y[1] - y[0]) / (x[1] - x[0])


def error(frame, label):
    return cells(frame, label)[0]


def off_the_valley(frame, layer):
    return np.median(np.abs(column(frame, layer, "x") * column(frame, layer) - 1.5 * 1.2))


def falls_to_zero(frame):
    errors = column(frame, "outputs_mud")
    return errors[0] > errors[49] > errors[94] > 1e-3 and errors[-1] < 1e-9


# Each claim gets the step's frame `f`, and `but`, which gives it again with changed settings.
CLAIMS = {
    "Draw from the belief": lambda f, but: (
        [column(f, "samples", k).mean() for k in "xy"] == approx([12, 30], rel=0.02)
        and set(f.data) == {"samples", "lit"}
    ),
    "Push each through the model": lambda f, but: (
        throw.distance(np.c_[column(f, "contour", "x"), column(f, "contour")])
        == approx(point(f, "lit_output")[0])
    ),
    "The predicted density forms": lambda f, but: (
        column(f, "kernels").sum(axis=0) == approx(column(f, "predicted")[::2])
        and column(but(samples=2000), "predicted")
        == approx(column(but(samples=5000), "predicted"), abs=0.004)
    ),
    "Lay the data over it": lambda f, but: (
        spread(f, "observed") < spread(f, "predicted")
        and centre(f, "observed") > centre(f, "predicted")
    ),
    "Divide one by the other": lambda f, but: (
        np.interp(column(f, "updated_factor", "x"), *f.data["observed"].values())
        / np.interp(column(f, "updated_factor", "x"), *f.data["predicted"].values())
        == approx(column(f, "updated_factor"))
    ),
    "Carry each ratio back": lambda f, but: (
        centre(f, "updated_pushed") == approx(16.5, abs=0.2)
        and spread(f, "updated_pushed") == approx(1.7, rel=0.1)
    ),
    "Read off the peak": lambda f, but: throw.distance(point(f, "mud")) == approx(16.5, abs=0.85),
    "Out of reach, the ratios do not add up": lambda f, but: (
        ratio(cells(f, "E(r)")[0]) < 0.6 < 0.9 < ratio(cells(but(y=16.5), "E(r)")[0])
    ),
    "Leave out the division, and it is Bayes": lambda f, but: centre(f, "posterior_pushed") < 15.9,
    "The division cancels the belief's pull": lambda f, but: (
        column(f, "belief") == approx(-column(f, "divided"))
        and point(f, "mud") == approx(point(but(alpha=2), "mud"))
        and point(f, "map") != approx(point(but(alpha=2), "map"), rel=0.02)
    ),
    "Where should the next sensor go?": lambda f, but: (
        column(f, "chosen_spread")[9] < column(f, "random_spread")[29]
        and point(f, "next")
        == (column(but(chosen=4), "chosen", "x")[3], column(but(chosen=4), "chosen")[3])
    ),
    "One measurement, two unknowns": lambda f, but: (
        point(f, "least_squares") == approx((0.5, 0.5))
        and sum(point(f, "mud")) == approx(1)
        and sum(point(f, "map")) != approx(1)
    ),
    "Bayes pulls in every direction": lambda f, but: (
        (sum(point(f, "map")) - 0.5) / (1 - 0.5) == approx(0.8)
    ),
    "MUD leaves one direction free": lambda f, but: (
        # The valley's walls run parallel to the line from λ₀ to MUD, whose slope is 1/3.
        np.ptp(
            np.abs(
                (column(f, "modified_regulariser") - 0.25) * 3
                - (column(f, "modified_regulariser", "x") - 0.25)
            )[0]
        )
        < 1e-6
        and point(f, "mud") == approx((0.625, 0.375))
    ),
    "MAP slides, MUD stays": lambda f, but: (
        point(f, "mud") == approx(point(but(alpha=1), "mud"))
        and point(f, "map") == approx((0.25, 0.25), abs=0.02)
        and verdict(f).kind == "unpredictable"
    ),
    "The shape of the belief matters": lambda f, but: (
        point(f, "mud") == approx(point(f, "truth"))
        and point(f, "map") == approx((0.5, 0.25))
        and cells(f, "Least squares")[1] > 0.3
    ),
    "Enough data, and the belief is gone": lambda f, but: (
        column(f, "modified_regulariser").size == 0
        and point(f, "mud") == approx(point(f, "least_squares"))
        and point(f, "map") != approx(point(f, "mud"), abs=0.01)
    ),
    "Two answers to one datum": lambda f, but: (
        (point(f, "map")[0], point(f, "mud")[0]) == approx((0.758, 0.775), abs=5e-4)
    ),
    "Only one of them reproduces the data": lambda f, but: (
        column(f, "pushed_updated") == approx(column(f, "observed"))
        and abs(column(f, "pushed_posterior", "x")[column(f, "pushed_posterior").argmax()]) < 0.01
    ),
    "The update stops narrowing": lambda f, but: (
        spread(f, "updated") == approx(spread(but(repeats=1), "updated"), rel=1e-3)
        and spread(f, "posterior") < spread(but(repeats=1), "posterior") / 10
    ),
    "Put the data into the map": lambda f, but: (
        spread(f, "updated") == approx(spread(f, "posterior"), rel=0.02)
        and column(f, "band") == approx(column(but(repeats=1), "band"))
        and np.ptp(column(f, "curve")) == approx(10 * np.ptp(column(f, "first_curve")))
    ),
    "A biased start moves only MAP": lambda f, but: (
        point(f, "mud")[0] == approx(0.775, abs=5e-4)
        and abs(point(f, "map")[0]) < 0.01
        and verdict(f).kind == "fine"
    ),
    "In practice the prediction is estimated": lambda f, but: (
        ratio(cells(f, "E(r)")[0]) < ratio(cells(f, "Exact E(r)")[0]) == 1
        and np.interp(0.15, *f.data["predicted"].values())
        > np.interp(0.15, *f.data["exact_predicted"].values())
    ),
    "Five devices see five directions": lambda f, but: (
        column(f, "spectrum")[:15] == approx(1) and np.all(column(f, "spectrum")[15:] < 1e-3)
    ),
    "Repeating sharpens, but sees nothing new": lambda f, but: (
        column(but(repeats=10_000), "spectrum") / column(f, "spectrum")
        == approx([1] * 15 + [100] * 5)
    ),
    "There is a least N": lambda f, but: (
        verdict(f).kind == "unpredictable"
        and verdict(but(repeats=column(f, "least", "x")[0, 0])).kind == "fine"
    ),
    "The ellipse collapses one way": lambda f, but: (
        np.ptp(0.6 * column(f, "estimates", "x") - 0.8 * column(f, "estimates")) < 1e-9
        and np.ptp(column(but(repeats=10**6), "estimates")) < 0.01 < np.ptp(column(f, "estimates"))
    ),
    "Bayes keeps a little of the belief": lambda f, but: (
        np.all(column(f, "posterior_spectrum")[15:] < 0.95 * column(f, "spectrum")[15:])
        and column(but(repeats=10**6), "posterior_spectrum")
        == approx(column(but(repeats=10**6), "spectrum"), rel=1e-3)
    ),
    "Every output removes one unknown": lambda f, but: (
        falls_to_zero(f) and np.all(column(f, "outputs_paper")[:3, -1] > 0.2)
    ),
    "MAP needs tuning; MUD is its limit": lambda f, but: (
        column(f, "outputs_map")[:90] == approx(column(f, "outputs_mud")[:90], rel=0.01)
    ),
    "A round belief gives least squares": lambda f, but: (
        column(f, "mud") == approx(column(f, "least_squares"))
    ),
    "A good shape is worth many outputs": lambda f, but: (
        error(f, "MUD") < 2 / 3 * error(f, "Least")
        and error(but(knowledge=-1), "MUD") > error(f, "Least")
    ),
    "Fitting exactly has a price": lambda f, but: (
        error(f, "MAP") < error(f, "MUD") and column(f, "rank_mud").argmin() < 99
    ),
    "A flux seen only from inside": lambda f, but: (
        column(f, "field", "value").min(axis=0).argmin() == 0 and column(f, "sensors").size == 500
    ),
    "500 numbers become two": lambda f, but: (
        slope(f, "first") * slope(f, "second") == approx(-1, abs=0.1)
    ),
    "Five sensors are not enough": lambda f, but: (
        ratio(cells(f, "E(r)")[0]) < 1
        and verdict(f).kind != "fine"
        and np.all(np.divide(dots_spread(f), dots_spread(but(sensors=500))) > 3)
    ),
    "There is no third component": lambda f, but: (
        column(f, "share_labels", "text")[2] == "0" and verdict(f).remedy == {"components": 2}
    ),
    "Sharp data need many samples": lambda f, but: (
        float(cells(f, "Effective")[0].split()[0]) < 6 and "no interval yet" in verdict(f).finding
    ),
    "Two weeks at a tide gauge": lambda f, but: (
        np.ptp(column(f, "runs"), axis=0)[column(f, "wind") > 50].min()
        > 5 * np.median(np.ptp(column(f, "runs"), axis=0)[column(f, "wind") < 5])
    ),
    "A breeze feels only the slope": lambda f, but: (
        column(f, "window_winds", "x").max() < 26 / 2
        and dots_spread(f)[0] < 0.6 < 0.85 < dots_spread(f)[1]
    ),
    "A hurricane feels only the cap": lambda f, but: (
        0.75 + 0.0335 * column(f, "window_winds", "x").min() > 2.5
        and dots_spread(f)[1] < 0.1 < 0.85 < dots_spread(f)[0]
    ),
    "Do not ask for more than is there": lambda f, but: (
        [ratio(each) for each in cells(f, "E(r)")] == approx([1, 0], abs=0.15)
    ),
    "Both winds, both parameters": lambda f, but: (
        verdict(f).kind == "fine"
        and point(f, "joint_mud") == approx(point(f, "joint_truth"), rel=0.2)
    ),
    "E(r) says when there is enough": lambda f, but: (
        # The breeze is the first half of the window.
        column(f, "ratio_2")[:4].max() < 0.3 and column(f, "ratio_2")[-1] > 0.6
    ),
    "No run fits": lambda f, but: (
        error(f, "Effective") < 2
        and np.ptp(column(f, "valley", "x") * column(f, "valley")) < 0.2 * 1.8
    ),
    "Let the best runs place the next": lambda f, but: (
        off_the_valley(f, "latest") < off_the_valley(but(round=1), "latest") / 10
    ),
    "The same cost, many times the samples": lambda f, but: (
        np.diff(column(f, "refined_count"))[-4:].mean() > 15 and column(f, "plain_count")[-1] < 10
    ),
    "Crowding does not narrow it": lambda f, but: (
        np.ptp(column(f, "refined_bars")[-1])
        == approx(np.ptp(column(f, "refined_bars")[-4]), rel=0.2)
        and np.ptp(column(but(sigma=0.004), "refined_bars")[-1])
        == approx(np.ptp(column(f, "refined_bars")[-1]) / 2, rel=0.3)
    ),
    "Sharper data cost little more": lambda f, but: (
        column(f, "plain_count")[-1] < 1.5
        and column(f, "refined_count")[-1] > 0.8 * column(but(sigma=0.008), "refined_count")[-3]
    ),
    "Two tables are all it takes": lambda f, but: (
        column(f, "envelope").min() < column(f, "observed").min() and "2,000 runs" in f.sentence
    ),
    "Read the verdict, then the marginals": lambda f, but: (
        verdict(f).kind == "fine" and max(left(f, name) for name in ("start", "room", "rate")) < 70
    ),
    "Late data forget the start": lambda f, but: left(f, "room") < 70 and left(f, "start") > 90,
    "A wrong σ is caught": lambda f, but: (
        verdict(f).cause == "sigma_too_small" and np.mean(np.abs(column(f, "residuals")) > 2) > 0.5
    ),
    "Sharp data need a second round": lambda f, but: (
        verdict(f).kind == "fine" and float(cells(but(rounds=1), "Effective")[0].split()[0]) < 1.5
    ),
    "Or type a linear problem": lambda f, but: (
        not np.allclose(column(f, "J"), column(but(problem='{"A": [[1, 2, 3]], "y": [1]}'), "J"))
    ),
}


@pytest.mark.parametrize(
    ("name", "step"),
    [pytest.param(name, step, id=step.title) for name in CHAPTERS for step in CHAPTERS[name].tour],
)
@pytest.mark.slow
def test_claim(name, step):
    def holds(**draw):
        def but(**changes):
            return frame_of(name, **{**step.settings, **draw, **changes})

        return CLAIMS[step.title](but(), but)

    assert holds()
    if name not in ("geometry", "data"):
        assert np.mean([holds(seed=seed) for seed in range(1, 21)]) >= 0.75
