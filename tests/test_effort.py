from itertools import product

import pytest

from tests.effort import mostly


@pytest.mark.parametrize("share", [0.1, 0.5, 0.75, 1])
def test_stopping_early_never_changes_the_answer(share):
    for outcomes in product([False, True], repeat=8):
        assert mostly(bool, outcomes, share) == (sum(outcomes) / 8 >= share)
