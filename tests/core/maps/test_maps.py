import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import core
from core import InputError


def test_mean_errors_follow_their_definitions(rng):
    M, samples, sigma = rng.normal(size=(3, 4)), rng.normal(size=(9, 4)), [0.1, 2, 0.5]
    data, predictions = [rng.normal(size=count) for count in (1, 5, 12)], samples @ M.T
    sums = np.array([[sum(p - d) for p, d in zip(row, data, strict=True)] for row in predictions])
    counts = np.array([1, 5, 12])
    assert_allclose(core.mean_error_map(predictions, data, sigma).qoi, sums / counts)
    weighted = core.wme_map(predictions, data, sigma).qoi
    assert_allclose(weighted, sums / np.sqrt(counts) / sigma)
    A, b = core.wme_linear_form(M, [each.mean() for each in data], sigma, counts)
    assert_allclose(samples @ A.T + b, weighted)


def test_one_device_takes_a_flat_list_of_repeats():
    assert_allclose(core.wme_map([1.0, 2.0], [0.9, 1.1, 1.0, 1.0], 0.5).qoi, [[0], [4]])


def test_both_maps_are_standard_normal_at_the_truth(rng):
    predictions, sigma = rng.normal(size=(20, 6)), rng.uniform(0.1, 2, 6)
    pca = core.PrincipalComponents(predictions, sigma, 2)
    draws = predictions[0] + sigma * rng.normal(size=(1000, 4, 6))
    by_wme = [core.wme_map(predictions, draw.T, sigma).qoi[0] for draw in draws]
    by_pca = [pca.map(draw[0]).qoi[0] for draw in draws]
    assert stats.kstest(np.ravel(by_wme), "norm").pvalue > 1e-3
    assert stats.kstest(np.ravel(by_pca), "norm").pvalue > 1e-3


def test_least_repeats_is_the_threshold(rng):
    for _ in range(20):
        M, sigma, cov = rng.normal(size=(3, 5)), rng.uniform(5, 50, 3), rng.uniform(0.5, 2, 5)
        least = core.least_repeats(M, sigma, cov, alpha=0.5)
        for count in (least - 1, least):
            A, _ = core.wme_linear_form(M, np.zeros(3), sigma, count)
            assert (np.linalg.eigvalsh(A * 0.5 * cov @ A.T)[0] >= 1) == (count == least)
    assert core.least_repeats([[1, 1], [2, 2]], 1) is None


@pytest.mark.parametrize("shape", [(30, 8), (8, 30), (300, 120), (120, 300), (2000, 20)])
@pytest.mark.parametrize("decay", [0.3, 0.98])
def test_pca_agrees_with_a_full_svd(rng, shape, decay):
    predictions = 5 + rng.normal(size=shape) * decay ** np.arange(shape[1])
    data, sigma = rng.normal(size=shape[1]), rng.uniform(0.5, 2, shape[1])
    residuals = (predictions - data) / sigma
    _, values, vectors = np.linalg.svd(residuals - residuals.mean(axis=0), full_matrices=False)
    shares = values**2 / np.sum(values**2)

    mapped = core.pca_map(predictions, data, sigma, 4)
    signs = np.sign(np.sum(mapped.components * vectors[:4], axis=1))
    assert_allclose(mapped.qoi * signs, residuals @ vectors[:4].T, atol=1e-6)
    assert_allclose(mapped.explained_variance, shares[:4])
    by_share = core.pca_map(predictions, data, sigma, 0.95)
    assert by_share.qoi.shape[1] == np.argmax(np.cumsum(shares) >= 0.95) + 1


def test_affine_shortcut_and_missing_components(rng):
    samples, gains = rng.uniform(size=(500, 2)), rng.normal(size=(2, 90))
    offset, data = rng.normal(size=(2, 90))
    direct = core.pca_map(offset + samples @ gains, data, 0.1, 3)
    shortcut = core.PrincipalComponents.of_affine_model(samples, offset, gains, 0.1, 3)
    assert_allclose(shortcut.map(data).qoi, direct.qoi, atol=1e-8)
    assert_allclose(shortcut.map(data, 1).qoi, direct.qoi[:, :1], atol=1e-8)
    assert direct.explained_variance[2] == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: core.pca_map(np.eye(3), [0, 0, 0], 0, 1), "sigma must be positive"),
        (lambda: core.pca_map(np.eye(3), [0, 0], 1, 1), "data must have one entry"),
        (lambda: core.pca_map(np.eye(3), [0, 0, 0], 1, 0), "components must be"),
        (lambda: core.pca_map(np.eye(3), [0, 0, 0], 1, 1.5), "components must be"),
        (lambda: core.pca_map(np.eye(3), [0, 0, 0], 1, 4), "only 3 measurements"),
        (lambda: core.pca_map(np.full((7, 3), 0.1), [0, 0, 0], 1, 1), "hold no signal"),
        (lambda: core.PrincipalComponents(np.eye(3), 1, 1).map([0, 0, 0], 2), "the 1 kept"),
        (lambda: core.wme_map(np.eye(2), [[1], []], 1), r"data\[1\] is empty"),
        (lambda: core.wme_map(np.eye(2), [1, 2, 3], 1), "one entry per column"),
        (lambda: core.wme_map(np.eye(2), [1, 2], [1, -1]), "sigma must be positive"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
