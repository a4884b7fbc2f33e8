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


def test_the_spectra_are_those_of_the_definition_and_may_stop_short():
    stft, samples = Stft(4096, 1024), np.random.default_rng(0).standard_normal((80_000, 2), np.float32)
    wanted = np.fft.rfft(samples[70 * 1024 - 2048 :][:4096].T.astype(float) * np.hanning(4097)[:-1])

    spectra = stft.analyse(Audio.of(samples, 44100).read, 0, 75, bins=100)

    np.testing.assert_allclose(spectra[70], wanted[:, :100], atol=1e-3)


@pytest.mark.parametrize(("rate", "hop"), [(16000, 320), (22050, 450), (44100, 900), (48000, 960)])
def test_a_window_has_only_small_factors(rate, hop):
    assert Stft.lasting(0.08, rate) == Stft(4 * hop, hop)
