"""The spectrogram of what is heard, in tiles of about one column to a screen pixel."""

import math
from collections import OrderedDict
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QRectF, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter

from engine.audio.audio import Audio
from engine.audio.spectrogram_axis import LOWEST_PITCH, ROWS_PER_SEMITONE, SpectrogramStyle, top_pitch
from engine.memo import Memo
from engine.progress import Progress
from studio import theme
from studio.canvas.view import View
from studio.document import Document
from studio.jobs import Jobs
from studio.monitoring import Monitoring

COLUMNS = 128
MOST_TILES = 96  # of 0.45 MB each; a 5K screen shows up to 66
FINEST_STEP_S = 0.001  # the windows are far longer, so closer columns would show nothing more
SETTLE_MS = 150  # after a change of sound, so that the speakers are served first
QUIETEST_DB = -128
JOB = "spectrogram"


@dataclass(frozen=True)
class TileKey:
    sound: str
    step: int  # frames from one column to the next
    number: int
    style: SpectrogramStyle


@dataclass(frozen=True)
class Tile:
    image: QImage
    levels_db: np.ndarray  # whole decibels, for the readout


class Spectrogram(QObject):
    changed = Signal()

    def __init__(self, document: Document, monitoring: Monitoring, jobs: Jobs, view: View) -> None:
        super().__init__(view)
        self._document, self._monitoring, self._jobs, self._view = document, monitoring, jobs, view
        self._tiles: OrderedDict[TileKey, Tile] = OrderedDict()  # the latest last
        self.style = SpectrogramStyle()
        self._asked: list[TileKey] = []
        self._pixel_ratio = 1.0
        self._settling = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settling.timeout.connect(self._ask)
        document.opened.connect(lambda: None if document.is_continued else self._tiles.clear())
        monitoring.changed.connect(self._follow_sound)
        view.changed.connect(self._ask)

    @property
    def is_complete(self) -> bool:
        return all(place in self._tiles for place in self._visible())

    def set_style(self, style: SpectrogramStyle) -> None:
        self.style = style
        self._follow_sound()

    def level_db_at(self, time_s: float, midi_pitch: float) -> int | None:
        """Return the level that is drawn at this place, or None while its tile is being made."""
        rate = self._monitoring.shown.rate
        row = math.floor((top_pitch(rate) - midi_pitch) * ROWS_PER_SEMITONE)
        for place in self._visible():
            column = int(time_s * rate) // place.step - place.number * COLUMNS
            if 0 <= column < COLUMNS and (tile := self._tiles.get(place)) and 0 <= row < len(tile.levels_db):
                return int(tile.levels_db[row, column])
        return None

    def paint(self, painter: QPainter, pixel_ratio: float) -> None:
        if pixel_ratio != self._pixel_ratio:
            self._pixel_ratio = pixel_ratio
            self._settling.start()
        for place in self._visible():
            target = self._rectangle(place)
            painter.save()
            painter.setClipRect(QRectF(round(target.left()), 0, round(target.right()) - round(target.left()), 1e5))
            for shown in [place] if place in self._tiles else self._stand_ins(place):
                painter.drawImage(self._rectangle(shown).adjusted(-0.5, 0, 0.5, 0), self._tiles[shown].image)
            painter.restore()

    def _stand_ins(self, wanted: TileKey) -> list[TileKey]:
        """Tiles of another zoom or an earlier sound that cover this one until it is ready, the best last."""
        start, stop = wanted.number * wanted.step, (wanted.number + 1) * wanted.step
        covering: list[TileKey] = []
        for place in reversed(self._tiles):
            first, last = place.number * place.step, (place.number + 1) * place.step
            if first < stop and last > start and 4 * place.step >= wanted.step:
                covering.append(place)
                if first <= start and last >= stop:
                    break
        return covering[:8][::-1]

    def _rectangle(self, place: TileKey) -> QRectF:
        view, tile_s = self._view, COLUMNS * place.step / self._monitoring.shown.rate
        top = top_pitch(self._monitoring.shown.rate)
        height = (top - LOWEST_PITCH) * view.pixels_per_semitone
        return QRectF(view.x(place.number * tile_s), view.y(top), tile_s * view.pixels_per_s, height)

    def _visible(self, margin: int = 0) -> list[TileKey]:
        view, sound = self._view, self._monitoring.shown
        pixel_s = max(1 / (view.pixels_per_s * self._pixel_ratio), FINEST_STEP_S)
        step = 2 ** round(math.log2(pixel_s * sound.rate) - 0.2)
        first, last = (int(time_s * sound.rate) // (COLUMNS * step) for time_s in (view.start_s, view.end_s))
        numbers = range(max(first - margin, 0), min(last + margin + 1, -(-sound.frames // (COLUMNS * step))))
        return [TileKey(sound.key, step, number, self.style) for number in numbers]

    def _follow_sound(self) -> None:
        self._jobs.drop(JOB)
        self._settling.start(SETTLE_MS if self._tiles else 0)
        self.changed.emit()

    def _ask(self) -> None:
        wanted = list(dict.fromkeys([*self._visible(), *self._visible(margin=1)]))
        for place in wanted:
            if place in self._tiles:
                self._tiles.move_to_end(place)
        self._asked = [place for place in wanted if place not in self._tiles]
        if not self._asked:
            self._jobs.drop(JOB)
        elif not self._jobs.is_running(JOB) and self._view.width > 1:
            song, early = self._document.song, self._document.early
            probed = early.head if early else song.audio
            work = partial(self._draw_tiles, self._monitoring.shown, self.style, song.audio, probed, song.memo)
            self._jobs.start(JOB, work, lambda _: self._ask())

    def _draw_tiles(
        self, sound: Audio, style: SpectrogramStyle, recording: Audio, probed: Audio, memo: Memo, progress: Progress
    ) -> None:
        """On a worker thread. It follows `_asked` as that changes, so scrolling never throws finished work away."""
        from engine.audio.spectrogram import PitchPainter, typical_level_db

        painter = PitchPainter(sound.rate, memo.recall(f"level {probed.key}", partial(typical_level_db, probed)), style)
        colours, drawn = _colours(), set()
        while place := next(
            (p for p in self._asked if p not in drawn and (p.sound, p.style) == (sound.key, style)), None
        ):
            levels_db = painter.columns(sound, place.number * COLUMNS, COLUMNS, place.step, progress)
            pixels = colours[painter.brightness(levels_db)]
            image = QImage(pixels.data, COLUMNS, len(pixels), QImage.Format.Format_RGB32).copy()
            tile = Tile(image, levels_db.round().clip(QUIETEST_DB, 127).astype(np.int8))
            drawn.add(place)
            self._jobs.post(partial(self._add, recording, place, tile))

    def _add(self, recording: Audio, place: TileKey, tile: Tile) -> None:
        if recording is self._document.song.audio:
            self._tiles[place] = tile
            while len(self._tiles) > MOST_TILES:
                self._tiles.popitem(last=False)
            self.changed.emit()


def _colours() -> np.ndarray:
    stops = np.array([QColor(name).getRgb() for name in theme.SPECTROGRAM]).T
    places = np.linspace(0, 255, len(theme.SPECTROGRAM))
    red, green, blue, alpha = (np.interp(np.arange(256), places, stop).astype(np.uint32) for stop in stops)
    return alpha << 24 | red << 16 | green << 8 | blue
