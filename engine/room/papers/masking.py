"""What the methods that work on levels alone have in common: each keeps a share of every cell."""

from abc import abstractmethod

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.room.edits import RoomEdits
from engine.room.envelopes import power_of
from engine.room.estimator import ReverbEstimator
from engine.room.model import RoomModel
from engine.room.stft_grid import StftGrid, bin_groups


class Masking(ReverbEstimator):
    frames_before: int
    frames_after = 0

    @abstractmethod
    def gains(self, power: Floats, model: RoomModel, bins: slice, grid: StftGrid) -> Floats:
        """Return the share of each cell's amplitude to keep. `power` holds only these bins."""

    def reverb(self, audio: Audio, model: RoomModel, edits: RoomEdits, start: int, stop: int) -> Floats:
        grid = StftGrid(audio.rate)
        first, last = grid.stft.frames_over(start, stop)
        first -= self.frames_before
        spectra = grid.spectra(audio, first, last + self.frames_after)
        for bins in bin_groups(spectra.shape[2]):
            spectra[:, 0, bins] *= 1 - self.gains(power_of(spectra[..., bins]), model, bins, grid)
        return grid.samples(spectra, first, start, stop)
