"""The canvas as a whole: overview, ruler, keyboard and roll, all following one view."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QSplitter, QVBoxLayout, QWidget

from studio.canvas.frequency_axis import FrequencyAxis
from studio.canvas.keyboard import Keyboard
from studio.canvas.layer import Layer
from studio.canvas.overview import Overview
from studio.canvas.readout import Readout
from studio.canvas.roll import Roll
from studio.canvas.ruler import Ruler
from studio.canvas.spectrogram import Spectrogram
from studio.canvas.surface import CanvasState, Surface
from studio.canvas.view import View
from studio.document import Document
from studio.jobs import Jobs
from studio.monitoring import Monitoring
from studio.playback.player import Player


class Canvas(QWidget):
    hinted = Signal(str)  # what a drag would do under the pointer

    def __init__(self, document: Document, monitoring: Monitoring, player: Player, jobs: Jobs) -> None:
        super().__init__()
        self.view = View(self)
        self.is_following = True  # the playhead, while it plays
        self.scene = scene = CanvasState(document, player, self.view, jobs.pacer)
        self._last_position_s = 0.0
        self.spectrogram = Spectrogram(document, monitoring, jobs, self.view)
        self.roll, self.ruler, self.overview = Roll(scene, self.spectrogram), Ruler(scene), Overview(scene, jobs)
        self._panes, self._lanes = (
            QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=3),
            list[Surface](),
        )
        self._panes.addWidget(timeline := QWidget())
        self._panes.setStretchFactor(0, 1)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.addWidget(self._panes)
        self._grid = grid = QGridLayout(timeline)
        grid.setSpacing(0)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.overview, 0, 1)
        grid.addWidget(self.ruler, 1, 1)
        self.keyboard, self.frequency_axis = Keyboard(self.view), FrequencyAxis(self.view)
        self.readout = Readout(self.roll, self.view, self.spectrogram)
        for axis in (self.keyboard, self.frequency_axis):
            grid.addWidget(axis, 2, 0)
        self.view.changed.connect(self._show_axis)
        grid.addWidget(self.roll, 2, 1)
        self.setFocusProxy(self.roll)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        for surface in (self.roll, self.ruler):
            surface.hinted.connect(self.hinted)
        document.closing.connect(self.cancel_gesture)
        document.opened.connect(self._show_new_song)
        player.moved.connect(self._follow_playhead)

    @property
    def is_dragging(self) -> bool:
        return any(surface.gesture for surface in (self.roll, self.ruler, *self._lanes))

    def add_layer(self, layer: Layer) -> None:
        self.scene.layers.append(layer)
        layer.changed.connect(self.redraw)

    def add_pane(self, pane: QWidget) -> None:
        """Put a view over the canvas, with an edge that can be dragged."""
        self._panes.insertWidget(0, pane)

    def add_lane(self, lane: Surface) -> None:
        """Put a lane under the roll, on its time axis."""
        self._grid.addWidget(lane, self._grid.rowCount(), 1)
        self._lanes.append(lane)
        lane.hinted.connect(self.hinted)

    def redraw(self) -> None:
        self.roll.redraw()
        self.ruler.redraw()

    def cancel_gesture(self) -> bool:
        return any(surface.cancel_gesture() for surface in (self.roll, self.ruler, *self._lanes))

    def _show_new_song(self) -> None:
        document, view = self.scene.document, self.view
        times_s, pitches, showed_all = (
            (view.start_s, view.end_s),
            (view.lowest, view.highest),
            view.span_s >= view.seconds,
        )
        view.show_recording(document.seconds or 1.0, document.song.audio.rate)
        if document.is_continued:
            view.show_times(*((0.0, view.seconds) if showed_all else times_s))
            view.show_pitches(*pitches)

    def _show_axis(self) -> None:
        self.keyboard.setVisible(not self.view.is_in_hertz)
        self.frequency_axis.setVisible(self.view.is_in_hertz)

    def _follow_playhead(self) -> None:
        """Turn the page as the playhead leaves it, but stay where the user has scrolled away to."""
        player = self.scene.player
        was_in_view = self.view.start_s <= self._last_position_s <= self.view.end_s
        if player.is_playing and self.is_following and was_in_view and not self.is_dragging:
            self.view.reveal(player.position_s)
        self._last_position_s = player.position_s
