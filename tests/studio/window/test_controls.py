"""A click on a slider changes nothing, and one control serves notes that differ."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox, QSlider

from tests.studio.voice import singer as sung


@pytest.fixture
def truth(monkeypatch):
    monkeypatch.setattr("engine.voice.pitch.analysis.find_melody", lambda *_, **__: sung.true_melody())


@pytest.fixture
def corrected(make_editor, truth):
    """Every note is chosen and in tune. Only the last, which was 30 cents sharp, has been shifted."""
    singer = sung.Singer(make_editor, sung.voice() + sung.backing())
    singer.keys("Ctrl+A", "Q")
    assert shifts(singer) == [0, 0, 0, -30]
    return singer


def shifts(singer):
    return [round(note.edit.shift_cents, 2) for note in singer.melody.notes]


def click_and_slip(editor, slider):
    handle = slider.handle_rect()
    for x in (handle.left() + 1, handle.center().x(), handle.right() - 1):
        at = QPoint(x, handle.center().y())
        editor.drag_pixels(slider, at)
        editor.drag_pixels(slider, at, at + QPoint(1, 1))


def test_a_click_on_the_handle_of_any_slider_changes_nothing(make_editor, truth):
    editor, clicked = make_editor(), set()
    editor.open_samples(np.column_stack([sung.voice() + sung.backing()] * 2), sung.RATE)
    between_steps = editor.document.edits.with_room(amount=0.333, smoothing_s=0.1333).with_mix(master_db=-3.3)
    editor.document.commit("Values that no slider can give", between_steps)
    for name in ("Room", "Voice", "Mix"):
        panel = editor.tool(name).panel
        if name == "Voice":
            editor.canvas.setFocus()
            editor.keys("Ctrl+A", "Q")
        before = editor.document.edits
        for slider in filter(QSlider.isEnabled, panel.findChildren(QSlider)):
            editor.control(slider.accessibleName(), QSlider)
            click_and_slip(editor, slider)
            assert editor.document.edits is before, slider.accessibleName()
            clicked.add(slider.accessibleName())
    assert clicked >= {"Amount", "Smoothing", "Shift", "Vibrato depth", "Master level", "Voice pan"}


def test_a_drag_that_comes_back_changes_nothing(corrected):
    slider = corrected.editor.control("Shift", QSlider)
    at = slider.handle_rect().center()

    corrected.editor.drag_pixels(slider, at, at + QPoint(20, 0), at)

    assert corrected.steps == ["Correct pitch"] and not corrected.document.is_previewing


def test_a_slider_moves_each_note_from_its_own_value(corrected):
    corrected.editor.slide(corrected.editor.control("Shift", QSlider), 0.6)

    moved = corrected.field("Shift").value()
    assert moved > 150 and shifts(corrected) == [moved, moved, moved, moved - 30]
    assert sung.pitch_in(corrected.heard(), 4.7, 5.1, 61) == pytest.approx(59 + moved / 100, abs=0.06)
    assert corrected.steps == ["Correct pitch", "Shift"]


def test_a_typed_number_moves_each_and_the_equals_key_makes_them_alike(corrected):
    field = corrected.field("Shift")
    assert "from -30 cents to 0 cents" in field.toolTip() and corrected.field("Level").spread is None
    corrected.type("Shift", 0)
    assert corrected.steps == ["Correct pitch"]
    corrected.type("Shift", 100)
    assert shifts(corrected) == [100, 100, 100, 70]

    corrected.editor.type_number(field, "50=", enter=False)

    assert shifts(corrected) == [50] * 4 and "differ" not in field.toolTip()


def test_a_double_click_resets_every_note(corrected):
    slider = corrected.editor.control("Shift", QSlider)

    corrected.editor.double_click(slider, slider.handle_rect().center())

    assert shifts(corrected) == [0] * 4


def test_vibratos_keep_their_difference_and_a_note_without_one_is_shown(corrected):
    for index, depth in ((0, 30), (1, 80)):
        corrected.click(index)
        corrected.type("Vibrato depth", depth, page="Vibrato")
    corrected.click(0)
    corrected.click(2, held=sung.CONTROL)
    corrected.click(1, held=sung.CONTROL)
    switch = corrected.editor.control("Vibrato", QCheckBox)
    assert switch.checkState() == Qt.CheckState.PartiallyChecked

    corrected.type("Vibrato depth", 90, page="Vibrato")

    assert [note.edit.vibrato.depth_cents for note in corrected.melody.notes[:3]] == [40, 90, 90]
    assert switch.checkState() == Qt.CheckState.Checked


def test_a_button_takes_a_number_that_was_not_entered(corrected):
    corrected.keys("Ctrl+Z")
    corrected.editor.type_number(corrected.field("Strength"), 50, enter=False)

    corrected.press("Correct pitch")

    assert shifts(corrected) == [0, 0, 0, -15]


def test_saving_takes_a_pitch_that_was_not_entered(corrected, tmp_path):
    corrected.click(0)
    corrected.editor.type_number(corrected.field("Pitch"), "B3", enter=False)
    corrected.editor.files.append(tmp_path / "take.secco")

    QTest.keyClick(corrected.field("Pitch"), Qt.Key.Key_S, sung.CONTROL)

    assert shifts(corrected)[0] == 200 and not corrected.document.is_modified
