"""Which key the sung notes are in."""

import numpy as np

from engine.arrays import Doubles
from engine.voice.editing.scales import SCALES, SEMITONES, Key
from engine.voice.melody import Melody

KEYS = tuple(Key(tonic, scale) for scale in ("Major", "Minor") for tonic in range(12))
TRIAD_WEIGHT = 0.2  # a major key and its relative minor share their scale, so the tonic's chord parts them
LONGEST_S = 1.0  # a held note counts for no more than this
FEWEST_NOTES, LEAST_FIT = 10, 0.72  # notes that are spread evenly over the octave fit a scale by 0.58


def likeliest_key(melody: Melody) -> Key:
    """Return the major or minor key whose scale holds most of the sung time."""
    return _best_fit(melody)[0] if melody.notes else SEMITONES


def found_key(melody: Melody) -> Key:
    """Return the likeliest key, or all semitones if the notes are too few or too free to have one."""
    if len(melody.notes) < FEWEST_NOTES:
        return SEMITONES
    key, fit = _best_fit(melody)
    return key if fit >= LEAST_FIT else SEMITONES


def _best_fit(melody: Melody) -> tuple[Key, float]:
    sung_s = _pitch_classes(melody)
    on_degrees = np.array([sung_s[(key.tonic + np.array(SCALES[key.scale])) % 12] for key in KEYS]) / sung_s.sum()
    best = int(np.argmax(on_degrees.sum(axis=1) + TRIAD_WEIGHT * on_degrees[:, [0, 2, 4]].sum(axis=1)))
    return KEYS[best], float(on_degrees[best].sum())


def _pitch_classes(melody: Melody) -> Doubles:
    """A note between two semitones counts for both, since it is the very one that may be out of tune."""
    pitches, lengths_s = np.array([(note.midi_pitch, note.end_s - note.start_s) for note in melody.notes]).T
    below, past = np.divmod(pitches - melody.tuning_cents / 100, 1)
    upper, weights = np.interp(past, (0.2, 0.8), (0, 1)), lengths_s.clip(max=LONGEST_S)
    steps = np.concatenate([below, below + 1]).astype(int) % 12
    return np.bincount(steps, np.concatenate([weights * (1 - upper), weights * upper]), 12)
