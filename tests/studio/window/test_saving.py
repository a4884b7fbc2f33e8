"""What is typed, and what another window has saved, both reach the project."""

import os

import numpy as np
import pytest
from PySide6.QtWidgets import QDoubleSpinBox

from engine.project.project_file import read_project
from studio.mix.tool import MixTool
from studio.room.tool import RoomTool
from tests.sounds import RATE, noise

CHANGED = "take.secco has been changed by another window or program."


def amount_field(editor):
    return editor.control("Amount", QDoubleSpinBox)


def set_amount(editor, percent, **options):
    editor.activate()
    editor.type_number(amount_field(editor), percent, **options)


def save(editor, *names):
    editor.files += [editor.folder / name for name in names]
    editor.keys("Ctrl+S")
    editor.settle()


def saved_amount(editor, name="take.secco"):
    return read_project(editor.folder / name).edits.room.amount


@pytest.fixture
def saved(make_editor):
    editor = make_editor(tools=[RoomTool])
    editor.open_samples(noise(1), RATE)
    set_amount(editor, 50)
    save(editor, "take.secco")
    return editor


@pytest.mark.parametrize(("answer", "percent"), [("Save", 90), ("Discard", 50)])
def test_opening_the_open_project_shows_what_the_file_holds_after_the_question(saved, answer, percent):
    set_amount(saved, 90)
    saved.answers.append(answer)

    saved.open(saved.folder / "take.secco")

    assert amount_field(saved).value() == percent and not saved.document.is_modified
    save(saved)
    assert saved_amount(saved) == percent / 100 and len(saved.questions) == 1


@pytest.mark.parametrize(
    ("keys", "name"), [("Ctrl+S", "take.secco"), ("Ctrl+Shift+S", "other.secco"), ("Ctrl+Q", "take.secco")]
)
def test_saving_and_quitting_take_a_number_that_was_not_entered(saved, keys, name):
    set_amount(saved, 70, enter=False)
    saved.files.append(saved.folder / name)

    saved.keys(keys)
    saved.settle()

    assert saved_amount(saved, name) == 0.7


def test_opening_another_song_asks_about_a_number_that_was_not_entered(saved):
    set_amount(saved, 70, enter=False)

    saved.open_samples(noise(2), RATE, "other.wav")

    assert saved_amount(saved) == 0.7 and saved.document.path.name == "other.wav"


@pytest.mark.parametrize("keys", [("Ctrl+S",), ("Return", "Ctrl+S"), ("Tab", "Ctrl+S")])
def test_an_emptied_field_keeps_its_value(saved, keys):
    set_amount(saved, "", enter=False)

    saved.keys("Backspace", *keys)
    saved.settle()

    assert saved_amount(saved) == 0.5 and amount_field(saved).text() == "50 %"


def test_an_export_takes_a_number_that_was_not_entered(make_editor):
    editor = make_editor(tools=[MixTool])
    editor.open_samples(noise(1), RATE)
    editor.type_number(editor.control("Master level", QDoubleSpinBox), -20, enter=False)

    np.testing.assert_allclose(editor.export(), noise(1) / 10, atol=1e-6)


@pytest.mark.parametrize(
    ("answer", "in_take", "in_mine"), [("Cancel", 0.2, None), ("Replace", 0.9, None), ("Save as…", 0.2, 0.9)]
)
def test_a_project_that_another_window_saved_is_replaced_only_on_request(saved, make_editor, answer, in_take, in_mine):
    other = make_editor(tools=[RoomTool])  # from here on, this one answers every dialog
    other.open(saved.folder / "take.secco")
    set_amount(other, 20)
    save(other)
    set_amount(saved, 90)
    other.answers.append(answer)
    other.files.append(saved.folder / "mine.secco")

    save(saved)

    assert other.questions == [CHANGED] and saved_amount(saved) == in_take
    assert (saved_amount(saved, "mine.secco") if (saved.folder / "mine.secco").exists() else None) == in_mine
    assert saved.document.is_modified == (answer == "Cancel")


def test_a_project_that_was_only_touched_or_deleted_is_saved_without_a_question(saved):
    for percent, disturb in ((60, lambda path: os.utime(path, (1e9, 1e9))), (70, os.unlink)):
        disturb(saved.folder / "take.secco")
        set_amount(saved, percent)
        save(saved)
        assert saved_amount(saved) == percent / 100 and saved.questions == []


@pytest.mark.parametrize("is_saved_since", [False, True])
def test_recovered_work_asks_before_it_replaces_a_later_save(saved, make_editor, is_saved_since):
    set_amount(saved, 90)
    saved.window.recovery.keep_now()
    copies = saved.folder / "home" / "data" / "recovery"
    left_behind = {f"crashed{path.suffix}": path.read_bytes() for path in copies.iterdir() if path.suffix != ".lock"}
    if is_saved_since:
        set_amount(saved, 20)
        save(saved)
    for name, content in left_behind.items():
        (copies / name).write_bytes(content)
    other = make_editor(tools=[RoomTool])
    assert other.window.recovery.offer()
    other.settle()
    other.answers.append("Cancel")

    save(other)

    assert (other.questions[1:], saved_amount(other)) == (([CHANGED], 0.2) if is_saved_since else ([], 0.9))
