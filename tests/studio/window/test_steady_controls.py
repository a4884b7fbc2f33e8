"""No control moves when a message appears, in any tool or dialog."""

import threading

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QEvent, QPoint
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea, QToolTip

from engine.errors import SeccoError
from engine.project import analyses
from studio.widgets.message_label import MessageLabel
from studio.window.batch_dialog import show_batch_dialog
from studio.window.utility_windows import show_cache
from tests.studio.driving import PATIENCE_S
from tests.studio.places import moved, places_in
from tests.studio.room.halls import RATE, syllables

LONG = "A message about a file with a long name, which takes many lines to say what is wrong with it. " * 6


@pytest.fixture
def stalled(monkeypatch):
    """Each analysis waits until this is set, and then raises `error` if there is one."""
    go_on = threading.Event()
    go_on.error = None

    def waiting(run):
        def wait(*arguments):
            go_on.wait(PATIENCE_S)
            if go_on.error:
                raise go_on.error
            return run(*arguments)

        return wait

    for analysis in (analyses.ROOM, analyses.MELODY, analyses.ALIGNMENT):
        monkeypatch.setitem(vars(analysis), "run", waiting(analysis.run))
    yield go_on
    go_on.set()


def start(editor, *paths, tool):
    editor.window.side.open(next(each for each in editor.window.side.tools if each.name == tool))
    editor.window.open(*paths)
    editor.wait_until(lambda: "…" in editor.window.side.current.panel.advice.text())
    return editor.window.side.current.panel


def still_in(parent, before):
    after = places_in(parent)
    assert len(before.keys() & after.keys()) > 3 and not moved(before, after)


@pytest.mark.parametrize("tool", ["Room", "Voice", "Score", "Mix"])
def test_an_analysis_runs_fails_and_is_tried_again(stalled, editor, demo, tmp_path, tool):
    samples, rate = soundfile.read(demo[0])
    soundfile.write(tmp_path / "song.wav", samples[: 10 * rate], rate)
    panel = start(editor, tmp_path / "song.wav", *demo[1:] * (tool == "Score"), tool=tool)
    running = places_in(editor.window)

    stalled.error = SeccoError(LONG)
    stalled.set()
    editor.settle()
    assert panel.advice.text() == LONG and editor.window.banner.isVisible()
    still_in(editor.window, running)

    stalled.error = None
    editor.press(editor.control("Try again"))
    editor.settle()
    assert "…" not in panel.advice.text() and panel.advice.label.fits(panel.advice.text())
    still_in(editor.window, running)
    page = next(page for page in editor.window.side.findChildren(QScrollArea) if page.isAncestorOf(panel))
    assert editor.window.size().toTuple() == (1280, 720)
    assert page.verticalScrollBar().maximum() == 0 or editor.window.fontMetrics().height() > 14


def test_a_recording_turns_out_dry(stalled, editor, tmp_path):
    soundfile.write(tmp_path / "dry.wav", syllables(), RATE)
    panel = start(editor, tmp_path / "dry.wav", tool="Room")
    running = places_in(editor.window)

    stalled.set()
    editor.settle()
    assert "reads as dry" in panel.advice.text()
    still_in(editor.window, running)

    dry = places_in(editor.window)
    editor.press(editor.control("Treat as reverberant"))
    editor.settle()
    assert "treated in full" in panel.advice.text()
    still_in(editor.window, dry)


def fill_messages(parent):
    for message in parent.findChildren(MessageLabel):
        message.setText(LONG)


@pytest.mark.parametrize("tool", ["Room", "Voice", "Score", "Mix"])
def test_a_panel_that_must_scroll_keeps_its_width(editor, tool):
    editor.open_samples(np.zeros((8000, 2), np.float32), 16000)
    panel = editor.tool(tool).panel
    before = places_in(editor.window)

    fill_messages(editor.window)
    panel.layout().addWidget(QLabel("Tall\n" * 100))
    editor.wait(0.05)

    still_in(editor.window, before)


def test_messages_in_the_dialogs(editor):
    def check(dialog):
        before, size = places_in(dialog), dialog.size()
        assert dialog.findChildren(MessageLabel)
        fill_messages(dialog)
        assert not moved(before, places_in(dialog)) and dialog.size() == size

    editor.open_samples(np.zeros((8000, 2), np.float32), 16000)
    editor.in_export_dialog.append(check)
    editor.export()
    assert not editor.in_export_dialog
    for show in (show_batch_dialog, show_cache):
        check(show(editor.window, editor.bench))


def test_the_banner_moves_nothing_on_the_welcome_screen_and_keeps_its_own_button_still(editor):
    before, banner = places_in(editor.window), editor.window.banner
    editor.bench.messages.warn("Short.")
    short = places_in(editor.window)
    editor.bench.messages.offer(LONG, "Mend it", print)

    still_in(editor.window, before)
    still_in(editor.window, short)
    assert editor.window.childAt(banner.remedy.mapTo(editor.window, QPoint(4, 4))) is banner.remedy
    assert banner.text.height() >= banner.text.heightForWidth(banner.text.width())


def test_a_cancel_button_stays_with_its_job(editor):
    ends = {name: threading.Event() for name in ("One", "A second job with a long title", "Three")}

    def buttons():
        places = places_in(editor.window.status)
        return {own.title.text(): places[own.cancel] for own in editor.window.status.meters if own.isVisible()}

    def run(name):
        editor.bench.jobs.start(name, lambda progress: ends[name].wait(PATIENCE_S), title=name)
        editor.wait_until(lambda: name in buttons())
        return buttons()[name]

    one, two, three = ends
    try:
        first, second = run(one), run(two)
        assert buttons()[one] == first
        ends[one].set()
        editor.wait_until(lambda: buttons() == {two: second}, 20)
        assert run(three) == first and buttons()[two] == second
    finally:
        for end in ends.values():
            end.set()


def test_a_message_that_is_cut_short_is_whole_in_its_tooltip(editor):
    editor.open_samples(np.zeros((8000, 2), np.float32), 16000)
    message = editor.tool("Room").panel.measurement
    assert message.fits(message.text())

    message.setText(LONG)
    QApplication.sendEvent(message, QHelpEvent(QEvent.Type.ToolTip, QPoint(4, 4), message.mapToGlobal(QPoint(4, 4))))

    assert LONG in QToolTip.text()
    QToolTip.hideText()
