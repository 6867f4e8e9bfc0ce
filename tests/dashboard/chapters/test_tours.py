"""Each step's claim, checked against the frame that the step shows.

A claim about random draws must hold for the draw that is shown, and for most others too.
"""

from importlib import import_module

import pytest

from dashboard.chapters import CHAPTERS
from tests.chance import mostly
from tests.dashboard.helpers import frame_of


@pytest.mark.parametrize(
    ("name", "step"),
    [pytest.param(name, step, id=step.title) for name in CHAPTERS for step in CHAPTERS[name].tour],
)
@pytest.mark.slow
def test_claim(name, step):
    def holds(**draw):
        def but(**changes):
            return frame_of(name, **{**step.settings, **draw, **changes})

        return import_module(f"tests.dashboard.chapters.claims.{name}").CLAIMS[step.title](
            but(), but
        )

    assert holds()
    if "seed" in (controls := CHAPTERS[name].controls()).declared().keys() - controls.inactive():
        assert mostly(lambda seed: holds(seed=seed), range(1, 21), 0.75)
