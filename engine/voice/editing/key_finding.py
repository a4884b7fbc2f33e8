"""Which key the sung notes are in."""

import numpy as np

from engine.voice.editing.scales import SCALES, SEMITONES, Key, note_and_cents
from engine.voice.melody import Melody

TRIAD_WEIGHT = 0.2  # a major key and its relative minor share their scale, so the tonic's chord parts them


def likeliest_key(melody: Melody) -> Key:
    """Return the major or minor key whose scale holds most of the sung time."""
    if not melody.notes:
        return SEMITONES
    steps = [note_and_cents(melody, note.midi_pitch)[0] % 12 for note in melody.notes]
    sung_s = np.bincount(steps, [note.end_s - note.start_s for note in melody.notes], 12)

    def fit(key: Key) -> float:
        on_degrees_s = sung_s[(key.tonic + np.array(SCALES[key.scale])) % 12]
        return float(on_degrees_s.sum() + TRIAD_WEIGHT * on_degrees_s[[0, 2, 4]].sum())

    return max((Key(tonic, scale) for scale in ("Major", "Minor") for tonic in range(12)), key=fit)
