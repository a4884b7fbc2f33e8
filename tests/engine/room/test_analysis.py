from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy import signal

from engine.arrays import padded_slice
from engine.audio.audio import Audio
from engine.errors import Cancelled, SettingError
from engine.room.analysis import analyse_room
from engine.room.edits import RoomEdits
from engine.room.methods import METHODS
from tests.engine.room.rooms import RATE, in_room, phrase


def measured(samples, rate=RATE, **settings):
    return analyse_room(Audio.of(samples, rate), RoomEdits(method="lebart", **settings))


@pytest.mark.parametrize("t60_s", [0.6, 1.2, 2.4])
def test_the_decay_time_is_found_without_a_setting(t60_s):
    analysis = measured(in_room(phrase(seconds=12), t60_s=t60_s)[0])

    assert t60_s / 1.5 < analysis.t60_s < t60_s * 1.5
    assert not analysis.reads_as_dry
    assert len(analysis.decay_hz) == len(analysis.decay_t60_s)


def test_noise_does_not_lengthen_the_decay_time(corpus):
    ratios = []
    for name in ("speech-arctic-axb", "speech-lankford", "speech-acclivity", "music-sax"):  # one reading is rough
        dry, rate = soundfile.read(corpus / "reverb" / "dry" / f"{name}.flac")
        tail, noise = np.random.default_rng(0).standard_normal((2, len(dry)))
        tail *= 10 ** (-3 * np.arange(len(dry)) / (2.0 * rate))
        wet = dry + signal.fftconvolve(dry, tail / np.linalg.norm(tail))[: len(dry)]
        clean, noisy = (measured((wet + share * wet.std() * noise)[:, None], rate).t60_s for share in (0, 0.1))
        ratios.append(noisy / clean)

    assert np.mean(ratios) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_seconds_mean_the_same_at_every_rate(rate):
    usual = measured(in_room(phrase())[0])
    analysis = measured(in_room(phrase(rate), rate)[0], rate)

    np.testing.assert_allclose(analysis.decay_t60_s[:2], usual.decay_t60_s[:2], rtol=0.15)


def test_dry_sound_reads_as_dry_also_when_its_rests_are_digital_silence():
    dry = phrase()[:, None]

    assert measured(dry).wetness == 0
    assert measured(dry * (np.abs(dry) > 1e-4)).wetness == 0


def test_the_room_can_be_learned_from_one_passage():
    both = np.concatenate([phrase()[:, None], in_room(phrase())[0]])

    assert measured(both, learn_span_s=(0.0, 5.0)).reads_as_dry
    assert not measured(both, learn_span_s=(6.5, 99.0)).reads_as_dry
    with pytest.raises(SettingError, match="past the recording's end"):
        measured(both, learn_span_s=(20.0, 30.0))


def test_three_hours_are_learned_from_a_few_minutes_of_their_sounding_part():
    wet, asked = in_room(phrase())[0], []

    def read(start, stop):
        asked.append(stop - start)
        return wet[np.arange(start, stop) % len(wet)] * (start > 7200 * RATE)

    analysis = analyse_room(Audio("long", RATE, 10800 * RATE, 1, read), RoomEdits(method="lebart"))

    assert analysis.t60_s == pytest.approx(1.0, rel=0.35)
    assert sum(asked) < 600 * RATE


@pytest.mark.parametrize("frames", [0, 10, 4 * RATE])
def test_silence_and_scraps_have_no_room(frames):
    samples = padded_slice(phrase()[:10, None] * (frames <= 10), 0, frames)
    analysis = analyse_room(Audio.of(samples, RATE), RoomEdits())

    assert analysis.reads_as_dry
    assert not analysis.models


@pytest.mark.parametrize("method", METHODS)
def test_an_analysis_can_be_cancelled_half_way(method):
    def cancel_half_way(fraction):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        analyse_room(Audio.of(in_room(phrase(seconds=2))[0], RATE), RoomEdits(method=method), cancel_half_way)


def test_a_damaged_analysis_is_refused():
    analysis = measured(in_room(phrase())[0])

    with pytest.raises(SettingError):
        replace(analysis, level=0.0)
    with pytest.raises(SettingError):
        replace(analysis.decay, t60_s=analysis.decay_t60_s[:1])


def test_clipped_peaks_change_neither_reading():
    wet, dry = (sound.clip(-0.7 * sound.max(), 0.7 * sound.max()) for sound in in_room(phrase()))

    assert measured(wet).wetness == 1
    assert measured(dry).wetness == 0
