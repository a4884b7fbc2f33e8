"""Stems that are already there as sound: the user's files, or a model's output."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.lazy import lazy_property
from engine.values import fingerprint

WINDOW_S = 0.09
TINY = np.float32(1e-20)


@dataclass(frozen=True)
class KnownStems:
    """A separator that gives them as they are, and then what they leave of the recording."""

    recording: Audio
    known: tuple[Audio, ...]  # lined up with the recording

    @lazy_property
    def key(self) -> str:
        return fingerprint("known stems", self.recording.key, [own.key for own in self.known])

    def split(self, source: Audio, start: int, stop: int) -> Floats:
        if source.key == self.recording.key:
            stems = np.stack([own.read(start, stop) for own in self.known])
        else:
            stems = self._following(source, start, stop)
        return np.concatenate([stems, (source.read(start, stop) - stems.sum(axis=0))[None]])

    def _following(self, source: Audio, start: int, stop: int) -> Floats:
        """Return the known stems of a source that differs from the recording, as by its room.

        Each takes its Wiener share of the source. What no mask can give of it stays as far as the source's level does.
        """
        from engine.dsp.stft import Stft

        stft = Stft.lasting(WINDOW_S, source.rate)
        first, last = stft.frames_over(start, stop)
        recorded, heard = (stft.analyse(audio.read, first, last) for audio in (self.recording, source))
        stems = np.stack([stft.analyse(own.read, first, last) for own in self.known])
        total = np.abs(recorded - stems.sum(axis=0)) ** 2 + sum(np.abs(own) ** 2 for own in stems) + TINY
        kept = np.minimum((np.abs(heard) + TINY) / (np.abs(recorded) + TINY), 1)
        change = heard - kept * recorded
        return np.stack(
            [stft.synthesise(kept * own + np.abs(own) ** 2 / total * change, first, start, stop) for own in stems]
        )
