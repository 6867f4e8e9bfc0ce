import numpy as np
import pytest
from numpy.testing import assert_allclose

from core import InputError, LinearProblem, Sweep


@pytest.mark.parametrize("over_rank", [False, True])
@pytest.mark.parametrize("alpha", [1e-3, 10])
def test_each_row_is_a_single_solve(rng, over_rank, alpha):
    A, y, variances = rng.normal(size=(30, 30)), rng.normal(size=30), rng.uniform(0.1, 5, 30)
    sweep = (Sweep.over_rank if over_rank else Sweep)(A, y, variances)
    left, values, right = np.linalg.svd(A)
    for k in range(1, 31):
        data = ((left[:, :k] * values[:k]) @ right[:k], y) if over_rank else (A[:k], y[:k])
        single = LinearProblem(*data, initial_cov=variances, alpha=alpha)
        assert_allclose(sweep.mud_points[k - 1], single.mud_point, atol=1e-9)
        assert_allclose(sweep.map_points(alpha)[k - 1], single.map_point, atol=1e-9)
        assert_allclose(sweep.least_squares_points[k - 1], single.least_squares_point, atol=1e-9)


def test_dependent_rows_are_refused():
    with pytest.raises(InputError, match="row 1 of A depends"):
        _ = Sweep([[1, 2], [2, 4]], [1, 2]).mud_points
    with pytest.raises(InputError, match="more rows"):
        Sweep([[1], [2]], [1, 2])
