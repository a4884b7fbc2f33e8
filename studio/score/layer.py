"""The score on the canvas, and what the mouse can take hold of there."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPainter

from engine.dsp.pitch import note_name
from engine.score.score import Notes
from studio import theme
from studio.canvas.bar_drawing import paint_columns, paint_pins
from studio.canvas.layer import Gesture, Hint, Layer, Pointer
from studio.canvas.view import View
from studio.score import strip
from studio.score.gestures import PinDrag
from studio.score.note_colours import NoteColours
from studio.score.notes import MOST_SHAPES, paint_graded, paint_moved_onset, paint_notes, shown_notes
from studio.score.pinning import Pinning
from studio.score.review import Place, Review, Reviewer
from studio.widgets.actions import action
from studio.workbench import Workbench

REACH, LINE_REACH = 6, 3  # in pixels. A line across the whole canvas takes less, to leave room for selecting
VEIL = 0.35  # dims the spectrogram, against whose bright partials the notes would be lost


class ScoreLayer(Layer):
    shows_bars = True

    def __init__(self, bench: Workbench, reviewer: Reviewer, pinning: Pinning, colours: NoteColours) -> None:
        super().__init__(bench)
        self._colours = colours
        self._bench, self._view, self._reviewer, self._pinning = bench, bench.canvas.view, reviewer, pinning
        self._pin_in_place = action(self, "Pin where it is", "Keep this place where it lies now", self._keep_chosen)
        for signal in (
            reviewer.changed,
            reviewer.hidden_changed,
            reviewer.chosen_changed,
            pinning.changed,
            colours.changed,
        ):
            signal.connect(self.changed)

    @property
    def strip_height(self) -> int:
        return strip.HEIGHT if self._reviewer.score else 0  # also while it is lined up, so that the canvas stays

    def paint(self, painter: QPainter, view: View) -> None:
        review, hidden, chosen = self._reviewer.review, self._reviewer.hidden, self._reviewer.chosen
        if review is None:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        if self.is_active:
            painter.fillRect(0, 0, view.width, view.height, theme.colour(theme.CANVAS, VEIL))
            bars_x = view.x(review.bar_lines.audio_s[strip.shown_bars(review, view)])
            paint_columns(painter, bars_x, 0, view.height, theme.TEXT, 0.22)
        if self.is_active and self._colours.graded:
            paint_graded(painter, view, self._colours.graded, hidden)
        else:
            paint_notes(
                painter, view, shown_notes(review, hidden, view.start_s, view.end_s), is_faint=not self.is_active
            )
        if not self.is_active:
            return
        paint_columns(painter, view.x(self._pins_s(review)), 0, view.height, theme.ACCENT, 0.9)
        paint_columns(painter, view.x(self._waiting_s()), 0, view.height, theme.ACCENT, 0.5)
        if chosen:
            paint_moved_onset(painter, view, review, hidden, chosen, chosen.audio_s)

    def paint_strip(self, painter: QPainter, view: View) -> None:
        review, chosen = self._reviewer.review, self._reviewer.chosen
        if review is None:
            return
        painter.setOpacity(1.0 if self.is_active else 0.5)
        strip.paint_bars(painter, view, review)
        strip.paint_confidence(painter, view, review)
        paint_pins(painter, view.x(self._pins_s(review)), theme.ACCENT)
        paint_pins(painter, view.x(self._waiting_s()), theme.ACCENT, is_hollow=True)
        if chosen and self.is_active and view.start_s <= chosen.audio_s <= view.end_s:
            paint_pins(painter, [view.x(chosen.audio_s)], theme.TEXT, is_hollow=not review.pin_at(chosen))

    def hint(self, pointer: Pointer) -> Hint | None:
        review = self._reviewer.review
        if review is None:
            return None
        if place := self._place_under(pointer):
            if review.pin_at(place):
                text = f"Pinned at {review.name(place)}. Drag to move the pin. Double-click to remove it."
            else:
                text = f"{review.name(place).capitalize()}. Drag it to where it is played, which pins it."
            return Hint(f"{text} Hold Shift to select instead.", Qt.CursorShape.SplitHCursor)
        if pointer.in_strip and pointer.y >= strip.BARS_HEIGHT:
            (level,) = strip.confidence_at(review, np.full(2, pointer.time_s))
            text = "Nothing of the score is played here." if np.isnan(level) else f"Confidence {100 * level:.0f} %."
            return Hint(f"{text} Hatched places are doubtful.", Qt.CursorShape.IBeamCursor)
        notes = self._notes_in_lane(review, pointer, 0.0)
        if len(notes) and (report := self._colours.report):
            own = report.expected
            note = int(
                np.argmin(
                    abs(own.start_s - notes.start_s[-1])
                    + abs(own.midi_pitch - notes.midi_pitch[-1])
                    + abs(own.part - notes.part[-1])
                )
            )
            return Hint(f"{report.name(note)}: {report.words(note)}.", Qt.CursorShape.IBeamCursor)
        if len(notes):
            text = f"{review.score.parts[notes.part[-1]].name}, {note_name(notes.midi_pitch[-1])}."
            return Hint(f"{text} Drag a note's left edge to pin it.", Qt.CursorShape.IBeamCursor)
        return None

    def press(self, pointer: Pointer) -> Gesture | None:
        place = self._place_under(pointer)
        return PinDrag(self._reviewer, self._pinning, self._bench.player, place, pointer) if place else None

    def double_click(self, pointer: Pointer) -> bool:
        review, place = self._reviewer.review, self._place_under(pointer)
        if review is None or place is None:
            return False
        if review.pin_at(place):
            self._pinning.unpin(place)
        else:
            self._pinning.pin(place, place.audio_s)
        return True

    def menu(self, pointer: Pointer) -> list[QAction | None]:
        review, place = self._reviewer.review, self._place_under(pointer)
        if review is None:
            return []
        self._reviewer.choose(place or self._reviewer.chosen)
        self._pin_in_place.setEnabled(place is not None and not review.pin_at(place))
        return [self._pin_in_place, self._pinning.pin_here, None, self._pinning.remove, self._pinning.remove_all]

    def _keep_chosen(self) -> None:
        if place := self._reviewer.chosen:
            self._pinning.pin(place, place.audio_s)

    def _pins_s(self, review: Review) -> np.ndarray:
        return review.pins.audio_s[review.pins.between(self._view.start_s, self._view.end_s)]

    def _waiting_s(self) -> np.ndarray:
        return np.array([request.to_s for request in self._pinning.waiting if request.to_s is not None])

    def _notes_in_lane(self, review: Review, pointer: Pointer, reach_s: float) -> Notes:
        notes = shown_notes(review, self._reviewer.hidden, pointer.time_s - reach_s, pointer.time_s + reach_s)
        lane = 0.0 if pointer.in_strip else max(0.5, LINE_REACH / self._view.pixels_per_semitone)
        return notes[abs(notes.midi_pitch - pointer.midi_pitch) < lane]

    def _place_under(self, pointer: Pointer) -> Place | None:
        """A note's onset comes first, then a pin, then a bar line. Only what is drawn can be taken."""
        review, view = self._reviewer.review, self._view
        if review is None or pointer.shift or (pointer.in_strip and pointer.y >= strip.BARS_HEIGHT):
            return None
        reach_s = REACH / view.pixels_per_s
        starts_s = self._notes_in_lane(review, pointer, reach_s).start_s
        starts_s = starts_s[abs(starts_s - pointer.time_s) <= reach_s]
        in_view = review.onsets.between(view.start_s, view.end_s)
        if len(starts_s) and in_view.stop - in_view.start <= MOST_SHAPES:
            return review.onsets.nearest(starts_s[abs(starts_s - pointer.time_s).argmin()])
        reach_s = (REACH if pointer.in_strip else LINE_REACH) / view.pixels_per_s
        bars = strip.shown_bars(review, view)
        near = bars[abs(review.bar_lines.audio_s[bars] - pointer.time_s) <= reach_s]
        return review.pins.nearest(pointer.time_s, reach_s) or (review.bar_lines[near[0]] if len(near) else None)
