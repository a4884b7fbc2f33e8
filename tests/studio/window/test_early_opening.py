"""A long recording plays while it is read. Here "long" is ten seconds, and the decoder stops until it is let go."""

import threading

import numpy as np
import pytest
import soundfile

from engine.audio import reader
from engine.audio.reader import read_recording
from engine.audio.spool import Spool
from engine.errors import FileError
from engine.progress import wait_for
from engine.project.open_save import save_song
from engine.project.song import Song
from studio.window.open_save import OPENING
from tests.sounds import RATE, noise, offset_of

SOUND, HELD_AT = noise(60), 20 * RATE


class Gate:
    def __init__(self):
        self.passed, self.error = threading.Event(), None

    def open(self, error=None):
        self.error = error
        self.passed.set()


@pytest.fixture
def gate(monkeypatch):
    gate, append = Gate(), Spool.append

    def held(spool, block):
        if spool.frames >= HELD_AT:
            wait_for(gate.passed)
            if gate.error:
                raise gate.error
        return append(spool, block)

    monkeypatch.setattr(reader, "LONG_S", 10)
    monkeypatch.setattr(reader, "HEAD_S", 1)
    monkeypatch.setattr(Spool, "append", held)
    return gate


@pytest.fixture
def editor(make_editor, tmp_path):
    soundfile.write(tmp_path / "long.wav", SOUND, RATE, "FLOAT")
    return make_editor(tools=[])


def begin(editor, name="long.wav"):
    editor.window.open(editor.folder / name)
    editor.wait_until(lambda: editor.document.early and editor.document.early.has(HELD_AT))


def soften(editor):
    editor.document.commit("Softer", editor.document.edits.with_mix(master_db=-6))


def test_it_plays_before_it_is_whole_and_on_without_a_break_in_the_same_view(editor, gate):
    begin(editor)
    editor.keys("Space")
    editor.wait_until(lambda: editor.player.position_s > 0.3)
    editor.drag((30, 60), (40, 60))
    editor.keys("Shift+F", "Ctrl+E")
    shown = editor.view.start_s, editor.view.end_s, editor.document.selection

    gate.open()
    editor.wait_until(lambda: editor.document.is_open)
    whole_at_s = editor.player.position_s
    editor.wait_until(lambda: editor.player.position_s > whole_at_s + 0.5)

    played = editor.card.played()
    played = played[played.any(axis=1)][200:]
    assert offset_of(played, SOUND) is not None and editor.card.opened == [""]
    assert (editor.view.start_s, editor.view.end_s, editor.document.selection) == shown
    assert editor.document.song.recording == read_recording(editor.folder / "long.wav")


def test_a_place_that_is_not_read_yet_plays_once_it_is(editor, gate):
    begin(editor)
    editor.keys("Space")
    editor.wait_until(lambda: editor.player.position_s > 0.2)
    editor.player.seek(50)
    editor.wait_until(lambda: len(editor.card.opened) == 2)
    editor.wait(0.2)
    editor.card.blocks.clear()
    assert editor.player.position_s == 50

    gate.open()
    editor.wait_until(lambda: editor.player.position_s > 50.3)

    assert offset_of(editor.card.played()[200:700], SOUND) == 50 * RATE + 200


def test_nothing_is_edited_or_written_until_it_is_whole_and_a_score_waits(make_editor, editor, gate, demo):
    editor = make_editor()
    begin(editor)

    soften(editor)
    editor.window.open(demo[1])
    editor.keys("Ctrl+S", "Ctrl+Shift+E")
    assert not editor.document.is_modified and not editor.window.side.isEnabled()
    assert [job.name for job in editor.bench.jobs.shown] == [OPENING] and editor.warnings == []

    gate.open()
    editor.wait_until(lambda: editor.document.edits.score.score is not None)
    assert editor.window.side.isEnabled() and editor.document.edits.mix.master_db == 0


@pytest.mark.parametrize("ending", ["a full disk", "cancel"])
def test_if_the_reading_ends_badly_the_earlier_work_comes_back(editor, gate, ending):
    editor.open_samples(noise(3), RATE)
    soften(editor)
    before = editor.heard()
    editor.answers.append("Discard")
    begin(editor)
    editor.keys("Space")

    if ending == "cancel":
        editor.bench.jobs.cancel(OPENING)
    else:
        gate.open(FileError("the disk", "is full"))
    editor.wait_until(lambda: editor.document.is_open)

    np.testing.assert_array_equal(editor.heard(), before)
    assert editor.document.is_modified and not editor.player.is_playing and len(editor.questions) == 1
    assert ["long.wav" in warning for warning in editor.warnings] == [True] * (ending != "cancel")


def test_with_nothing_open_before_a_cancel_leads_back_to_the_welcome(make_editor, editor, gate):
    editor = make_editor()
    begin(editor)

    editor.bench.jobs.cancel(OPENING)
    editor.settle()

    assert editor.window.welcome.isVisible() and not editor.document.has_sound and editor.warnings == []


def test_unsaved_work_is_asked_about_first_and_cancel_keeps_its_undo(editor, gate):
    editor.open_samples(noise(3), RATE)
    soften(editor)
    editor.answers.append("Cancel")

    editor.open(editor.folder / "long.wav")

    assert editor.document.seconds == 3 and editor.document.history.canUndo() and len(editor.questions) == 1


def test_a_project_plays_early_and_then_has_its_edits(editor, gate):
    gate.open()
    song = Song(read_recording(editor.folder / "long.wav"))
    save_song(editor.folder / "long.secco", song.with_edits(song.edits.with_mix(master_db=-6)))
    gate.passed.clear()

    begin(editor, "long.secco")
    gate.open()
    editor.wait_until(lambda: editor.document.is_open)

    assert editor.document.edits.mix.master_db == -6 and editor.document.project_path.name == "long.secco"


def test_a_promised_length_that_is_wrong_gives_way_to_the_true_one(editor, gate):
    soundfile.write(path := editor.folder / "long.flac", SOUND, RATE)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    begin(editor, "long.flac")
    assert editor.document.seconds == 60
    editor.player.seek(59)
    editor.keys("Space")

    gate.open()
    editor.wait_until(lambda: editor.document.is_open and not editor.player.is_playing)

    assert editor.document.seconds == pytest.approx(45, abs=1) == editor.player.position_s == editor.view.end_s
    assert ["ends early" in warning for warning in editor.warnings] == [True]


@pytest.mark.parametrize("name", ["long.flac", "long.ogg", "long.mp3"])
def test_every_offer_starts_with_the_samples_of_the_whole(gate, tmp_path, name):
    gate.open()
    soundfile.write(tmp_path / name, SOUND[: 12 * RATE], RATE)
    offers = []

    whole = read_recording(tmp_path / name, on_early=offers.append)

    assert whole == read_recording(tmp_path / name) and len(offers) == 2
    for early in offers:
        np.testing.assert_array_equal(early.head.samples(), whole.audio.read(0, early.head.frames))
    np.testing.assert_array_equal(offers[1].recording.audio.read(0, whole.audio.frames), whole.audio.samples())
