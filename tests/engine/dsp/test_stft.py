import numpy as np
import pytest

from engine.audio.audio import Audio
from engine.dsp.stft import Stft


@pytest.mark.parametrize("stft", [Stft(1536, 160), Stft(512, 256), Stft(441, 100), Stft.lasting(0.08, 44100)])
@pytest.mark.parametrize("span", [(0, 9001), (0, 1), (4000, 4100), (8990, 9001)])
def test_any_span_comes_back_from_the_frames_over_it(stft, span):
    audio = Audio.of(np.random.default_rng(0).standard_normal((9001, 2)), 44100)
    first, last = stft.frames_over(*span)

    again = stft.synthesise(stft.analyse(audio.read, first, last), first, *span)

    np.testing.assert_allclose(again, audio.read(*span), atol=5e-6)


def test_a_frame_is_centred_on_its_sample():
    click = np.zeros((4000, 1), np.float32)
    click[1600] = 1

    assert np.abs(Stft(1024, 160).forward(click)[:, 0, 0]).argmax() == 10
