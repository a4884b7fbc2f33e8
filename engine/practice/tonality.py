"""The key that a whole recording is in, and how it is tuned."""

from dataclasses import dataclass

import numpy as np

from engine.alignment.features import BAND_PITCHES, Features
from engine.alignment.tuning import find_tuning
from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.memo import Memo
from engine.progress import Progress, silent
from engine.voice.editing.scales import SEMITONES, Key

# How much each degree sounds in a key, overtones included: the tonic's chord most, then the rest of the scale.
PROFILES = {
    "Major": np.array([5.0, 0.3, 2.6, 0.3, 3.6, 2.3, 0.5, 4.6, 0.3, 2.3, 0.5, 2.2]),
    "Minor": np.array([5.0, 0.3, 2.6, 3.4, 0.6, 2.5, 0.3, 4.6, 2.0, 0.6, 2.0, 1.3]),
}
LEAST_CORRELATION = 0.6


@dataclass(frozen=True)
class Tonality:
    tuning_cents: float  # above A = 440 Hz, within half a semitone
    key: Key  # chromatic where none stands out


def find_tonality(audio: Audio, memo: Memo, progress: Progress = silent) -> Tonality:
    peaks = Features.of(audio, memo).all_pooled(progress)
    tuning_cents, _ = find_tuning(peaks)
    heard = chroma(peaks, tuning_cents).sum(axis=0, dtype=float)
    if not heard.std():
        return Tonality(0.0, SEMITONES)
    fits = {
        Key(tonic, scale): np.corrcoef(heard, np.roll(profile, tonic))[0, 1]
        for scale, profile in PROFILES.items()
        for tonic in range(12)
    }
    key = max(fits, key=fits.__getitem__)
    return Tonality(tuning_cents, key if fits[key] >= LEAST_CORRELATION else SEMITONES)


def chroma(peaks: Floats, tuning_cents: float) -> Floats:
    """Fold the aligner's bands into twelve pitch classes. High bands count less, since they hold mostly overtones."""
    distances = abs((BAND_PITCHES[:, None] - tuning_cents / 100 - np.arange(12) + 6) % 12 - 6)
    weights = (1 - 1.5 * distances).clip(0) * np.interp(BAND_PITCHES, [36, 48, 76, 100], [0, 1, 1, 0])[:, None]
    return np.concatenate([peaks[at : at + 4096] @ weights.astype(np.float32) for at in range(0, len(peaks), 4096)])
