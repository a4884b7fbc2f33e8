"""The outline of a whole recording, for the overview."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, spans
from engine.audio.audio import Audio
from engine.progress import Progress, silent

COLUMNS = 4096


@dataclass(frozen=True, eq=False)
class Waveform:
    """For equal slices of time, against the recording's highest peak."""

    peak: Floats
    rms: Floats

    def at_width(self, width: int) -> "Waveform":
        starts = np.arange(width) * len(self.peak) // width
        counts = np.maximum(np.diff(starts, append=len(self.peak)), 1)
        return Waveform(np.maximum.reduceat(self.peak, starts), np.sqrt(np.add.reduceat(self.rms**2, starts) / counts))


def waveform(audio: Audio, progress: Progress = silent) -> Waveform:
    slices = spans(audio.frames, -(-audio.frames // COLUMNS))
    levels = np.zeros((2, len(slices)), np.float32)
    for column, span in enumerate(slices):
        progress(column / len(slices))
        samples = audio.read(*span).ravel()
        levels[:, column] = max(samples.max(), -samples.min()), np.sqrt(samples @ samples / len(samples))
    peak, rms = levels / (levels.max() or 1)
    return Waveform(peak, rms)
