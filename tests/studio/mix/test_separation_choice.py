import threading

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QPushButton

from engine.stems import separation
from engine.stems.catalogue import CATALOGUE
from engine.stems.chunks import Chunker
from studio.mix.tool import MixTool
from studio.separation.mdx_dialog import MdxDialog
from tests.measuring import level_db
from tests.models import install, quartet, write_mdx
from tests.sounds import noise

TRUE = quartet(3)
MIX = sum(TRUE.values())


@pytest.fixture
def mixing(make_editor, hub):
    editor = make_editor(tools=[MixTool])
    editor.open_samples(MIX, 44100)
    editor.tool("Mix")
    return editor


def pick(choice, text):
    choice.showPopup()
    item = choice.model().index(choice.findText(text, Qt.MatchFlag.MatchStartsWith), 0)
    choice.view().setCurrentIndex(item)
    QTest.keyClick(choice.view(), Qt.Key.Key_Return)
    QApplication.processEvents()


def choose(editor, text):
    pick(editor.control("Separation", QComboBox), text)
    editor.activate()


def names(editor):
    editor.settle()
    rack = editor.window.side.current.panel.rack
    editor.wait_until(lambda: rack._shown is not None)
    return [strip.name for strip in rack.strips]


def test_an_absent_model_is_fetched_only_on_a_yes_and_a_failure_leaves_the_built_in_one(mixing, hub, tmp_path):
    hub.offer("htdemucs", tmp_path)
    mixing.answers.append("Cancel")
    choose(mixing, "HT Demucs (get 166 MB)")
    assert names(mixing) == ["Voice", "Backing"] and not hub.asked

    hub.cut_at = 3000
    choose(mixing, "HT Demucs (get")
    assert names(mixing) == ["Voice", "Backing"] and "broke off" in mixing.window.banner.text.text()
    assert mixing.control("Separation", QComboBox).currentText() == "Built in"
    hub.cut_at = None
    mixing.press(mixing.window.banner.remedy)

    assert names(mixing) == ["Voice", "Drums", "Bass", "Other"] and hub.asked[-1] == ("GET", 3000)
    mixing.press(mixing.control("Solo Drums"))
    assert level_db(mixing.heard() - TRUE["drums"], TRUE["drums"]) < -35


def test_karaoke_and_a_cappella_never_cancel(mixing):
    install()
    choose(mixing, "HT Demucs")
    names(mixing)
    karaoke, a_cappella = (mixing.control(name, QPushButton) for name in ("Karaoke", "A cappella"))
    for name in ("Solo Drums", "Mute Drums"):
        mixing.press(mixing.control(name))

    for pressed, other, wanted in [
        (karaoke, a_cappella, MIX - TRUE["voice"]),
        (a_cappella, karaoke, TRUE["voice"]),
    ] * 2:
        mixing.press(pressed)
        assert pressed.isChecked() and not other.isChecked() and level_db(mixing.heard() - wanted, wanted) < -35
    mixing.press(a_cappella)
    np.testing.assert_array_equal(mixing.heard(), MIX)


def test_the_part_at_the_playhead_is_heard_while_the_rest_waits(mixing, monkeypatch):
    install()
    go_on, stems, asked = threading.Event(), Chunker.stems, []

    def held(chunker, number):
        asked.append(number)
        assert len(asked) == 1 or go_on.wait(60)
        return stems(chunker, number)

    monkeypatch.setattr(Chunker, "stems", held)
    monkeypatch.setattr(separation, "SHOW_EVERY_S", -1)
    mixing.player.seek(1.9)
    mixing.keys("K")
    try:
        choose(mixing, "HT Demucs")
        mixing.wait_until(lambda: mixing.document.song.separation and mixing.bench.monitoring.is_current)
        heard = mixing.bench.monitoring.heard.samples()
    finally:
        go_on.set()

    near = slice(80000, 95000)
    assert level_db((heard - MIX + TRUE["voice"])[near], TRUE["voice"][near]) < -35
    np.testing.assert_array_equal(heard[:44100], MIX[:44100])


def test_a_project_whose_model_is_absent_opens_whole_and_offers_it(mixing, hub, tmp_path):
    install()
    choose(mixing, "HT Demucs")
    names(mixing)
    mixing.press(mixing.control("Mute Bass"))
    before, edits = mixing.heard(), mixing.document.committed
    mixing.files.append(tmp_path / "song.secco")
    mixing.keys("Ctrl+S")
    mixing.settle()
    CATALOGUE["htdemucs"].remove()
    hub.offer("htdemucs", tmp_path)

    mixing.open(tmp_path / "song.secco")

    banner = mixing.window.banner
    assert (mixing.document.committed.mix, mixing.document.committed.stems) == (edits.mix, edits.stems)
    assert "HT Demucs, which is not on this computer" in banner.text.text() and not hub.asked
    mixing.press(banner.remedy)
    np.testing.assert_array_equal(mixing.heard(), before)
    assert not banner.isVisible() and not mixing.document.is_modified


def test_an_mdx_net_is_asked_about_and_a_broken_file_changes_nothing(mixing, tmp_path, monkeypatch):
    (tmp_path / "broken.onnx").write_bytes(b"nothing")
    mixing.files += [tmp_path / "broken.onnx", write_mdx(tmp_path / "mine.onnx", 5120, sung=False)]
    choose(mixing, "Your own model")
    mixing.settle()
    assert "broken.onnx" in mixing.warnings[0] and not mixing.document.is_modified

    def answer(dialog):
        dialog.stem.show_value("backing")
        dialog.window_size.show_value(5120)
        return 1

    monkeypatch.setattr(MdxDialog, "exec", answer)
    choose(mixing, "Your own model")
    mixing.settle()
    mixing.keys("Shift+K")
    assert mixing.control("Separation", QComboBox).currentText() == "mine.onnx"
    assert level_db(mixing.heard() - TRUE["voice"], TRUE["voice"]) < -35


def test_dropped_stems_become_strips_that_are_renamed_and_exported_with_the_songs_name(make_editor, tmp_path):
    tracks = {name: 0.5 * noise(1, 16000, seed=seed) for seed, name in enumerate(("vocals", "synth"))}
    for name, samples in tracks.items():
        soundfile.write(tmp_path / f"take {name}.wav", samples, 16000, "FLOAT")
    editor = make_editor(tools=[MixTool])
    editor.open_samples(sum(tracks.values()), 16000)
    rack = editor.tool("Mix").panel.rack

    editor.window.open(*tmp_path.glob("take *.wav"))
    assert names(editor) == ["Vocals", "Synth"]
    for typed, key in (("Kraken pad", Qt.Key.Key_Return), ("never mind", Qt.Key.Key_Escape)):
        editor.double_click(rack.strips[1].title, rack.strips[1].title.rect().center())
        field = editor.focus()
        assert isinstance(field, QLineEdit)
        QTest.keyClicks(field, typed)
        QTest.keyClick(field, key)
        assert names(editor) == ["Vocals", "Kraken pad"] and not editor.document.edits.mix.strips
    (tmp_path / "out").mkdir()
    editor.files.append(tmp_path / "out")
    editor.press(editor.control("Export stems…"))
    editor.settle()

    assert {path.name for path in (tmp_path / "out").iterdir()} == {"song-Vocals.wav", "song-Kraken pad.wav"}
    assert (
        level_db(soundfile.read(tmp_path / "out" / "song-Kraken pad.wav")[0] - tracks["synth"], tracks["synth"]) < -90
    )
    editor.keys("K")
    assert level_db(editor.heard() - tracks["synth"], tracks["synth"]) < -90
