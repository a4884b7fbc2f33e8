from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QAbstractButton

from studio.voice.correcting.repairs import LISTENING
from tests.studio.voice.singer import CONTROL, SHIFT, during, pitch_in


def spans(singer):
    return [(note.start_s, note.end_s) for note in singer.melody.notes]


def contour_in(singer, start_s, end_s):
    """(midi_pitch, share that is sung)"""
    contour = singer.melody.contour[round(100 * start_s) : round(100 * end_s)]
    return 69 + 12 * np.log2(np.median(contour.f0_hz) / 440), contour.voiced.mean()


def test_notes_are_split_merged_added_deleted_and_trimmed_with_the_mouse(singer):
    found = spans(singer)
    singer.press("Check the analysis")
    singer.press("Split pointer")
    singer.drag((0.9, 57))
    assert spans(singer)[:2] == [(found[0][0], 0.9), (0.9, found[0][1])]
    singer.keys("1")
    singer.drag((0.9, 57), (1.1, 57))
    assert spans(singer)[0][1] == spans(singer)[1][0] == pytest.approx(1.1)
    singer.click(0)
    singer.click(1, held=CONTROL)
    singer.press("Merge")
    assert spans(singer) == found and singer.chosen == (0,)
    singer.click(2)
    singer.press("Delete")
    assert len(spans(singer)) == 3 and contour_in(singer, 3, 3.7)[1] == 0
    singer.keys("4")
    singer.drag((2.8, 62.4), (3.9, 62.4))
    assert spans(singer)[2] == pytest.approx((2.8, 3.9)) and singer.chosen == (2,)
    assert singer.melody.notes[2].midi_pitch == pytest.approx(62, abs=0.1)
    assert singer.steps == ["Split a note", "Move a note's edge", "Merge notes", "Delete notes", "Add a note"]
    np.testing.assert_array_equal(singer.heard(), singer.original)


def test_notes_are_corrected_from_the_keyboard_and_an_edit_follows_them(singer):
    singer.keys("C")
    singer.editor.player.seek(0.9)
    singer.keys("/", "Ctrl+Right")
    assert singer.chosen == (1,)
    singer.type("Note start", 0.8)
    singer.editor.player.seek(1.3)
    singer.keys(".", "S", "Up", "Up")
    heard = singer.heard()
    assert [pitch_in(heard, 0.4, 0.7, 57), pitch_in(heard, 0.9, 1.2, 59)] == pytest.approx([57, 59], abs=0.06)
    singer.keys("C", "Ctrl+Shift+Left", "\\")
    assert spans(singer)[0][1] == pytest.approx(1.3)
    singer.keys("Del")
    singer.editor.player.seek(0.4)
    singer.keys("[")
    singer.editor.player.seek(1.0)
    singer.keys("]", "=")
    assert spans(singer)[0] == pytest.approx((0.4, 1.0))


def test_a_wrong_contour_is_put_right_by_a_box_an_octave_or_a_candidate(singer):
    before = singer.melody.contour
    singer.keys("C", "3")
    singer.drag((2.8, 55), (3.9, 55))
    assert contour_in(singer, 3, 3.67) == pytest.approx((55, 1), abs=0.05)
    singer.keys("2")
    singer.drag((2.7, 59), (4.0, 65))
    assert contour_in(singer, 3, 3.67) == pytest.approx((62, 1), abs=0.15)
    assert singer.melody.contour[:265] == before[:265] and singer.melody.contour[405:] == before[405:]

    singer.keys("1")
    singer.select(2.7, 4.0)
    singer.keys("Shift+Down")
    assert singer.melody.notes[-2].midi_pitch == pytest.approx(50, abs=0.1)
    singer.keys("Ctrl+Up")
    assert contour_in(singer, 3, 3.67)[0] == pytest.approx(62, abs=0.15)
    assert singer.steps == ["Redraw the contour", "Analyse again", "Correct the octave", "Take another candidate"]
    singer.keys("Ctrl+Down")
    assert contour_in(singer, 3, 3.67)[0] == pytest.approx(50, abs=0.15)
    singer.drag((3.0, 62))  # on the candidate's line
    assert contour_in(singer, 3, 3.67)[0] == pytest.approx(62, abs=0.15)
    np.testing.assert_array_equal(singer.heard(), singer.original)


def test_a_span_is_marked_redrawn_and_searched_from_the_keyboard(singer):
    singer.keys("C")
    singer.select(2.7, 4.0)
    singer.keys("Ctrl+Backspace")
    assert contour_in(singer, 2.7, 4.0)[1] == 0 and len(spans(singer)) == 3
    singer.keys("Ctrl+Return")
    assert contour_in(singer, 2.7, 4.0)[1] == 1 and len(spans(singer)) > 3
    singer.type("Sung from", "G3")
    singer.type("Sung to", "G3")
    singer.press("Redraw")
    assert contour_in(singer, 3, 3.67)[0] == pytest.approx(55, abs=0.1)
    singer.type("Lowest pitch", "C4")
    singer.type("Highest pitch", "F4")
    singer.press("Search")
    assert contour_in(singer, 3, 3.67)[0] == pytest.approx(62, abs=0.15)
    assert singer.steps == ["Mark as not sung", "Mark as sung", "Redraw the contour", "Analyse again"]


def test_an_edit_made_while_a_search_runs_is_kept(singer, hold_back):
    singer.keys("C", "3")
    singer.drag((2.8, 55), (3.9, 55))
    singer.editor.settle()
    release = hold_back("engine.voice.reanalysis.reanalyse")
    singer.keys("1")
    singer.drag((2.7, 59), (4.0, 65), held=SHIFT)
    singer.keys("S")
    singer.drag((0.9, 57), (0.9, 59))
    assert singer.editor.bench.jobs.is_running(LISTENING)
    release()
    assert singer.steps == ["Redraw the contour", "Retune", "Analyse again"]
    assert contour_in(singer, 3, 3.67)[0] == pytest.approx(62, abs=0.15)
    assert pitch_in(singer.heard(), 0.5, 1.3, 59) == pytest.approx(59, abs=0.06)


def test_no_key_of_one_mode_works_in_the_other(singer):
    singer.lift(0, 2)
    edited = singer.heard()
    singer.keys("/", "\\", "=", "Ctrl+Backspace", "C", "Up", "V", "Q", "G")
    singer.lift(1, 3)
    assert singer.steps == ["Retune"]
    np.testing.assert_array_equal(singer.heard(), singer.original)  # corrections are made against what was sung
    singer.keys("S")
    np.testing.assert_array_equal(singer.heard(), edited)
    assert not np.array_equal(during(edited, 0.5, 1.3), during(singer.original, 0.5, 1.3))


def test_an_unsure_note_says_so_and_offers_the_corrections(singer):
    melody, confidence = singer.melody, singer.melody.contour.confidence.copy()
    confidence[260:440] = 0.5
    doubted = replace(melody, contour=replace(melody.contour, confidence=confidence))
    singer.document.add_found(singer.document.song.melody_key, doubted)
    offer = singer.editor.control("Unsure: check", QAbstractButton)
    singer.click(1)
    assert not offer.isVisible()
    singer.keys("U")
    assert singer.chosen == (2,) and offer.isVisible()
    singer.press("Unsure: check")
    singer.press("Mark as sung")
    singer.editor.settle()
    singer.keys("S")
    assert singer.chosen == (2,) and not offer.isVisible()
