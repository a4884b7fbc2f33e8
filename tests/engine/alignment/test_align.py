from dataclasses import replace

import numpy as np
import pytest
import soxr

from engine.alignment.align import align
from engine.alignment.alignment import WrongScore, played_notes
from engine.alignment.methods import METHODS
from engine.alignment.onsets import played_onsets
from engine.alignment.review import findings
from engine.audio.audio import Audio
from engine.audio.reader import read_recording
from engine.errors import Cancelled, SeccoError
from engine.score.reader import read_score
from engine.score.score import Notes, Part
from tests.performing import RATE, at_tempo, compose, perform

SCORE = compose()
PLAYED = perform(SCORE)


def said(score, alignment):
    return [finding.text for finding in findings(score, alignment)]


def with_rows(score, rows, *parts):
    old = zip(
        *(getattr(score.notes, name) for name in ("start_s", "end_s", "midi_pitch", "velocity", "part", "staff")),
        strict=True,
    )
    return replace(score, parts=(*score.parts, *parts), notes=Notes.of([*old, *rows]))


def test_a_plain_performance_is_followed_with_confidence_and_nothing_to_report():
    alignment = align(PLAYED.audio, SCORE)

    assert PLAYED.share_right(SCORE, alignment) == 1
    assert np.mean(played_onsets(SCORE, alignment).confidence < 0.5) < 0.05
    assert said(SCORE, alignment) == []


@pytest.mark.parametrize(
    ("spans_s", "words"),
    [
        ([(0, 12), (4, 20)], ["Bars 3 to 6 are played twice."]),
        ([(0, 8), (12, 20)], ["Bars 5 to 6 are not played."]),
        ([(6, 14)], ["Bars 1 to 3 are not played.", "Bars 8 to 10 are not played."]),
    ],
)
def test_repeats_cuts_and_excerpts_are_followed_and_named(spans_s, words):
    played = perform(SCORE, spans_s)

    alignment = align(played.audio, SCORE)

    assert played.share_right(SCORE, alignment) > 0.96
    assert said(SCORE, alignment) == words


@pytest.mark.parametrize(("semitones", "transposition", "cents"), [(-3, -3, 0), (-0.4, 0, -40), (7.25, 7, 25)])
def test_another_key_or_tuning_is_found(semitones, transposition, cents):
    played = perform(SCORE, semitones=semitones)

    alignment = align(played.audio, SCORE)

    assert played.share_right(SCORE, alignment) > 0.97
    assert (alignment.transposition, alignment.tuning_cents) == (transposition, pytest.approx(cents, abs=6))


def test_pitch_that_sinks_by_a_semitone_and_a_half_is_followed():
    score = compose(bars=24)
    played = perform(score, sinks=1.5)

    alignment = align(played.audio, score)

    assert played.share_right(score, alignment) > 0.97
    notes = played_notes(score, alignment)
    sunk = score.notes.midi_pitch - notes.midi_pitch
    assert np.abs(sunk - 1.5 * notes.start_s / played.audio.seconds).mean() < 0.12


def test_a_part_sung_an_octave_down_is_heard_there():
    song = replace(SCORE, parts=(Part("Tenor", 53), SCORE.parts[1]))
    lowered = replace(song.notes, midi_pitch=song.notes.midi_pitch - 12 * (song.notes.part == 0))

    alignment = align(perform(replace(song, notes=lowered)).audio, song)

    assert (alignment.transposition, alignment.part_octaves) == (0, (-1, 0))


@pytest.mark.parametrize("stretch", [1 / 12, 1 / 3, 4, 15])
def test_nonsense_tempo_marks_do_not_matter(stretch):
    score = at_tempo(SCORE, stretch)

    found = played_onsets(score, align(PLAYED.audio, score))

    np.testing.assert_allclose(found.audio_s, PLAYED.audio_s, atol=0.05)


def test_one_section_may_be_marked_at_a_third_of_its_tempo():
    def slowed(times_s):
        return np.interp(times_s, [0, 10, 20], [0, 10, 40])

    score = replace(
        SCORE, notes=replace(SCORE.notes, start_s=slowed(SCORE.notes.start_s), end_s=slowed(SCORE.notes.end_s))
    )

    found = played_onsets(score, align(PLAYED.audio, score))

    np.testing.assert_allclose(found.audio_s, PLAYED.audio_s, atol=0.05)


def test_the_notes_of_an_uneven_chord_are_one_onset():
    notes, random = SCORE.notes, np.random.default_rng(0)
    starts_s = notes.start_s + random.uniform(0, 0.028, len(notes))
    order = np.argsort(starts_s)
    score = replace(SCORE, notes=replace(notes[order], start_s=starts_s[order]))

    assert PLAYED.share_right(score, align(PLAYED.audio, score)) == 1


def test_drums_are_timed_but_have_no_pitch():
    hits = [(at_s, at_s + 0.1, 42, 80, 2, 0) for at_s in np.arange(0, 20, 0.25)]
    score = with_rows(SCORE, hits, Part("Drums", is_drums=True))
    played = perform(score, semitones=2)

    alignment = align(played.audio, score)

    assert played.share_right(score, alignment) > 0.97
    notes = played_notes(score, alignment)
    assert set(notes.midi_pitch[notes.part == 2]) == {42}
    with pytest.raises(SeccoError, match="no pitched notes"):
        align(played.audio, replace(score, notes=score.notes[score.notes.part == 2]))


def test_a_score_of_the_tune_alone_is_followed_through_its_accompaniment():
    tune = replace(SCORE, notes=SCORE.notes[SCORE.notes.part == 0])

    assert PLAYED.share_right(tune, align(PLAYED.audio, tune)) > 0.95


def test_silence_noise_and_another_piece_round_the_music_are_left_unmatched():
    noise = 0.1 * np.random.default_rng(0).standard_normal(6 * RATE)
    played = PLAYED.between(np.append(np.zeros(25 * RATE), noise), perform(compose(seed=5)).samples)

    assert played.share_right(SCORE, align(played.audio, SCORE)) > 0.97


def test_a_long_pause_is_neither_a_cut_nor_a_repeat():
    first, second = perform(SCORE, [(0, 10)]), perform(SCORE, [(10, 20)])
    second = second.between(np.append(first.samples, np.zeros(15 * RATE)))

    found = played_onsets(SCORE, align(second.audio, SCORE))

    np.testing.assert_allclose(found.audio_s, np.append(first.audio_s, second.audio_s), atol=0.05)


def test_a_piece_of_many_chunks_is_followed_through_a_far_jump():
    score = compose(bars=110, seed=3)
    played = perform(score, [(0, 130), (20, 40), (190, 220)], stretch=0.9)

    alignment = align(played.audio, score)

    assert len(alignment.passages) == 3
    assert played.share_right(score, alignment) > 0.99


@pytest.mark.parametrize("seed", [1, 2])
def test_another_piece_is_refused(seed):
    with pytest.raises(WrongScore, match="another piece"):
        align(PLAYED.audio, compose(seed=seed))


@pytest.mark.parametrize(
    ("rate", "channels"),
    [
        (8000, lambda sound: [sound + 0.3]),
        (44100, lambda sound: [sound, -sound]),
        (96000, lambda sound: [0 * sound, 1e-4 * sound]),
        (16000, lambda sound: [np.clip(5 * sound, -0.8, 0.8)] * 8),
    ],
)
def test_awkward_recordings_give_the_same_times(rate, channels):
    audio = Audio.of(np.column_stack(channels(soxr.resample(PLAYED.samples, RATE, rate))), rate)

    assert PLAYED.share_right(SCORE, align(audio, SCORE)) > 0.97


@pytest.mark.parametrize(("frames", "cause"), [(10, "too short"), (3 * RATE, "silent")])
def test_a_recording_with_nothing_in_it_is_refused(frames, cause):
    with pytest.raises(SeccoError, match=cause):
        align(Audio.of(np.zeros((frames, 1)), RATE), SCORE)


@pytest.mark.parametrize("method", METHODS)
def test_a_score_of_one_chord_is_placed(method):
    chord = replace(SCORE, notes=Notes.of([(0, 2, pitch, 80, 0, 0) for pitch in (60, 64, 67)]))

    found = played_onsets(chord, align(perform(chord).audio, chord, method=method))

    assert found.audio_s == pytest.approx([0.5], abs=0.05 if method == "auto" else 0.5)


@pytest.mark.parametrize("method", METHODS)
def test_progress_only_rises_and_can_cancel(method):
    fractions = []
    align(PLAYED.audio, SCORE, method=method, progress=fractions.append)
    assert (np.diff(fractions) > -1e-9).all()
    assert (fractions[0], fractions[-1]) == (0, pytest.approx(1, abs=0.05))

    def cancel(fraction):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        align(PLAYED.audio, SCORE, method=method, progress=cancel)


@pytest.mark.parametrize(("name", "share"), [("chamber-jesus", 0.92), ("orchestra-brahms-4", 0.95)])
def test_recordings_in_long_rooms_amid_talk_are_followed(corpus, name, share):
    folder = corpus / "alignment" / name
    music, talk = (
        read_recording(path).audio for path in (folder / "audio.flac", corpus / "reverb/dry/speech-male.flac")
    )
    speech = soxr.resample(talk.samples().mean(axis=1), talk.rate, music.rate)
    audio = Audio.of(np.concatenate([speech, music.samples().mean(axis=1), speech])[:, None], music.rate)
    score, labels = read_score(folder / "score.mid"), np.loadtxt(folder / "onsets.csv", delimiter=",", skiprows=1)

    (passage,) = align(audio, score).passages

    assert np.mean(abs(passage.played_at(labels[:, 0]) - talk.seconds - labels[:, 1]) <= 0.1) >= share


def test_musicxml_with_a_transposing_part_is_followed(corpus):
    score = read_score(corpus / "files/scores/clarinet-quintet.mxl")
    played = perform(score, [(0, 20)])

    alignment = align(played.audio, score)

    assert alignment.transposition == 0
    assert played.share_right(score, alignment, 0.1) > 0.9
