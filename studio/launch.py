"""Starting the editor."""

import ctypes
import gc
import importlib
import logging
import logging.handlers
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from engine import VERSION
from engine.errors import SeccoError
from studio.terminal import BAD_INPUT, INTERRUPTED, say

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from studio.playback.device import SoundCard
    from studio.window.window import Window

# How long the window waits for a worker to hand Python over, dozens of times a frame. Windows waits in whole ms.
SWITCH_INTERVAL_S = 0.001 if sys.platform == "win32" else 0.0002
LOADED_AHEAD = (  # in order of need
    *("engine.audio.spectrogram", "pyqtgraph", "engine.project.render", "numpy.ma", "numpy.ctypeslib", "swift_f0"),
    *("engine.practice.stretch", "engine.practice.beat_tracker", "engine.room.auto", "engine.room.decay"),
    *("engine.voice.pitch.analysis", "engine.alignment.align", "engine.alignment.auto"),
)
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8  # from malloc.h
WAKE_MS = 200  # Python sees Ctrl+C only when it runs

log = logging.getLogger(__name__)


def launch(path: Path | None, *, demo: bool = False) -> int:
    application = start_application()
    window = open_window(application)
    window.bench.jobs.pacer.is_on = True
    if not window.recovery.offer():
        if path:
            window.open(path)
        elif demo:
            window.open_save.open_demo()
    _stop_on_signals(application)
    status = application.exec()
    window.stop_working()  # after a signal, unsaved work stays behind for the next start to offer
    return status


def start_application() -> "QApplication":
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise SeccoError("The editor needs a display, and there is none. The commands of `secco --help` work without.")
    try:
        from PySide6 import QtCore, QtWidgets
    except ImportError as error:
        raise SeccoError(f"The editor needs a system library that is missing: {error}. See docs/install.md.") from error
    from studio.theme import apply_theme

    _keep_log()
    _share_heaps()

    def refuse(kind: QtCore.QtMsgType, context: object, text: str) -> None:
        """Where it cannot open a window, Qt would abort past any `except`."""
        log.warning(text)
        if kind == QtCore.QtMsgType.QtFatalMsg:
            say("No window can be opened: the display refuses it, or a library is missing. See docs/install.md.")
            os._exit(BAD_INPUT)

    QtCore.qInstallMessageHandler(refuse)
    application = QtWidgets.QApplication(["Secco"])
    QtCore.qInstallMessageHandler(None)
    apply_theme(application)
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    return application


def open_window(application: "QApplication", card: "SoundCard | None" = None) -> "Window":
    gc.disable()  # while the modules load there is nothing to collect, and each search for it stalls the window
    from studio import kernels
    from studio.collector import Collector
    from studio.jobs import APPLICATION
    from studio.messages import describe
    from studio.window.window import Window

    # Under a style sheet, Qt restyles a widget each time that it is nested deeper, which triples the time to build.
    sheet = application.styleSheet()
    application.setStyleSheet("")
    window = Window(card)
    application.setStyleSheet(sheet)
    window.show()
    jobs = window.bench.jobs
    Collector(window.bench)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        log.error("Unexpected error", exc_info=(kind, error, trace))
        window.bench.messages.warn(describe(error))

    def load_methods(progress: object) -> bool:
        try:
            for name in LOADED_AHEAD:
                importlib.import_module(name)
            _open_networks()
        finally:
            gc.freeze()  # or each full collection would walk all of numba while the window waits
            gc.enable()
        return kernels.are_compiled()

    def finish_starting(are_compiled: bool) -> None:
        window.side.prepare_panels()
        if not are_compiled:
            jobs.start(f"{APPLICATION}kernels", kernels.compile_in_background, title="Preparing for first use")

    sys.excepthook = report
    jobs.start(f"{APPLICATION}loading", load_methods, finish_starting)
    window.bench.player.look_for_devices()
    return window


def _open_networks() -> None:
    """onnxruntime holds Python's lock while it opens one, which is best done before there is a song to play."""
    import engine
    from engine.dsp.network import network_beside
    from engine.voice.pitch.swift_pitch import detector

    for path in Path(engine.__file__).parent.rglob("*.onnx"):
        with suppress(SeccoError):  # the tool that needs it will say so
            _ = network_beside(str(path.with_suffix(".py"))).inputs
    detector()


def _keep_log() -> None:
    from studio.messages import log_path

    with suppress(OSError):  # errors then go to standard error
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = logging.handlers.RotatingFileHandler(log_path(), maxBytes=10**6, backupCount=1, encoding="utf-8")
        logging.basicConfig(handlers=[handler], format=f"%(asctime)s Secco {VERSION} %(name)s: %(message)s")


def _share_heaps() -> None:
    """glibc gives each thread a heap, and onnxruntime each network, that keeps its largest size. Here all share one."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        from engine.dsp.network import use_the_heap

        for option, value in ((M_ARENA_MAX, 1), (M_MMAP_THRESHOLD, 2**22), (M_TRIM_THRESHOLD, 2**25)):
            set_option(option, value)
        use_the_heap()


def _stop_on_signals(application: "QApplication") -> None:
    from PySide6.QtCore import QTimer

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.exit(INTERRUPTED))
    waking = QTimer(application, interval=WAKE_MS)
    waking.timeout.connect(lambda: None)
    waking.start()
