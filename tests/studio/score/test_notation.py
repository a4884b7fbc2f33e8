from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QListWidget, QScrollArea

from engine.score.score import Notes, Part
from studio.widgets.basics import Section
from tests.engine.score.test_musicxml import CLOSE, document, note
from tests.studio.driving import LEFT
from tests.studio.places import places_in
from tests.studio.score.pieces import RATE, duet, performance, played_s


def engraved(editor):
    view = editor.score.notation.view
    editor.wait_until(lambda: view.laid_out() and view.laid_out()[0].sheet and editor.bench.jobs.is_idle)
    return view, *view.heads_of(view.laid_out()[0])


def choose(editor, name, title):
    choice = editor.control(name)
    choice.setCurrentText(title)
    assert choice.currentText() == title
    choice.activated.emit(choice.currentIndex())
    editor.settle()


def click_row(rows, row):
    QTest.mouseClick(rows.viewport(), LEFT, pos=rows.visualItemRect(rows.item(row)).center())


def test_a_click_on_a_note_goes_there_and_lights_it_and_a_drag_selects_bars(lined_up):
    view, heads, notes = engraved(lined_up)
    flute = heads[lined_up.score.reviewer.review.notes.part[notes] == 0]
    assert "MIDI" in lined_up.score.notation.caption.text()

    lined_up.drag_pixels(view, QPointF(*flute[6]))
    lit = view.sounding_heads(view.laid_out()[0])
    assert lined_up.player.position_s == pytest.approx(played_s(6), abs=0.05)
    assert len(lit) == 2 and flute[6].tolist() in lit.tolist()

    lined_up.drag_pixels(view, QPointF(*flute[5]), QPointF(*flute[9]))
    assert lined_up.document.selection == pytest.approx((played_s(4), played_s(12)), abs=0.05)

    lined_up.score.reviewer.hide(frozenset([1]))
    assert len(engraved(lined_up)[1]) == 24
    lined_up.canvas.setFocus()
    height = lined_up.view.height
    lined_up.keys("T")
    lined_up.wait_until(lambda: lined_up.view.height > height + 50)
    assert not view.isVisible()
    lined_up.keys("T")
    lined_up.wait_until(lambda: abs(lined_up.view.height - height) < 5)


def test_the_notes_are_coloured_and_every_page_of_the_panel_fits(lined_up):
    view = engraved(lined_up)[0]
    before = view.grab().toImage(), lined_up.canvas.roll.grab().toImage()

    choose(lined_up, "Colour the notes by", "Loud or soft")
    lined_up.wait_until(lambda: lined_up.score.colours.graded)

    assert lined_up.canvas.roll.grab().toImage() != before[1]
    assert np.nanmedian(abs(lined_up.score.colours.report.deviations["pitch"])) < 3
    page = next(page for page in lined_up.window.findChildren(QScrollArea) if page.isAncestorOf(lined_up.score.panel))
    for section in lined_up.score.panel.findChildren(Section):
        if section.heading.text() != "Advanced":
            section.heading.setChecked(True)
            places_in(lined_up.window)  # which lets the layout settle
            assert not page.verticalScrollBar().maximum(), section.heading.text()


def test_the_notation_follows_a_repeat_which_can_be_left_out(make_editor, tmp_path):
    flute = duet().notes[duet().notes.part == 0].midi_pitch.astype(int).reshape(-1, 4)
    steps = "C C D D E F F G G A A B".replace(" ", "")
    bars = [
        "".join(
            note(steps[key % 12], octave=key // 12 - 1).replace(
                "<octave>", f"<alter>{int(key % 12 == 6)}</alter><octave>"
            )
            for key in keys
        )
        for keys in flute
    ]
    clef = "<attributes><clef><sign>G</sign><line>2</line></clef></attributes>"
    (tmp_path / "flute.musicxml").write_text(document(clef + bars[0], bars[1] + CLOSE, *bars[2:]))
    editor = make_editor()
    editor.open_samples(performance((0, 1, 0, 1, 2, 3, 4, 5)), RATE)
    editor.open(tmp_path / "flute.musicxml")
    editor.score = editor.tool("Score")
    view, heads, _ = engraved(editor)
    sections = editor.control("Form", QListWidget)
    assert [line.split("   ")[1] for line in sections.lines] == ["Bars 1 to 2", "Bars 1 to 2, again", "Bars 3 to 6"]

    editor.player.seek(played_s(9.5))
    assert view.sounding_heads(view.laid_out()[0]).tolist() == [heads[1].tolist()]
    editor.drag_pixels(view, QPointF(*heads[5]))
    assert editor.player.position_s == pytest.approx(played_s(13), abs=0.06)

    click_row(sections, 0)
    choose(editor, "Change the form", "Leave the repeat, and go on to bar 3")
    assert len(sections.lines) == 2
    editor.document.history.undo()
    editor.settle()
    editor.player.seek(played_s(16))
    editor.type_number(editor.control("Bar at the playhead"), 3)
    editor.settle()
    assert len(sections.lines) == 3 and editor.document.song.alignment.pins[0].audio_s == pytest.approx(
        played_s(16), abs=1e-3
    )


def test_it_scrolls_to_the_staves_that_play_until_the_user_scrolls(open_duet):
    notes = duet().notes
    winds = tuple(Part(f"Horn {number}", 60) for number in range(8))
    rows = [(11.5, 12.0, 60, 90, number, 0) for number in range(8)]
    rows += [
        (*own, 90, 8 + part, 0)
        for *own, part in zip(notes.start_s, notes.end_s, notes.midi_pitch, notes.part, strict=True)
    ]
    editor = open_duet(performance(), replace(duet(), parts=(*winds, *duet().parts), notes=Notes.of(rows)))

    def heads_in_view():
        view = engraved(editor)[0]
        view.repaint()
        laid = view.laid_out()[0]
        heights = view.heads_of(laid)[0][laid.sheet.page.head_bars == 0, 1]
        return ((heights > 0) & (heights < view.height())).sum()

    assert heads_in_view() >= 4
    editor.wheel(engraved(editor)[0], QPointF(50, 50), 30)
    assert heads_in_view() == 0
