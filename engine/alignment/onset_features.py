"""What the onset network sees: how the partials that begin, end and go on at an onset behave round each frame."""

import numpy as np

from engine.alignment.features import BAND_PITCHES, BANDS, log_levels, peaks
from engine.alignment.templates import Templates
from engine.arrays import Doubles, Floats, Ints

STREAMS, MASKS, TRAITS = 6, 8, 8
CUES = STREAMS * MASKS + 1
IS_LOW = BAND_PITCHES < 76
BEFORE_S = 0.15


class OnsetFeatures:
    """For a run of frames and a run of points. Each cue is a stream of the sound under a mask from the score."""

    def __init__(self, roots: Floats, templates: Templates, paced_s: Doubles) -> None:
        heard = peaks(roots)
        self._streams = _streams(log_levels(roots), heard)
        self._masks, self.traits = _masks_and_traits(templates, paced_s)
        sounding, nothing = templates.sounding(paced_s[:-1], paced_s[1:]), np.float32(0)
        # (points, frames): how much better each frame fits what follows the point than what precedes it.
        self.fit_changes = np.diff(sounding, axis=0, prepend=nothing, append=nothing) @ heard.T

    def at(self, onsets: slice, windows: Ints) -> Floats:
        """Return (onsets, window, CUES). It is quickest for a few onsets whose windows overlap."""
        windows = windows.clip(0, len(self._streams) - 1)
        count, first, last = len(windows), windows.min(), windows.max() + 1
        products = self._streams[first:last].reshape(-1, BANDS) @ self._masks[onsets].reshape(-1, BANDS).T
        chosen = products.reshape(-1, STREAMS, count, MASKS)[windows - first, :, np.arange(count)[:, None]]
        changes = np.take_along_axis(self.fit_changes[onsets], windows, axis=1)
        return np.dstack([chosen.reshape(*windows.shape, -1), changes])


def _streams(levels: Floats, heard: Floats) -> Floats:
    """Return (frames, STREAMS, bands), each at a scale of about 1."""
    long, short = np.pad(levels, ((3, 2), (0, 0), (0, 0)), "edge").transpose(1, 0, 2)
    streams = np.empty((len(levels), STREAMS, BANDS), np.float32)
    streams[:, 0] = heard * 30
    streams[:, 1] = (long[3:-2] - long[2:-3]) * 4
    streams[:, 2] = -streams[:, 1]
    streams[:, 3] = (short[3:-2] - short[2:-3]) * 4
    # What rises above all that was near it just before is a new note, not vibrato or the flutter of a room.
    recent = np.maximum(np.maximum(long[:-5], long[1:-4]), long[2:-3])
    recent[:, 1:-1] = np.maximum(np.maximum(recent[:, :-2], recent[:, 2:]), recent[:, 1:-1])
    streams[:, 4] = (long[5:] - recent) * 4
    loudness = np.exp(0.5 * long[2:-2])  # in which the strong partials count for more
    streams[:, 5] = np.diff(loudness, axis=0) * 6 / loudness[1:].mean(axis=1, keepdims=True)
    return np.maximum(streams, 0, out=streams)


def _masks_and_traits(templates: Templates, paced_s: Doubles) -> tuple[Floats, Floats]:
    """Return (onsets, MASKS, bands) and (onsets, TRAITS), for every point but the last."""
    new, ending = templates.beginning(paced_s), templates.ending(paced_s)
    old = templates.spectra(paced_s[:-1] - BEFORE_S, paced_s[:-1])
    novelty = new / (new + 3 * old + 0.02)
    novel = np.sqrt(new) * novelty  # partials that nothing already sounding would hide
    gone = np.sqrt(ending) * ending / (old + ending + 3 * new + 0.02)
    neighbours = np.pad(novel, ((1, 1), (0, 0)))
    own = np.sqrt(new), novel * IS_LOW, novel * ~IS_LOW, gone, np.sqrt(old), np.ones_like(new)
    masks = np.stack([*own, neighbours[:-2], neighbours[2:]], axis=1)
    masks /= masks.sum(axis=2, keepdims=True) + 0.5

    lengths = np.log(np.diff(paced_s, prepend=paced_s[0] - 2).clip(0.03, 2) / 0.3)
    total = new.sum(axis=1) + 1e-3
    novel_share, new_share = (new * novelty).sum(axis=1) / total, total / (total + old.sum(axis=1))
    height = (new @ BAND_PITCHES / total - 70) / 30
    traits = np.column_stack([lengths[:-1], lengths[1:], novel_share, new_share, height, templates.kinds(paced_s)])
    return masks, traits.astype(np.float32)
