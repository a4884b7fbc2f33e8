"""A piece of 4 bars, a first ending, those bars again, a second ending, and 2 bars that are repeated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine.alignment.align import align
from engine.alignment.alignment import played_bars
from engine.alignment.exports import write_labels, write_retimed_midi
from engine.alignment.form import form_of
from engine.alignment.form_change import with_bar_at, with_detour
from engine.alignment.review import findings
from engine.errors import SeccoError
from engine.memo import Memo
from engine.score.events import BEND, CONTROL, KEY, LYRIC, Events
from engine.score.midi_tracks import read_tracks
from engine.score.reader import read_score
from engine.score.score import Bar
from tests.performing import BAR_S, compose, perform, steady_alignment

ORDER = [0, 1, 2, 3, 4, 0, 1, 2, 3, 5, 6, 7, 6, 7]
NO_REPEATS = [(0, 8), (18, 24)]


@cache
def piece():
    written, bars = compose(bars=8), []
    chosen = [np.flatnonzero(written.notes.start_s // BAR_S == bar) for bar in ORDER]
    moves_s = np.repeat(BAR_S * (np.arange(len(ORDER)) - ORDER), list(map(len, chosen)))
    notes = written.notes[np.concatenate(chosen)]
    for place, bar in enumerate(ORDER):
        beats_s = tuple(place * BAR_S + beat / 2 for beat in range(4))
        bars.append(Bar(bar + (bar < 4), beats_s[0], beats_s, 4, "X1" * (bar == 4), {4: 1, 5: 2}.get(bar, 0), bar))
    return replace(
        written, notes=replace(notes, start_s=notes.start_s + moves_s, end_s=notes.end_s + moves_s), bars=tuple(bars)
    )


def names(alignment):
    return " ".join(bar.name for bar in played_bars(piece(), alignment))


def test_repeats_are_left_at_their_signs_and_the_findings_use_the_printed_numbers():
    played = perform(piece(), NO_REPEATS)

    alignment = align(played.audio, piece())

    assert names(alignment) == "1 2 3 4 5 6 7" and played.share_right(piece(), alignment) > 0.95
    assert [finding.text for finding in findings(piece(), alignment)] == [
        "Bars 1 to 4 are played once, not twice: a repeat is left out.",
        "Bar X1, the first ending, is not played.",
        "Bars 6 to 7 are played once, not twice: a repeat is left out.",
    ]
    assert [section.title for section in form_of(piece(), alignment)] == [
        "Bars 1 to 4",
        "Bar 5, the second ending",
        "Bars 6 to 7",
    ]


@pytest.mark.parametrize(
    ("truth_s", "found_s", "title"),
    [
        ([(0, 24)], NO_REPEATS, "Take the first ending and the repeat"),
        (NO_REPEATS, [(0, 24)], "Leave the repeat, and go on to the second ending"),
        ([(0, 10), (20, 24)], NO_REPEATS, "Play the first ending in its place"),
        ([(0, 8), (18, 28)], NO_REPEATS, "Take the repeat from bar 6"),
        (NO_REPEATS, [(0, 8), (18, 28)], "Leave the repeat, and end here"),
    ],
)
def test_a_change_of_form_is_aligned_as_it_is_played(truth_s, found_s, title):
    played = perform(piece(), truth_s)
    stretch = min(1.1, (played.audio.seconds - 1) / np.diff(found_s).sum())
    wrong = steady_alignment(piece(), found_s, start_s=0.5, stretch=stretch)
    detour = next(detour for section in form_of(piece(), wrong) for detour in section.detours if detour.title == title)

    mended = with_detour(played.audio, piece(), wrong, detour, Memo())

    assert names(mended) == names(steady_alignment(piece(), truth_s))
    assert played.share_right(piece(), mended) > 0.95


def test_a_bar_that_was_thought_unplayed_can_be_pinned():
    played = perform(piece(), NO_REPEATS)
    wrong = steady_alignment(piece(), [(0, 10), (20, 24)], start_s=0.5, stretch=1.1)
    at_s = float(played.audio_s[played.score_s == 18][0])

    mended = with_bar_at(played.audio, piece(), wrong, "5", at_s, Memo())

    assert names(mended) == "1 2 3 4 5 6 7" and [(pin.score_s, pin.audio_s) for pin in mended.pins] == [(18, at_s)]
    assert mended.passages[1].has_pin(mended.pins[0])
    with pytest.raises(SeccoError, match="no bar 9"):
        with_bar_at(played.audio, piece(), wrong, "9", at_s, Memo())


def test_a_jump_just_after_a_bar_line_gives_each_beat_once(tmp_path):
    first, second = steady_alignment(piece(), [(0, 4.25), (14, 18)]).passages
    hurried = replace(first, audio_s=np.minimum(first.audio_s, 7.02)), replace(second, audio_s=second.audio_s - 0.355)
    alignment = replace(
        steady_alignment(piece()), passages=(hurried[0], replace(hurried[1], audio_s=hurried[1].audio_s + 1e-9))
    )

    write_labels(tmp_path / "beats.csv", piece(), alignment)

    labels = [line.split(",")[1] for line in (tmp_path / "beats.csv").read_text().splitlines()]
    assert labels == [f"{bar}:{beat}" for bar in range(1, 5) for beat in range(1, 5)]


def test_the_retimed_midi_keeps_its_controls_and_a_tempo_that_a_daw_holds(tmp_path):
    rows = [
        (0, -1, KEY, b"\1\0"),
        (1, 0, LYRIC, b"la"),
        (2, 1, CONTROL, bytes([64, 127])),
        (12, 1, CONTROL, bytes([64, 0])),
        (13, 0, BEND, bytes([0, 80])),
    ]
    score = replace(piece(), events=Events.of(rows))
    first, second = steady_alignment(score, NO_REPEATS, start_s=0.01).passages
    paused = first, replace(second, audio_s=second.audio_s + 6)
    alignment = replace(steady_alignment(score), passages=paused, transposition=2)

    write_retimed_midi(tmp_path / "played.mid", score, alignment)

    tempos = [6e7 / micro for _, micro in read_tracks((tmp_path / "played.mid").read_bytes(), 14)[0].tempos]
    again = read_score(tmp_path / "played.mid")
    assert 20 <= min(tempos) < 40 and max(tempos) <= 999
    assert again.notes.start_s[again.notes.start_s > 13][0] == pytest.approx(18.01, abs=0.002)
    assert [row[1:] for row in again.events.rows()] == [
        (-1, KEY, b"\3\0"),
        *(row[1:] for row in (rows[1], rows[2], rows[4], rows[3])),
    ]
    np.testing.assert_allclose(again.events.time_s, [0, 1.51, 3.01, 18.01, 18.01], atol=0.002)
