"""One editor serves every line, and a line that is still being found loses nothing."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import secco
from engine.voice.melody import Melody
from tests.studio.driving import PATIENCE_S
from tests.studio.voice.singer import RATE, backing, pitch_in, true_melody, voice


def test_a_second_line_is_edited_with_the_same_drag_and_saved(singer, tmp_path):
    editor, whole = singer.editor, true_melody()
    first, second = replace(whole, notes=whole.notes[:2]), replace(whole, notes=whole.notes[2:])
    editor.document.commit("Two", editor.document.edits.with_melody("lead", first).with_melody("second voice", second))
    singer.lift(0, 2)

    singer.pick("Line", "Second voice")
    editor.drag((3.3, 62), (3.3, 65))

    heard = singer.heard()
    assert pitch_in(heard, 0.5, 1.3, 59) == pytest.approx(59, abs=0.06)
    assert pitch_in(heard, 3.0, 3.7, 65) == pytest.approx(65, abs=0.1)
    editor.files.append(tmp_path / "two.secco")
    editor.keys("Ctrl+S")
    editor.settle()
    np.testing.assert_array_equal(secco.render(tmp_path / "two.secco").read(), heard)


def test_a_project_saved_while_the_singer_is_being_found_renders_as_it_exports(editor, monkeypatch, tmp_path):
    whole, may_finish = true_melody(), threading.Event()

    def find_melody(audio, *, on_partial, **options):
        if on_partial:
            on_partial(Melody(whole.contour[:251], whole.notes[:2]))
            may_finish.wait(PATIENCE_S)
        return whole

    monkeypatch.setattr("engine.voice.pitch.analysis.find_melody", find_melody)
    editor.open_samples(voice() + backing(), RATE)
    side = editor.window.side
    side.open(next(tool for tool in side.tools if tool.name == "Voice"))
    editor.wait_until(lambda: editor.document.song.melody)
    editor.drag((2.0, 60), (2.0, 62))
    editor.files.append(tmp_path / "early.secco")
    editor.keys("Ctrl+S")
    editor.wait_until(lambda: editor.document.project_path)
    may_finish.set()
    editor.settle()

    exported = editor.export()

    assert pitch_in(exported, 1.7, 2.3, 62) == pytest.approx(62, abs=0.06)
    np.testing.assert_array_equal(secco.render(tmp_path / "early.secco").read(), exported)
