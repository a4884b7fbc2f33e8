"""Reopening a project as it was left: its tool, zoom, playhead, selection and loop."""

import json
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject

from engine.errors import SeccoError
from engine.project.saved_view import SavedView
from engine.project.serialise import from_plain, to_plain
from studio.window.side_panel import SidePanel
from studio.workbench import Workbench

SETTING, MOST_KEPT = "views", 40


class ViewMemory(QObject):
    """A project holds the view that it was saved with. A later one needs no saving: the settings keep it."""

    def __init__(self, bench: Workbench, side: SidePanel) -> None:
        super().__init__(bench)
        self._bench, self._side = bench, side
        bench.document.closing.connect(self.keep)

    def current(self) -> SavedView:
        view, player = self._bench.canvas.view, self._bench.player
        return SavedView(
            self._side.current.name if self._side.current else "",
            (view.start_s, view.end_s),
            (view.lowest, view.highest),
            player.position_s,
            self._bench.document.selection,
            player.is_looping,
        )

    def keep(self) -> None:
        if digest := self._bench.document.project_digest:
            kept = [pair for pair in self._kept().items() if pair[0] != digest][1 - MOST_KEPT :]
            self._bench.settings.keep(
                SETTING, json.dumps({**dict(kept), digest: to_plain(self.current(), SavedView, {})})
            )

    def restore(self, saved: SavedView | None) -> None:
        """For the project that has just been opened, which holds `saved`."""
        bench = self._bench
        with suppress(KeyError, SeccoError):
            saved = from_plain(self._kept()[bench.document.project_digest or ""], SavedView, lambda name: b"")
        if saved is None:
            return
        for tool in self._side.tools:
            if tool.name == saved.tool:
                self._side.open(tool)
        bench.canvas.view.show_times(*saved.times_s)
        bench.canvas.view.show_pitches(*saved.pitches)
        bench.document.select(saved.selection_s)
        bench.player.seek(saved.playhead_s)
        bench.player.set_looping(saved.is_looping)

    def _kept(self) -> dict[str, Any]:
        with suppress(ValueError):
            if isinstance(kept := json.loads(self._bench.settings.text(SETTING)), dict):
                return kept
        return {}
