import ctypes
import gc
import sys
import threading
import weakref
from itertools import pairwise

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest

from engine.project.analyses import Analysis
from studio.collector import DUE, Collector
from tests.sounds import RATE, noise


@pytest.fixture
def editor(make_editor):
    editor = make_editor(tools=[])
    editor.open_samples(noise(20), RATE)
    return editor


def endless(stopped):
    def work(progress):
        try:
            while not threading.Event().wait(0.01):
                progress(0.5)
        finally:
            stopped.set()

    return work


def test_a_job_shows_progress_and_can_be_cancelled_while_the_song_plays(editor):
    stopped, meter = threading.Event(), editor.window.status.meters[0]
    editor.bench.jobs.start("slow", endless(stopped), title="Thinking")
    editor.keys("Space")
    editor.wait_until(lambda: meter.bar.value() == 500 and editor.player.position_s > 0.2)
    assert meter.isVisible() and meter.title.text() == "Thinking"

    QTest.mouseClick(meter.cancel, Qt.MouseButton.LeftButton)

    assert stopped.wait(60) and not meter.isVisible() and editor.warnings == []


def test_a_stale_result_is_dropped(editor):
    results, running, go_on = [], threading.Event(), threading.Event()
    editor.bench.jobs.start("same", lambda progress: running.set() or (go_on.wait(60) and "old"), results.append)
    running.wait(60)
    editor.bench.jobs.start("same", lambda progress: "new", results.append)
    editor.settle()
    go_on.set()
    editor.wait(0.2)

    assert results == ["new"]


def test_an_unexpected_error_is_shown_and_logged_and_the_song_stays_usable(editor, caplog):
    editor.bench.jobs.start("broken", lambda progress: 1 / 0)
    editor.settle()

    assert "ZeroDivisionError" in editor.window.banner.text.text() and "secco.log" in editor.window.banner.text.text()
    assert "Traceback" in caplog.text
    assert (editor.export() == noise(20)).all()


def test_closing_stops_a_running_job(editor):
    stopped, analysis_began = threading.Event(), threading.Event()
    editor.bench.jobs.start("slow", lambda progress: analysis_began.set() or endless(stopped)(progress), title="Slow")
    analysis_began.wait(60)

    editor.keys("Ctrl+Q")
    editor.wait_until(lambda: not editor.window.isVisible())

    assert stopped.is_set()


def test_a_cancelled_analysis_stays_stopped_until_it_is_tried_again(editor):
    runs, stopped = [], threading.Event()

    def run(song, on_partial, progress):
        runs.append(1)
        on_partial("so far")
        return endless(stopped)(progress) if len(runs) == 1 else "all"

    analysis, scheduler = Analysis("Counting", lambda song: "count", run), editor.bench.scheduler
    scheduler.want(analysis)
    editor.wait_until(lambda: editor.document.song.found.get("count") == "so far")
    editor.bench.jobs.cancel("Counting")
    editor.document.commit("Edit", editor.document.edits.with_room(smoothing_s=0.2))

    assert scheduler.trouble(analysis) == "Counting was cancelled." and "count" not in scheduler.finished_song().found
    scheduler.retry(analysis)
    editor.settle()
    assert editor.document.song.found["count"] == "all" and len(runs) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="it asks glibc")
def test_a_job_has_more_stack_than_any_system_gives_unasked(editor):
    def stack_bytes(progress):
        libc, attributes, size = ctypes.CDLL(None), ctypes.create_string_buffer(256), ctypes.c_size_t()
        libc.pthread_getattr_np(ctypes.c_ulong(threading.get_ident()), attributes)
        libc.pthread_attr_getstacksize(attributes, ctypes.byref(size))
        return size.value

    sizes = []
    editor.bench.jobs.start("measure", stack_bytes, sizes.append)
    editor.settle()

    assert sizes[0] > 8 * 2**20


def test_slow_results_come_in_order_with_turns_for_the_window_between_and_the_canvas_catches_up(editor):
    jobs, events, ticks = editor.bench.jobs, [], QTimer(interval=1)
    ticks.timeout.connect(lambda: events.append("tick"))
    editor.settle()
    jobs.pacer.is_on, drawn, draw = True, [], editor.canvas.roll.draw
    editor.canvas.roll.draw = lambda painter: drawn.append(editor.view.end_s) or draw(painter)

    def slow(number):
        events.append(number)
        editor.view.show_times(0, number)
        threading.Event().wait(0.03)

    for number in range(1, 6):
        jobs.post(lambda number=number: slow(number))
    ticks.start()
    editor.wait_until(lambda: drawn[-1:] == [5])

    assert [event for event in events if event != "tick"] == [1, 2, 3, 4, 5]
    assert all("tick" in pair for pair in pairwise(events))


def test_old_garbage_is_collected_only_once_the_window_is_calm(editor):
    thresholds, stopped = gc.get_threshold(), threading.Event()
    try:
        collector, cycle = Collector(editor.bench), threading.Event()
        cycle.itself, is_there = cycle, weakref.ref(cycle)
        for _ in range(DUE + 1):
            gc.collect(1)
        del cycle
        editor.bench.jobs.start("slow", endless(stopped))
        collector.check()
        assert is_there()

        editor.bench.jobs.drop("slow")
        editor.open_samples(noise(1), RATE, "other.wav")
        editor.wait_until(lambda: not is_there())
    finally:
        gc.set_threshold(*thresholds)
