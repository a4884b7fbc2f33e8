from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from scipy import signal

from engine.memo import Memo
from engine.mixer.known_stems import KnownStems
from engine.voice.corrections import mark_sung, redraw
from engine.voice.pitch.analysis import find_melody
from engine.voice.separation.methods import METHODS
from engine.voice.separation.separator import voice_separator
from tests.measuring import level_db
from tests.singing import band, sound, tune, written_melody


def stems(audio, contour=None, **options):
    return voice_separator(audio, contour, Memo(), **options).split(audio, 0, audio.frames)


@pytest.fixture(scope="module")
def karaoke(corpus):
    voice, backing = (soundfile.read(corpus / f"voice/karaoke/amy_1_01.{n}.flac")[0] for n in ("voice", "backing"))
    mix = sound(voice + backing)
    return voice[:, None], backing[:, None], mix, find_melody(mix)


@pytest.mark.parametrize(("method", "least_db"), [("auto", 11), ("rpca", 2), ("rpca-harmonic", 7)])
def test_the_stems_are_near_the_true_ones_and_sum_to_the_song(karaoke, method, least_db):
    voice, _, mix, melody = karaoke
    found = stems(mix, melody.contour, method=method)
    assert level_db(found[0] - voice, voice) < -least_db
    assert level_db(found.sum(axis=0) - mix.samples(), mix.samples()) < -120


def test_a_voice_alone_passes_whole_with_its_treble(corpus):
    voice = sound(*soundfile.read(corpus / "voice/solo/vocadito-1.voice.flac", frames=8 * 44100))
    assert level_db(stems(voice)[1], voice.samples()) < -60


def test_a_backing_alone_stays_in_the_backing(karaoke):
    assert level_db(stems(sound(karaoke[1]))[0], karaoke[1]) < -20


def test_a_span_is_the_same_however_it_is_asked_for(karaoke):
    _, _, mix, melody = karaoke
    separator = voice_separator(mix, melody.contour, Memo())
    pieces = [separator.split(mix, start, start + 2048) for start in range(60000, 80480, 2048)]
    np.testing.assert_array_equal(np.concatenate(pieces, axis=1), stems(mix, melody.contour)[:, 60000:80480])


def test_what_is_marked_as_not_sung_goes_to_the_backing_at_no_cost():
    voice = np.tile(tune([60, 62, 64, 67]), 2)
    mix, memo, reads = sound(voice + band(len(voice))), Memo(), []
    watched = replace(mix, source=lambda start, stop: reads.append(stop) or mix.read(start, stop))
    melody = find_melody(mix)
    before = voice_separator(watched, melody.contour, memo).split(mix, 0, mix.frames)[0]
    reads.clear()
    after = voice_separator(watched, mark_sung(melody, 0.8, 1.5, False).contour, memo).split(mix, 0, mix.frames)[0]
    assert level_db(before[16000:21000, 0], voice[16000:21000]) > -3
    assert not after[16000:21000].any() and not reads
    np.testing.assert_array_equal(after[2 * 16000 :], before[2 * 16000 :])


def test_an_instrument_joins_the_voice_where_the_user_draws_it_and_only_its_surroundings_are_separated_again():
    time_s = np.arange(20 * 16000) / 16000
    organ = sum(0.06 / k * np.sin(2 * np.pi * 440 * k * time_s) for k in range(1, 9))
    mix, memo, reads = sound(organ + band(len(organ))), Memo(), []
    watched = replace(mix, source=lambda start, stop: reads.append(stop) or mix.read(start, stop))
    melody, drawn = written_melody(seconds=20), slice(2 * 16000, 4 * 16000)
    before = voice_separator(watched, None, memo).split(mix, 0, mix.frames)[0]
    reads.clear()
    melody = replace(melody, contour=replace(melody.contour, confidence=melody.contour.confidence + 0.1))
    after = voice_separator(watched, redraw(melody, [1.5, 4.5], [69, 69]).contour, memo).split(mix, 0, mix.frames)[0]
    assert level_db(before[drawn, 0], organ[drawn]) < -20
    assert level_db(after[drawn, 0] - organ[drawn], organ[drawn]) < -8
    assert len(reads) == 1 and reads[0] < 10 * 16000


def test_the_trackers_guesses_change_nothing(karaoke):
    _, _, mix, melody = karaoke
    np.testing.assert_array_equal(stems(mix, melody.contour), stems(mix))


def test_speech_and_its_consonants_are_taken(corpus):
    speech, rate = soundfile.read(sorted((corpus / "reverb/dry").glob("speech-*.flac"))[0], frames=100000)
    backing, backing_rate = soundfile.read(corpus / "voice/produced/so-easy-1.backing.flac")
    backing = soxr.resample(backing, backing_rate, rate)[: len(speech)]
    speech = np.column_stack([speech, speech]) * backing.std() / speech.std()
    error = stems(sound(speech + backing, rate))[0] - speech
    treble = signal.butter(8, 4000, "highpass", fs=rate, output="sos")
    assert level_db(error, speech) < -8
    assert level_db(*(signal.sosfilt(treble, one, axis=0) for one in (error, speech))) < -4


def test_in_surround_only_the_singers_speaker_is_changed(corpus):
    voice, backing = (soundfile.read(corpus / f"voice/karaoke/khair_4_02.{n}.flac")[0] for n in ("voice", "backing"))
    speakers = np.column_stack([backing, backing, voice, 0 * voice, backing / 2, backing / 2])
    found = stems(sound(speakers))[0]
    assert level_db(found[:, 2] - voice, voice) < -20
    assert level_db(found[:, [0, 1, 3, 4, 5]], speakers[:, [0, 1, 3, 4, 5]]) < -25


@pytest.mark.parametrize("gain", [1e-6, 1e4])
def test_the_level_of_the_recording_does_not_matter(karaoke, gain):
    mix = karaoke[2]
    usual = stems(mix)[0]
    assert level_db(stems(sound(gain * mix.samples()))[0] / gain - usual, usual) < -40


@pytest.mark.parametrize(("rate", "pans"), [(8000, [1]), (22050, [0, 1]), (44100, [1, -1]), (96000, [0, 1, 0.5])])
def test_any_rate_and_channels_are_separated_alike(rate, pans):
    voice = tune([62, 65, 69], rate)
    mix = sound(np.outer(voice + band(len(voice), rate), pans), rate)
    assert level_db(stems(mix)[0] - np.outer(voice, pans), np.outer(voice, pans)) < -12


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("samples", [np.zeros(16000), np.full(10, 0.5)], ids=["silence", "ten samples"])
def test_silence_and_scraps_come_through_even_if_marked_as_sung(method, samples):
    found = stems(sound(samples), written_melody((0, 1, 60, 0)).contour, method=method)
    np.testing.assert_allclose(found.sum(axis=0)[:, 0], samples, atol=1e-6)


def test_a_stem_is_the_voice_and_takes_its_share_of_a_change(karaoke):
    voice, _, mix, _ = karaoke
    separator = KnownStems(mix, (sound(voice),))
    np.testing.assert_array_equal(separator.split(mix, 0, mix.frames)[0], voice.astype(np.float32))
    louder = separator.split(sound(1.5 * mix.samples()), 0, mix.frames)[0]
    assert level_db(louder - 1.5 * voice, voice) < -16
