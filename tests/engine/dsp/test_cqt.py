import numpy as np
import pytest

from engine.dsp.cqt import ConstantQ
from tests.measuring import level_db


def transform(length, rate):
    return ConstantQ(length, rate, lowest_hz=60, highest_hz=rate, per_octave=48, widening_hz=60)


@pytest.mark.parametrize(("length", "rate"), [(8000, 8000), (12345, 44100)])
def test_the_inverse_gives_back_all_above_the_lowest_band(length, rate):
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal((2, length)))
    samples = np.fft.irfft(spectrum * (np.fft.rfftfreq(length, 1 / rate) > 60), length).T.astype(np.float32)
    cqt = transform(length, rate)

    assert level_db(cqt.inverse(cqt.forward(samples)) - samples, samples) < -100


def test_an_octave_is_48_bands_and_a_coefficient_is_the_sound_at_its_time():
    cqt = transform(16000, 16000)
    for octaves, hertz in ((2, 240), (5, 1920)):
        found = cqt.forward(0.3 * np.cos(2 * np.pi * hertz * np.arange(16000)[:, None] / 16000))[:, 0]

        assert np.abs(found).mean(axis=0).argmax() == 48 * octaves
        wanted = 0.3 * np.exp(2j * np.pi * hertz * np.arange(cqt.frames) / cqt.frames)
        np.testing.assert_allclose(found[:, 48 * octaves], wanted, atol=1e-4)


def test_reconstruction_comes_nearer_the_magnitudes_than_the_plain_inverse():
    cqt, random = transform(4000, 8000), np.random.default_rng(0)
    true = cqt.forward(np.sin(2 * np.pi * 500 * np.arange(4000)[:, None] / 8000))
    spoilt = true * np.exp(1j * random.normal(0, 1, true.shape))

    plain, better = (np.abs(cqt.forward(cqt.reconstruct(spoilt, steps))) - np.abs(true) for steps in (0, 8))

    assert level_db(better, plain) < -10
