"""Our own method: cancel what linear prediction can of the reverb, then mask some of the rest.

Below 2 kHz, where held notes make that hardest, a second prediction joins in and a network weighs the estimates.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Complexes, Floats, padded_slice
from engine.audio.audio import Audio
from engine.progress import Progress, share
from engine.room.blend import blend
from engine.room.cues import Estimates, bin_traits
from engine.room.decay import feeding_power, late_share, measure_decay
from engine.room.diffuse import diffuse_part
from engine.room.edits import RoomEdits
from engine.room.envelopes import mean_around, power_of, steadiness
from engine.room.excerpts import Excerpts
from engine.room.finder import Finder
from engine.room.model import Decay, RoomModel
from engine.room.spectra import OFFSET_BINS, Grid, by_bins
from engine.room.tails import BRIEF, FINE

MASK_DEPTH = 0.7
HELD_BACK = 0.3  # of the prediction, where a tone is steady
BOLDNESS = 1.1  # the network was fitted in synthetic rooms, and finds a little too little in measured ones
CUES_REACH_S, AHEAD_FRAMES = 0.7, 22
USUAL = RoomEdits()


class Automatic(Finder):
    channels_together = 2

    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        rate = excerpts.audio.rate
        heard = excerpts.hear(Grid(rate, FINE.hop_s), group, share(progress, 0.0, 0.05), below_hz=FINE.below_hz)
        fine = FINE.fit(heard, FINE.trust(heard, decay), decay, share(progress, 0.05, 0.15))
        heard = excerpts.hear(Grid(rate), group, share(progress, 0.15, 0.2))
        trust = BRIEF.trust(heard, decay)
        brief = BRIEF.fit(heard, trust, decay, share(progress, 0.2, 0.95))

        def left_in(bins: slice) -> Floats:
            part = heard.in_bins(bins)
            return power_of(part.spectra - BRIEF.predict(part.spectra, part.power, brief[..., bins]))

        left = by_bins(left_in, len(heard.hertz), share(progress, 0.95, 1.0))
        low = slice(len(heard.grid.hertz(FINE.below_hz)))
        traits = bin_traits(heard.in_bins(low), trust[:, low], left[:, low], decay)
        return RoomModel(measure_decay(replace(heard, power=left)), (brief, fine), traits)

    def reverb(self, audio: Audio, model: RoomModel, edits: RoomEdits, start: int, stop: int) -> Floats:
        grid = Grid(audio.rate)
        first, last = grid.stft.frames_over(start, stop)
        lead = grid.frames(max(CUES_REACH_S, 0.3 * model.decay.t60_s.max() * edits.tail_factor))
        estimates, reverb, extra = estimate(audio, model, edits, first - lead, last + AHEAD_FRAMES)
        rows = slice(lead, lead + last - first)
        reverb = reverb[rows]
        blended = BOLDNESS * blend(estimates, model.profile, rows, grid.frames(edits.smoothing_s) - 2) + extra[rows]
        reverb[..., : blended.shape[2]] = blended
        reverb[..., :OFFSET_BINS] = 0
        return grid.samples(reverb, first, start, stop)


def estimate(
    audio: Audio, model: RoomModel, edits: RoomEdits, first: int, last: int
) -> tuple[Estimates, Complexes, Complexes]:
    """Return, for these frames, the low bins' estimates, all bins' reverb by rule, and what the settings add to it."""
    grid, (brief_filters, fine_filters) = Grid(audio.rate), model.filters
    hertz, past, low = grid.hertz(), BRIEF.delay + len(brief_filters), model.profile.shape[1]
    spectra = grid.spectra(audio, first - past, last)
    spectra[..., :OFFSET_BINS] = 0
    power = power_of(spectra)
    brief = BRIEF.predict(spectra, power, brief_filters, edits.tail_factor)[past:]
    spectra, power = spectra[past:], power[past:]
    steady, residual = steadiness(spectra, power), spectra - brief
    left = power_of(residual)

    def mask(edits: RoomEdits, bins: slice) -> tuple[Complexes, Floats]:
        frames, t60_s = grid.frames(edits.smoothing_s), model.decay.t60_at(hertz[bins]) * edits.tail_factor
        late = feeding_power(left[:, bins], t60_s, grid.hop_s) * (1.001 - np.square(steady[:, bins]))
        late *= late_share(model.decay.drop_at(hertz[bins])) * edits.tail_factor
        smooth = mean_around(left[:, bins], frames)
        # Masking what the prediction has emptied already would leave holes.
        depth = MASK_DEPTH * np.minimum(1, 2 * smooth / mean_around(power[:, bins], frames))
        return diffuse_part(residual[..., bins], smooth, late), depth[:, None]

    diffuse, depth = mask(edits, slice(None))
    usual_diffuse, usual_depth = mask(USUAL, slice(low))  # the network knows only these settings
    masked = diffuse * depth
    fine = _fine_prediction(audio, fine_filters, edits.tail_factor, first, last)
    return (
        Estimates(spectra[..., :low], brief[..., :low], fine, usual_diffuse),
        masked + brief * (1 - HELD_BACK * steady * steady * steady)[:, None],
        masked[..., :low] - usual_diffuse * usual_depth,
    )


def _fine_prediction(audio: Audio, filters: Complexes, tail_factor: float, first: int, last: int) -> Complexes:
    """Predict with the long window, and return that in these frames of the short one."""
    grid, fine_grid = Grid(audio.rate), Grid(audio.rate, FINE.hop_s)
    start, stop = (first - 2) * grid.stft.hop, (last + 1) * grid.stft.hop
    fine_first, fine_last = fine_grid.stft.frames_over(start, stop)
    fine_first -= FINE.delay + len(filters)
    spectra = fine_grid.spectra(audio, fine_first, fine_last + 1, FINE.below_hz)
    spectra[..., :OFFSET_BINS] = 0
    samples = fine_grid.samples(FINE.predict(spectra, power_of(spectra), filters, tail_factor), fine_first, start, stop)
    predicted = replace(audio, frames=len(samples), source=lambda start, stop: padded_slice(samples, start, stop))
    return grid.spectra(predicted, 2, 2 + last - first, FINE.below_hz)


AUTO = Automatic()
