"""The strips that are in force, one under another."""

from itertools import pairwise

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from engine.mixer.stem import Stem
from engine.mixer.strips import is_soloing, name_of, strip_of
from engine.parts.score_stems import note_stems
from engine.project.edits import Edits
from engine.project.stem_sources import stems_of
from studio.mix.metering import Metering
from studio.mix.strip import ChannelStrip, MasterStrip, RoomStrip
from studio.widgets.basics import column
from studio.workbench import Workbench

GAP = 9
BUILT_AT_ONCE = 2  # an orchestra's strips come a few at a time, so that the window never stalls


class Rack(QWidget):
    def __init__(self, bench: Workbench, metering: Metering) -> None:
        super().__init__()
        self._document, self._player, self._metering = bench.document, bench.player, metering
        self.master, self.room = MasterStrip(bench.document), RoomStrip(bench.document)
        self.strips: list[ChannelStrip] = []
        self._shown: object = None
        self._column = column(self.master, self.room)
        self._column.setSpacing(GAP)
        self._column.setContentsMargins(0, GAP // 2, 0, GAP)
        self.setLayout(self._column)
        self._building = QTimer(self, singleShot=True, interval=0)
        self._building.timeout.connect(self._refresh)
        self.master.clip.clicked.connect(metering.clear_clipping)
        bench.document.changed.connect(self._refresh)
        metering.changed.connect(self._show_levels)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if self.strips and not self.isVisible():  # a score's strips take a while to build
            return
        edits, can_pan = self._document.edits, self._document.song.audio.channels > 1
        stems = stems_of(edits)
        state = edits.mix, edits.room, stems, edits.score.score, can_pan
        if state == self._shown:
            return
        self._build(stems)
        self._shown = state if len(self.strips) == len(stems) else None
        self.master.show_edits(edits)
        self.room.show_edits(edits, is_heard=not edits.mix.room.mute, can_pan=can_pan)
        for strip, is_heard in zip(self.strips, _heard(edits, stems), strict=False):
            strip.show_edits(edits, is_heard=is_heard, can_pan=can_pan)

    def _build(self, stems: tuple[Stem, ...]) -> None:
        kept, built = 0, [(strip.stem, strip.name) for strip in self.strips]
        wanted = [(stem, name_of(self._document.edits.mix, stem)) for stem in stems]
        while kept < min(len(built), len(wanted)) and built[kept] == wanted[kept]:
            kept += 1
        if kept == len(self.strips) == len(stems):
            return
        for strip in self.strips[kept:]:
            strip.setParent(None)
            strip.deleteLater()
        self.strips[kept:] = [ChannelStrip(self._document, stem) for stem in stems[kept : kept + BUILT_AT_ONCE]]
        for index, strip in enumerate(self.strips[kept:], kept):
            self._column.insertWidget(1 + index, strip)
        controls = [self.master.clip, self.master.fader, self.master.field]
        for before, after in pairwise(controls + [each for own in (*self.strips, self.room) for each in own.controls]):
            self.setTabOrder(before, after)
        if len(self.strips) < len(stems):
            self._building.start()
        self._show_levels()

    def _show_levels(self) -> None:
        metering, is_playing = self._metering, self._player.is_playing
        self.master.meter.show_peak(metering.master, falls_slowly=is_playing)
        self.master.show_clipping(metering.over_db)
        for strip in (*self.strips, self.room):
            strip.meter.show_peak(metering.stems.get(strip.stem, 0.0), falls_slowly=is_playing)


def _heard(edits: Edits, stems: tuple[Stem, ...]) -> list[bool]:
    mix, score, with_solos = edits.mix, edits.score.score, set()
    if score is not None and edits.mixes_by_score and len(mix.notes.soloed):
        with_solos = set(note_stems(score, stems)[mix.notes.soloed[mix.notes.soloed < len(score.notes)]].tolist())
    soloing, strips = is_soloing(mix, stems), [strip_of(mix, stem) for stem in stems]
    return [not own.mute and (own.solo or index in with_solos or not soloing) for index, own in enumerate(strips)]
