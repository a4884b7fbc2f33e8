"""Adding, naming, visiting and exchanging markers."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from engine.errors import SettingError
from engine.files import safe_name
from engine.practice.edits import Marker
from engine.practice.marker_files import EXTENSIONS, read_labels, write_labels
from engine.project.edits import Edits
from engine.project.speed_and_key import exported_markers
from engine.text import as_label
from studio.tool import Menu
from studio.widgets import dialogs
from studio.widgets.actions import action
from studio.workbench import Workbench

JUST_PASSED_S = 1.0  # while playing, "previous" skips a marker that came this recently
WRITTEN: dialogs.Kinds = {"Audacity labels": [".txt"], "Table": [".csv"]}


class MarkerCommands(QObject):
    name_wanted = Signal(object)  # for this marker

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._document = bench, bench.document
        make = partial(action, self)
        self.add = make(
            "&Add a marker or section", "Name the selection, or mark the playhead if there is none", self._add, "Ctrl+B"
        )
        self._need_markers = [
            make("&Next marker", "Go to the next marker or section", partial(self._step, 1), "Ctrl+PgDown"),
            make("&Previous marker", "Go to the marker or section before", partial(self._step, -1), "Ctrl+PgUp"),
            make("&Remove all", "Remove every marker and section", partial(self._commit, "Remove the markers", ())),
            make("&Export labels…", "Write a label file in the recording's time", partial(self._export, False)),
            make(
                "Export labels at this &speed…", "Write a label file that fits an export", partial(self._export, True)
            ),
        ]
        self.load = make("&Import labels…", "Add the markers of a label file", self._choose)
        self.menu: Menu = [self.add, *self._need_markers[:3], None, self.load, *self._need_markers[3:]]
        bench.document.changed.connect(self._enable)

    @property
    def markers(self) -> tuple[Marker, ...]:
        return self._document.committed.practice.markers

    def take_file(self, path: Path) -> bool:
        if path.suffix.lower() in EXTENSIONS:
            self._bench.jobs.start("labels", lambda progress: read_labels(path), self._take)
        return path.suffix.lower() in EXTENSIONS

    def visit(self, marker: Marker) -> None:
        """Go to a marker, or loop a section."""
        player, selection = self._bench.player, self._document.selection
        if marker.end_s is not None:
            self._document.select((marker.start_s, marker.end_s))
            player.set_looping(True)
        elif selection and not selection[0] <= marker.start_s < selection[1]:
            self._document.select(None)
        player.seek(marker.start_s)
        self._bench.canvas.view.reveal(marker.start_s)

    def with_replaced(self, old: Marker, *new: Marker) -> Edits:
        markers = list(self.markers)
        if old in markers:
            markers[markers.index(old) : markers.index(old) + 1] = new
        return self._document.committed.with_practice(markers=tuple(markers))

    def rename(self, marker: Marker, name: str) -> None:
        self._document.commit("Name a marker", self.with_replaced(marker, replace(marker, name=as_label(name))))

    def remove(self, marker: Marker) -> None:
        self._document.commit("Remove a marker", self.with_replaced(marker))

    def _commit(self, label: str, markers: Iterable[Marker]) -> None:
        try:
            self._document.commit(label, self._document.committed.with_practice(markers=tuple(markers)))
        except SettingError as error:
            self._bench.messages.warn(str(error))

    def _add(self) -> None:
        """A selection that is a section already is only being looped, so then the playhead is meant."""
        span, names = self._document.selection, {marker.name for marker in self.markers}
        if span in [(marker.start_s, marker.end_s) for marker in self.markers]:
            span = None
        word = "Section" if span else "Marker"
        name = next(name for number in count(1) if (name := f"{word} {number}") not in names)
        marker = Marker(span[0], name, span[1]) if span else Marker(self._bench.player.position_s, name)
        self._commit(f"Add a {word.lower()}", (*self.markers, marker))
        if not self._bench.player.is_playing:  # while it plays, the keys must stay free for the next
            self._bench.canvas.view.reveal(marker.start_s)
            self.name_wanted.emit(marker)

    def _step(self, way: int) -> None:
        player = self._bench.player
        now_s = player.position_s - (JUST_PASSED_S if way < 0 and player.is_playing else 0.0)
        if marker := next((marker for marker in self.markers[::way] if way * (marker.start_s - now_s) > 0), None):
            self.visit(marker if player.is_looping else replace(marker, end_s=None))
            self._bench.messages.tell(marker.name)

    def _choose(self) -> None:
        if path := dialogs.choose_input(self._bench.settings, "Import labels", {"Label files": EXTENSIONS}):
            self._bench.jobs.start("labels", lambda progress: read_labels(path), self._take)

    def _take(self, read: tuple[Marker, ...]) -> None:
        inside = [marker for marker in read if marker.start_s <= self._document.seconds]
        self._commit("Import labels", dict.fromkeys((*self.markers, *inside)))
        if len(inside) < len(read):
            self._bench.messages.warn(f"Labels beyond the recording's end were left out: {len(read) - len(inside):,}.")

    def _export(self, follows_speed: bool) -> None:
        name = safe_name(f"{self._document.path.stem} markers") + ".txt"
        if path := dialogs.choose_output(self._bench.settings, "Export labels", name, WRITTEN):
            self._bench.export(
                path,
                lambda song, progress: write_labels(
                    path, exported_markers(song) if follows_speed else song.edits.practice.markers
                ),
            )

    def _enable(self) -> None:
        for each in self._need_markers:
            each.setEnabled(bool(self.markers))
