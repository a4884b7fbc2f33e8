"""Bringing the singer into view."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QObject

from engine.project.analyses import MELODY
from engine.voice.editing.curves import centre_pitch
from engine.voice.melody import Note
from studio.canvas.view import USUAL_PITCHES
from studio.voice.controller import VoiceController

MARGIN_SEMITONES, FEWEST_SEMITONES = 4.0, 20.0
STRAY_SHARE = 0.02  # of the sung time, at each end of the range: a few wrong notes must not widen the view
SHORTEST_S = 3.0


class ViewFit(QObject):
    """Frames the first notes, and all of them once they are found, unless the user has taken over by then."""

    def __init__(self, controller: VoiceController) -> None:
        super().__init__(controller)
        self._controller = controller
        self._left_at: tuple[float, float] | None = USUAL_PITCHES  # None once it has had its turn
        controller.document.opened.connect(lambda: setattr(self, "_left_at", USUAL_PITCHES))

    def follow_analysis(self) -> None:
        controller, view = self._controller, self._controller.view
        if (
            not controller.melody.notes
            or self._left_at != (view.lowest, view.highest)
            or controller.bench.canvas.is_dragging
        ):
            return
        is_first, is_done = self._left_at == USUAL_PITCHES, controller.bench.scheduler.is_done(MELODY)
        if is_first or (is_done and not controller.chosen.indices):
            view.show_pitches(*_range_of(controller.melody.notes))
        if is_first:  # the first edit of all has the editor to load as well
            controller.audition.warm(controller.line, (0,))
        self._left_at = None if is_done else (view.lowest, view.highest)

    def singer_s_range(self) -> tuple[float, float] | None:
        notes = self._controller.melody.notes
        return _range_of(notes) if notes else None

    def zoom_to_notes(self) -> None:
        """To the chosen ones, or else to the singer's range."""
        controller, notes = self._controller, self._controller.shown.notes
        if chosen := [notes[index] for index in controller.chosen.indices]:
            start_s, end_s = chosen[0].start_s, chosen[-1].end_s
            margin_s = max(0.1 * (end_s - start_s), (SHORTEST_S - (end_s - start_s)) / 2)
            controller.view.show_times(start_s - margin_s, end_s + margin_s)
        if notes:
            controller.view.show_pitches(*_range_of(chosen or notes))


def _range_of(notes: Sequence[Note]) -> tuple[float, float]:
    pitches, lengths_s = np.array(sorted((centre_pitch(note), note.end_s - note.start_s) for note in notes)).T
    shares = np.cumsum(lengths_s) / lengths_s.sum()
    lowest, highest = pitches[np.searchsorted(shares, (STRAY_SHARE, 1 - STRAY_SHARE))]
    margin = max(MARGIN_SEMITONES, (FEWEST_SEMITONES - (highest - lowest)) / 2)
    return lowest - margin, highest + margin
