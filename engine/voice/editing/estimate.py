"""The voice that an edit takes out of the mix."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from engine.arrays import Complexes, Floats
from engine.audio.audio import Audio
from engine.voice.editing import sidebands
from engine.voice.editing.backdrop import backdrop
from engine.voice.editing.cues import find_cues
from engine.voice.editing.partials import analyse
from engine.voice.editing.pieces import Song, track_of
from engine.voice.editing.shares import LOOKS, Weights, find_shares
from engine.voice.editing.track import FRAME_S, Track

CONTEXT_STEPS = sum(LOOKS) + 1
TUNING_HARMONICS = 12
TUNING_SIGMA_S = 0.008
LARGEST_CORRECTION = 0.06  # a semitone


@dataclass(frozen=True)
class Voice:
    """Amplitudes are (frames, channels, harmonics)."""

    track: Track
    taken: Complexes  # leaves the backing at its own level
    whole: Complexes  # has the voice's own level


def take_voice(song: Song, first: int, last: int, weights: Weights) -> Voice:
    """Return the voice of the source in frames `first` to `last - 1`, and its exact pitch."""
    hop = sidebands.STFT.hop
    track = track_of(song.contour, (first // hop - CONTEXT_STEPS) * hop, (last // hop + CONTEXT_STEPS + 1) * hop + 1)
    track = tuned(song, track, weights)
    count, own = track.count_below(song.source.rate / 2), slice(first - track.first, last - track.first)
    if song.stem is None:
        taken, whole = _filtered(song, song.source, track, count, weights)
    else:
        taken = whole = sidebands.join(_sidebands_of(song.stem, track, count), len(track.f0_hz))
        if song.source.key != song.recording.key:
            taken = whole = whole + _filtered(song, song.source.minus(song.recording), track, count, weights)[1]
    kept = Track(first, track.f0_hz[own])
    count = kept.count_below(song.source.rate / 2)
    turns = np.exp(2j * np.pi * track.cycles[own.start] * np.arange(1, count + 1)).astype(np.complex64)
    return Voice(kept, taken[own, :, :count] * turns, whole[own, :, :count] * turns)


def tuned(song: Song, track: Track, weights: Weights) -> Track:
    """Return the pitch corrected by the rate at which the voice's lowest harmonics still turn."""
    count = min(TUNING_HARMONICS, track.count_below(song.source.rate / 2))
    if song.stem is None:
        amplitudes = _filtered(song, song.source, track, count, weights)[1]
    else:
        amplitudes = analyse(song.stem, track, count)
    turns, numbers = (amplitudes[1:] * amplitudes[:-1].conj()).sum(axis=1), np.arange(1, count + 1)
    pull, stiffness = (
        ndimage.gaussian_filter1d(np.convolve(values, [0.5, 0.5]), TUNING_SIGMA_S / FRAME_S)
        for values in ((np.abs(turns) * np.angle(turns)) @ numbers, np.abs(turns) @ numbers**2)
    )
    # Where the voice falls silent the turning is noise, and the pitch stays as it was.
    error_hz = pull / (stiffness + 1e-3 * ndimage.maximum_filter1d(stiffness, 64) + 1e-20) / (2 * np.pi * FRAME_S)
    return Track(
        track.first, track.f0_hz * (1 + (error_hz / track.f0_hz).clip(-LARGEST_CORRECTION, LARGEST_CORRECTION))
    )


def observe(song: Song, track: Track, count: int) -> tuple[Complexes, Floats]:
    """Return the source's sidebands along a track that starts on a step, and their cues."""
    mix, step = _sidebands_of(song.source, track, count), track.first // sidebands.STFT.hop
    return mix, find_cues(mix, track, backdrop(song.recording, song.contour, step, step + len(mix), song.memo))


def _sidebands_of(audio: Audio, track: Track, count: int) -> Complexes:
    return sidebands.split(analyse(audio, track, count), track)


def _filtered(song: Song, audio: Audio, track: Track, count: int, weights: Weights) -> list[Complexes]:
    """The two shares of this sound that the source's cues give to the voice."""
    mix, cues = observe(song, track, count)
    if audio.key != song.source.key:
        mix = _sidebands_of(audio, track, count)
    frames = len(track.f0_hz)
    return [sidebands.join(mix * share[:, None, :, sidebands.GROUPS], frames) for share in find_shares(cues, weights)]
