"""Stepping a selection through the other readings of its pitch."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.progress import Progress
from engine.project.lines import Line
from engine.project.song import Song
from engine.voice.melody import Melody
from studio.document import Span
from studio.voice.controller import Mode, VoiceController
from studio.voice.correcting.repairs import LISTENING, voice_source


class Candidates(QObject):
    """They stay on offer until the selection changes, or the melody becomes one that is not among them."""

    changed = Signal()

    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self._controller = controller
        self.span: Span = (0.0, 0.0)
        self._readings: tuple[Melody, ...] = ()  # the first is the one that the user started from
        controller.document.closing.connect(lambda: setattr(self, "_readings", ()))

    @property
    def on_offer(self) -> tuple[Melody, ...]:
        return self._readings if self.span == self._controller.chosen.span and self.position is not None else ()

    @property
    def position(self) -> int | None:
        return next((number for number, each in enumerate(self._readings) if each is self._controller.melody), None)

    def step(self, step: int) -> None:
        controller = self._controller
        if self.on_offer:
            self.take(((self.position or 0) + step) % len(self._readings))
        elif span := controller.chosen.span:
            work = partial(_find, controller.bench.scheduler.finished_song(), controller.line, controller.melody, span)
            controller.bench.jobs.start(LISTENING, work, partial(self._offer, span, step), title=LISTENING)

    def take(self, number: int) -> None:
        reading, others = self._readings[number], len(self._readings) - 1
        self._controller.apply("Take another candidate", lambda melody, _: reading, merge=True)
        self._controller.bench.messages.tell(f"Candidate {number} of {others}." if number else "The contour as it was.")

    def _offer(self, span: Span, step: int, readings: tuple[Melody, ...]) -> None:
        if span != self._controller.chosen.span or self._controller.mode is not Mode.CORRECT:
            return
        self.span, self._readings = span, readings
        if len(readings) > 1:
            self.step(step)  # which listens once more if the melody has changed meanwhile
        else:
            self._readings = ()
            self._controller.bench.messages.tell("Secco hears no other pitch there.")
        self.changed.emit()


def _find(song: Song, line: Line, melody: Melody, span: Span, progress: Progress) -> tuple[Melody, ...]:
    from engine.voice.reanalysis import candidates

    readings = [melody]
    for other in candidates(voice_source(song, line), melody, *span, progress=progress):
        if other not in readings:
            readings.append(other)
    return tuple(readings)
