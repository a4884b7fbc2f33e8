"""Moving the reverb that rings on after an edited note, so that its old pitch is not left hanging in the room."""

import numpy as np
from scipy import ndimage

from engine.arrays import Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.voice.editing import sidebands
from engine.voice.editing.envelope import TINY, on_envelope
from engine.voice.editing.partials import analyse, synthesise
from engine.voice.editing.plan import TAIL_S, Tail
from engine.voice.editing.track import FRAME_S, HIGHEST_HZ, LOWEST_HZ, Track
from engine.voice.melody import STEP_S

TOP_HZ = 6000.0  # above this a tail is short, and too smeared to have a pitch
WITNESSES, FEWEST_WITNESSES = 8, 3  # the lowest harmonics, which say whether the room rings
AGREEING = 0.65  # the share of them that must; a chord in the backing meets fewer
FAINTEST_DB, LOUDEST_DB = -32.0, -3.0  # of a tail against its note
SLACK = 6.0  # a room favours some harmonics by this much in power
CLEAR_S = sidebands.STFT.size / 2 * FRAME_S  # a step this long after the note no longer sees it


def tail_change(source: Audio, tail: Tail) -> Floats:
    """Return the moved tail less the old one, from the start of its piece. It is empty where the room does not ring."""
    hop, piece = sidebands.STFT.hop, tail.piece
    first = int((tail.sung_s[0] - CLEAR_S) / FRAME_S) // hop * hop
    frames = int((piece.start_s + TAIL_S + 3 * CLEAR_S) / FRAME_S) - first
    # At half the pitch, the even harmonics are the note's and the odd ones are what lies between them.
    halved = Track(first, np.full(frames, tail.f0_hz / 2))
    count = max(1, int(min(TOP_HZ, source.rate / 2) / tail.f0_hz))
    bands = sidebands.split(analyse(source, halved, 2 * count + 1), halved)
    power = sidebands.power_of(bands).sum(axis=2)
    shares = _shares(
        power[:, 1::2], np.minimum(power[:, :-1:2], power[:, 2::2]), sidebands.at_steps(halved.time_s), tail
    )
    if not shares.any():
        return np.zeros((0, source.channels), np.float32)

    old, track = sidebands.join(bands[:, :, 1::2] * shares[:, None, :, None], frames), Track(first, 2 * halved.f0_hz)
    moved = Track(first, (track.f0_hz * 2 ** (tail.cents / 1200)).clip(LOWEST_HZ, HIGHEST_HZ))
    new = on_envelope(old, moved.f0_hz / track.f0_hz, moved.count_below(TOP_HZ)) * 10 ** (tail.gain_db / 20)
    span = piece.samples(source.rate)
    return piece.faded(
        synthesise(new, moved, source.rate, *span) - synthesise(old, track, source.rate, *span), source.rate
    )


def _shares(on: Floats, between: Floats, time_s: Doubles, tail: Tail) -> Floats:
    """(steps, harmonics): the tail's share of the power on the note's harmonics.

    A tail is the note's spectrum at one falling level. That level is what most of the low harmonics agree on, once
    whatever lies between them, or is still there a second later, is put down to the backing.
    """
    sung = on[slice(*np.searchsorted(time_s, [tail.sung_s[0] - CLEAR_S / 2, tail.sung_s[1]]))].mean(axis=0) + TINY**2
    free = _free_of_later_notes(tail, time_s, on.shape[1])
    lasting = np.median(on[time_s > tail.piece.start_s + TAIL_S][:-1], axis=0)
    excess = ndimage.uniform_filter1d(on - 2 * between, 3, axis=0) - 2 * lasting
    is_witness = free[:, :WITNESSES] & (sung[:WITNESSES] > 1e-3 * sung.max())

    levels, level = np.zeros(len(on), np.float32), 10 ** (LOUDEST_DB / 10)
    clear = int(np.searchsorted(time_s, tail.piece.start_s + CLEAR_S))
    for step in range(clear, int(np.searchsorted(time_s, tail.piece.end_s - CLEAR_S))):
        heard = (excess[step] / sung)[:WITNESSES][is_witness[step]]
        level = min(level, float(np.quantile(heard, 1 - AGREEING))) if len(heard) >= FEWEST_WITNESSES else 0.0
        if level < 10 ** (FAINTEST_DB / 10) / (1 if step == clear else 30):
            break
        levels[step] = level
    shares = np.minimum(SLACK * levels[:, None] * sung, (on - between).clip(min=0)) / (on + TINY**2)
    shares[:clear] = shares[clear]
    return shares * free


def _free_of_later_notes(tail: Tail, time_s: Doubles, count: int) -> Flags:
    """(steps, harmonics): true where no harmonic of a later note comes into this one's band."""
    harmonics_hz, later_hz = tail.f0_hz * np.arange(1, count + 1), tail.later_hz[:, None]
    nearest_hz = np.maximum(np.rint(harmonics_hz / np.maximum(later_hz, 1)), 1) * later_hz
    taken = np.abs(harmonics_hz - nearest_hz) < sidebands.WIDEST_SHARE / 2 * tail.f0_hz + 2 * sidebands.SPACING_HZ
    taken = ndimage.maximum_filter1d(taken, 2 * round(CLEAR_S / STEP_S) + 1, axis=0)
    return ~taken[np.rint((time_s - tail.piece.start_s) / STEP_S).astype(int).clip(0, len(taken) - 1)]
