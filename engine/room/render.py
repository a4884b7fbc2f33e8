"""The recording with its room changed. Slow work is remembered in blocks, and the amount is applied last."""

from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.room.analysis import RoomAnalysis
from engine.room.edits import AMOUNT_RANGE, RoomEdits
from engine.room.methods import METHODS

BANDS_BLOCK_S = 1
MADE_BLOCK_S = 2


def reverb_layer(audio: Audio, analysis: RoomAnalysis, edits: RoomEdits, memo: Memo) -> Audio:
    """Return the reverb that was found, before the amount and the band strengths."""
    if not analysis.models:
        return audio.derived(lambda start, stop: np.zeros((stop - start, audio.channels), np.float32), "no reverb")
    settings = (edits.tail_factor, edits.smoothing_s, edits.treat_as_reverberant) if edits.is_adjustable else ()
    found = audio.derived(partial(_find_reverb, audio, analysis, edits), "reverb", analysis, settings)
    return found.in_blocks(METHODS[analysis.method].load().block_s * audio.rate, memo, lasting=True)


def weighted_reverb(audio: Audio, analysis: RoomAnalysis, edits: RoomEdits, memo: Memo) -> Audio:
    """Return what an amount of 1 takes away: the layer with the band strengths applied."""
    return _taken(audio, reverb_layer(audio, analysis, edits, memo), edits.band_strengths, memo)


def with_room(audio: Audio, analysis: RoomAnalysis | None, edits: RoomEdits, memo: Memo) -> Audio:
    """Return the sound with every room edit applied. Until there is an analysis, only the made room is."""
    if analysis is not None and edits.needs_analysis:
        reverb = weighted_reverb(audio, analysis, edits, memo)
        strongest = tuple(AMOUNT_RANGE[1] * strength for strength in edits.band_strengths)
        most = _taken(audio, reverb_layer(audio, analysis, edits, memo), strongest, memo)
        less = partial(_less, audio, reverb, most, edits)
        audio = audio.derived(less, "less", reverb.key, edits.curve or edits.amount)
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


def _taken(audio: Audio, layer: Audio, amounts: tuple[float, ...], memo: Memo) -> Audio:
    """Return what these amounts of the four bands take away."""
    if max(amounts) <= 1 and len(set(amounts)) == 1:
        return layer.times(amounts[0])
    from engine.room.bands import with_band_strengths
    from engine.room.deepening import deepened_reverb

    taken = with_band_strengths(layer, amounts) if max(amounts) <= 1 else deepened_reverb(audio, layer, amounts)
    return taken.in_blocks(BANDS_BLOCK_S * audio.rate, memo)


def _less(audio: Audio, reverb: Audio, most: Audio, edits: RoomEdits, start: int, stop: int) -> Floats:
    """Up to an amount of 1, `reverb` is scaled. From there it fades into `most`, which the highest amount takes."""
    amounts = edits.amount_at(np.arange(start, stop) / audio.rate if edits.curve else [0.0]).astype(np.float32)
    if not amounts.any():  # a passage that the curve leaves alone costs nothing
        return audio.read(start, stop)
    beyond = np.maximum(amounts - 1, 0)[:, None] / np.float32(AMOUNT_RANGE[1] - 1)
    left = audio.read(start, stop) - (np.minimum(amounts, 1)[:, None] - beyond) * reverb.read(start, stop)
    return left - beyond * most.read(start, stop) if beyond.any() else left
