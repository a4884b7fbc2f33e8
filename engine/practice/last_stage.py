"""The render's last stage, and the only one that changes its length: speed, key and click along a path."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from engine.audio.audio import Audio
from engine.audio.play_path import PlayPath
from engine.practice.beat_grid import BeatGrid
from engine.practice.click import Metronome
from engine.practice.edits import Click


@dataclass(frozen=True)
class Singled:
    """The parts of a sound that a change of key treats in their own way, where they have stems."""

    drums: Audio | None = None  # are not transposed
    voice: Audio | None = None  # alone keeps its formants. Without it the whole sound keeps its envelope

    def each(self, change: Callable[[Audio], Audio]) -> "Singled":
        return Singled(self.drums and change(self.drums), self.voice and change(self.voice))


NOTHING_SINGLED = Singled()


@dataclass(frozen=True)
class LastStage:
    speed: float = 1.0
    semitones: float = 0.0
    keeps_formants: bool = True
    click: Click = field(default_factory=Click)
    grid: BeatGrid | None = None

    @property
    def is_stretched(self) -> bool:
        return self.speed != 1 or self.semitones != 0

    def lead_frames(self, path: PlayPath, rate: int) -> int:
        """Return the length of the count-in, in frames of the recording."""
        return Metronome(self.grid, self.click, path, rate).lead_frames

    def applied(self, sound: Audio, singled: Singled, path: PlayPath, start: int, *, is_live: bool = False) -> Audio:
        """Return what is heard from `start` frames into the path on, which is negative in a count-in.

        `sound` is already laid along the path. So are its `singled` parts.
        """
        if not self.is_stretched:
            heard = sound.excerpt(start, sound.frames) if start else sound
        elif singled.drums is None or not self.semitones:
            heard = self._stretched(sound, singled.voice, start, is_live)
        else:
            drums = replace(self, semitones=0.0)._stretched(singled.drums, None, start, is_live)
            heard = self._stretched(sound.minus(singled.drums), singled.voice, start, is_live).plus(drums)
        return Metronome(self.grid, self.click, path, sound.rate).added_to(heard, start, self.speed)

    def _stretched(self, sound: Audio, voice: Audio | None, start: int, is_live: bool) -> Audio:
        from engine.practice.stretch import FOR_FILES, FOR_PLAYING, FOR_PLAYING_SLOWLY, pass_count, stretched

        pieces = FOR_FILES
        if is_live:
            pieces = FOR_PLAYING if pass_count(2 ** (self.semitones / 12) / self.speed) < 3 else FOR_PLAYING_SLOWLY
        return stretched(
            sound,
            self.speed,
            self.semitones,
            keeps_formants=self.keeps_formants,
            voice=voice,
            start=start,
            pieces=pieces,
        )
