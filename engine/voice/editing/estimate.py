"""The voice that an edit takes out of the mix."""

import numpy as np
from scipy import ndimage

from engine.arrays import Complexes
from engine.audio.separator import stem
from engine.voice.editing.partials import analyse
from engine.voice.editing.pieces import Song
from engine.voice.editing.track import FRAME_S, Track
from engine.voice.separation.separator import voice_separator


def take_voice(song: Song, track: Track) -> tuple[Track, Complexes]:
    """Return the voice's exact pitch near this one, and its harmonics in the source."""
    voice = stem(voice_separator(song.recording, song.contour, song.memo, stem=song.stem), song.source, 0)
    numbers = np.arange(1, 7)
    for _ in range(2):
        amplitudes = analyse(voice, track, len(numbers))
        turns = (amplitudes[1:] * amplitudes[:-1].conj()).sum(axis=1)
        pull = ndimage.gaussian_filter1d((np.abs(turns) * np.angle(turns)) @ numbers, 1.5)
        error_hz = pull / (ndimage.gaussian_filter1d(np.abs(turns) @ numbers**2, 1.5) + 1e-20) / (2 * np.pi * FRAME_S)
        error_hz = np.convolve(error_hz, [0.5, 0.5])
        track = Track(track.first, track.f0_hz + error_hz.clip(-0.05 * track.f0_hz, 0.05 * track.f0_hz))
    return track, analyse(voice, track, track.count_below(voice.rate / 2))
