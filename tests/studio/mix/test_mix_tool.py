from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDoubleSpinBox, QSlider

from engine.jobs.voice import melody_of
from engine.score.midi_writer import write_midi
from engine.score.reader import read_score
from engine.score.score import Part
from engine.voice.expression import NoteEdit
from studio.mix.tool import MixTool
from tests.ensemble import RATE, TUNE, as_written, hz, middle_of, score, stems
from tests.measuring import cents_between, level_db, power_near, strongest_hz

VOICE, RIGHT, LEFT = stems()
MIX = VOICE + RIGHT + LEFT


def opened(make_editor, samples=MIX):
    editor = make_editor(tools=[MixTool])
    editor.open_samples(samples, RATE)
    return editor, editor.tool("Mix")


def open_score(editor):
    write_midi(editor.folder / "song.mid", score())
    editor.document.commit("Open", editor.document.committed.with_new_score(read_score(editor.folder / "song.mid")))
    editor.settle()


@pytest.fixture
def scored(make_editor):
    editor, tool = opened(make_editor)
    open_score(editor)
    return editor, tool


def names(tool):
    return [strip.stem.name for strip in tool.panel.rack.strips]


def sung_db(samples, beat):
    return 10 * np.log10(np.divide(*(power_near(own[middle_of(beat)], RATE, hz(TUNE[beat])) for own in (samples, MIX))))


def test_karaoke_takes_one_click_and_a_score_does_not_drop_it(make_editor):
    editor, tool = opened(make_editor)
    assert names(tool) == ["Voice", "Backing"]
    np.testing.assert_array_equal(editor.heard(), MIX)

    editor.press(editor.control("Karaoke"))
    karaoke = editor.heard()
    open_score(editor)

    assert sung_db(karaoke, 2) < -15 and editor.control("Mute Voice").isChecked()
    np.testing.assert_array_equal(editor.heard(), karaoke)
    editor.keys("P")
    assert names(tool) == ["Voice", "Piano"]
    np.testing.assert_array_equal(editor.heard(), MIX)
    editor.keys("P")
    np.testing.assert_array_equal(editor.export(), karaoke)


def test_a_drag_is_heard_as_it_goes_and_is_one_undo_step(scored):
    editor, _ = scored
    fader, steps = editor.control("Voice level", QSlider), editor.document.history.count()

    editor.slide(fader, 0.5, release=False)
    assert sung_db(editor.heard(), 2) == pytest.approx(editor.control("Voice level", QDoubleSpinBox).value(), abs=0.3)
    editor.slide(fader, 1.0)

    assert sung_db(editor.heard(), 2) == pytest.approx(12, abs=0.3)
    assert editor.document.history.count() == steps + 1
    editor.double_click(fader, fader.rect().center())
    np.testing.assert_array_equal(editor.heard(), MIX)


def test_the_editor_remix_and_render_give_the_same_samples(scored, secco_command):
    editor, _ = scored
    folder = editor.folder
    editor.type_number(editor.control("Piano level", QDoubleSpinBox), -7.5)
    editor.slide(editor.control("Voice pan"), 0.0)
    editor.files += [folder / "mix.wav", folder / "song.secco"]
    editor.press(editor.control("Export mix…"))
    editor.keys("Ctrl+S")
    editor.settle()

    flags = "--gain", "piano=-7.5", "--pan", "1=-1", "-o", folder / "remix.wav"
    secco_command("remix", folder / "song.wav", folder / "song.mid", *flags)
    secco_command("render", folder / "song.secco", "-o", folder / "render.wav")

    assert level_db(editor.heard() - MIX, MIX) > -10
    for name in ("mix.wav", "remix.wav", "render.wav"):
        np.testing.assert_array_equal(soundfile.read(folder / name, dtype="float32")[0], editor.heard())


def test_one_hand_is_soloed_and_the_stems_are_exported(scored):
    editor, tool = scored
    editor.press(editor.control("A strip for each staff"))
    editor.press(editor.control("Solo Piano (lower)"))
    (folder := editor.folder / "stems").mkdir()
    (folder / "song-Voice.wav").write_text("mine")
    editor.files += [folder, folder]

    editor.press(editor.control("Export stems…"))
    editor.settle()
    assert (folder / "song-Voice.wav").read_text() == "mine"
    editor.answers.append("Replace")
    editor.press(editor.control("Export stems…"))

    assert level_db(editor.heard() - LEFT, LEFT) < -10
    assert [strip.title.is_heard for strip in tool.panel.rack.strips] == [False, False, True]
    written = [soundfile.read(path)[0] for path in folder.iterdir()]
    assert len(written) == 3 and level_db(sum(written) - MIX, MIX) < -100


def test_notes_are_picked_with_the_mouse_and_muted_or_soloed(scored):
    editor, tool = scored

    editor.drag((2.3, TUNE[2]))
    editor.drag((3.9, TUNE[4]), held=Qt.KeyboardModifier.ShiftModifier)
    editor.keys("M")
    muted = editor.heard()
    editor.keys("U", "Esc")
    assert not len(tool.picking.picked)
    editor.drag((0.1, 55), (7.2, 36))
    editor.keys("S")

    assert sung_db(muted, 2) < -20 and sung_db(muted, 4) < -20 and sung_db(muted, 3) > -0.5
    assert level_db(editor.heard() - LEFT, LEFT) < -10
    assert tool.panel.marks.text() == "8 notes selected, 8 notes soloed."
    editor.keys("S")
    np.testing.assert_array_equal(editor.heard(), MIX)


def test_notes_are_picked_from_the_keyboard(scored):
    editor, _ = scored
    editor.canvas.setFocus()

    editor.keys("N", "Up", "Up", "N", "Shift+N", "M")

    assert [sung_db(editor.heard(), beat) < -20 for beat in range(4)] == [False, True, True, False]


def test_meters_follow_the_playhead_and_clipping_latches(scored):
    editor, tool = scored
    rack, place = tool.panel.rack, slice(round(2.28 * RATE), round(2.32 * RATE))
    editor.player.seek(2.3)
    editor.press(editor.control("Mute Piano"))
    editor.settle()

    assert rack.strips[0].meter.level_db == pytest.approx(20 * np.log10(np.abs(VOICE[place]).max()), abs=1)
    assert rack.strips[1].meter.level_db < -100 and not rack.master.clip.isChecked()

    editor.player.seek(0.0)
    editor.type_number(editor.control("Master level", QDoubleSpinBox), 20)
    editor.player.set_looping(True)
    editor.keys("Space")
    editor.wait_until(rack.master.clip.isChecked)
    editor.keys("Space", "Ctrl+Z")
    editor.settle()

    assert rack.master.clip.text().startswith("Clipping by")
    editor.press(rack.master.clip)
    assert rack.master.clip.text() == "No clipping"


def test_a_live_recording_is_made_drier_with_a_note_fixed_and_the_singer_louder(make_editor):
    live = stems(t60_s=1.0).sum(axis=0)
    editor, _ = opened(make_editor, live)
    document, melody = editor.document, melody_of(editor.document.song)
    notes = [replace(note, edit=NoteEdit(shift_cents=60)) if note.midi_pitch > 75 else note for note in melody.notes]
    edits = document.committed.with_voice(melody=replace(melody, notes=tuple(notes)))
    document.commit("Retune", edits.with_room(treat_as_reverberant=True))

    editor.slide(editor.control("Room level", QSlider), 0.0)
    drier = editor.heard()
    editor.type_number(editor.control("Voice level", QDoubleSpinBox), 4)
    heard, tail = editor.heard(), slice(round(6.9 * RATE), None)

    assert document.edits.room.amount == 1 and level_db(drier[tail], live[tail]) < -3
    assert cents_between(strongest_hz(heard[middle_of(4)], RATE, 500, 1000), hz(TUNE[4])) == pytest.approx(60, abs=20)
    assert sung_db(heard, 2) - sung_db(drier, 2) == pytest.approx(4, abs=0.5)

    document.commit("Curve", document.committed.with_room(curve=((1.0, 0.5),)))
    assert not editor.control("Room level", QSlider).isEnabled()


def test_pan_is_off_for_mono_and_says_why(make_editor):
    editor, tool = opened(make_editor, MIX[: 2 * RATE, 0])

    assert not editor.control("Voice pan").isEnabled() and "mono" in tool.panel.remarks.text()


def test_an_orchestra_with_odd_names_fits_the_panel(scored):
    editor, tool = scored
    parts = tuple(Part(f"<b>Horn & {'very ' * 30}long {number}", 60) for number in range(24))
    written = replace(score(), parts=parts, notes=replace(score().notes, part=np.arange(24)))
    edits = editor.document.committed.with_new_score(written).with_score(alignment=as_written(written))

    editor.document.commit("Open", edits)
    editor.wait_until(lambda: len(names(tool)) == 24)
    editor.press(editor.control(f"Solo {parts[2].name}"))

    assert sung_db(editor.heard(), 0) > -1 and sung_db(editor.heard(), 1) < -20
    assert tool.panel.minimumSizeHint().width() <= 300
    editor.keys("Ctrl+Shift+R")
    np.testing.assert_array_equal(editor.heard(), MIX)
