"""A trio whose players each waver in their own way, and make known slips."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine.jobs.score import note_report
from engine.project.analyses import analysed
from engine.project.lines import line_of, lines_of
from engine.project.render import render_whole
from engine.project.score_parts import part_separator
from engine.score.score import Bar, Notes, Part, Score
from tests.ensemble import RATE, hz, song_of

LINES = ((76, 74, 72, 79, 77, 76, 74, 72), (67, 65, 64, 62, 69, 67, 65, 60), (52, 50, 48, 55, 53, 48, 55, 48))
START_S, BEAT_S = 0.5, 0.8
FLAT, LATE, LOUD, WRONG, MISSING = (1, 2), (0, 3), (2, 4), (1, 5), (1, 6)  # part and beat
ROWS = [
    (START_S + beat * BEAT_S, START_S + (beat + 1) * BEAT_S, pitch, 80, part, 0)
    for part, line in enumerate(LINES)
    for beat, pitch in enumerate(line)
]
BARS = tuple(
    Bar(bar + 1, START_S + 4 * bar * BEAT_S, tuple(START_S + (4 * bar + np.arange(4)) * BEAT_S)) for bar in range(2)
)
TRIO = Score("Trio", (Part("Violin", 40), Part("Viola", 41), Part("Cello", 42)), Notes.of(ROWS), BARS)


@cache
def stems():
    random, sounds = np.random.default_rng(0), np.zeros((3, 8 * RATE), np.float32)
    for start_s, end_s, pitch, _, part, _ in ROWS:
        which = part, round((start_s - START_S) / BEAT_S)
        start_s += 0.07 * (which == LATE)
        age_s = np.arange(round((end_s - start_s) * RATE)) / RATE
        waver = 0.06 * np.sin(2 * np.pi * (4.3 + part) * age_s + random.uniform(0, 6))
        phase = 2 * np.pi * np.cumsum(hz(pitch - 0.3 * (which == FLAT) + (which == WRONG) + waver)) / RATE
        level = 0.05 * np.minimum(age_s, age_s[::-1]).clip(max=0.02) / 0.02 * (1 + (which == LOUD)) * (which != MISSING)
        sounds[part, round(start_s * RATE) :][: len(age_s)] = level * sum(
            np.sin(k * phase + k * k) / k for k in range(1, 9)
        )
    return sounds[:, :, None]


@pytest.fixture(scope="module")
def song():
    return song_of(stems().sum(axis=0) + np.random.default_rng(1).normal(0, 1e-4, (8 * RATE, 1)), TRIO)


def test_each_slip_is_found_in_its_own_note(song):
    report = note_report(song)
    everyone = frozenset(range(3))

    def worst(quality):
        note = report.furthest_out(quality, everyone)[0]
        return report.name(note), report.deviations[quality][note]

    assert worst("pitch") == ("Bar 1, Viola, E4", pytest.approx(-30, abs=3))
    assert worst("timing") == ("Bar 1, Violin, G5", pytest.approx(70, abs=15))
    assert worst("level") == ("Bar 2, Cello, F3", pytest.approx(6, abs=1.5))
    assert [report.words(note) for note in report.suspects] == ["seems to be played as A♭4", "seems to be missing"]
    assert np.nanmedian(abs(report.deviations["pitch"])) < 2
    assert report.velocities().max() == pytest.approx(113, abs=10)
    columns = report.columns()
    assert (
        columns["beat"][columns["part"] == "Cello"].tolist() == [1, 2, 3, 4] * 2
        and np.isnan(columns["cents"]).sum() == 2
    )


def test_a_flat_note_is_mended_inside_the_trio(song):
    assert [line.name for line in lines_of(song.edits)][1:] == ["Violin", "Viola", "Cello"]
    viola = line_of(song.edits, "part Viola")
    song = analysed(song, viola.analyses)
    melody = viola.melody(song)
    flat = melody.notes[2]
    notes = (
        *melody.notes[:2],
        replace(flat, edit=replace(flat.edit, shift_cents=100 * (64 - flat.midi_pitch))),
        *melody.notes[3:],
    )

    mended = render_whole(song.with_edits(song.edits.with_melody(viola.id, replace(melody, notes=notes)))).samples()

    held = (mended - stems()[0] - stems()[2])[round(2.2 * RATE) : round(2.8 * RATE), 0]
    heard_hz = np.abs(np.fft.rfft(held * np.hanning(len(held)), 16 * RATE)).argmax() / 16
    assert 1200 * np.log2(heard_hz / hz(64)) == pytest.approx(0, abs=4)
    np.testing.assert_array_equal(mended[: round(1.8 * RATE)], song.audio.read(0, round(1.8 * RATE)))
    assert song.edits.with_melody(viola.id, melody).with_new_score(None).voice.lines == ()


def test_partials_that_an_octave_shares_are_told_apart_by_their_phase(song):
    separator, stop = part_separator(song), 4 * RATE

    masked, locked = (
        np.square(sound(2).read(0, stop) - stems()[2, :stop]).sum()
        for sound in (separator.sound_of, separator.locked_sound_of)
    )

    assert 10 * np.log10(masked / locked) > 2
