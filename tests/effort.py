"""How many draws and cases a test spends on its claim."""

import math

import pytest


def mostly(holds, draws, share):
    """Whether `holds(draw)` for at least this share of the draws. It stops once that is settled."""
    needed = math.ceil(share * len(draws))
    spare = len(draws) - needed
    for draw in draws:
        needed, spare = (needed - 1, spare) if holds(draw) else (needed, spare - 1)
        if not needed or spare < 0:
            break
    return not needed


def first_of(cases, count):
    """The cases as parameters: so many for `make test`, and the rest for `make test-wide`."""
    return [
        pytest.param(case, marks=[pytest.mark.wide] * (place >= count))
        for place, case in enumerate(cases)
    ]
