"""Our own method: cancel any echoes, then what linear prediction can of the reverb, and let a network mask the rest."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.parallel import in_parallel
from engine.progress import Progress, share
from engine.room.band_features import band_levels, band_traits
from engine.room.decay import measure_decay
from engine.room.echoes import find_echoes, without_echoes
from engine.room.edits import SMOOTHING_RANGE_S, RoomEdits
from engine.room.envelopes import held_tones, power_of
from engine.room.estimates import estimate
from engine.room.estimator import ReverbEstimator
from engine.room.excerpts import EXCERPT_S, Excerpts
from engine.room.mask_network import PAIR, REACH_FRAMES, dry_spectra, judge, soloness
from engine.room.model import Decay, RoomModel
from engine.room.stft_grid import HOP_S, StftGrid, by_bins, channels_of
from engine.room.wetness import wetness_along, wetness_overall
from engine.room.wpe import BRIEF, FINE

ECHO_PASSAGES, ECHO_BLOCK_S = 3, 8
MONO_BELOW = 1e-5  # of the power: what differs between the channels
JUDGED_PASSAGES, JUDGED_S = 5, 4
SETTLING_FRAMES = 10  # the features' own past, beyond the network's reach
DEPTH_BY_TAIL = 0.4  # the mask's power is the tail factor to this power
BLUR_SHARE = 0.22  # of the smoothing past its least: the standard deviation of the blur


class Automatic(ReverbEstimator):
    channels_together = 2
    block_s = 10

    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        audio = channels_of(excerpts.audio, group, excerpts.level, excerpts.offsets)
        pan = _pan_of_mono(audio, excerpts)
        audio = _as_mono(audio, pan) if pan.size else audio
        echoes = find_echoes(audio, excerpts.passages(ECHO_PASSAGES, EXCERPT_S))
        audio = _less_echoes(audio, echoes) if echoes.size else audio
        if pan.size or echoes.size:  # the room is learned from what is left
            excerpts, group = Excerpts(audio, excerpts.spans, 1.0, np.zeros(audio.channels, np.float32)), slice(0, 2)
            decay = measure_decay(excerpts.hear(StftGrid(audio.rate), group))
        model = fit_filters(excerpts, group, decay, share(progress, 0.05, 0.85))
        if model.is_silent:
            return model
        passages = excerpts.passages(JUDGED_PASSAGES, JUDGED_S)
        judged = in_parallel(partial(_judge_passage, audio, model), passages, share(progress, 0.85, 1.0))
        odds, power, solo = map(np.concatenate, zip(*judged, strict=True))
        return replace(model, echoes=echoes, pan=pan, wetness=wetness_overall(odds, power), solo=float(solo.mean()))

    def wetness(self, excerpts: Excerpts, models: tuple[RoomModel, ...]) -> float:
        return max(1.0 if model.echoes.size else model.wetness * (not model.is_silent) for model in models)

    def reverb(self, audio: Audio, model: RoomModel, edits: RoomEdits, start: int, stop: int) -> Floats:
        if model.pan.size and audio.channels == 2:
            return self.reverb(_as_mono(audio, model.pan), model, edits, start, stop) * model.pan
        if not model.echoes.size:
            return _room_sound(audio, model, edits, start, stop)
        rest = _less_echoes(audio, model.echoes)
        return audio.read(start, stop) - rest.read(start, stop) + _room_sound(rest, model, edits, start, stop)


def _room_sound(audio: Audio, model: RoomModel, edits: RoomEdits, start: int, stop: int) -> Floats:
    grid = StftGrid(audio.rate)
    first, last = grid.stft.frames_over(start, stop)
    lowest = (first - REACH_FRAMES - SETTLING_FRAMES) // PAIR * PAIR
    rows = slice(first - lowest, last - lowest)
    estimates = estimate(audio, model, lowest, (last + REACH_FRAMES) // PAIR * PAIR, edits.tail_factor)
    verdict = judge(estimates, model.profile)
    strength = np.ones(last - first, np.float32)
    if not edits.treat_as_reverberant:
        strength = wetness_along(verdict.odds, power_of(estimates.spectra).mean(axis=1), model.wetness)[rows]
    if not strength.any():
        return np.zeros((stop - start, audio.channels), np.float32)
    blur_frames = BLUR_SHARE * (edits.smoothing_s - SMOOTHING_RANGE_S[0]) / HOP_S
    depth = edits.tail_factor**DEPTH_BY_TAIL
    dry = dry_spectra(estimates, verdict, rows, solo=model.solo, depth=depth, blur_frames=blur_frames)
    spectra, predicted = estimates.spectra, slice(estimates.brief.shape[2])
    del estimates, verdict  # they are most of a thread's memory
    reverb = np.subtract(spectra[rows], dry, out=dry)
    reverb.view(np.float32)[:] *= strength[:, None, None]
    reverb[..., predicted] *= 1 - held_tones(spectra[..., predicted])[rows, None]
    return grid.samples(reverb, first, start, stop)


def _pan_of_mono(audio: Audio, excerpts: Excerpts) -> Floats:
    """Return the gains of a pair that is one signal twice, which would look like sound with no room. Else nothing."""
    if audio.channels == 2:
        pieces = (audio.read(*passage).astype(float) for passage in excerpts.passages(1000, EXCERPT_S))
        powers, directions = np.linalg.eigh(sum(piece.T @ piece for piece in pieces))
        if powers[0] < MONO_BELOW * powers[1]:
            return (np.sqrt(2) * directions[:, 1]).astype(np.float32)
    return np.zeros(0, np.float32)


def _as_mono(audio: Audio, pan: Floats) -> Audio:
    mono = audio.derived(lambda start, stop: audio.read(start, stop) @ (pan[:, None] / 2), "mono", pan)
    return replace(mono, channels=1)


def _less_echoes(audio: Audio, echoes: Floats) -> Audio:
    return without_echoes(audio, echoes).in_blocks(ECHO_BLOCK_S * audio.rate, Memo())


def _judge_passage(audio: Audio, model: RoomModel, passage: tuple[int, int]) -> tuple[Floats, Floats, list[float]]:
    """Return each frame's odds of a room and its power, and how surely there is only one player."""
    first, last = (sample // StftGrid(audio.rate).stft.hop // PAIR * PAIR for sample in passage)
    estimates = estimate(audio, model, first - SETTLING_FRAMES, last)
    odds, power = judge(estimates, model.profile).odds, power_of(estimates.spectra).mean(axis=1)
    return odds[SETTLING_FRAMES:], power[SETTLING_FRAMES:], [soloness(estimates)]


def fit_filters(excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
    """Return all of the model that needs no network."""
    rate = excerpts.audio.rate
    heard = excerpts.hear(StftGrid(rate, FINE.hop_s), group, share(progress, 0.0, 0.05), below_hz=FINE.below_hz)
    if heard.is_silent:
        return RoomModel(decay, is_silent=True)
    fine = FINE.fit(heard, FINE.trust(heard, decay), decay, share(progress, 0.05, 0.15))
    heard = excerpts.hear(StftGrid(rate), group, share(progress, 0.15, 0.2))
    if heard.is_silent:
        return RoomModel(decay, is_silent=True)
    trust = BRIEF.trust(heard, decay)
    brief = BRIEF.fit(heard, trust, decay, share(progress, 0.2, 0.9))

    def left_in(bins: slice) -> Floats:
        part = heard.in_bins(bins)
        return power_of(part.spectra - BRIEF.predict(part.spectra, part.power, brief[..., bins]))

    left = by_bins(left_in, len(heard.hertz), share(progress, 0.9, 1.0))
    levels = band_levels(channels_of(excerpts.audio, group, excerpts.level, excerpts.offsets), excerpts.spans)
    traits = band_traits(heard, trust, left, decay, levels)
    return RoomModel(measure_decay(replace(heard, power=left)), (brief, fine), traits)


AUTO = Automatic()
