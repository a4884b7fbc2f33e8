"""Lebart and Boucher, "A new method based on spectral subtraction for speech dereverberation", 2001."""

import numpy as np

from engine.arrays import Floats
from engine.progress import Progress
from engine.room.envelopes import recent_power
from engine.room.excerpts import Excerpts
from engine.room.model import Decay, RoomModel
from engine.room.papers.masking import Masking
from engine.room.stft_grid import StftGrid

LATE_FRAMES = 4
MEMORY_FRAMES = 1 / np.log(2)  # each frame keeps half of the last
SUBTRACTED, LEAST_GAIN = 0.8, 0.2


class Lebart(Masking):
    """The late reverb is the power of a moment ago, decayed exponentially since. Its amplitude is subtracted."""

    frames_before = 40

    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        progress(1.0)
        return RoomModel(decay)

    def gains(self, power: Floats, model: RoomModel, bins: slice, grid: StftGrid) -> Floats:
        decayed = 10 ** (-6 * LATE_FRAMES * grid.hop_s / model.decay.t60_at(grid.hertz()[bins]))
        late = decayed.astype(np.float32) * recent_power(power, MEMORY_FRAMES, LATE_FRAMES)
        return np.maximum(1 - SUBTRACTED * np.sqrt(late / recent_power(power, MEMORY_FRAMES, 0)), LEAST_GAIN)


LEBART = Lebart()
