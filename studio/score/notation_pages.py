"""The pages of notation that are looked at, engraved and drawn in the background, one at a time."""

import math
import tempfile
from bisect import bisect_right
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSize, Signal
from PySide6.QtGui import QImage, QImageReader, QPainter

from engine.errors import SeccoError
from engine.progress import Progress
from engine.score.engraving import Page, engrave, manuscript_of
from engine.score.manuscript import Manuscript
from engine.score.score import Score
from engine.score.verovio_process import VerovioProcess
from studio import theme
from studio.jobs import Jobs
from studio.messages import describe
from studio.score.review import Reviewer

JOB = "engrave"
MOST_PAGES, MOST_PIXELS, WIDEST = 8, 12e6, 32000


@dataclass(frozen=True, eq=False)
class Sheet:
    page: Page
    ink: QImage
    pixels_per_space: float  # that were asked for


class NotationPages(QObject):
    changed = Signal()

    def __init__(self, jobs: Jobs, reviewer: Reviewer) -> None:
        super().__init__(reviewer)
        self._jobs, self._reviewer = jobs, reviewer
        self._verovio = VerovioProcess()
        self._manuscript: Manuscript | None = None
        self.pages: list[range] = []
        self.sheets: OrderedDict[int, Sheet] = OrderedDict()
        self.troubles: dict[int | None, str] = {}  # by page, or None for the whole score
        reviewer.score_changed.connect(self._forget_score)
        reviewer.hidden_changed.connect(self._forget_sheets)
        self.destroyed.connect(partial(VerovioProcess.stop, self._verovio))

    def page_of(self, written_bar: int) -> int:
        return max(bisect_right(self.pages, written_bar, key=lambda bars: bars.start) - 1, 0)

    def want(self, numbers: list[int], pixels_per_space: float) -> None:
        """Start on the first of these pages that is missing, or is drawn at another size."""
        score = self._reviewer.score
        if score is None or self._jobs.is_running(JOB) or None in self.troubles:
            return
        if self._manuscript is None:
            self._jobs.start(JOB, partial(_open, score), self._take_manuscript, failed=partial(self._fail, None))
            return
        for number in (number for number in numbers if 0 <= number < len(self.pages) and number not in self.troubles):
            if known := self.sheets.get(number):
                self.sheets.move_to_end(number)
            if not known or known.pixels_per_space != pixels_per_space:
                page = partial(engrave, self._manuscript, self.pages[number], self._reviewer.hidden, self._verovio)
                work = partial(_drawn, known.page if known else page, pixels_per_space)
                self._jobs.start(
                    JOB, work, partial(self._take, number, len(numbers)), failed=partial(self._fail, number)
                )
                return

    def _take_manuscript(self, manuscript: Manuscript) -> None:
        self._manuscript, self.pages = manuscript, manuscript.pages
        self.changed.emit()

    def _take(self, number: int, in_use: int, sheet: Sheet) -> None:
        self.sheets[number] = sheet
        while len(self.sheets) > max(MOST_PAGES, in_use):
            self.sheets.popitem(last=False)
        self.changed.emit()

    def _fail(self, number: int | None, error: Exception) -> None:
        self.troubles[number] = describe(error)
        self.changed.emit()

    def _forget_score(self) -> None:
        self._manuscript, self.pages = None, []
        self._forget_sheets()

    def _forget_sheets(self) -> None:
        self._jobs.drop(JOB)
        self.sheets.clear()
        self.troubles.clear()
        self.changed.emit()


def _open(score: Score, progress: Progress) -> Manuscript:
    return manuscript_of(score)


def _rasterised(svg: bytes, size: QSize) -> QImage:
    """Of Qt's ways to draw it, only a reader lets go of Python's lock. From a `QBuffer` it could deadlock on that."""
    with suppress(OSError), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder, "page.svg")).write_bytes(svg)
        reader = QImageReader(str(path))
        reader.setScaledSize(size)
        image = reader.read()
        del reader  # Windows removes no open file
        if not image.isNull():
            return image
    raise SeccoError("These bars cannot be drawn. The disk for temporary files may be full.")


def _drawn(source: "Page | partial[Page]", pixels_per_space: float, progress: Progress) -> Sheet:
    page = source if isinstance(source, Page) else source()
    progress(0.5)
    scale = min(pixels_per_space, math.sqrt(MOST_PIXELS / (page.width * page.height)), WIDEST / page.width)
    ink = _rasterised(page.svg, QSize(math.ceil(page.width * scale), math.ceil(page.height * scale)))
    with QPainter(ink) as painter:
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(ink.rect(), theme.colour(theme.TEXT))
    return Sheet(page, ink, pixels_per_space)
