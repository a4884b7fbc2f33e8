"""Practising in the real window."""

from functools import cache

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from engine.audio.audio import Audio
from engine.audio.metadata import Cue, Metadata
from engine.audio.reader import read_recording
from engine.audio.recording import Recording
from engine.audio.writer import write_audio
from engine.practice.edits import Marker
from engine.project.beats import beat_grid
from studio.canvas.bar_drawing import BARS_HEIGHT
from studio.canvas.ruler import HEIGHT
from tests.engine.practice.band import f_measure, perform, synthesise
from tests.measuring import strongest_hz
from tests.sounds import RATE, tone

TAKE = perform("rock", 3, seconds=16, bpm=120)
BARS_S = TAKE.beats_s[::4]
CONTROL, ALT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.AltModifier


@cache
def band(cents=0.0):
    return synthesise(TAKE, RATE, cents)


@pytest.fixture
def lesson(make_editor):
    editor = make_editor(tools=[])
    editor.open_samples(band(), RATE)
    return editor


def controls(editor):
    return editor.window.transport.practice


def commands(editor):
    return editor.window.commands.practice


def grid(editor):
    return beat_grid(editor.document.song)


def on_bars(editor, time_s):
    return QPointF(editor.view.x(time_s), editor.canvas.ruler.height() - BARS_HEIGHT / 2)


def on_markers(editor, time_s):
    return QPointF(editor.view.x(time_s), HEIGHT + 9)


def test_speed_and_key_are_heard_while_playing_and_are_exported_and_undone(make_editor):
    editor = make_editor(tools=[])
    editor.open_samples(tone(440, 12), RATE)
    editor.keys("L", "Space")
    editor.wait_until(lambda: editor.player.position_s > 0.2)

    editor.type_number(controls(editor).speed.field, 80)
    editor.type_number(controls(editor).key.field, -2)
    editor.wait_until(lambda: abs(strongest_hz(editor.card.played()[-4096:], RATE) - 392) < 1, 60)
    editor.keys("Space")
    exported = editor.export()

    assert len(exported) == 15 * RATE and strongest_hz(exported, RATE) == pytest.approx(392, abs=0.5)
    assert "2 semitones lower" in commands(editor).badge.text() and commands(editor).badge.isVisible()
    editor.keys("Ctrl+Z", "Ctrl+Z")
    np.testing.assert_array_equal(editor.export("again.wav"), tone(440, 12))
    assert not commands(editor).badge.isVisible() and controls(editor).speed.value == 100


def test_one_click_tunes_to_440_and_the_canvas_names_the_key(make_editor):
    editor = make_editor(tools=[])
    editor.open_samples(band(cents=30), RATE)
    editor.keys("F7", "F7")

    editor.press(controls(editor).tune)
    editor.wait_until(lambda: controls(editor).cents.value() != 0)

    assert editor.document.edits.practice.semitones == pytest.approx(-2.3, abs=0.03)
    assert controls(editor).key.value == -2 and "B♭ major" in commands(editor).badge.text()


def test_a_drag_along_the_bars_selects_whole_bars_and_one_on_the_canvas_snaps_to_beats(lesson):
    lesson.drag_pixels(lesson.canvas.ruler, on_bars(lesson, BARS_S[3] + 1.2), on_bars(lesson, BARS_S[1] + 0.7))
    assert lesson.document.selection == pytest.approx(BARS_S[[1, 4]], abs=0.03)

    lesson.drag((TAKE.beats_s[21] + 0.08, 60), (TAKE.beats_s[26] - 0.08, 60))
    assert lesson.document.selection == tuple(grid(lesson).time_s[[21, 26]])

    lesson.drag((TAKE.beats_s[1] + 0.08, 60), (TAKE.beats_s[3] - 0.08, 60), held=ALT)
    assert lesson.document.selection == pytest.approx(TAKE.beats_s[[1, 3]] + [0.08, -0.08], abs=0.001)


def go_to_bar(editor, number):
    editor.keys("Ctrl+G")
    editor.wait_until(editor.window.transport.bar.field.hasFocus)
    QTest.keyClicks(editor.focus(), str(number))
    editor.keys("Return")


def test_go_to_bar(lesson):
    go_to_bar(lesson, 5)

    assert lesson.player.position_s == pytest.approx(BARS_S[4], abs=0.03)
    assert lesson.window.transport.bar.tempo.text() in ("119 bpm", "120 bpm", "121 bpm")


def test_with_a_score_the_bars_are_its_own_in_every_tool(editor, demo):
    editor.open(demo[0])
    editor.open(demo[1])
    editor.tool("Mix")
    lines_s = editor.window.side.tools[2].reviewer.review.bar_lines.audio_s

    go_to_bar(editor, 3)
    assert editor.player.position_s == pytest.approx(lines_s[2])
    editor.drag_pixels(editor.canvas.ruler, *(QPointF(editor.view.x(lines_s[at] + 0.5), HEIGHT + 9) for at in (1, 2)))
    assert editor.document.selection == pytest.approx(lines_s[[1, 3]])


def test_beats_are_halved_pinned_and_put_back(lesson):
    commands(lesson).beats.changes[0].trigger()
    assert f_measure(grid(lesson).time_s, TAKE.beats_s[::2]) > 0.95
    lesson.keys("Ctrl+Z")

    to_s = TAKE.beats_s[9] + 0.12
    lesson.drag_pixels(lesson.canvas.ruler, on_bars(lesson, TAKE.beats_s[9]), on_bars(lesson, to_s), held=CONTROL)
    lesson.settle()
    assert grid(lesson).pins_s == pytest.approx([to_s]) and grid(lesson).time_s[9] == pytest.approx(to_s)

    lesson.double_click(lesson.canvas.ruler, on_bars(lesson, to_s))
    lesson.settle()
    assert grid(lesson).time_s[9] == pytest.approx(TAKE.beats_s[9], abs=0.03)


def test_tapping_sets_the_tempo(lesson, monkeypatch):
    clock = type("Clock", (), {"monotonic": iter([0.0, 1.02, 1.99, 3.01]).__next__})
    monkeypatch.setattr("studio.practice.beat_commands.time", clock)

    lesson.keys(*["Ctrl+T"] * 4)
    lesson.wait_until(lambda: lesson.document.edits.practice.grid is not None)

    assert 60 / grid(lesson).period_s() == pytest.approx(60, abs=1)


def test_the_click_and_the_count_in_go_into_an_export_only_when_asked(lesson):
    lesson.press(controls(lesson).click)
    controls(lesson).count_in.chosen.emit(1)
    np.testing.assert_array_equal(lesson.export(), band())

    commands(lesson).click.exported.trigger()
    exported = lesson.export("clicked.wav")

    lead = len(exported) - len(band())
    clicks = exported[:, 0] - np.pad(band()[:, 0], (lead, 0))
    loud = np.flatnonzero(abs(clicks) > 0.05)
    clicks_s = (loud[np.diff(loud, prepend=-RATE) > RATE // 10] - lead) / RATE
    counted_s = clicks_s[clicks_s < 0]
    assert len(counted_s) >= 3 and np.diff(counted_s) == pytest.approx(0.5, abs=0.01)
    assert f_measure(clicks_s[clicks_s > TAKE.beats_s[0] - 0.1], TAKE.beats_s, 0.03) == 1


def test_a_loop_gains_speed_each_time_round_up_to_the_recordings_own(lesson):
    lesson.type_number(controls(lesson).speed.field, 85)
    controls(lesson).loop_step.chosen.emit(0.1)
    lesson.document.select((2.0, 2.4))
    speeds = set()
    lesson.document.changed.connect(lambda: speeds.add(lesson.document.edits.practice.speed))
    laps = []
    lesson.player.lapped.connect(lambda: laps.append(1))

    lesson.keys("L", "Space")
    lesson.wait_until(lambda: len(laps) >= 4)

    assert speeds - {0.85} == {0.95, 1.0}


def test_a_section_is_named_looped_with_a_click_moved_and_exchanged_as_labels(lesson):
    lesson.document.select((4.0, 8.0))
    lesson.keys("Ctrl+B")
    QTest.keyClicks(lesson.focus(), "Verse of it")
    lesson.keys("Return", "Esc")
    assert lesson.document.edits.practice.markers == (Marker(4.0, "Verse of it", 8.0),)
    assert lesson.document.selection is None and not lesson.player.is_playing

    lesson.drag_pixels(lesson.canvas.ruler, on_markers(lesson, 6))
    assert lesson.document.selection == (4.0, 8.0) and lesson.player.is_looping

    lesson.drag_pixels(lesson.canvas.ruler, on_markers(lesson, 7.99), on_markers(lesson, 8.99), held=ALT)
    (lesson.folder / "more.txt").write_text("1.5\t1.5\tBreath\n")
    lesson.window.open(lesson.folder / "more.txt")
    lesson.settle()
    lesson.files.append(lesson.folder / "out.txt")
    next(each for each in commands(lesson).markers.menu if each and each.text() == "&Export labels…").trigger()
    lesson.settle()
    assert (lesson.folder / "out.txt").read_text() == "1.500000\t1.500000\tBreath\n4.000000\t9.000000\tVerse of it\n"


def test_practice_tracks_are_written_for_each_part_at_the_chosen_speed(lesson):
    lesson.type_number(controls(lesson).speed.field, 200)
    (folder := lesson.folder / "tracks").mkdir()
    lesson.files.append(folder)

    commands(lesson).tracks["left-out"].trigger()
    lesson.settle()

    frames = {path.name: soundfile.info(path).frames for path in folder.iterdir()}
    assert frames == dict.fromkeys(["1-Voice left-out.wav", "2-Backing left-out.wav"], round(len(band()) / 2))


def test_a_project_reopens_as_it_was_left(make_editor, tmp_path, monkeypatch):
    def state(editor):
        view, player, tool = editor.view, editor.player, editor.window.side.current.name
        zoom = view.start_s, view.end_s, view.lowest, view.highest
        return tool, zoom, player.position_s, editor.document.selection, player.is_looping

    first = make_editor()
    first.open_samples(band()[: 8 * RATE], RATE)
    first.tool("Score")
    first.drag((3, 60), (5, 60))
    first.keys("L", "Ctrl+=", "Alt+=")
    first.files.append(project := tmp_path / "lesson.secco")
    first.keys("Ctrl+S")
    first.settle()
    saved = state(first)
    first.keys("Right", "Ctrl+=")
    left = state(first)

    first.open(tmp_path / "song.wav")
    first.open(project)
    monkeypatch.setenv("SECCO_HOME", str(tmp_path / "elsewhere"))
    other = make_editor()
    other.open(project)

    assert state(first) == left != saved == state(other)
    assert not first.document.is_modified


def test_a_wavs_cues_become_markers_and_an_export_holds_them_as_edited(make_editor, tmp_path):
    cues = Cue(1.0, "Breath", note="softly"), Cue(2.0, "Wrong"), Cue(3.0, "Verse", 5.0)
    source = Recording(Audio.of(tone(220, 6), RATE), metadata=Metadata(cues=cues))
    write_audio({tmp_path / "cued.wav": source.audio}, source)
    editor = make_editor(tools=[])
    editor.open(tmp_path / "cued.wav")
    markers = editor.document.edits.practice.markers
    assert markers == (Marker(1.0, "Breath"), Marker(2.0, "Wrong"), Marker(3.0, "Verse", 5.0))
    assert not editor.document.is_modified

    commands(editor).markers.remove(markers[1])
    commands(editor).markers.rename(markers[2], "Chorus")
    editor.type_number(controls(editor).speed.field, 200)
    editor.export()

    written = read_recording(tmp_path / "export.wav").metadata.cues
    assert [(cue.start_s, cue.name, cue.end_s, cue.note) for cue in written] == [
        (0.5, "Breath", None, "softly"),
        (1.5, "Chorus", 2.5, ""),
    ]
