"""What the edits of one line add to the song: first its pitch and its unvoiced sounds, and then its timing."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import reduce

from engine.audio.audio import Audio
from engine.audio.separator import stem
from engine.lazy import lazy_property
from engine.progress import Progress
from engine.project.lines import Line
from engine.project.song import Song
from engine.room.amount_interpolation import between_anchors
from engine.voice.editing.change import (
    controls_along,
    curve_change,
    edited_harmonics,
    harmonics,
    note_change,
    warm_notes,
)
from engine.voice.editing.harmony_gate import during_curve, during_notes
from engine.voice.editing.heard_melody import before_timing
from engine.voice.editing.note_timing import time_map_of
from engine.voice.editing.pieces import Material
from engine.voice.editing.retiming import timing_change
from engine.voice.editing.time_map import TimeMap
from engine.voice.melody import Melody

WARMED_NOTES, WARMED_MARGIN_S = 2, 0.6


@dataclass(frozen=True)
class LineSound:
    song: Song
    line: Line
    melody: Melody
    sources: Mapping[float, Audio]  # the sounds that it is made from, by their room amount

    def change(self) -> Audio | None:
        """Return the sound of an added line, or else the new line less the old. It is None if nothing is changed."""
        change = self._added() if self.line.is_added else self._untimed_change()
        if self._timing is None:
            return change
        # Harmony singers follow a change of pitch, but keep their own timing.
        own = replace(self, line=replace(self.line, with_harmonies=False))
        voice, controls = (
            self._edited(change if self.line.is_added else own._untimed_change()),
            controls_along(self._untimed, self.line.curve),
        )
        moved = timing_change(voice, self.melody, self._timing, controls, self.song.memo)
        return change.plus(moved) if change else moved

    def warm(self, chosen: Collection[int], progress: Progress) -> None:
        """Do ahead the listening that a drag of these notes will need, up or down and then sideways."""
        for source in () if self.line.is_added else self.sources.values():
            warm_notes(self._to_retune(source), self._untimed, chosen, self._method, progress)
        voice, notes = self._harmonics if self.line.is_added else self._voice(), self.melody.notes
        for index in list(chosen)[:WARMED_NOTES]:
            before, note, after = notes[max(index - 1, 0)], notes[index], notes[min(index + 1, len(notes) - 1)]
            for from_s, to_s in (
                (note.start_s, note.end_s),
                (max(before.start_s, note.start_s - 3) - WARMED_MARGIN_S, note.start_s),
                (note.end_s, min(after.end_s, note.end_s + 3) + WARMED_MARGIN_S),
            ):
                progress(1.0)
                voice.read(round(from_s * voice.rate), round(to_s * voice.rate))

    @lazy_property
    def _untimed(self) -> Melody:
        return before_timing(self.melody)

    @lazy_property
    def _timing(self) -> TimeMap | None:
        timings = [time_map_of(self.melody)] if self.melody.is_retimed else []
        timings += [self.line.timing] if self.line.timing else []
        return reduce(TimeMap.then, timings) if timings else None

    @lazy_property
    def _alone(self) -> Audio | None:
        return self.line.alone(self.song)

    @lazy_property
    def _estimate(self) -> Audio | None:
        return self.line.estimate(self.song)

    @property
    def _method(self) -> str:
        return self.song.edits.voice.edit_method

    @lazy_property
    def _harmonics(self) -> Audio:
        return self._anchored(lambda source: harmonics(self._material(source), self._method))

    def _material(self, source: Audio) -> Material:
        return Material(
            self.song.audio, source, self._alone, self.melody.contour, self.song.memo, estimate=self._estimate
        )

    def _to_retune(self, source: Audio) -> Material:
        return replace(self._material(source), with_harmonies=self.line.with_harmonies)

    def _anchored(self, make: Callable[[Audio], Audio | None]) -> Audio:
        sounds = {amount: make(source) or source.times(0) for amount, source in self.sources.items()}
        return between_anchors(sounds, self.song.edits.room)

    def _added(self) -> Audio:
        melody, curve, method = self._untimed, self.line.curve, self._method
        voice = self._anchored(lambda source: edited_harmonics(self._material(source), method, melody, curve))
        return during_notes(voice, melody) if curve is None else during_curve(voice, curve)

    def _untimed_change(self) -> Audio | None:
        from engine.voice.unvoiced.level_change import level_change

        changes = [self._anchored(self._pitch_change)] if self._untimed.is_edited or self.line.curve else []
        if sounds := self.line.unvoiced:
            changes.append(self._anchored(lambda source: level_change(source, sounds, self.song.memo, self._alone)))
        return reduce(Audio.plus, changes) if changes else None

    def _pitch_change(self, source: Audio) -> Audio | None:
        if self.line.curve is None:
            return note_change(self._to_retune(source), self._untimed, self._method)
        return curve_change(self._to_retune(source), self._untimed, self.line.curve, self._method)

    def _voice(self) -> Audio:
        from engine.voice.editing.movable_voice import agreed_voice
        from engine.voice.separation.separator import voice_separator

        if self._alone is not None:
            return self._alone
        song, contour, method = self.song, self.melody.contour, self._method
        separator = voice_separator(song.audio, contour, song.memo, method=song.edits.voice.separation_method)
        return self._anchored(
            lambda source: agreed_voice(
                source, harmonics(self._material(source), method), stem(separator, source, 0), contour, song.memo
            )
        )

    def _edited(self, change: Audio | None) -> Audio:
        """The line alone, with all but its timing."""
        from engine.voice.editing.movable_voice import edited_voice

        if change is None:
            return self._voice()
        if self.line.is_added:
            return change
        controls = controls_along(self._untimed, self.line.curve)
        return edited_voice(self._voice(), self._harmonics, change, self.melody.contour, controls)
