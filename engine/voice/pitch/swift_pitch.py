"""A second opinion from SwiftF0, by Lars Nieradzik, which learned from other singers than our network did."""

import math
from functools import cache
from typing import Any

import numpy as np

from engine.arrays import Flags, Floats, padded_slice, runs
from engine.dsp.pitch import to_hz, to_midi
from engine.voice.pitch.features import HOP, PITCH_MIDI, RATE

# It costs more than all the rest, and asking it about every second gains nothing over asking about the hardest.
ASKED_SHARE, ASKED_FRAMES, LEAST_DOUBT = 0.25, 50, 0.06
CONTEXT = 2816  # samples that it hears on each side of a frame
LEVEL = 0.1  # the RMS of ordinary recordings, which it expects
PITCH_VOTE, VOTE_SEMITONES = 1.5, 0.4  # in log probability, at full confidence
VOICING_VOTE, USUAL_AGREEMENT = 1.0, 0.3
NEAR_SEMITONES = 0.7


def with_vote(samples: Floats, scores: Floats, odds: Floats) -> tuple[Floats, Floats]:
    """Return our network's log probabilities of pitch and log odds of singing, swayed where it is least sure."""
    scores, odds = scores.copy(), odds.copy()
    for first, last in runs(_hardest(scores, odds)):
        sound = LEVEL * padded_slice(samples[:, 0], first * HOP - CONTEXT, last * HOP + CONTEXT)
        heard = detector().detect(sound, RATE, to_hz(float(PITCH_MIDI[0])), to_hz(float(PITCH_MIDI[-1])))
        time_s = (CONTEXT + HOP * np.arange(last - first)) / RATE
        midi_pitch = np.interp(time_s, heard.timestamps, to_midi(heard.pitch_hz))
        confidence = np.interp(time_s, heard.timestamps, heard.confidence)
        ballot = confidence[:, None] * np.exp(-0.5 * ((PITCH_MIDI - midi_pitch[:, None]) / VOTE_SEMITONES) ** 2)
        swayed = scores[first:last] + PITCH_VOTE * ballot
        scores[first:last] = swayed - np.log(np.exp(swayed).sum(axis=1, keepdims=True))
        odds[first:last] += VOICING_VOTE * ((np.exp(scores[first:last]) * ballot).sum(axis=1) - USUAL_AGREEMENT)
    return scores, odds


def _hardest(scores: Floats, odds: Floats) -> Flags:
    """The frames of the seconds in which a wrong pitch or a wrong voicing is likeliest."""
    sung = (1 + np.tanh(odds / 2)) / 2
    is_near = np.abs(PITCH_MIDI - PITCH_MIDI[scores.argmax(axis=1), None]) < NEAR_SEMITONES
    risk = sung * (1 - (np.exp(scores) * is_near).sum(axis=1)) + np.minimum(sung, 1 - sung)
    doubts = np.add.reduceat(risk, np.arange(0, len(risk), ASKED_FRAMES)) / ASKED_FRAMES
    bar = max(np.sort(doubts)[-math.ceil(ASKED_SHARE * len(doubts))], LEAST_DOUBT)
    return np.repeat(doubts >= bar, ASKED_FRAMES)[: len(risk)]


@cache
def detector() -> Any:
    from swift_f0 import SwiftF0

    return SwiftF0(threads=1, spin=False)
