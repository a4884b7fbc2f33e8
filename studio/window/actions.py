"""The actions that belong to no one tool."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from studio.formatting import as_caption
from studio.practice.practice import Practice
from studio.widgets.actions import action
from studio.window.exporting import export_sound
from studio.window.open_save import OpenSave
from studio.workbench import Workbench

ZOOM, SCROLL, SKIP = 1.6, 0.25, 0.05  # a factor; shares of what is in view


class Actions(QObject):
    def __init__(self, bench: Workbench, open_save: OpenSave, choose_file: Callable[[], None]) -> None:
        super().__init__(bench)
        self._bench = bench
        self._make = partial(action, self)
        self._add_file_actions(open_save, choose_file)
        self._add_edit_actions()
        self._add_play_actions()
        self._add_view_actions()
        self.practice = Practice(bench)
        history = bench.document.history
        for signal in (history.indexChanged, bench.document.opened, bench.document.selection_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _add_file_actions(self, open_save: OpenSave, choose_file: Callable[[], None]) -> None:
        make, bench = self._make, self._bench
        self.open = make("&Open…", "Open a recording, a project or a score", choose_file, "Ctrl+O")
        self.open_demo = make("Open the &demo", "Open a short song that Secco makes itself", open_save.open_demo)
        self.save = make("&Save", "Save every edit as a project", open_save.save, "Ctrl+S")
        self.save_as = make("Save &as…", "Save the project under another name", open_save.save_as, "Ctrl+Shift+S")
        self.export = make(
            "&Export…", "Write what you hear to a sound file", lambda: export_sound(bench, None), "Ctrl+Shift+E"
        )
        self.export_selection = make(
            "Export the se&lection…",
            "Write the selected span to a sound file",
            lambda: export_sound(bench, bench.document.selection),
            "Ctrl+Alt+E",
        )

    def _add_edit_actions(self) -> None:
        make, document, player = self._make, self._bench.document, self._bench.player
        self.undo = make("Undo", "Take the last edit back", partial(self._step, -1), "Ctrl+Z", picture="undo")
        self.redo = make(
            "Redo", "Make the edit again", partial(self._step, 1), "Ctrl+Shift+Z", "Ctrl+Y", picture="redo"
        )
        self.select_all = make(
            "Select &all", "Select the whole song", lambda: document.select((0, document.seconds)), "Ctrl+A"
        )
        self.select_from = make(
            "Select &from the playhead",
            "Start the selection at the playhead",
            lambda: document.select((player.position_s, (document.selection or (0, document.seconds))[1])),
            "[",
        )
        self.select_to = make(
            "Select &to the playhead",
            "End the selection at the playhead",
            lambda: document.select(((document.selection or (0, 0))[0], player.position_s)),
            "]",
        )

    def _add_play_actions(self) -> None:
        make, document, player = self._make, self._bench.document, self._bench.player
        self.play = make("Play", "Play or pause", player.toggle, "Space", picture="play")
        self.play.setAutoRepeat(False)
        self.play_selection = make(
            "Play the &selection", "Play the selected span once", lambda: player.play(document.selection), "Shift+Space"
        )
        self.loop: QAction = make(
            "&Loop",
            "Go round the selection, or the whole song",
            lambda: player.set_looping(self.loop.isChecked()),
            "L",
            checkable=True,
            picture="loop",
        )
        self.go_to_start = make("Go to the s&tart", "Go to the start", lambda: self._go_to(0), "Home", picture="start")
        self.go_to_end = make("Go to the &end", "Go to the end", lambda: self._go_to(document.seconds), "End")
        self.skip_back = make("&Back a little", "Move the playhead back", partial(self._skip, -SKIP), "Left")
        self.skip_on = make("&Forward a little", "Move the playhead on", partial(self._skip, SKIP), "Right")

    def _add_view_actions(self) -> None:
        make, canvas, view = self._make, self._bench.canvas, self._bench.canvas.view
        self.zoom_in = make(
            "Zoom &in", "Look closer in time", partial(self._zoom, ZOOM), "Ctrl+=", "Ctrl++", picture="zoom-in"
        )
        self.zoom_out = make("Zoom &out", "Show more time", partial(self._zoom, 1 / ZOOM), "Ctrl+-", picture="zoom-out")
        self.zoom_pitch_in = make(
            "Zoom in on pitch", "Look closer in pitch", partial(self._zoom_pitch, ZOOM), "Alt+=", "Alt++"
        )
        self.zoom_pitch_out = make(
            "Zoom out in pitch", "Show more pitches", partial(self._zoom_pitch, 1 / ZOOM), "Alt+-"
        )
        self.zoom_to_fit = make("Zoom to &fit", "Show the whole song", view.show_all, "F", picture="zoom-fit")
        self.zoom_to_selection = make(
            "Zoom to the &selection", "Fill the canvas with the selection", self._frame, "Ctrl+E"
        )
        self.scrolls = [
            make("Scroll up", "Show higher pitches", partial(self._scroll, 0, SCROLL), "PgUp"),
            make("Scroll down", "Show lower pitches", partial(self._scroll, 0, -SCROLL), "PgDown"),
            make("Scroll back", "Show earlier times", partial(self._scroll, -SCROLL, 0), "Shift+PgUp"),
            make("Scroll on", "Show later times", partial(self._scroll, SCROLL, 0), "Shift+PgDown"),
        ]
        self.follow: QAction = make(
            "Follow the &playhead",
            "Turn the page as the song plays",
            lambda: setattr(canvas, "is_following", self.follow.isChecked()),
            "Shift+F",
            checkable=True,
        )
        self.follow.setChecked(canvas.is_following)

    def _refresh(self) -> None:
        document, history = self._bench.document, self._bench.document.history
        for each in (self.save, self.save_as, self.export):
            each.setEnabled(document.is_open)
        for each in (self.export_selection, self.play_selection, self.zoom_to_selection):
            each.setEnabled(document.selection is not None)
        self.undo.setEnabled(history.canUndo())
        self.redo.setEnabled(history.canRedo())
        self.undo.setText(f"Undo {as_caption(history.undoText())}".strip())
        self.redo.setText(f"Redo {as_caption(history.redoText())}".strip())

    def _step(self, steps: int) -> None:
        if not self._bench.canvas.cancel_gesture():
            history = self._bench.document.history
            history.setIndex(history.index() + steps)

    def _go_to(self, time_s: float) -> None:
        self._bench.player.seek(time_s)
        self._bench.canvas.view.reveal(self._bench.player.position_s)

    def _skip(self, share: float) -> None:
        self._go_to(self._bench.player.position_s + share * self._bench.canvas.view.span_s)

    def _zoom(self, factor: float) -> None:
        view, playhead_s = self._bench.canvas.view, self._bench.player.position_s
        view.zoom_time(
            factor, playhead_s if view.start_s <= playhead_s <= view.end_s else view.start_s + view.span_s / 2
        )

    def _zoom_pitch(self, factor: float) -> None:
        view = self._bench.canvas.view
        view.zoom_pitch(factor, (view.lowest + view.highest) / 2)

    def _scroll(self, across: float, up: float) -> None:
        view = self._bench.canvas.view
        view.scroll_time(across * view.span_s)
        view.scroll_pitch(up * (view.highest - view.lowest))

    def _frame(self) -> None:
        if span := self._bench.document.selection:
            margin_s = 0.05 * (span[1] - span[0])
            self._bench.canvas.view.show_times(span[0] - margin_s, span[1] + margin_s)
