"""The editor under the mouse. It runs in a process of its own, on an X display, and prints a line for each figure.

    python -m benchmarks.window STARTED_AT RECORDING [SCORE [SECONDS]]

`STARTED_AT` is the time as `date +%s.%N` gives it. With `SECONDS`, the analyses are watched only that long.
"""

import math
import re
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studio.folders import prepare_libraries

if TYPE_CHECKING:
    from benchmarks.card import ClockedCard
    from studio.window.window import Window

EDITED_NOTES = 500
TRIES = 5


def report(what: str, figure: str) -> None:
    print(what, figure, sep="\t", flush=True)


def peak_mb(process: str) -> float:
    """Of a process and its children. Their peaks are added up, as if they had come at once."""
    children = [child for path in Path("/proc", process).glob("task/*/children") for child in path.read_text().split()]
    status = Path("/proc", process, "status").read_text()
    is_clock = b"card_clock" in Path("/proc", process, "cmdline").read_bytes()
    own_mb = sum(map(int, re.findall(r"VmHWM:\s*(\d+)", status))) / 1024
    return 0.0 if is_clock else own_mb + sum(map(peak_mb, children))


def spread(times_s: list[float]) -> str:
    return f"{1000 * statistics.median(times_s):.0f} ms, at worst {1000 * max(times_s):.0f}"


class Trial:
    """Qt's own loop runs whenever this waits, and a quick timer notes each time that the loop is held up."""

    def __init__(self, window: "Window", card: "ClockedCard") -> None:
        from PySide6.QtCore import Qt, QTimer

        self.window, self.bench, self.card = window, window.bench, card
        self.beats: list[float] = []
        self._heart = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._heart.timeout.connect(lambda: self.beats.append(time.monotonic()))
        self._heart.start()

    def wait(self, holds: Callable[[], object]) -> None:
        from PySide6.QtCore import QEventLoop

        loop = QEventLoop()

        def check() -> None:
            if holds():
                loop.quit()

        self._heart.timeout.connect(check)
        loop.exec()
        self._heart.timeout.disconnect(check)

    def rest(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > end and self.bench.jobs.is_idle)

    def use(self, name: str) -> Any:
        tool = next(tool for tool in self.window.side.tools if tool.name == name)
        self.window.side.open(tool)
        return tool

    def open(self, path: Path) -> None:
        began, spectrogram = time.monotonic(), self.bench.canvas.spectrogram
        pictures: list[float] = []
        self.window.open(path)
        self.wait(lambda: self.bench.document.seconds)
        self.bench.player.play()
        spectrogram.changed.connect(lambda: pictures.append(time.monotonic()))
        self.wait(lambda: self.card.sounded_at or not self.bench.player.is_playing)
        report("open to first sound", f"{self.card.sounded_at[0] - began:.2f} s")
        self.wait(lambda: self.bench.document.is_open)
        report("open to the whole recording being read", f"{time.monotonic() - began:.2f} s")
        self.wait(lambda: spectrogram.is_complete)
        report("open to first picture; to all of it", f"{pictures[0] - began:.2f} s; {pictures[-1] - began:.2f} s")

    def analyse(self, score: Path | None, watched_s: float) -> None:
        """Every analysis at once, while the song plays."""
        self.beats[:] = [began := time.monotonic()]
        for name in ("Room", "Voice"):
            self.use(name)
            self.wait(lambda: True)
        if score:
            self.window.open(score)
        self.wait(lambda: time.monotonic() > began + (1 if self.bench.jobs.is_idle else watched_s))
        stalls_s = sorted(later - earlier for earlier, later in pairwise(self.beats))
        report("the analyses were watched for", f"{time.monotonic() - began:.0f} s")
        report("longest stall of the window meanwhile", f"{1000 * stalls_s[-1]:.0f} ms")
        report("stalls over 30 ms; over 50", "; ".join(str(sum(s > limit for s in stalls_s)) for limit in (0.03, 0.05)))
        assert self.bench.player.is_playing
        report("underruns since the opening", str(self.bench.player.underruns + self.card.late_blocks))
        self.bench.player.pause()

    def edit_notes(self) -> None:
        from engine.voice.expression import NoteEdit, Vibrato

        self.bench.canvas.view.show_times(0, 20)
        document = self.bench.document
        melody = document.song.melody
        assert melody is not None
        notes = list(melody.notes)
        while len(notes) < EDITED_NOTES:  # halve the longest
            index = max(range(len(notes)), key=lambda index: notes[index].end_s - notes[index].start_s)
            middle_s = (notes[index].start_s + notes[index].end_s) / 2
            notes[index : index + 1] = replace(notes[index], end_s=middle_s), replace(notes[index], start_s=middle_s)
        for index in range(EDITED_NOTES):
            notes[index] = replace(
                notes[index], edit=NoteEdit(20 + index % 60, vibrato=Vibrato() if index % 3 else None)
            )
        document.commit("Edit", document.edits.with_voice(melody=replace(melody, notes=tuple(notes))))
        self.rest(1)

    def drag_notes(self, *, sideways: bool = False) -> None:
        """The last move is the release itself, so the sound of where the note lands cannot have been made before."""
        from PySide6.QtCore import QPoint, Qt
        from PySide6.QtTest import QTest

        self.use("Voice")
        melody, view, roll = self.bench.document.song.melody, self.bench.canvas.view, self.bench.canvas.roll
        assert melody is not None
        notes, times_s = [note for note in melody.notes[:EDITED_NOTES] if note.end_s - note.start_s > 0.3], []
        for note in notes[:: len(notes) // TRIES][:TRIES]:
            view.show_times(note.start_s - 3, note.end_s + 3)
            view.show_pitches(note.midi_pitch - 10, note.midi_pitch + 10)
            x, pitch = round(view.x((note.start_s + note.end_s) / 2)), note.midi_pitch + note.edit.shift_cents / 100
            steps = self.bench.document.history.index()
            QTest.mousePress(roll, Qt.MouseButton.LeftButton, pos=QPoint(x, round(view.y(pitch))))
            QTest.mouseMove(roll, QPoint(x + 8 * sideways, round(view.y(pitch + (not sideways)))))
            self.rest(0.5)
            began = time.monotonic()
            QTest.mouseRelease(roll, Qt.MouseButton.LeftButton, pos=QPoint(x + 20 * sideways, round(view.y(pitch + 3))))
            self.wait(lambda: self.bench.monitoring.is_current)
            heard = self.bench.monitoring.heard
            heard.read(round(note.start_s * heard.rate), round(note.end_s * heard.rate))
            times_s.append(time.monotonic() - began)
            assert self.bench.document.history.index() == steps + 1
        report(f"release of a note dragged in {'time' if sideways else 'pitch'} to its new sound", spread(times_s))

    def slide(self, tool: str, name: str, what: str) -> None:
        """From the slider's move to the first block that the card takes of the new sound."""
        from PySide6.QtWidgets import QSlider

        panel = self.use(tool).panel
        self.rest(1)
        sliders = panel.findChildren(QSlider)
        slider = next(each for each in sliders if each.accessibleName().startswith(name) and each.isVisible())
        player, monitoring, times_s = self.bench.player, self.bench.monitoring, []
        self.bench.canvas.view.show_times(0, 20)
        player.seek(0)
        self.rest(1)
        player.play()
        self.wait(lambda: player.position_s > 1)
        for turn in range(TRIES):
            before, began = monitoring.heard, time.monotonic()
            slider.setValue(slider.value() + (-1) ** turn * (slider.maximum() - slider.minimum()) // (6 + turn))
            self.wait(lambda: monitoring.heard != before and player.is_current)  # noqa: B023
            times_s.append(time.monotonic() - began)
            self.wait(lambda: time.monotonic() > began + 1.2)  # noqa: B023
        player.pause()
        report(what, spread(times_s))

    def scroll(self) -> None:
        from PySide6.QtWidgets import QApplication

        self.use("Voice")
        self.bench.jobs.pacer.is_on = False  # only whole frames count
        view, rates = self.bench.canvas.view, []
        for span_s in (view.seconds * 0.8, 30, 5):
            view.show_times(0, span_s)
            self.wait(lambda: True)
            began = time.monotonic()
            for frame in range(90):
                view.scroll_time(view.span_s / 200)
                view.zoom_time(1.02 if frame % 30 < 15 else 1 / 1.02, view.start_s + view.span_s / 2)
                QApplication.processEvents()
            rates.append(f"{90 / (time.monotonic() - began):.0f}")
        report("frames a second in zoom and scroll, showing 3 minutes, 30 s and 5 s", ", ".join(rates))


def main(spawned_at: float, song: Path, score: Path | None = None, watched_s: float = math.inf) -> None:
    """A long recording comes with its score, and is opened, played, analysed and made dry, but not edited."""
    prepare_libraries()
    from studio.launch import open_window, start_application

    application = start_application()
    from benchmarks.card import ClockedCard

    window = open_window(application, card := ClockedCard())
    while not window.windowHandle().isExposed():
        application.processEvents()
    window.repaint()
    report("start to a usable window", f"{time.time() - spawned_at:.2f} s")
    window.bench.messages.warned.connect(lambda text: print(text, file=sys.stderr))
    window.bench.jobs.pacer.is_on = True  # as `launch` has it
    trial = Trial(window, card)
    trial.rest(1)
    trial.open(song)
    trial.analyse(score, watched_s)
    if score and window.bench.jobs.is_idle:
        trial.slide("Room", "Amount", "the Room slider to the stream")
    elif not score:
        trial.edit_notes()
        trial.drag_notes()
        trial.drag_notes(sideways=True)
        trial.slide("Room", "Amount", "the Room slider to the stream")
        trial.slide("Mix", "Voice", "a fader to the stream")
        trial.scroll()
    report("peak memory, with the sound's and the engraver's processes", f"{peak_mb('self'):.0f} MB")
    window.shut_down()


if __name__ == "__main__":
    main(
        float(sys.argv[1]),
        Path(sys.argv[2]),
        Path(sys.argv[3]) if sys.argv[3:] else None,
        float(sys.argv[4]) if sys.argv[4:] else math.inf,
    )
