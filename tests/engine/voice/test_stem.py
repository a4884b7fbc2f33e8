from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

from engine.audio.recording import Recording
from engine.errors import FileError
from engine.voice.stem import fit_stem, lined_up
from tests.measuring import level_db
from tests.singing import sound


@pytest.fixture(scope="module")
def song(corpus):
    voice, backing = (soundfile.read(corpus / f"voice/produced/so-easy-1.{n}.flac")[0] for n in ("voice", "backing"))
    return voice[: 8 * 44100], backing[: 8 * 44100]


def placed(mix, stem):
    fit = fit_stem(mix, Recording(stem, Path("stem.wav")))
    return fit, lined_up(mix, stem, fit).samples()


def test_the_true_stem_is_taken_exactly_as_it_is(song):
    voice, backing = song
    fit, found = placed(sound(voice + backing, 44100), sound(voice, 44100))
    assert (fit.offset_s, fit.gains) == (0, (1, 1))
    np.testing.assert_array_equal(found, voice.astype(np.float32))


@pytest.mark.parametrize(("lead", "gain", "rate"), [(1105, 0.3, 44100), (70001, -2.0, 48000)])
def test_a_stem_that_is_late_and_at_another_level_and_rate_is_lined_up(song, lead, gain, rate):
    voice, backing = song
    stem = np.pad(soxr.resample(voice, 44100, rate) * gain, ((lead, 0), (0, 0)))
    fit, found = placed(sound(voice + backing, 44100), sound(stem, rate))
    assert fit.offset_s == pytest.approx(-lead / rate, abs=3e-6)
    assert level_db(found - voice, voice) < -30


def test_a_mono_stem_of_one_phrase_is_found_late_in_a_long_mix_and_panned(song):
    voice, backing = (soxr.resample(part, 44100, 16000) for part in song)
    sung = np.pad(voice[:, :1] * [0.9, 0.4], ((9 * len(voice), 0), (0, 0)))
    fit, found = placed(sound(sung + np.tile(backing, (10, 1))), sound(voice[:, 0]))
    assert fit.offset_s == 72
    assert level_db(found - sung, sung) < -30


def test_a_stem_that_is_silent_or_of_another_song_is_refused_by_name(song, corpus):
    mix = sound(sum(song), 44100)
    with pytest.raises(FileError, match=r"stem\.wav: is silent"):
        placed(mix, sound(np.zeros(8000)))
    with pytest.raises(FileError, match=r"stem\.wav: was not found"):
        placed(mix, sound(*soundfile.read(corpus / "voice/produced/so-easy-2.voice.flac", start=-200000)))
