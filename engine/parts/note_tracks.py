"""One note of a separated part, frame by frame: its pitch and level, and from those its own start and end."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Floats
from engine.dsp.pitch import to_hz
from engine.dsp.stft import Stft
from engine.dsp.viterbi import Moves, viterbi

RATE = 16000
STFT = Stft(1024, 160)
FRAME_S, BIN_HZ = STFT.hop / RATE, RATE / STFT.size
NUMBERS = np.arange(1, 17)
TOP_HZ = 5000
OFFSETS_CENTS = np.arange(-100, 101, 10)
SLIDE_COST, OFFSET_COST = 0.04, 0.1  # against a salience whose peak is 1: for a step, and for lying a semitone out
OWN_POWER = 6  # a partial that the part shares with another is pulled towards it, so it counts for much less
TRUST_CENTS = 25.0
START_REACH_S, SPREAD_REACH_S, RISE_FRAMES = 0.12, 0.4, 3
HELD_END, STRUCK_END = 0.3, 0.08  # of its level, at which a note is over
TINY = 1e-9


@dataclass(frozen=True)
class NoteTrack:
    cents: Doubles  # from the pitch that was expected
    level: Doubles  # the root mean square of its partials
    own: Doubles  # how far the partials that give the pitch are this part's alone, from 0 to 1


def track_note(part: Floats, mix: Floats, midi_pitch: float) -> NoteTrack:
    """Follow the harmonics near a pitch. Both are magnitudes, (frames, bins), where a sine has its amplitude."""
    f0_bins = float(to_hz(midi_pitch)) / BIN_HZ
    numbers = NUMBERS[: max(int(TOP_HZ / BIN_HZ / f0_bins), 1)]
    places = (f0_bins * 2 ** (OFFSETS_CENTS[:, None] / 1200) * numbers).clip(1, part.shape[1] - 3)
    below, past = places.astype(int), (places % 1).astype(np.float32)
    roots = np.sqrt(part)
    salience = (roots[:, below] * (1 - past) + roots[:, below + 1] * past).sum(axis=2)
    scores = salience / (salience.max() + TINY) - OFFSET_COST * (OFFSETS_CENTS / 100) ** 2
    path = viterbi(scores, Moves(per_state=SLIDE_COST))[0]

    rows, expected = np.arange(len(part))[:, None], places[path]
    top = below[path] + (part[rows, below[path] + 1] > part[rows, below[path]])
    left, peak, right = (part[rows, top + step] + TINY for step in (-1, 0, 1))
    place = top + 2 * (right - left) / (left + 2 * peak + right)  # exact for a sine under a Hann window
    errors = 1200 * np.log2(np.maximum(place, 0.5) / expected)
    own = np.minimum(peak / (mix[rows, top] + TINY), 1)
    error = np.zeros((len(part), 1))
    for _ in range(2):
        weights = peak * numbers * own**OWN_POWER * np.exp(-0.5 * ((errors - error) / TRUST_CENTS) ** 2) + TINY**2
        error = (weights * errors).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    level = np.sqrt((left**2 + peak**2 + right**2).sum(axis=1) / 3)
    return NoteTrack(
        OFFSETS_CENTS[path] + error[:, 0].clip(-50, 50), level, (weights * own).sum(axis=1) / weights.sum(axis=1)
    )


def start_of(level: Doubles, expected: float, reach: float, earliest: float) -> float:
    """Return the frame, with its fraction, where the level rises most near the one expected, if it clearly does."""
    frames = np.arange(RISE_FRAMES, len(level) - RISE_FRAMES)
    frames = frames[(abs(frames - expected) <= reach) & (frames >= earliest)]
    if not len(frames):
        return expected
    # Roots, since a swell is heard to begin well before its steepest part.
    roots = np.sqrt(level / (level[frames[0] : frames[-1] + 4 * RISE_FRAMES].max() + TINY))
    rises = (roots[frames + RISE_FRAMES] - roots[frames - RISE_FRAMES]).clip(0)
    weights = (rises * np.exp(-0.5 * ((frames - expected) / reach) ** 2)) ** 4
    near = abs(frames - frames[weights.argmax()]) <= RISE_FRAMES
    clarity = np.interp(rises[weights.argmax()], [0.1, 0.25], [0, 1])
    return float(expected + clarity * ((weights * frames)[near].sum() / (weights[near].sum() + TINY**2) - expected))


def end_of(level: Doubles, start: float, latest: float, *, is_struck: bool) -> float:
    """Return the frame after which the note stays faint, and no later than the latest."""
    first = min(max(round(start), 0), len(level) - 1)
    own = level[first : max(round(latest), first + 1)]
    floor = STRUCK_END * own.max() if is_struck else HELD_END * np.quantile(own, 0.7)
    last = first + int(np.flatnonzero(own >= floor)[-1])
    return latest if last == first + len(own) - 1 else last + 0.5
