import numpy as np
import pytest

from engine.mixer.edits import Strip
from engine.mixer.pan import strip_matrix


@pytest.mark.parametrize(
    ("speakers", "sound", "wanted"),
    [
        ("FL FR FC BC", [0, 0, 1, 1], [0, 1, 0, 1]),  # four channels that are not two pairs
        ("FL FR LFE", [0, 0, 1], [0, 0, 1]),
        ("FL FR BL BR", [0, 0, 1, 1], [0, 0, 0, 1.414]),
        ("FC LFE", [1, 1], [1, 1]),
    ],
)
def test_pan_goes_by_the_speakers_and_not_by_their_count(speakers, sound, wanted):
    matrix = strip_matrix(Strip(pan=1), len(sound), tuple(speakers.split()))
    np.testing.assert_allclose(sound @ matrix, wanted, atol=1e-3)
