from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QListWidget

from engine.score.reader import read_score
from engine.score.score import Notes
from studio.room.tool import RoomTool
from studio.score.tool import ScoreTool
from tests.studio.driving import LEFT, NO_KEY
from tests.studio.score.pieces import BARS, BEAT_S, RATE, duet, performance, played_s, saved


def drop(editor, path):
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(path)])
    editor.window.dropEvent(QDropEvent(QPointF(200, 200), Qt.DropAction.CopyAction, files, LEFT, NO_KEY))


def test_a_score_opens_by_its_key_a_drop_or_the_button_and_brings_its_tool_forward(make_editor, tmp_path):
    editor, path = make_editor(tools=[RoomTool, ScoreTool]), saved(duet(), tmp_path / "no ending")
    editor.open_samples(performance(), RATE)
    ways = (
        lambda: editor.keys("Ctrl+Shift+O"),
        lambda: drop(editor, editor.files.pop()),
        lambda: editor.tool("Score") and editor.press(editor.control("Open a score…")),
    )

    for way in ways:
        editor.tool("Room")
        editor.files.append(path)
        way()
        editor.settle()
        assert editor.window.side.current.name == "Score"
        assert editor.control("Parts", QListWidget).count() == 2
        assert editor.document.song.alignment is not None

        with_strip = editor.canvas.ruler.height()
        editor.press(editor.control("Remove"))
        assert editor.document.edits.score.score is None and editor.canvas.ruler.height() < with_strip


def test_a_bad_file_changes_nothing_and_another_score_clears_what_belonged_to_the_last(lined_up, tmp_path):
    lined_up.keys(".", "Shift+Right")
    lined_up.settle()
    lined_up.document.commit("Sung part", lined_up.document.committed.with_voice(sung_part=0))
    before = lined_up.document.edits
    (tmp_path / "broken.mid").write_bytes(b"not a score")

    lined_up.open(tmp_path / "broken.mid")
    assert "broken.mid" in lined_up.warnings[0] and "not a MIDI" in lined_up.warnings[0]
    lined_up.open(tmp_path / "duet.mid")
    assert lined_up.document.edits is before

    lined_up.open(saved(replace(duet(), notes=duet().notes[:20]), tmp_path / "half.mid"))
    assert lined_up.document.edits.voice.sung_part is None and not lined_up.document.song.alignment.pins

    lined_up.keys("Ctrl+Z")
    lined_up.settle()
    assert lined_up.score.panel.pins.count() == 1


def test_a_score_of_another_piece_is_reported_in_the_panel(open_duet, tmp_path):
    pitches = np.random.default_rng(5).integers(50, 85, 120).tolist()
    rows = [
        (0.3 * (index // 2), 0.3 * (index // 2 + 1), pitch, 90, index % 2, 0) for index, pitch in enumerate(pitches)
    ]
    editor = open_duet(performance(), replace(duet(), notes=Notes.of(rows), bars=()))
    note = editor.score.panel.advice

    assert "another piece" in note.text()
    assert not editor.control("Go to bar").isEnabled() and not note.retry.isVisible()

    assert editor.window.banner.isVisible()
    editor.files.append(saved(duet(), tmp_path / "right.mid"))
    editor.keys("Ctrl+Shift+O")
    editor.settle()
    assert not editor.window.banner.isVisible()
    assert "another piece" not in note.text() and editor.control("Go to bar").isEnabled()
    editor.keys("Ctrl+Z")
    assert "another piece" in note.text()


def test_the_exports_hold_the_times_as_played(lined_up, tmp_path):
    names = {"Map…": "map.csv", "MIDI…": "played.mid", "Beats…": "beats.txt", "Bars…": "bars.csv"}
    for button, name in names.items():
        lined_up.files.append(tmp_path / name)
        lined_up.press(lined_up.control(button))
        lined_up.settle()

    beats_s = played_s(np.arange(4 * BARS))
    table = np.genfromtxt(tmp_path / "map.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["score_s"], BEAT_S * np.arange(4 * BARS), atol=1e-3)
    np.testing.assert_allclose(table["audio_s"], beats_s, atol=0.06)
    notes = read_score(tmp_path / "played.mid").notes
    np.testing.assert_allclose(notes.start_s[notes.part == 0], beats_s, atol=0.06)
    beats = [line.split("\t") for line in (tmp_path / "beats.txt").read_text().splitlines()]
    assert beats[6][2] == "2:3" and float(beats[6][0]) == pytest.approx(beats_s[6], abs=0.06)
    time_s, name = (tmp_path / "bars.csv").read_text().splitlines()[2].split(",")
    assert name == "bar 3" and float(time_s) == pytest.approx(beats_s[8], abs=0.06)


def test_another_method_and_a_front_end_line_it_up_afresh_and_leave_the_sound(lined_up):
    seen = [lined_up.document.song.alignment]

    for name, key in (("Take the room out first", "Down"), ("Method", "End")):
        lined_up.control(name).setFocus()
        lined_up.keys(key)
        lined_up.settle()
        assert lined_up.score.reviewer.review.alignment is not seen[-1]
        seen.append(lined_up.document.song.alignment)
        assert seen[-1].passages[0].played_at(12 * BEAT_S) == pytest.approx(played_s(12), abs=0.2)

    assert (lined_up.document.edits.score.method, lined_up.document.edits.score.dereverb) == ("chroma-dtw", "auto")
    assert seen[-1] != seen[0]
    np.testing.assert_array_equal(lined_up.heard(), performance())
