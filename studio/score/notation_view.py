"""The engraved score as one long line of pages, which follows the playhead and answers the mouse."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from engine.arrays import Doubles, Ints
from studio import theme
from studio.score import notation_painting as painting
from studio.score.notation_pages import NotationPages, Sheet
from studio.score.notation_places import NotationPlaces
from studio.score.note_colours import NoteColours
from studio.score.review import Reviewer
from studio.workbench import Workbench

SMALLEST_FIT, LARGEST_FIT, ZOOMS = 4.5, 8.0, (3.0, 16.0)  # pixels to a staff space
HEADROOM, FOOTROOM = 6.5, 5.5  # staff spaces over the top staff and under the bottom one
BLANK_BAR, PAGE_GAP = 22.0, 1.0  # in staff spaces: a bar that is not engraved yet, and between two pages
FOLLOW_FROM, FOLLOW_UNTIL = 0.15, 0.8  # of the width
REACH, DRAG_PIXELS = 2.0, 4


@dataclass(frozen=True)
class Laid:
    """A page on the screen, in pixels."""

    number: int
    left: float
    width: float
    top: float
    sheet: Sheet | None


class NotationView(QWidget):
    """Its place is a page and a distance into that, since pages that are not engraved have no width yet."""

    scrolled = Signal()
    hinted = Signal(str)

    def __init__(self, bench: Workbench, reviewer: Reviewer, colours: NoteColours, pages: NotationPages) -> None:
        super().__init__()
        self._bench, self._reviewer, self._colours, self._pages = bench, reviewer, colours, pages
        self._page, self._across, self.down = 0, 0.0, 0.0  # the last two in staff spaces
        self._zoom: float | None = None  # None fits the staves to the pane
        self._staves_height = 4.0
        self._is_following = True
        self._follows_staves = True  # until the user scrolls to their own
        self._inks: dict[int, tuple[tuple[object, ...], Ints, QImage]] = {}
        self._pressed: tuple[QPointF, int] | None = None  # and the playing of the bar there
        self._is_dragging = False
        self.setMouseTracking(True)
        self.setMinimumHeight(70)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Notation")
        self.setAccessibleDescription("The engraved score. Click a note to go there, and drag to select bars")
        for signal in (reviewer.changed, colours.changed, bench.document.selection_changed):
            signal.connect(self.update)
        pages.changed.connect(self._take_pages)
        reviewer.score_changed.connect(self._start_afresh)
        bench.player.moved.connect(self._follow_again)

    @property
    def space(self) -> float:
        fitting = self.height() / (self._staves_height + HEADROOM + FOOTROOM)
        return self._zoom or int(2 * min(max(fitting, SMALLEST_FIT), LARGEST_FIT)) / 2

    @property
    def hidden_height(self) -> float:
        """The staff spaces that the pane has no room for."""
        return max(self._staves_height + HEADROOM + FOOTROOM - self.height() / self.space, 0.0)

    @property
    def place(self) -> float:
        """The left edge, in pages."""
        return self._page + self._across / self._width_of(self._page) if self._pages.pages else 0.0

    def scroll_to(self, place: float | None = None, down: float | None = None) -> None:
        if place is not None and self._pages.pages:
            self._page, self._is_following = min(int(place), len(self._pages.pages) - 1), False
            self._across = (place - self._page) * self._width_of(self._page)
        if down is not None:
            self.down, self._follows_staves = down, False
        self.update()

    def laid_out(self) -> list[Laid]:
        laid, left, space = [], -self._across * self.space, self.space
        spare = max(self.height() / space - self._staves_height - HEADROOM - FOOTROOM, 0)
        for number in range(self._page, len(self._pages.pages)):
            if left >= self.width():
                break
            sheet, width = self._pages.sheets.get(number), self._width_of(number) * space
            top = (HEADROOM + spare / 2 - self.down - (sheet.page.staff_top if sheet else 0)) * space
            laid.append(Laid(number, round(left), width, round(top), sheet))
            left += width
        return laid

    def heads_of(self, laid: Laid) -> tuple[Doubles, Ints]:
        """Where a page's note heads are, and the played note that each stands for, or -1."""
        assert laid.sheet is not None
        return laid.sheet.page.heads * self.space + [laid.left, laid.top], self._ink(laid)[0]

    def sounding_heads(self, laid: Laid) -> Doubles:
        review, now_s, (heads, notes) = self._reviewer.review, self._bench.player.position_s, self.heads_of(laid)
        if review is None or laid.sheet is None or (playing := review.places.playing_at(now_s)) is None:
            return heads[:0]
        is_sounding = (
            (notes >= 0) & (review.notes.start_s[notes] <= now_s + 1e-3) & (review.notes.end_s[notes] > now_s + 1e-3)
        )
        return heads[is_sounding & (laid.sheet.page.head_bars == review.places.bars[playing])]

    def paintEvent(self, event: QPaintEvent) -> None:
        self._settle()
        laid_out, score = self.laid_out(), self._reviewer.score
        is_empty = score is not None and len(self._reviewer.hidden) == len(score.parts)
        if not is_empty:
            numbers = [laid.number for laid in laid_out] or [0]
            here = self._playhead_page()
            wanted = [*([here] if self._is_following and here is not None else []), *numbers, numbers[-1] + 1]
            self._pages.want(wanted, self.space * self.devicePixelRatioF())
        self._inks = {laid.number: self._inks[laid.number] for laid in laid_out if laid.number in self._inks}
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(theme.CANVAS))
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.setFont(theme.small_font())
            if is_empty or not laid_out:
                bare = "This score has no bars to engrave." if score and not score.bars else "Engraving…"
                self._say(
                    painter,
                    QRectF(self.rect()),
                    "All parts are hidden." if is_empty else self._pages.troubles.get(None, bare),
                )
                return
            for laid in laid_out:
                self._paint_page(painter, laid)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, held = event.angleDelta(), event.modifiers()
        if held & Qt.KeyboardModifier.ControlModifier:
            self._zoom = min(max(self.space + 0.5 * int(np.sign(turn.y())), ZOOMS[0]), ZOOMS[1])
        elif turn.x() or held & Qt.KeyboardModifier.ShiftModifier or not self.hidden_height:
            self._across, self._is_following = self._across - (turn.x() or turn.y()) / self.space, False
        else:
            self.scroll_to(down=self.down - turn.y() / 3 / self.space)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        playing = self._playing_under(event.position(), self._bench.player.position_s)
        is_taken = event.button() == Qt.MouseButton.LeftButton and playing is not None
        self._pressed, self._is_dragging = (
            (event.position(), playing) if is_taken and playing is not None else None,
            False,
        )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        places = self._places
        if self._pressed is None or places is None:
            self.hinted.emit(self._hint(event.position()))
            return
        at, first = self._pressed
        self._is_dragging |= (event.position() - at).manhattanLength() >= DRAG_PIXELS
        if self._is_dragging:
            outside = min(event.position().x(), 0) + max(event.position().x() - self.width(), 0)
            self._across, self._is_following = self._across + 0.2 * outside / self.space, False
            if (last := self._playing_under(event.position(), places.bar_starts_s[first])) is not None:
                self._bench.document.select(
                    (float(places.bar_starts_s[min(first, last)]), float(places.bar_ends_s[max(first, last)]))
                )
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        pressed, self._pressed, places = self._pressed, None, self._places
        if pressed is None or places is None:
            return
        if self._is_dragging and (selection := self._bench.document.selection):
            time_s = selection[0]
        else:
            note = self._note_under(event.position())
            time_s = float(places.bar_starts_s[pressed[1]] if note is None else places.starts_s[note])
            self._bench.document.select(None)
        self._bench.player.seek(time_s)
        self._bench.canvas.view.reveal(time_s)
        self._is_following = False  # the page stays under the pointer, until the playhead moves on

    def leaveEvent(self, event: QEvent) -> None:
        self.hinted.emit("")

    @property
    def _places(self) -> NotationPlaces | None:
        return self._reviewer.review.places if self._reviewer.review else None

    def _width_of(self, number: int) -> float:
        sheet = self._pages.sheets.get(number)
        return PAGE_GAP + (sheet.page.width if sheet else BLANK_BAR * len(self._pages.pages[number]))

    def _start_afresh(self) -> None:
        self._page, self._across, self.down, self._is_following = 0, 0.0, 0.0, True
        self._follows_staves = True

    def _take_pages(self) -> None:
        if sheets := self._pages.sheets.values():
            self._staves_height = max(sheet.page.staff_bottom - sheet.page.staff_top for sheet in sheets)
        self.update()

    def _follow_again(self) -> None:
        """While it plays, a page that the user has scrolled away to stays."""
        player = self._bench.player
        if not player.is_playing:
            self._is_following = True
        elif not self._bench.canvas.is_following or self._pressed:
            self._is_following = False
        elif not self._is_following:
            places_x = map(self._playhead_x, self.laid_out())
            self._is_following = any(x is not None and 0 <= x <= self.width() for x in places_x)
        self.update()

    def _playhead_page(self) -> int | None:
        places = self._places
        playing = places.playing_at(self._bench.player.position_s) if places and self._pages.pages else None
        return None if places is None or playing is None else self._pages.page_of(int(places.bars[playing]))

    def _playhead_x(self, laid: Laid) -> float | None:
        places, now_s = self._places, self._bench.player.position_s
        playing = places.playing_at(now_s) if places else None
        if places is None or playing is None or laid.sheet is None or places.bars[playing] not in laid.sheet.page.bars:
            return None
        return laid.left + self.space * float(np.interp(now_s, *places.course(laid.sheet.page, playing)))

    def _settle(self) -> None:
        """Turn to the playhead if it is followed, and keep the place within the score."""
        if not self._pages.pages:
            return
        before, room, last = (
            (self._page, self._across, self.down),
            self.width() / self.space,
            len(self._pages.pages) - 1,
        )
        if self._is_following and (number := self._playhead_page()) is not None:
            seen = [x for laid in self.laid_out() if (x := self._playhead_x(laid)) is not None]
            x = self._playhead_x(Laid(number, 0, 0, 0, self._pages.sheets.get(number)))
            if x is not None and not (seen and 0 <= seen[0] <= FOLLOW_UNTIL * self.width()):
                self._page, self._across = number, x / self.space - FOLLOW_FROM * room
            if self._follows_staves and (sheet := self._pages.sheets.get(number)):
                self._reveal_staves(sheet)
        self._page = min(self._page, last)
        while self._page < last and self._across >= self._width_of(self._page):
            self._page, self._across = self._page + 1, self._across - self._width_of(self._page)
        if self._page == last:
            self._across = min(self._across, self._width_of(last) - room / 2)
        while self._page and self._across < 0:
            self._page, self._across = self._page - 1, self._across + self._width_of(self._page - 1)
        self._across, self.down = max(self._across, 0.0), min(max(self.down, 0.0), self.hidden_height)
        if before != (self._page, self._across, self.down) or not self._bench.player.is_playing:
            self.scrolled.emit()

    def _reveal_staves(self, sheet: Sheet) -> None:
        """If only resting staves are in view, as at the start of a symphony, scroll to the first that plays."""
        places = self._places
        if places is None or (playing := places.playing_at(self._bench.player.position_s)) is None:
            return
        heads = sheet.page.heads[sheet.page.head_bars == places.bars[playing], 1] + HEADROOM - sheet.page.staff_top
        if len(heads) and not ((heads > self.down) & (heads < self.down + self.height() / self.space)).any():
            self.down = float(heads.min()) - HEADROOM

    def _ink(self, laid: Laid) -> tuple[Ints, QImage]:
        """A repeated note is coloured as it is played in the pass that the playhead is in."""
        assert laid.sheet is not None
        places, now_s, graded = self._places, self._bench.player.position_s, self._colours.graded
        state = laid.sheet, places, graded, places and places.playing_at(now_s)
        if laid.number not in self._inks or self._inks[laid.number][0] != state:
            notes = places.notes_at(laid.sheet.page, now_s) if places else np.full(len(laid.sheet.page.keys), -1)
            known = self._inks.get(laid.number)
            is_same = known is not None and known[0][:3] == state[:3] and np.array_equal(known[1], notes)
            self._inks[laid.number] = (
                state,
                notes,
                known[2] if known and is_same else painting.coloured_ink(laid.sheet, notes, graded),
            )
        return self._inks[laid.number][1:]

    def _paint_page(self, painter: QPainter, laid: Laid) -> None:
        space, places, now_s = self.space, self._places, self._bench.player.position_s
        if laid.sheet is None:
            box = QRectF(laid.left, 0, laid.width, self.height()).intersected(QRectF(self.rect()))
            self._say(painter, box, self._pages.troubles.get(laid.number, "Engraving…"))
            return
        page, ink = laid.sheet.page, self._ink(laid)[1]
        painting.paint_lights(painter, self.sounding_heads(laid), space)
        size = np.array([ink.width(), ink.height()]) / self.devicePixelRatioF()
        is_exact = abs(size[0] - page.width * space) <= 1  # then it is copied, which is quicker and sharper
        painter.drawImage(
            QRectF(laid.left, laid.top, *(size if is_exact else (page.width * space, page.height * space))), ink
        )
        if places is None:
            return
        for bar, (left, right) in page.bars.items():
            box = QRectF(laid.left + left * space, 0, (right - left) * space, self.height())
            if box.right() > 0 and box.left() < self.width():
                painting.paint_bar(painter, box, places, bar, now_s, self._bench.document.selection)
                if (playing := places.playing_of(bar, now_s)) is not None:
                    painting.paint_doubts(painter, laid.sheet, places, playing, laid.left, space)
        painting.paint_page_pins(painter, laid.sheet, places, laid.left, space)
        if (x := self._playhead_x(laid)) is not None:
            painter.fillRect(QRectF(x - 0.75, 0, 1.5, self.height()), theme.colour(theme.ACCENT, 0.7))

    def _say(self, painter: QPainter, box: QRectF, text: str) -> None:
        painter.setPen(theme.colour(theme.FAINT))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _bar_under(self, at: QPointF) -> int | None:
        bars = [
            (laid.left + left * self.space, bar)
            for laid in self.laid_out()
            for bar, (left, _) in (laid.sheet.page.bars.items() if laid.sheet else ())
        ]
        return max((own for own in bars if own[0] <= at.x()), default=bars[0])[1] if bars else None

    def _playing_under(self, at: QPointF, near_s: float) -> int | None:
        places, bar = self._places, self._bar_under(at)
        return None if places is None or bar is None else places.playing_of(bar, near_s)

    def _note_under(self, at: QPointF) -> int | None:
        found: list[tuple[float, int]] = []
        for heads, notes in (self.heads_of(laid) for laid in self.laid_out() if laid.sheet):
            distances = np.hypot(*(heads - [at.x(), at.y()]).T)
            is_near = (distances <= REACH * self.space) & (notes >= 0)
            found += zip(distances[is_near].tolist(), notes[is_near].tolist(), strict=True)
        return min(found)[1] if found else None

    def _hint(self, at: QPointF) -> str:
        report, note = self._colours.report, self._note_under(at)
        if report and note is not None:
            return f"{report.name(note)}: {report.words(note)}."
        if self._places and self._bar_under(at) is not None and self._playing_under(at, 0.0) is None:
            return "This bar is not played. If it is, put the playhead there and name it under Form."
        return "Click a note to go there, or drag to select bars. Ctrl+wheel zooms."
