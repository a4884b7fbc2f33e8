"""Verovio, in a process of its own. It holds Python's lock while it works, and some files crash it.

Run as a script, this answers each line of MusicXML, as a JSON string, with a line of SVG, until its input ends.
"""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress

PATIENCE_S = 120
OPTIONS = {
    "breaks": "none",
    "header": "none",
    "footer": "none",
    "adjustPageHeight": True,
    "svgViewBox": True,
    "svgFormatRaw": True,
    "smuflTextFont": "none",
    "mnumInterval": 1,
    "spacingStaff": 8,
    "spacingLinear": 0.27,
    "pageMarginLeft": 70,
    "pageMarginRight": 10,
    "pageMarginTop": 10,
    "pageMarginBottom": 10,
}


class VerovioProcess:
    """It starts when it is first asked, and again after a failure. Any thread may ask."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None

    def svg_of(self, musicxml: str) -> str:
        """Return one system, however wide, or nothing if Verovio fails."""
        with self._lock:
            try:
                child = self._child = self._child or _start()
                assert child.stdin and child.stdout
                watchdog = threading.Timer(PATIENCE_S, child.kill)
                watchdog.start()
                try:
                    child.stdin.write(json.dumps(musicxml).encode() + b"\n")
                    child.stdin.flush()
                    return json.loads(child.stdout.readline())
                finally:
                    watchdog.cancel()
            except (OSError, ValueError):
                self.stop()
                return ""

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            with suppress(OSError, ValueError), child:
                child.kill()


def _start() -> "subprocess.Popen[bytes]":
    pipe, no_console = subprocess.PIPE, getattr(subprocess, "CREATE_NO_WINDOW", 0)
    command = [sys.executable, "-P", __file__]
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, creationflags=no_console)


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing that Verovio prints is taken for an answer
    import verovio

    toolkit = verovio.toolkit()
    toolkit.setOptions(OPTIONS)
    toolkit.setInputFrom("musicxml")
    for line in sys.stdin.buffer:
        svg = toolkit.renderToSVG(1) if toolkit.loadData(json.loads(line)) else ""
        answers.write(json.dumps(svg).encode() + b"\n")
        answers.flush()


if __name__ == "__main__":
    _serve()
