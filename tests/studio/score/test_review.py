from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDoubleSpinBox, QListWidget

from studio import theme
from studio.canvas.ruler import HEIGHT
from studio.score import notes as note_painting
from tests.measuring import level_db, power_near
from tests.studio.driving import LEFT
from tests.studio.score.pieces import BARS, BEAT_S, RATE, duet, performance, played_s


def click_row(editor, name, row):
    rows = editor.control(name, QListWidget)
    QTest.mouseClick(rows.viewport(), LEFT, pos=rows.visualItemRect(rows.item(row)).center())


def colour_at(widget, point):
    picture = widget.grab().toImage()
    return picture.pixelColor((point * picture.devicePixelRatio()).toPoint())


def go_to_bar(editor, number):
    editor.keys("G")
    editor.wait_until(editor.control("Go to bar").hasFocus)
    QTest.keyClicks(editor.focus(), str(number))
    editor.keys("Return")


@pytest.mark.parametrize("most_shapes", [1000, 0], ids=["as shapes", "as one picture"])
def test_notes_lie_where_they_are_played_in_their_parts_colours_and_can_be_hidden(lined_up, monkeypatch, most_shapes):
    monkeypatch.setattr(note_painting, "MOST_SHAPES", most_shapes)
    monkeypatch.setattr(lined_up.canvas.spectrogram, "paint", lambda *_: None)
    lined_up.view.show_pitches(36, 90)
    notes = duet().notes

    def hues(semitones=0):
        pitches = (notes.midi_pitch[(notes.part == part) & (notes.start_s == 8 * BEAT_S)][0] for part in (0, 1))
        points = (lined_up.point(played_s(8.5), pitch + semitones) for pitch in pitches)
        colours = (colour_at(lined_up.canvas.roll, point) for point in points)
        return [round(colour.hue(), -1) if colour.value() > 100 else None for colour in colours]

    flute, cello = (pytest.approx(QColor(theme.part_colour(part)).hue(), abs=10) for part in (0, 1))
    assert hues() == [flute, cello] and hues(1) == hues(-1) == [None, None]

    click_row(lined_up, "Parts", 0)
    assert hues() == [None, cello]
    lined_up.press(lined_up.control("Hide all"))
    assert hues() == [None, None]
    QTest.keyClick(lined_up.control("Parts", QListWidget), Qt.Key.Key_Return)
    assert hues() == [flute, None]


def test_a_repeat_and_a_key_are_named_and_each_playing_of_a_bar_can_be_reached(open_duet):
    editor = open_duet(performance(bars=(0, 1, 2, 3, 0, 1, 2, 3, 4, 5), semitones=2))
    findings = editor.score.panel.findings.lines
    assert "It is played a tone higher than written." in findings

    click_row(editor, "Findings", findings.index("Bars 1 to 4 are played twice."))
    assert editor.player.position_s == pytest.approx(played_s(16), abs=1)

    for beat in (8, 16 + 8, 8):
        go_to_bar(editor, 3)
        assert editor.player.position_s == pytest.approx(played_s(beat), abs=0.06)
    go_to_bar(editor, 77)
    assert editor.window.status.text.text() == "There is no bar 77."


def test_doubtful_places_are_marked_listed_and_stepped_through(lined_up):
    alignment = lined_up.document.song.alignment
    confidence = np.ones(4 * BARS + 1)
    confidence[[5, 6, 17]] = 0.2
    doubted = replace(alignment, passages=(replace(alignment.passages[0], confidence=confidence),))
    lined_up.document.commit("Doubt", lined_up.document.committed.with_score(alignment=doubted))
    lined_up.settle()
    first, second = (pytest.approx(tuple(played_s(np.array(beats))), abs=0.06) for beats in ((5, 7), (17, 18)))

    assert [line.split("   ")[1] for line in lined_up.score.panel.doubts.lines] == ["Bar 2", "Bar 5"]
    for key, expected in (("N", first), ("N", second), ("N", first), ("Shift+N", second), ("Shift+N", first)):
        lined_up.keys(key)
        assert lined_up.document.selection == expected
    click_row(lined_up, "Doubtful places", 1)
    assert lined_up.document.selection == second

    ruler, hints = lined_up.canvas.ruler, []
    lined_up.canvas.hinted.connect(hints.append)
    for time_s, is_red, hint in ((played_s(6), True, "20 %"), (played_s(10), False, "100 %"), (0.3, False, "Nothing")):
        point = lined_up.point(time_s, 0)
        point.setY(HEIGHT + 29)
        lined_up.mouse(QEvent.Type.MouseMove, ruler, point, is_down=False)
        assert hint in hints[-1]
        assert any(colour_at(ruler, point + QPoint(0, up)).red() > 200 for up in (0, 2)) == is_red


def test_clicks_fall_on_the_beats_and_the_balance_reaches_both_ends(lined_up):
    balance = lined_up.control("Balance", QDoubleSpinBox)

    for name in ("Beats", "Onsets"):
        lined_up.press(lined_up.control(name))
        lined_up.type_number(balance, 100)
        loud = np.flatnonzero(abs(lined_up.heard()[:, 0]) > 0.05)
        clicks_s = loud[np.diff(loud, prepend=-RATE) > RATE / 10] / RATE
        np.testing.assert_allclose(clicks_s, played_s(np.arange(4 * BARS)), atol=0.06)

    lined_up.type_number(balance, 0)
    np.testing.assert_array_equal(lined_up.heard(), performance())
    lined_up.type_number(balance, 50)
    assert level_db(lined_up.heard(), performance()) == pytest.approx(-3, abs=0.5)

    lined_up.press(lined_up.control("Remove"))
    assert lined_up.bench.monitoring.chosen is None and not balance.isEnabled()


def test_the_synthesiser_plays_the_shown_parts_in_time(lined_up):
    notes, span = duet().notes, slice(round(played_s(8.2) * RATE), round(played_s(8.9) * RATE))
    flute_hz, cello_hz = (
        440 * 2 ** ((notes.midi_pitch[(notes.part == part) & (notes.start_s == 8 * BEAT_S)][0] - 69) / 12)
        for part in (0, 1)
    )
    lined_up.keys("4")
    lined_up.type_number(lined_up.control("Balance", QDoubleSpinBox), 100)
    both = lined_up.heard()[span]

    click_row(lined_up, "Parts", 1)

    flute = lined_up.heard()[span]
    assert power_near(flute, RATE, cello_hz) < 1e-3 * power_near(both, RATE, cello_hz)
    assert power_near(flute, RATE, flute_hz) > 0.5 * power_near(flute, RATE, 0, RATE)
    lined_up.keys("1")
    np.testing.assert_array_equal(lined_up.heard(), performance())


def test_the_plots_show_the_slowing_down_and_a_click_goes_there(lined_up):
    tempo, times = lined_up.score.tempo, lined_up.control("Score time against recording time")
    lined_up.wait_until(lambda: times.is_drawn)

    for beat in (4, 20):
        assert tempo.curve.per_minute[beat] == pytest.approx(60 / (played_s(beat + 1) - played_s(beat)), rel=0.05)
    assert tempo.shown_range() == (tempo.curve.per_minute.min(), tempo.curve.per_minute.max())
    lined_up.drag_pixels(tempo, QPoint(round(lined_up.view.x(4)), 20))
    assert lined_up.player.position_s == pytest.approx(4, abs=0.15)
    line = times.widget.listDataItems()[0]
    assert np.interp(played_s(13), line.xData[:-1], line.yData[:-1]) == pytest.approx(13 * BEAT_S, abs=0.06)

    point = times.widget.mapFromScene(times.widget.getViewBox().mapViewToScene(QPoint(9, 5)))
    QTest.mouseClick(times.widget.viewport(), LEFT, pos=point)
    assert lined_up.player.position_s == pytest.approx(9, abs=0.15)
