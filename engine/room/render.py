"""The recording with its room changed. Slow work is remembered in blocks, and the amount is applied last."""

from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.room.analysis import RoomAnalysis
from engine.room.edits import RoomEdits
from engine.room.methods import METHODS

BANDS_BLOCK_S = 1
MADE_BLOCK_S = 2


def reverb_layer(audio: Audio, analysis: RoomAnalysis, edits: RoomEdits, memo: Memo) -> Audio:
    """Return the reverb that was found, before the amount and the band strengths."""
    strength = analysis.wetness if edits.is_adjustable and not edits.treat_as_reverberant else 1.0
    if not (analysis.models and strength):
        return audio.derived(lambda start, stop: np.zeros((stop - start, audio.channels), np.float32), "no reverb")
    settings = (edits.tail_factor, edits.smoothing_s) if edits.is_adjustable else ()
    found = audio.derived(partial(_find_reverb, audio, analysis, edits), "reverb", analysis, settings)
    return found.in_blocks(METHODS[analysis.method].load().block_s * audio.rate, memo, lasting=True).times(strength)


def weighted_reverb(audio: Audio, analysis: RoomAnalysis, edits: RoomEdits, memo: Memo) -> Audio:
    """Return what an amount of 1 takes away: the layer with the band strengths applied."""
    layer = reverb_layer(audio, analysis, edits, memo)
    if len(set(edits.band_strengths)) == 1:
        return layer.times(edits.band_strengths[0])
    from engine.room.bands import with_band_strengths

    return with_band_strengths(layer, edits.band_strengths).in_blocks(BANDS_BLOCK_S * audio.rate, memo)


def with_room(audio: Audio, analysis: RoomAnalysis | None, edits: RoomEdits, memo: Memo) -> Audio:
    """Return the sound with every room edit applied. Until there is an analysis, only the made room is."""
    if analysis is not None and edits.needs_analysis:
        reverb = weighted_reverb(audio, analysis, edits, memo)
        audio = audio.derived(partial(_less, audio, reverb, edits), "less", reverb.key, edits.curve or edits.amount)
    if edits.made_room.level:
        from engine.room.synthetic_reverb import made_reverb

        made = made_reverb(audio, edits.made_room, memo).in_blocks(MADE_BLOCK_S * audio.rate, memo)
        audio = audio.plus(made.times(edits.made_room.level))
    return audio


def _find_reverb(audio: Audio, analysis: RoomAnalysis, edits: RoomEdits, start: int, stop: int) -> Floats:
    from engine.room.stft_grid import channels_of

    finder = METHODS[analysis.method].load()
    reverb = np.zeros((stop - start, audio.channels), np.float32)
    for group, model in zip(finder.channel_groups(audio.channels), analysis.models, strict=True):
        if not model.is_silent:
            channels = channels_of(audio, group, analysis.level, analysis.offsets)
            reverb[:, group] = finder.reverb(channels, model, edits, start, stop)
    return reverb * np.float32(analysis.level)


def _less(audio: Audio, reverb: Audio, edits: RoomEdits, start: int, stop: int) -> Floats:
    amounts = edits.amount_at(np.arange(start, stop) / audio.rate if edits.curve else [0.0]).astype(np.float32)
    if not amounts.any():  # a passage that the curve leaves alone costs nothing
        return audio.read(start, stop)
    return audio.read(start, stop) - amounts[:, None] * reverb.read(start, stop)
