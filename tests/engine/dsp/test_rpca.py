import numpy as np
import pytest

from engine.dsp.rpca import low_rank_part, repeating_part


@pytest.mark.parametrize("shape", [(80, 200), (200, 80)])
@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_low_rank_matrix_is_recovered_from_under_large_outliers(shape, scale):
    random = np.random.default_rng(0)
    low = scale * random.random((shape[0], 3)) @ random.random((3, shape[1]))
    found = low_rank_part((low + scale * 10 * (random.random(shape) < 0.05)).astype(np.float32))
    assert np.linalg.norm(found - low) < 0.02 * np.linalg.norm(low)


def test_held_partials_repeat_and_a_glide_does_not():
    held, glide = np.zeros((2, 301, 120), np.float32)
    held[:, ::10] = glide[np.arange(301), np.arange(301) // 3] = 1
    np.testing.assert_allclose(repeating_part(held + glide), held, atol=0.05)


def test_silence_has_no_low_rank_part():
    assert not repeating_part(np.zeros((1, 40), np.float32)).any()


@pytest.mark.parametrize("true_rank", [3, 40])
def test_following_a_few_directions_finds_the_same_part(true_rank):
    random = np.random.default_rng(0)
    low = random.random((90, true_rank)) ** 4 @ random.random((true_rank, 258)) ** 4
    matrix = (low + 3 * (random.random(low.shape) < 0.05)).astype(np.float32)

    followed, whole = low_rank_part(matrix, rank=20), low_rank_part(matrix)

    assert np.linalg.norm(followed - whole) < 0.01 * np.linalg.norm(whole)
