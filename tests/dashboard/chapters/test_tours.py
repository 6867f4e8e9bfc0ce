"""Each step's claim, checked against the frame that the step shows.

A claim about random draws must hold for the draw that is shown, and for most others too.
"""

from importlib import import_module

import pytest

from dashboard.chapters import CHAPTERS
from tests.dashboard.helpers import frame_of
from tests.effort import mostly

COSTLY = ("refine", "surge")


def holds(name, step, **draw):
    def but(**changes):
        return frame_of(name, **{**step.settings, **draw, **changes})

    return import_module(f"tests.dashboard.chapters.claims.{name}").CLAIMS[step.title](but(), but)


def is_random(name):
    controls = CHAPTERS[name].controls()
    return "seed" in controls.declared().keys() - controls.inactive()


@pytest.mark.parametrize(
    ("name", "step"),
    [pytest.param(name, step, id=step.title) for name in CHAPTERS for step in CHAPTERS[name].tour],
)
@pytest.mark.slow
def test_claim(name, step):
    assert holds(name, step)


@pytest.mark.parametrize(
    ("name", "step"),
    [
        pytest.param(name, step, id=step.title, marks=[pytest.mark.wide] * (name in COSTLY))
        for name in filter(is_random, CHAPTERS)
        for step in CHAPTERS[name].tour
    ],
)
@pytest.mark.slow
def test_claim_in_other_draws(name, step):
    assert mostly(lambda seed: holds(name, step, seed=seed), range(1, 21), 0.75)
