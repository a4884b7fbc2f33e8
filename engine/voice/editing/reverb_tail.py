"""Moving the reverb that rings on after an edited note, so that its old pitch is not left hanging in the room."""

import math

import numpy as np
from scipy import ndimage

from engine.arrays import Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.voice.editing import sidebands
from engine.voice.editing.f0_track import FRAME_S, HIGHEST_HZ, LOWEST_HZ, F0Track
from engine.voice.editing.heterodyne import analyse, synthesise
from engine.voice.editing.plan import TAIL_S, Tail
from engine.voice.editing.spectral_envelope import TINY, on_envelope
from engine.voice.melody import STEP_S

TOP_HZ = 6000.0  # above this a tail is short, and too smeared to have a pitch
WITNESSES, FEWEST_WITNESSES = 8, 3  # the lowest harmonics, which say whether the room rings
WITNESS_DB = -25.0  # against the strongest; a fainter harmonic's tail is lost in the noise
AGREEING = 0.65  # the share of them that must; a chord in the backing meets fewer
GONE_DB, FAINTEST_DB, SURE_DB, LOUDEST_DB = -50.0, -32.0, -15.0, -4.0  # of a tail against its note
LEAST_FALL_DB = 4.0  # in 7 steps: a room of 3.4 s
FASTEST_FALL_DB = 2.0  # in one step, so that a chance dip does not end a tail
STANDING_OUT_DB = 3.0
SLACK = 10.0  # a room favours some harmonics by this much in power
CLEAR_S = sidebands.STFT.size / 2 * FRAME_S  # a step this long after the note no longer sees it


def tail_change(source: Audio, tail: Tail) -> Floats:
    """Return the moved tail less the old one, from the start of its piece. It is empty where the room does not ring."""
    hop, piece = sidebands.STFT.hop, tail.piece
    first = int((tail.sung_s[0] - CLEAR_S) / FRAME_S) // hop * hop
    frames = int((piece.start_s + TAIL_S + 3 * CLEAR_S) / FRAME_S) - first
    # At half the pitch, the even harmonics are the note's and the odd ones are what lies between them.
    halved = F0Track(first, np.full(frames, tail.f0_hz / 2))
    count = max(1, int(min(TOP_HZ, source.rate / 2) / tail.f0_hz))
    bands = sidebands.split(analyse(source, halved, 2 * count + 1), halved)
    power = sidebands.power_of(bands).sum(axis=2)
    shares = _shares(
        power[:, 1::2], np.minimum(power[:, :-1:2], power[:, 2::2]), sidebands.at_steps(halved.time_s), tail
    )
    if not shares.any():
        return np.zeros((0, source.channels), np.float32)

    old = sidebands.join(bands[:, :, 1::2] * shares[:, None, :, None], 0, frames)
    track = F0Track(first, 2 * halved.f0_hz)
    moved = F0Track(first, (track.f0_hz * 2 ** (tail.cents / 1200)).clip(LOWEST_HZ, HIGHEST_HZ))
    new = on_envelope(old, moved.f0_hz / track.f0_hz, moved.count_below(TOP_HZ)) * 10 ** (tail.gain_db / 20)
    span = piece.samples(source.rate)
    return piece.faded(
        synthesise(new, moved, source.rate, *span) - synthesise(old, track, source.rate, *span), source.rate
    )


def _shares(on: Floats, between: Floats, time_s: Doubles, tail: Tail) -> Floats:
    """(steps, harmonics): the tail's share of the power on the note's harmonics.

    A tail is the note's spectrum at one falling level. That level is what most of the low harmonics agree on, once
    whatever lies between them, or lasts through the whole second, is put down to the backing.
    """
    sung = on[slice(*np.searchsorted(time_s, [tail.sung_s[0] - CLEAR_S / 2, tail.sung_s[1]]))].mean(axis=0) + TINY**2
    free = _free_of_later_notes(tail, time_s, on.shape[1])
    lasting = ndimage.uniform_filter1d(on, 7, axis=0)[time_s > tail.piece.start_s][:-2].min(axis=0)
    excess = ndimage.uniform_filter1d(on - 2 * between, 3, axis=0) - 2 * lasting
    is_witness = free[:, :WITNESSES] & (sung[:WITNESSES] > 10 ** (WITNESS_DB / 10) * sung.max())

    def agreed_db(step: int) -> float:
        heard = (excess[step] / sung)[:WITNESSES][is_witness[step]]
        return _decibels(np.quantile(heard, 1 - AGREEING) if len(heard) >= FEWEST_WITNESSES else 0)

    clear, last = np.searchsorted(time_s, [tail.piece.start_s + CLEAR_S, tail.piece.end_s - CLEAR_S]).tolist()
    level_db, levels = agreed_db(clear), np.zeros(len(on), np.float32)
    if level_db < FAINTEST_DB or not _is_reverb(
        on[clear:] * free[clear], between[clear:] * free[clear], sung, level_db
    ):
        return np.zeros_like(on)
    for step in range(clear, last):
        level_db = np.clip(agreed_db(step), level_db - FASTEST_FALL_DB, level_db)
        levels[step] = 10 ** (level_db / 10) * (level_db > GONE_DB)
    shares = np.minimum(SLACK * levels[:, None] * sung, (on - between).clip(min=0)) / (on + TINY**2)
    shares[:clear] = shares[clear]
    return shares * free


def _is_reverb(on: Floats, between: Floats, sung: Floats, level_db: float) -> bool:
    """An instrument that doubles the tune rings on as well, but louder, or for longer, or among other notes."""
    fall_db = _decibels(on[:3].sum()) - _decibels(on[7:10].sum())
    stands_out = level_db + _decibels(sung.sum()) - _decibels(between[:3].sum() / 3) > STANDING_OUT_DB
    return stands_out and level_db < LOUDEST_DB and (level_db < SURE_DB or fall_db > LEAST_FALL_DB)


def _decibels(power: float) -> float:
    return 10 * math.log10(max(power, 1e-30))


def _free_of_later_notes(tail: Tail, time_s: Doubles, count: int) -> Flags:
    """(steps, harmonics): true where no harmonic of a later note comes into this one's band."""
    harmonics_hz, later_hz = tail.f0_hz * np.arange(1, count + 1), tail.later_hz[:, None]
    nearest_hz = np.maximum(np.rint(harmonics_hz / np.maximum(later_hz, 1)), 1) * later_hz
    taken = np.abs(harmonics_hz - nearest_hz) < sidebands.WIDEST_SHARE / 2 * tail.f0_hz + 2 * sidebands.SPACING_HZ
    taken = ndimage.maximum_filter1d(taken, 2 * round(CLEAR_S / STEP_S) + 1, axis=0)
    return ~taken[np.rint((time_s - tail.piece.start_s) / STEP_S).astype(int).clip(0, len(taken) - 1)]
