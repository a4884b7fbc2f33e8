"""Whether a written note is in the sound, judged by those of its partials that no other note would explain."""

import numpy as np
from scipy import ndimage

from engine.arrays import Doubles, Floats
from engine.dsp.pitch import to_hz
from engine.parts.note_tracks import BIN_HZ, STFT, TOP_HZ

OTHERS = np.array([-2, -1, 1, 2])  # semitones by which a finger slips or an accidental is missed
NUMBERS, ALL_NUMBERS = np.arange(1, 9), np.arange(1, 25)
APART_BINS, APART_SHARE, SEARCH_SHARE = 1.6, 0.015, 0.012
FLOOR_BINS, FEWEST_FREE = 25, 2
RANGE_DB = 35  # below the strongest partial, a peak is no sign of another note
PRESENT_DB, CLEAR_DB, BETTER_DB = 5.0, 12.0, 8.0


def heard_instead(mix: Floats, midi_pitch: float, others: Doubles) -> int | None:
    """Return 0 if the note is there or that cannot be told, the semitones to one in its place, or None if it lacks.

    `mix` is the mean magnitude while it is held, and `others` are the pitches of all else that may sound then.
    """
    levels_db = 20 * np.log10(mix + 1e-9)
    peaks_db = levels_db - ndimage.percentile_filter(levels_db, 30, FLOOR_BINS, mode="nearest")
    written_db = _evidence_db(peaks_db, midi_pitch, others)
    if written_db is not None and written_db > CLEAR_DB:
        return 0
    is_partial = (levels_db == ndimage.maximum_filter1d(levels_db, 3)) & (levels_db > levels_db.max() - RANGE_DB)
    near_db = [
        _evidence_db(peaks_db * is_partial, midi_pitch + step, np.append(others, midi_pitch)) or 0.0 for step in OTHERS
    ]
    if max(near_db) > max(CLEAR_DB, BETTER_DB + (CLEAR_DB if written_db is None else written_db)):
        return int(OTHERS[np.argmax(near_db)])
    return 0 if written_db is None or written_db > PRESENT_DB else None


def _evidence_db(peaks_db: Floats, midi_pitch: float, others: Doubles) -> float | None:
    """How far the two strongest free partials stand out. One alone may be chance; a clarinet lacks every other."""
    places = to_hz(midi_pitch) / BIN_HZ * NUMBERS
    taken = np.outer(to_hz(others) / BIN_HZ, ALL_NUMBERS).ravel()
    is_free = (abs(places[:, None] - taken) > APART_BINS + APART_SHARE * places[:, None]).all(axis=1)
    free = places[is_free & (places < min(TOP_HZ / BIN_HZ, STFT.bins - 8)) & (places > 2)]
    if len(free) < FEWEST_FREE:
        return None
    heights_db = [peaks_db[round(at * (1 - SEARCH_SHARE)) : round(at * (1 + SEARCH_SHARE)) + 1].max() for at in free]
    return float(np.mean(sorted(heights_db)[-FEWEST_FREE:]))
