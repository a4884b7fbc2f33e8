"""Breaths and sibilants, in a lane along the foot of the canvas. A drag up or down sets the level of one."""

from functools import lru_cache, partial
from typing import get_args

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from engine.project.edits import Edits
from engine.project.unvoiced import NOISE_LEVELS
from engine.voice.edits import LEAD
from engine.voice.unvoiced.sounds import Kind, UnvoicedSound, find_sounds, set_levels, with_changed
from studio import theme
from studio.canvas.drawing import pen
from studio.canvas.layer import Gesture, Pointer
from studio.canvas.view import View
from studio.tool import Menu
from studio.voice.commands import Commands
from studio.voice.controller import Mode, VoiceController
from studio.voice.hit_testing import REACH_PIXELS, is_detailed
from studio.voice.note_names import signed
from studio.voice.shaping.painting import EDITED

KINDS: tuple[Kind, ...] = get_args(Kind)
SIGNS = {"breath": "’", "sibilant": "s"}  # the first is the breath mark of notation
LANE_PIXELS, HEIGHT_PIXELS, DB_PER_PIXEL = 30, 14, 0.2
MARKED_DB, LONGEST_MARKED_S = -6.0, 3.0


class Unvoiced(Commands):
    mode = Mode.SHAPE

    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self._found_in: tuple[object, object] = (None, None)
        self._found: tuple[UnvoicedSound, ...] = ()
        self._with_changed = lru_cache(maxsize=2)(lambda changed: with_changed(self._found, changed))  # for painting
        self.menu: Menu = [
            self.add(
                f"Soften as a {kind}",
                f"Take the selected span for a {kind} that was missed, and lower it by {-MARKED_DB:g} dB",
                partial(self._mark, kind),
                when=lambda: controller.document.selection and controller.line.id == LEAD,
            )
            for kind in KINDS
        ]
        controller.document.selection_changed.connect(self.refresh)

    def sounds(self, edits: Edits) -> tuple[UnvoicedSound, ...]:
        """The lead's, with their levels in these edits."""
        document = self.controller.document
        levels, melody = document.song.found.get(NOISE_LEVELS.key(document.song)), document.song.melody
        contour = melody.contour if melody else None
        if levels is not self._found_in[0] or contour is not self._found_in[1]:
            self._found_in, self._found = (levels, contour), find_sounds(levels, contour) if levels and contour else ()
            self._with_changed.cache_clear()
        return self._with_changed(edits.voice.unvoiced)

    def levels_db(self, edits: Edits, kind: Kind) -> list[float]:
        return [sound.level_db for sound in self.sounds(edits) if sound.kind == kind]

    def with_all_at(self, kind: Kind, edits: Edits, level_db: float) -> Edits:
        sounds = self.sounds(edits)
        chosen = {index for index, sound in enumerate(sounds) if sound.kind == kind}
        return edits.with_voice(unvoiced=set_levels(sounds, chosen, level_db))

    def with_level(self, sound: UnvoicedSound, level_db: float) -> Edits:
        edits = self.controller.document.committed
        sounds = with_changed(edits.voice.unvoiced, (sound,))
        return edits.with_voice(unvoiced=set_levels(sounds, {sounds.index(sound)}, level_db))

    def sound_at(self, pointer: Pointer) -> UnvoicedSound | None:
        view = self.controller.view
        boxes = self._boxes(view) if pointer.y > view.height - LANE_PIXELS else []
        return next(
            (own for own, box in boxes if abs(pointer.x - box.center().x()) <= box.width() / 2 + REACH_PIXELS), None
        )

    def paint(self, painter: QPainter, view: View) -> None:
        for sound, box in self._boxes(view):
            painter.setPen(pen(EDITED if sound.level_db else theme.FAINT, dashed=sound.kind == "breath"))
            painter.setBrush(theme.colour(theme.RAISED, 0.9))
            painter.drawRoundedRect(box, 3, 3)
            level = f" {signed(sound.level_db)}" * bool(sound.level_db)
            texts = (sound.kind + level, SIGNS[sound.kind] + level, SIGNS[sound.kind])
            text = next((own for own in texts if painter.fontMetrics().horizontalAdvance(own) < box.width()), "")
            painter.setPen(pen(theme.TEXT))
            painter.drawText(box.adjusted(0, -HEIGHT_PIXELS, 0, HEIGHT_PIXELS), Qt.AlignmentFlag.AlignCenter, text)

    def _boxes(self, view: View) -> list[tuple[UnvoicedSound, QRectF]]:
        controller = self.controller
        if controller.line.id != LEAD or not is_detailed(view):
            return []
        sounds = self.sounds(controller.document.edits)
        spans_s = np.array([(sound.start_s, sound.end_s) for sound in sounds]).reshape(-1, 2)
        boxes, edges_x = [], view.x(controller.chosen.timing.heard_at(spans_s))
        for index in np.flatnonzero((edges_x[:, 1] > 0) & (edges_x[:, 0] < view.width)):
            (left, right), height = edges_x[index], max(HEIGHT_PIXELS * 2 ** (sounds[index].level_db / 20), 5)
            top = view.height - (LANE_PIXELS + height) / 2
            boxes.append((sounds[index], QRectF(left, top, max(right - left, 3), height)))
        return boxes

    def _mark(self, kind: Kind) -> None:
        controller = self.controller
        start_s, end_s = controller.chosen.timing.sung_at(np.array(controller.document.selection)).clip(min=0).tolist()
        if not 0 < end_s - start_s <= LONGEST_MARKED_S:
            self.tell(f"Select just the {kind}: {LONGEST_MARKED_S:g} seconds at most.")
            return
        controller.document.commit(f"Soften a {kind}", self.with_level(UnvoicedSound(kind, start_s, end_s), MARKED_DB))


class LevelDrag(Gesture):
    def __init__(self, unvoiced: Unvoiced, sound: UnvoicedSound, pressed: Pointer) -> None:
        self._unvoiced, self._controller, self._sound, self._pressed = unvoiced, unvoiced.controller, sound, pressed
        start_s, end_s = self._controller.chosen.timing.heard_at(np.array([sound.start_s, sound.end_s])).tolist()
        self._span, self._is_sounding = (start_s - 0.3, end_s + 0.3), False
        self._controller.touched.emit("Breaths")

    def move(self, pointer: Pointer) -> None:
        self._controller.document.preview(self._edits_at(pointer))
        if not self._is_sounding:
            self._is_sounding = True
            self._controller.audition.hold(self._span)

    def release(self, pointer: Pointer) -> None:
        self._controller.audition.stop()
        self._controller.document.commit(f"{self._sound.kind.capitalize()} level", self._edits_at(pointer))

    def click(self, pointer: Pointer) -> None:
        self._controller.audition.once(self._span)

    def cancel(self) -> None:
        self._controller.audition.stop()
        self._controller.document.drop_preview()

    def _edits_at(self, pointer: Pointer) -> Edits:
        moved_db = round((self._pressed.y - pointer.y) * DB_PER_PIXEL / (5 if pointer.is_free else 1), 1)
        edits = self._unvoiced.with_level(self._sound, round(self._sound.level_db + moved_db, 1))
        level_db = sum(own.level_db for own in edits.voice.unvoiced if own.start_s == self._sound.start_s)
        self.readout = f"{self._sound.kind.capitalize()} {signed(level_db, 1)} dB"
        return edits
