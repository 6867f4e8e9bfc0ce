"""Claims that must hold in most random draws."""

import math


def mostly(holds, draws, share):
    """Whether `holds(draw)` for at least this share of the draws. It stops once that is settled."""
    needed = math.ceil(share * len(draws))
    spare = len(draws) - needed
    for draw in draws:
        needed, spare = (needed - 1, spare) if holds(draw) else (needed, spare - 1)
        if not needed or spare < 0:
            break
    return not needed
