"""The export dialog, and presets and batches in the window."""

import threading

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog, QPushButton

import secco
from engine.audio import writer
from engine.practice.edits import Marker
from studio.playback.buffer import Buffer
from studio.playback.ring import Ring
from studio.window.batch_dialog import NOTICES, STATE, BatchDialog
from tests.engine.audio.probing import probe, probed_chapters
from tests.engine.audio.test_video import concert, packets
from tests.sounds import RATE, noise


@pytest.fixture
def editor(make_editor, tmp_path):
    editor = make_editor(tools=[])
    soundfile.write(tmp_path / "song.flac", noise(3), RATE, "PCM_24")
    editor.open(tmp_path / "song.flac")
    return editor


def choose(choice, words):
    """Walk the list with the arrow keys."""
    wanted = choice.findText(words, Qt.MatchFlag.MatchStartsWith)
    assert wanted >= 0 and choice.isEnabled()
    for _ in range(abs(wanted - choice.currentIndex())):
        QTest.keyClick(choice, Qt.Key.Key_Down if wanted > choice.currentIndex() else Qt.Key.Key_Up)


def shown(fields):
    return [choice.currentText() for choice in (fields.format, fields.bit_depth, fields.rate)]


def export(editor, name, use=None, keys="Ctrl+Shift+E"):
    editor.in_export_dialog += [use] if use else []
    editor.files.append(editor.folder / name)
    editor.activate()
    editor.keys(keys)
    editor.settle()
    return editor.folder / name


def test_the_defaults_are_the_inputs_and_choices_are_obeyed_and_remembered(editor):
    def first(dialog):
        assert shown(dialog.fields) == [
            "As the input (FLAC)",
            "As the input (24-bit)",
            f"As the input ({RATE / 1000:g} kHz)",
        ]
        place = dialog.go.pos()
        editor.wait_until(lambda: "LUFS" in dialog.measured.text())
        assert f"{-secco.loudness(editor.folder / 'song.flac')[0]:.1f} LUFS, true peak" in dialog.measured.text()
        for choice, words in (
            (dialog.fields.format, "WAV"),
            (dialog.fields.bit_depth, "16"),
            (dialog.fields.rate, "48"),
        ):
            choose(choice, words)
        editor.press(dialog.fields.normalise)
        editor.type_number(dialog.fields.target, -30, enter=False)
        assert dialog.go.pos() == place

    def second(dialog):
        assert shown(dialog.fields) == ["WAV", "16-bit", "48 kHz"] and dialog.fields.target.value() == -30
        choose(dialog.fields.format, "Opus")
        choose(dialog.fields.bit_rate, "64")

    wav = export(editor, "out.wav", first)
    assert (soundfile.info(wav).subtype, soundfile.info(wav).samplerate) == ("PCM_16", 48000)
    assert secco.loudness(wav)[0] == pytest.approx(-30, abs=0.1)
    assert int(probe(export(editor, "out.opus", second))["format"]["bit_rate"]) == pytest.approx(64000, rel=0.3)


def test_a_mix_is_limited_by_default_and_keeps_its_depth(editor):
    editor.document.commit("Louder", editor.document.edits.with_mix(master_db=24))
    assert np.abs(editor.export()).max() <= 1 < np.abs(editor.heard()).max()
    assert soundfile.info(editor.folder / "export.wav").subtype == "PCM_24" and "limited" in editor.warnings[0]


def test_markers_follow_the_selection(editor):
    editor.document.commit("Mark", editor.document.edits.with_practice(markers=(Marker(0.2, "A"), Marker(1.5, "B"))))
    editor.document.select((1, 2))
    assert probed_chapters(probe(export(editor, "part.wav", keys="Ctrl+Alt+E"))) == [(0.5, "B")]


def test_a_videos_track_is_chosen_once_and_goes_back_into_the_video(editor, secco_command):
    source = concert(editor.folder / "gig.mp4", "mov_text")
    editor.answers.append("Track 2")
    editor.open(source)
    editor.document.commit("Softer", editor.document.edits.with_mix(master_db=-6))
    editor.files.append(editor.folder / "gig.secco")
    editor.keys("Ctrl+S")
    editor.settle()

    def check(dialog):
        assert shown(dialog.fields)[0] == "As the input (MP4 video)"

    assert secco_command("render", editor.folder / "gig.secco", "-o", editor.folder / "rendered.mp4")[0] == 0
    for out in (export(editor, "out.mp4", check), editor.folder / "rendered.mp4"):
        assert [packets(out, stream)[1] == packets(source, stream)[1] for stream in range(3)] == [True, True, False]
    assert editor.warnings == []

    def slowed(dialog):
        assert shown(dialog.fields)[0] == "WAV" and "cannot change speed" in dialog.note.text()

    editor.document.commit("Slower", editor.document.edits.with_practice(speed=0.8))
    assert not export(editor, "slow.mp4", slowed).exists() and "cannot change speed" in editor.warnings[0]


def test_playback_folds_by_the_speakers(editor, monkeypatch):
    samples = np.pad(noise(1, channels=1), ((0, 0), (2, 1)))  # in quad, this would be the back left
    soundfile.write(path := editor.folder / "four.wav", samples, RATE, format="WAVEX")
    content = bytearray(path.read_bytes())
    content[40:44] = (0x107).to_bytes(4, "little")
    path.write_bytes(content)
    editor.open(path)
    requests, lay = [], Buffer._lay
    monkeypatch.setattr(Buffer, "_lay", lambda self, *given: requests.append(given) or lay(self, *given))
    editor.keys("Space")
    editor.wait_until(lambda: requests)

    left, right = lay(Buffer(Ring(RATE, 2)), *requests[0]).sound.samples().T
    assert left.any() and np.array_equal(left, right)


def test_a_preset_is_kept_and_run_over_a_folder_which_can_be_stopped_and_resumed(editor, monkeypatch):
    (songs := editor.folder / "songs").mkdir()
    for name in ("a.wav", "c.flac"):
        soundfile.write(songs / name, noise(1), RATE, "PCM_24")
    (songs / "b.wav").write_text("not sound")
    editor.document.commit("Softer", editor.document.edits.with_mix(master_db=-6))
    editor.keys("Ctrl+Shift+B")
    dialog, may_go_on, write_audio = editor.window.findChild(BatchDialog), threading.Event(), writer.write_audio

    def press(text):
        editor.press(next(own for own in dialog.findChildren(QPushButton) if own.text() == text))

    def states():
        return [dialog.files.topLevelItem(index).text(STATE) for index in range(3)]

    def held_up(outputs, like, progress, settings):
        while next(iter(outputs)).name == "c.flac" and not may_go_on.wait(0.01):
            progress(0)
        return write_audio(outputs, like, progress, settings)

    monkeypatch.setattr(writer, "write_audio", held_up)
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("Soft", True))
    press("Keep as…")
    editor.document.history.undo()
    editor.files += [songs, out := editor.folder / "out"]
    press("Add a folder…")
    press("Start")
    editor.wait_until(lambda: states()[2] == "50 %")
    press("Stop")
    assert states() == ["Done", "Failed", "Stopped"] and dialog.files.topLevelItem(1).text(NOTICES)

    editor.wait(0.1)
    may_go_on.set()
    press("Start")
    editor.settle()
    assert states() == ["Done before", "Failed", "Done"] and editor.questions == []
    np.testing.assert_allclose(secco.load(out / "c.flac").read(), noise(1) * 10 ** (-6 / 20), atol=1e-6)
    press("Use on the song")
    assert editor.document.edits.mix.master_db == -6
