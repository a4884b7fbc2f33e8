"""What the roll and the ruler share: the mouse becomes gestures, and the selection and playhead are drawn on top."""

from dataclasses import dataclass, field

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QMenu, QWidget

from studio import theme
from studio.canvas.drawing import draw_tag, pen
from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.navigation import Pan, SelectSpan, selection_anchor, selection_hint, snapped_s
from studio.canvas.view import View
from studio.document import Document
from studio.pacing import Pacer
from studio.playback.player import Player

DRAG_PIXELS = 3
MOST_WAITS = 2  # turns for which the last picture may stand in
EDGE_SCROLL_MS, EDGE_SCROLL_SHARE = 30, 0.15  # of how far the pointer is outside, at each step


@dataclass
class CanvasState:
    document: Document
    player: Player
    view: View
    pacer: Pacer
    layers: list[Layer] = field(default_factory=list)
    is_snapping: bool = True

    def time_of(self, pointer: Pointer) -> float:
        """Where an edge of the selection goes."""
        return snapped_s(self.document, self.view, pointer) if self.is_snapping else pointer.time_s


class Surface(QWidget):
    hinted = Signal(str)

    def __init__(self, scene: CanvasState) -> None:
        super().__init__()
        self.scene = scene
        self.gesture: Gesture | None = None
        self._picture: QPixmap | None = None  # all but what moves with the playhead or the pointer
        self._is_stale, self._waits = True, 0
        self._pressed_at: QPointF | None = None  # until the press becomes a drag
        self._mouse, self._held = QPointF(), Qt.KeyboardModifier.NoModifier
        self._playhead_x = 0
        self._edge_scroll = QTimer(self, interval=EDGE_SCROLL_MS)
        self._edge_scroll.timeout.connect(self._scroll_at_edge)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        scene.view.changed.connect(self.redraw)
        scene.document.changed.connect(self.redraw)
        scene.document.selection_changed.connect(self.update)
        scene.player.moved.connect(self._move_playhead)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def locate(self, pointer: Pointer) -> tuple[Pointer, Layer | None]:
        """Return the pointer as a layer sees it, and the layer that answers there."""
        raise NotImplementedError

    def own_gesture(self, pointer: Pointer) -> Gesture:
        """Return what a press does where no layer takes it."""
        scene = self.scene
        anchor_s = selection_anchor(scene.document, scene.view, pointer)
        anchor_s = scene.time_of(pointer) if anchor_s is None else anchor_s
        return SelectSpan(scene.document, scene.player, anchor_s, scene.time_of)

    def own_hint(self, pointer: Pointer) -> Hint:
        return selection_hint(self.scene.document, self.scene.view, pointer)

    def redraw(self) -> None:
        self._is_stale = True
        self.update()
        self.scene.pacer.is_turn_over()  # the change that asks for this is a step too

    def refresh_hint(self) -> None:
        """A key has changed what the mouse does, while the mouse lay still."""
        if self.underMouse() and self.gesture is None:
            self._show_hint(*self._pointer())

    def cancel_gesture(self) -> bool:
        gesture = self._end_gesture()
        if gesture:
            gesture.cancel()
        return gesture is not None

    def paintEvent(self, event: QPaintEvent) -> None:
        size = self.size() * self.devicePixelRatioF()
        is_due = self._is_stale or self._picture is None or self._picture.size() != size
        if is_due and self._picture and self._waits < MOST_WAITS and self.scene.pacer.is_turn_over():
            self._waits += 1
            self.scene.pacer.put_off(self.update)
        elif is_due or self._picture is None:
            self._picture, self._is_stale, self._waits = QPixmap(size), False, 0
            self._picture.setDevicePixelRatio(self.devicePixelRatioF())
            with QPainter(self._picture) as painter:
                painter.setFont(theme.small_font())
                self.draw(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(self.rect(), self._picture)
            self._draw_selection(painter)
            self._playhead_x = round(self.scene.view.x(self.scene.player.position_s))
            painter.fillRect(QRectF(self._playhead_x - 0.75, 0, 1.5, self.height()), theme.colour(theme.TEXT))
            if self.gesture and self._pressed_at is None:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self.gesture.paint(painter, self.scene.view)
                if self.gesture.readout:
                    draw_tag(painter, self.gesture.readout, self._mouse + QPointF(14, -12), QRectF(self.rect()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.cancel_gesture():  # a second button gives the drag up
            return
        pointer, layer = self._follow(event)
        view = self.scene.view
        if event.button() == Qt.MouseButton.MiddleButton:
            self.gesture = Pan(view, pointer, in_pitch=self.height() == view.height)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.gesture = (layer and layer.press(pointer)) or self.own_gesture(pointer)
        self._pressed_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pointer, layer = self._follow(event)
        if self.gesture is None:
            self._show_hint(pointer, layer)
        elif self._has_left_press():
            self.gesture.move(pointer)
            self.update()
            if not isinstance(self.gesture, Pan) and not self._edge_scroll.isActive():
                self._edge_scroll.start()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pointer, _ = self._follow(event)
        is_drag = self._has_left_press()
        if gesture := self._end_gesture():
            (gesture.release if is_drag else gesture.click)(pointer)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        pointer, layer = self._follow(event)
        if not (event.button() == Qt.MouseButton.LeftButton and layer and layer.double_click(pointer)):
            self.mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._mouse, self._held = QPointF(event.pos()), event.modifiers()
        pointer, layer = self._pointer()
        if layer and (actions := layer.menu(pointer)):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for action in actions:
                menu.addSeparator() if action is None else menu.addAction(action)
            menu.popup(event.globalPos())

    def leaveEvent(self, event: QEvent) -> None:
        self.hinted.emit("")

    def _show_hint(self, pointer: Pointer, layer: Layer | None) -> None:
        hint = (layer and layer.hint(pointer)) or self.own_hint(pointer)
        self.setCursor(hint.cursor)
        self.hinted.emit(hint.text)

    def _follow(self, event: QMouseEvent) -> tuple[Pointer, Layer | None]:
        self._mouse, self._held = event.position(), event.modifiers()
        return self._pointer()

    def _pointer(self) -> tuple[Pointer, Layer | None]:
        view, key, x, y = self.scene.view, Qt.KeyboardModifier, self._mouse.x(), self._mouse.y()
        shift, alt, control = (bool(self._held & k) for k in (key.ShiftModifier, key.AltModifier, key.ControlModifier))
        time_s = min(max(view.time_at(x), 0.0), view.seconds)
        return self.locate(Pointer(time_s, view.pitch_at(y), x, y, shift, alt, control))

    def _has_left_press(self) -> bool:
        if self._pressed_at is not None and (self._mouse - self._pressed_at).manhattanLength() >= DRAG_PIXELS:
            self._pressed_at = None
        return self._pressed_at is None

    def _end_gesture(self) -> Gesture | None:
        gesture, self.gesture = self.gesture, None
        self._edge_scroll.stop()
        self.update()
        return gesture

    def _scroll_at_edge(self) -> None:
        outside = min(self._mouse.x(), 0) + max(self._mouse.x() - self.width(), 0)
        if outside and self.gesture:
            self.scene.view.scroll_time(EDGE_SCROLL_SHARE * outside / self.scene.view.pixels_per_s)
            self.gesture.move(self._pointer()[0])

    def _draw_selection(self, painter: QPainter) -> None:
        if span := self.scene.document.selection:
            left, right = (round(min(max(self.scene.view.x(time_s), -2), self.width() + 2)) for time_s in span)
            painter.fillRect(left, 0, right - left, self.height(), theme.colour(theme.TEXT, 0.1))
            painter.setPen(pen(theme.TEXT, opacity=0.55, dashed=True))
            for x in (left, right):
                painter.drawLine(x, 0, x, self.height())

    def _move_playhead(self) -> None:
        for x in (self._playhead_x, round(self.scene.view.x(self.scene.player.position_s))):
            if -3 < x < self.width() + 3:
                self.update(QRect(x - 2, 0, 5, self.height()))
