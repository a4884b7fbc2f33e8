import numpy as np
import pytest
from scipy import signal

from engine.audio.recording import Recording
from engine.project.edits import Edits
from engine.project.render import render
from engine.project.song import Song
from engine.voice.unvoiced.noise_levels import noise_levels
from engine.voice.unvoiced.sounds import find_sounds, set_levels, with_changed
from tests.engine.voice.editing.takes import sing
from tests.measuring import level_db, power_near


def burst(length, rate, start_s, end_s, band_hz, height):
    noise = np.random.default_rng(0).standard_normal(length)
    shape = np.sin(np.pi * ((np.arange(length) / rate - start_s) / (end_s - start_s)).clip(0, 1)).clip(min=0) ** 0.5
    return height * shape * signal.sosfilt(signal.butter(4, band_hz, "band", fs=rate, output="sos"), noise)


def breathing(rate):
    """A breath, an s, and a hi-hat that also touches a note, over a held tone and a little noise."""
    take = sing((1.0, 1.6, 57), (1.75, 2.4, 60), (2.55, 3.0, 62), rate=rate)
    length, time_s = len(take.samples), np.arange(len(take.samples)) / rate
    hat = burst(length, rate, 2.0, 3.0, (4000, 7500), 0.1) * np.exp(-40 * np.abs(time_s - 2.41)) * (time_s > 2.41)
    band = hat + 0.03 * np.sin(2 * np.pi * 2950 * time_s) + 1e-4 * np.random.default_rng(1).standard_normal(length)
    noises = burst(length, rate, 0.5, 0.85, (600, 4000), 0.01) + burst(length, rate, 1.61, 1.74, (4000, 7500), 0.06)
    return take.with_samples(take.samples + noises + band), noises


@pytest.mark.parametrize("rate", [16000, 44100])
def test_a_breath_and_a_sibilant_are_found_and_lowered_and_the_band_stays(rate):
    take, noises = breathing(rate)
    found = find_sounds(noise_levels(take.audio), take.melody.contour)
    assert [own.kind for own in found] == ["breath", "sibilant"]
    np.testing.assert_allclose([(own.start_s, own.end_s) for own in found], [(0.5, 0.85), (1.61, 1.74)], atol=0.04)

    changed = set_levels(found, [0, 1], -12)
    edits = Edits().with_voice(melody=take.melody, unvoiced=changed)
    change = render(Song(Recording(take.audio), edits=edits)).samples()[:, 0] - take.samples

    for span_s in ((0.55, 0.8), (1.63, 1.72)):
        assert level_db(take.cut(noises + change, *span_s), take.cut(noises, *span_s)) == pytest.approx(-11, abs=2)
    assert power_near(change, rate, 2950) < 1e-3 * power_near(take.samples, rate, 2950)
    assert not take.cut(change, 1.0, 1.5).any() and not take.cut(change, 1.8, 3.5).any()
    assert with_changed(found, changed) == changed == with_changed((), changed)
