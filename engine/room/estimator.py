"""What every room method does: learn from excerpts, then find the reverb of any span."""

from abc import ABC, abstractmethod

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.progress import Progress
from engine.room.decay import measure_wetness
from engine.room.edits import RoomEdits
from engine.room.excerpts import Excerpts
from engine.room.model import Decay, RoomModel
from engine.room.stft_grid import StftGrid


class ReverbEstimator(ABC):
    channels_together = 1
    block_s = 5  # of the layer: longer wastes less on each block's past, and shorter answers sooner

    def channel_groups(self, channels: int) -> list[slice]:
        return [slice(first, first + self.channels_together) for first in range(0, channels, self.channels_together)]

    @abstractmethod
    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        """Return the model of one group of channels."""

    def wetness(self, excerpts: Excerpts, models: tuple[RoomModel, ...]) -> float:
        """Return from 0, for a dry recording, to 1. A method with no judgement of its own goes by how partials stop."""
        return measure_wetness(excerpts.hear(StftGrid(excerpts.audio.rate), slice(0, excerpts.audio.channels)))

    @abstractmethod
    def reverb(self, audio: Audio, model: RoomModel, edits: RoomEdits, start: int, stop: int) -> Floats:
        """Return these samples of the reverb in one group of channels, which comes at unit level."""
