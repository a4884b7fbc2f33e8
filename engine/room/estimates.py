"""What linear filters make of a span: the ingredients that the mask network weighs."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.arrays import Complexes, padded_slice
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.lazy import lazy_property
from engine.room.decay import feeding_power, late_share
from engine.room.diffuse_wiener import diffuse_part
from engine.room.envelopes import mean_around, power_of, steadiness
from engine.room.model import RoomModel
from engine.room.stft_grid import HOP_S, OFFSET_BINS, StftGrid, bin_groups
from engine.room.wpe import BRIEF, FINE

SPARSE_RATE = 4400  # holds the fine prediction's band


@dataclass(frozen=True)
class Estimates:
    """Spectra of the same frames. Each ends at the highest bin that its filter reaches."""

    spectra: Complexes
    residual: Complexes  # the spectra less `brief`
    brief: Complexes  # the reverb as predicted with the short window
    fine: Complexes  # what the long window predicts beyond that
    diffuse: Complexes  # the Wiener estimate of the late sound in the residual

    @lazy_property
    def corrections(self) -> list[Complexes]:
        """What may be added to the residual. Neighbouring bins reshape the window, to cut a frame's start or end."""
        padded = np.pad(self.residual[..., : self.brief.shape[2]], ((0, 0), (0, 0), (1, 1)))
        below, above = padded[..., :-2], padded[..., 2:]
        return [self.brief, self.fine, self.diffuse, above + below, 1j * (above - below)]


def estimate(audio: Audio, model: RoomModel, first: int, last: int, tail_factor: float = 1.0) -> Estimates:
    """Return the estimates of frames `first` to `last - 1`, for one channel or a pair at unit level."""
    grid, (brief_filters, fine_filters) = StftGrid(audio.rate), model.filters
    past = BRIEF.delay + len(brief_filters)
    spectra = grid.spectra(audio, first - past, last)
    spectra[..., :OFFSET_BINS] = 0
    residual = spectra[past:].copy()
    brief, diffuse = np.empty((2, last - first, audio.channels, brief_filters.shape[-1]), np.complex64)
    for bins in bin_groups(brief.shape[2]):
        part, hertz = np.ascontiguousarray(spectra[..., bins]), grid.hertz()[bins]
        power = power_of(part)
        brief[..., bins] = BRIEF.predict(part, power, brief_filters[..., bins], tail_factor)[past:]
        residual[..., bins] = remainder = part[past:] - brief[..., bins]
        left = power_of(remainder)
        late = feeding_power(left, model.decay.t60_at(hertz), HOP_S) * late_share(model.decay.drop_at(hertz))
        late *= 1.001 - np.square(steadiness(part, power)[past:])
        diffuse[..., bins] = diffuse_part(remainder, mean_around(left, 5), late)
    fine = _fine_prediction(audio, fine_filters, tail_factor, first, last)
    return Estimates(spectra[past:], residual, brief, fine - brief[..., : fine.shape[2]], diffuse)


def _fine_prediction(audio: Audio, filters: Complexes, tail_factor: float, first: int, last: int) -> Complexes:
    """Predict with the long window, and return that in these frames of the short one."""
    grid, fine_grid = StftGrid(audio.rate), StftGrid(audio.rate, FINE.hop_s)
    start, stop = (first - 2) * grid.stft.hop, (last + 1) * grid.stft.hop
    fine_first, fine_last = fine_grid.stft.frames_over(start, stop)
    fine_first -= FINE.delay + len(filters)
    spectra = fine_grid.spectra(audio, fine_first, fine_last + 1, FINE.below_hz)
    spectra[..., :OFFSET_BINS] = 0
    predicted = FINE.predict(spectra, power_of(spectra), filters, tail_factor)
    # Only low bins are in use, so the samples on the way between the windows can be sparse.
    common = math.gcd(grid.stft.hop, fine_grid.stft.hop)
    step = max(step for step in range(1, 1 + max(1, audio.rate // SPARSE_RATE)) if common % step == 0)
    short, long = (Stft(stft.size // step, stft.hop // step) for stft in (grid.stft, fine_grid.stft))
    samples = long.synthesise(predicted, fine_first, start // step, stop // step)
    spectra = short.analyse(partial(padded_slice, samples), 2, 2 + last - first)
    return spectra[..., : len(grid.hertz(FINE.below_hz))] * np.float32(math.sqrt(long.size / short.size))
