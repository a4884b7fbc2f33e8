"""Joining two stretches of one sound whose phases differ, where a crossfade would cancel some of its partials."""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Complexes, Floats, padded_slice
from engine.dsp.stft import Stft

WINDOW_S = 0.09
EDGE_FRAMES = 2  # whose windows reach outside the overlap
SAME_PARTIAL_RADIANS = 0.9
LOBE_BINS = 3


def splice(leaving: Floats, entering: Floats, rate: int) -> Floats:
    """Return sound that begins as `leaving` and ends as `entering`.

    It switches at a calm moment. Each partial's phase glides from the one to the other, for as long on either side
    as that partial lasts, so a steady tone keeps its level and an attack nearby is left alone.
    """
    stft = Stft.lasting(WINDOW_S, rate)
    first, last = stft.frames_over(0, len(leaving))
    old, new = (stft.analyse(partial(padded_slice, samples), first, last) for samples in (leaving, entering))
    inside = slice(EDGE_FRAMES - first, len(leaving) // stft.hop - EDGE_FRAMES + 1 - first)
    cross = (new[inside] * old[inside].conj()).sum(axis=1)  # one phase for all channels keeps each sound in its place
    switch = _calmest_frame(np.sqrt(np.abs(cross)))
    turns = _glides(cross, switch)
    old[inside.start + switch :] = new[inside.start + switch :]
    old[inside] *= (np.cos(turns) + 1j * np.sin(turns))[:, None]
    return stft.synthesise(old, first, 0, len(leaving))


def _calmest_frame(magnitudes: Floats) -> int:
    """Near the middle, the frame whose window holds the least that is new."""
    rises = np.diff(magnitudes, axis=0, prepend=magnitudes[:1]).clip(0).sum(axis=1) / (magnitudes.sum(1).mean() + 1e-20)
    off_centre = np.linspace(-1, 1, len(rises))
    return int((np.convolve(rises, np.ones(5))[2:-2] + 4 * off_centre**2).argmin())


def _glides(cross: Complexes, switch: int) -> Floats:
    """Return (frames, bins): the phase to add, to the old sound before the switch and to the new from there on."""
    heights = np.pad(np.abs(cross[switch]), LOBE_BINS, constant_values=-1)
    peaks = np.arange(cross.shape[1]) + sliding_window_view(heights, 2 * LOBE_BINS + 1).argmax(axis=1) - LOBE_BINS
    cross = cross[:, peaks]  # the bins of one partial turn together
    is_same = np.abs(np.angle(cross * cross[switch].conj())) < SAME_PARTIAL_RADIANS
    before = np.logical_and.accumulate(is_same[:switch][::-1]).sum(axis=0)
    after = np.logical_and.accumulate(is_same[switch:]).sum(axis=0)
    frames = np.arange(len(cross))[:, None] - switch
    done = ((frames + before + 1) / (before + after + 1)).clip(0, 1)
    return ((done - (frames >= 0)) * np.angle(cross[switch])).astype(np.float32)
