"""How each note was played, as a colour and a sign, for the roll and the notation alike."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtGui import QPainter, QPolygonF

from engine.arrays import Ints
from engine.progress import Progress
from engine.project.note_report import QUALITIES, NoteReport
from engine.project.score_parts import PERFORMANCE, performance_of
from engine.score.score import Notes
from studio import theme
from studio.canvas.drawing import pen
from studio.score.review import Reviewer
from studio.workbench import Workbench

JOB = "report on the notes"
# A grade is an index into these. Blue against orange is told apart with each common colour blindness.
FAR_BELOW, BELOW, RIGHT, ABOVE, FAR_ABOVE, UNKNOWN, SUSPECT = range(7)
COLOURS = ("#3d9bff", "#9ccbff", "#c9d1dc", "#ffd199", "#ff8a1f", theme.DISABLED, "#ff5ca8")


@dataclass(frozen=True, eq=False)
class Graded:
    """The played notes, each with its own start and end."""

    notes: Notes
    grades: Ints
    quality: str


class NoteColours(QObject):
    """Keeps the report in step with the review. The notes are measured only once that is asked for."""

    changed = Signal()

    def __init__(self, bench: Workbench, reviewer: Reviewer) -> None:
        super().__init__(bench)
        self._bench, self._reviewer = bench, reviewer
        self.quality: str | None = None  # None colours the notes by part
        self.report: NoteReport | None = None
        self.graded: Graded | None = None
        self._asked: tuple[object, ...] = ()
        bench.document.changed.connect(self._follow)
        bench.document.opened.connect(partial(self.colour_by, None))
        reviewer.changed.connect(self._follow)

    def colour_by(self, quality: str | None) -> None:
        self.quality = quality
        if quality:
            self._bench.scheduler.want(PERFORMANCE)
        self._follow()
        self.changed.emit()

    def _follow(self) -> None:
        song, review = self._bench.document.song, self._reviewer.review
        is_current = review is not None and review.alignment is song.alignment
        performance = performance_of(song) if is_current and self.quality else None
        if (asked := (review, performance, self.quality)) == self._asked:
            return
        self._asked = asked
        self._bench.jobs.drop(JOB)
        self._take((None, None))
        if review and performance and self.quality:
            report = NoteReport(review.score, review.alignment, performance)
            self._bench.jobs.start(JOB, partial(_grade, report, self.quality), self._take)

    def _take(self, found: tuple[NoteReport | None, Graded | None]) -> None:
        if found != (self.report, self.graded):
            self.report, self.graded = found
            self.changed.emit()


def _grade(report: NoteReport, quality: str, progress: Progress) -> tuple[NoteReport, Graded]:
    values, limits, played, notes = report.deviations[quality], QUALITIES[quality], report.performance, report.expected
    steps = (abs(values) >= limits.notable).astype(np.int64) + (abs(values) >= (limits.notable + limits.extreme) / 2)
    grades = np.where(np.isnan(values), UNKNOWN, RIGHT + np.where(values < 0, -steps, steps))
    grades[report.suspects] = SUSPECT
    _ = report.places, report.keys  # they are kept, and slow for the GUI thread
    pitches = notes.midi_pitch + played.cents / 100
    return report, Graded(
        Notes(played.start_s, played.end_s, pitches, notes.velocity, notes.part, notes.staff), grades, quality
    )


def paint_sign(painter: QPainter, at: QPointF, grade: int, quality: str, size: float = 3.5) -> None:
    """An arrowhead that points the way in which the note is out, doubled if it is far out, or a cross."""
    if grade == SUSPECT:
        painter.setPen(pen(COLOURS[grade], 2))
        for way in (-size, size):
            painter.drawLine(at - QPointF(size, way), at + QPointF(size, way))
    elif grade not in (RIGHT, UNKNOWN):
        way = size * np.sign(grade - RIGHT)
        ahead, across = (
            (QPointF(way, 0), QPointF(0, size)) if quality == "timing" else (QPointF(0, -way), QPointF(size, 0))
        )
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(COLOURS[grade]))
        for shift in (-0.7, 0.7) if abs(grade - RIGHT) > 1 else (0.0,):
            base = at + ahead * (shift - 0.6)
            painter.drawPolygon(QPolygonF([base - across, base + across, base + ahead * 1.4]))
