"""Under the ruler: markers as flags, and sections as bands."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QAction, QFocusEvent, QFontMetrics, QKeyEvent, QPainter
from PySide6.QtWidgets import QLineEdit

from engine.practice.edits import Marker
from studio import theme
from studio.canvas.drawing import pen
from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.ruler import HEIGHT as RULER_HEIGHT
from studio.canvas.view import View
from studio.formatting import clock
from studio.practice.marker_commands import MarkerCommands
from studio.widgets.actions import action
from studio.widgets.basics import described
from studio.workbench import Workbench

HEIGHT = 18
REACH, PADDING, WIDEST_FLAG, NAME_WIDTH = 4, 5, 140, 160  # in pixels
SHORTEST_SECTION_S = 0.05


class DragMarker(Gesture):
    """Moves a marker, a section or one of its edges. A click goes there, or loops it."""

    def __init__(self, bench: Workbench, commands: MarkerCommands, marker: Marker, edge: str, pressed: Pointer) -> None:
        self._bench, self._commands, self._marker, self._edge = bench, commands, marker, edge
        self._grip_s = pressed.time_s - getattr(marker, edge or "start_s")

    def move(self, pointer: Pointer) -> None:
        moved = self._moved(pointer)
        self._bench.document.preview(self._commands.with_replaced(self._marker, moved))
        self.readout = clock(getattr(moved, self._edge or "start_s"), 2)

    def release(self, pointer: Pointer) -> None:
        self._bench.document.commit("Move a marker", self._commands.with_replaced(self._marker, self._moved(pointer)))

    def click(self, pointer: Pointer) -> None:
        self._commands.visit(self._marker)

    def cancel(self) -> None:
        self._bench.document.drop_preview()

    def _moved(self, pointer: Pointer) -> Marker:
        marker, held = self._marker, replace(pointer, time_s=pointer.time_s - self._grip_s)
        time_s = min(max(self._bench.canvas.ruler.scene.time_of(held), 0.0), self._bench.document.seconds)
        if marker.end_s is None:
            return replace(marker, start_s=time_s)
        if self._edge == "start_s":
            return replace(marker, start_s=max(min(time_s, marker.end_s - SHORTEST_SECTION_S), 0.0))
        if self._edge == "end_s":
            return replace(marker, end_s=max(time_s, marker.start_s + SHORTEST_SECTION_S))
        return replace(marker, start_s=time_s, end_s=time_s + (marker.end_s - marker.start_s))


class NameField(QLineEdit):
    """Lies over a marker while its name is typed."""

    def __init__(self, bench: Workbench, commands: MarkerCommands) -> None:
        super().__init__(bench.canvas.ruler)
        self._canvas, self._commands = bench.canvas, commands
        self._marker: Marker | None = None
        described(self, "Marker's name", "Type a name and press Enter")
        self.setFont(theme.small_font())
        self.hide()
        self.editingFinished.connect(self._finish)
        bench.document.closing.connect(self._give_up)

    def ask(self, marker: Marker) -> None:
        view, self._marker = self._canvas.view, marker
        left = min(max(round(view.x(marker.start_s)), 0), view.width - NAME_WIDTH)
        self.setGeometry(left, RULER_HEIGHT - 4, NAME_WIDTH, HEIGHT + 4)
        self.setText(marker.name)
        self.selectAll()
        self.show()
        self.setFocus()

    def event(self, event: QEvent) -> bool:
        is_escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if is_escape and event.type() == QEvent.Type.KeyPress:
            self._give_up()
        if is_escape:  # it is not to clear the selection as well
            event.accept()
        return is_escape or super().event(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._finish()

    def _finish(self) -> None:
        marker = self._marker
        self._give_up()
        if marker:
            self._commands.rename(marker, self.text())

    def _give_up(self) -> None:
        self._marker = None
        if self.hasFocus():
            self._canvas.setFocus()
        self.hide()


class MarkersLayer(Layer):
    is_shared = True

    def __init__(self, bench: Workbench, commands: MarkerCommands) -> None:
        super().__init__(bench)
        self._bench, self._view, self._commands = bench, bench.canvas.view, commands
        self.name_field = NameField(bench, commands)
        self._chosen = Marker(0.0)  # that the context menu is for
        make = partial(action, self)
        self._entries: list[QAction | None] = [
            make("Rename", "Type another name", lambda: self.name_field.ask(self._chosen)),
            make("Remove", "Remove this marker or section", lambda: commands.remove(self._chosen)),
        ]
        commands.name_wanted.connect(self.name_field.ask)
        bench.document.selection_changed.connect(bench.canvas.ruler.redraw)

    @property
    def strip_height(self) -> int:
        return HEIGHT if self._bench.document.edits.practice.markers else 0

    def paint(self, painter: QPainter, view: View) -> None:
        for x in {round(view.x(marker.start_s)) for marker in self._shown() if marker.start_s >= view.start_s}:
            painter.fillRect(x, 0, 1, view.height, theme.colour(theme.GOOD, 0.3))

    def paint_strip(self, painter: QPainter, view: View) -> None:
        painter.fillRect(0, 0, view.width, HEIGHT, theme.colour(theme.WINDOW))
        for marker, plate in self._plates():
            is_section = marker.end_s is not None
            is_selected = self._bench.document.selection == (marker.start_s, marker.end_s)
            painter.fillRect(plate, theme.colour(theme.RAISED))
            painter.fillRect(
                plate, theme.colour(theme.WAVE if is_section else theme.GOOD, 0.5 if is_selected else 0.25)
            )
            for x in (plate.left(), plate.right() - 2)[: 1 + is_section]:
                painter.fillRect(QRectF(x, 1, 2, HEIGHT - 2), theme.colour(theme.WAVE if is_section else theme.GOOD))
            room = plate.intersected(QRectF(0, 0, view.width, HEIGHT)).adjusted(PADDING, 0, -2, 0)
            if room.width() > PADDING:
                painter.setPen(pen(theme.TEXT))
                name = painter.fontMetrics().elidedText(marker.name, Qt.TextElideMode.ElideRight, round(room.width()))
                painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, name)

    def hint(self, pointer: Pointer) -> Hint | None:
        if (found := self._under(pointer)) is None:
            return None
        marker, edge = found
        if edge:
            return Hint("Drag to move this edge of the section.", Qt.CursorShape.SizeHorCursor)
        does = "go there" if marker.end_s is None else "loop it"
        text = f"{marker.name or 'A marker'}. Click to {does}, drag to move it, double-click to rename it."
        return Hint(text, Qt.CursorShape.PointingHandCursor)

    def press(self, pointer: Pointer) -> Gesture | None:
        found = self._under(pointer)
        return DragMarker(self._bench, self._commands, *found, pointer) if found else None

    def double_click(self, pointer: Pointer) -> bool:
        if found := self._under(pointer):
            self.name_field.ask(found[0])
        return found is not None

    def menu(self, pointer: Pointer) -> list[QAction | None]:
        if (found := self._under(pointer)) is None:
            return [self._commands.add, self._commands.load]
        self._chosen = found[0]
        return self._entries

    def _shown(self) -> list[Marker]:
        view, markers = self._view, self._bench.document.edits.practice.markers
        return [own for own in markers if own.start_s <= view.end_s and (own.end_s or own.start_s) >= view.start_s]

    def _plates(self) -> list[tuple[Marker, QRectF]]:
        """In the order drawn: long sections under short ones, and markers on top."""
        view, metrics, plates = self._view, QFontMetrics(theme.small_font()), []
        for marker in sorted(self._shown(), key=lambda own: own.start_s - (own.end_s or own.start_s)):
            left = round(max(view.x(marker.start_s), -2 * REACH))
            if marker.end_s is None:
                width = min(metrics.horizontalAdvance(marker.name) + 2 * PADDING, WIDEST_FLAG)
            else:
                width = max(round(min(view.x(marker.end_s), view.width + 2 * REACH)) - left, 3)
            plates.append((marker, QRectF(left, 1, width, HEIGHT - 2)))
        return plates

    def _under(self, pointer: Pointer) -> tuple[Marker, str] | None:
        """Return the marker, and the field of the section's edge if the pointer is on one."""
        plates = self._plates()[::-1]
        for reach in (0, REACH):  # where two sections meet, each keeps its own side
            for marker, plate in plates:
                if plate.left() - reach <= pointer.x < plate.right() + reach:
                    has_edges = marker.end_s is not None and plate.width() > 4 * REACH
                    edges = {"start_s": plate.left(), "end_s": plate.right()} if has_edges else {}
                    return marker, next((edge for edge, x in edges.items() if abs(x - pointer.x) <= REACH), "")
        return None
