"""Stems that the user already has as sound."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.separator import Separator
from engine.lazy import lazy_property
from engine.values import fingerprint


@dataclass(frozen=True)
class KnownStems:
    """A separator that gives them as they are, and then what they leave of the recording."""

    recording: Audio
    known: tuple[Audio, ...]  # lined up with the recording
    sharing: Separator  # into the same stems, for what a source adds to the recording, such as less room

    @lazy_property
    def key(self) -> str:
        return fingerprint("known stems", self.recording.key, [own.key for own in self.known], self.sharing.key)

    def split(self, source: Audio, start: int, stop: int) -> Floats:
        stems = np.stack([own.read(start, stop) for own in self.known])
        if source.key != self.recording.key:
            stems += self.sharing.split(source.minus(self.recording), start, stop)[: len(stems)]
        return np.concatenate([stems, (source.read(start, stop) - stems.sum(axis=0))[None]])
