from dataclasses import replace

import numpy as np
import pytest
import soundfile

from engine.memo import Memo
from engine.mixer.known_stems import KnownStems
from engine.voice.corrections import mark_sung
from engine.voice.pitch.analysis import find_melody
from engine.voice.separation.methods import METHODS
from engine.voice.separation.separator import voice_separator
from tests.measuring import level_db
from tests.singing import band, sound, tune, written_melody


def stems(audio, contour=None, **options):
    contour = find_melody(audio).contour if contour is None else contour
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


def test_a_correction_is_obeyed_and_only_its_surroundings_are_separated_again():
    voice = np.tile(tune([60, 62, 64, 67]), 7)
    mix, memo, reads = sound(voice + band(len(voice))), Memo(), []
    watched = replace(mix, source=lambda start, stop: reads.append(stop) or mix.read(start, stop))
    melody = find_melody(mix)
    before = voice_separator(watched, melody.contour, memo).split(mix, 0, mix.frames)[0]
    reads.clear()
    after = voice_separator(watched, mark_sung(melody, 0.8, 1.5, False).contour, memo).split(mix, 0, mix.frames)[0]
    assert level_db(after[16000:21000], before[16000:21000]) < -30
    np.testing.assert_array_equal(after[5 * 16000 :], before[5 * 16000 :])
    assert len(reads) == 1 and reads[0] < 8 * 16000


@pytest.mark.parametrize(("rate", "pans"), [(8000, [1]), (44100, [1, -1]), (96000, [0, 1, 0.5])])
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
