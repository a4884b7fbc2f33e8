"""What the beat tracker hears: onset strength in three ranges, and the harmony."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from engine.alignment.features import RATE, Features
from engine.arrays import Floats, spans
from engine.audio.audio import Audio
from engine.dsp.pitch import to_hz
from engine.dsp.stft import Stft
from engine.memo import Memo
from engine.parallel import in_parallel
from engine.practice.tonality import chroma
from engine.progress import Progress, share, silent
from engine.values import ArrayValue

STFT = Stft(768, 160)
FRAME_S = STFT.hop / RATE
BLOCK_FRAMES = 3000
LAG = 2  # frames between the spectra that are compared
BAND_PITCHES = np.concatenate([[28, 36, 42, 47, 51], np.arange(54, 119, 1.5)])
RANGE_EDGES_HZ = (0, 140, 2500, RATE)  # kick and bass; snare and chords; cymbals and consonants


@dataclass(frozen=True, eq=False)
class Pulse(ArrayValue):
    flux: Floats  # (frames, ranges)
    chroma: Floats  # (steps of the aligner's coarse pass, 12)


def find_pulse(audio: Audio, memo: Memo, progress: Progress = silent) -> Pulse:
    features = Features.of(audio, memo)
    blocks = spans(STFT.frame_count(features.sound.frames), BLOCK_FRAMES)
    flux = np.concatenate(list(in_parallel(partial(_flux, features.sound), blocks, share(progress, 0, 0.4))))
    return Pulse(flux, chroma(features.all_pooled(share(progress, 0.4, 1)), 0.0))


def _flux(sound: Audio, span: tuple[int, int]) -> Floats:
    """Spectral flux of compressed magnitudes. A band rises only above its neighbours too, so vibrato counts little."""
    bank, ranges = _weights()
    levels = np.sqrt(np.abs(STFT.analyse(sound.read, span[0] - LAG, span[1])[:, 0]) @ bank)
    before = np.pad(levels[:-LAG], ((0, 0), (1, 1)))
    widened = np.maximum(before[:, 1:-1], 0.8 * np.maximum(before[:, :-2], before[:, 2:]))
    return (levels[LAG:] - widened).clip(0) @ ranges


@cache
def _weights() -> tuple[Floats, Floats]:
    """Triangles, (bins, bands), and the share of each band in each range, (bands, ranges)."""
    centres_hz, bins_hz = to_hz(BAND_PITCHES), STFT.frequencies_hz(RATE)
    bank = np.stack([np.interp(bins_hz, centres_hz, own, left=0, right=0) for own in np.eye(len(centres_hz))], axis=1)
    ranges = np.eye(len(RANGE_EDGES_HZ) - 1)[np.searchsorted(RANGE_EDGES_HZ, centres_hz) - 1]
    return bank.astype(np.float32), ranges.astype(np.float32)
