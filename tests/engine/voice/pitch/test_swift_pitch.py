import numpy as np
import pytest

from engine.voice.pitch.features import PITCH_MIDI, RATE
from engine.voice.pitch.swift_pitch import with_vote


def test_the_vote_settles_a_doubt_and_leaves_sure_frames_alone():
    phase = 2 * np.pi * 220 * np.arange(4 * RATE) / RATE
    samples = sum(np.sin(number * phase) / number for number in range(1, 12)).astype(np.float32)[:, None]
    sung, rival = (np.abs(PITCH_MIDI - pitch).argmin() for pitch in (57, 64))
    shares = np.full((200, len(PITCH_MIDI)), 1e-9, np.float32)
    shares[:, sung] = 1
    shares[50:100, [sung, rival]] = 0.4, 0.6
    scores, odds = np.log(shares), np.full(200, 8, np.float32)

    voted, voted_odds = with_vote(samples, scores, odds)

    assert PITCH_MIDI[voted.argmax(axis=1)] == pytest.approx(57, abs=0.2) and (voted_odds[50:100] > 8).all()
    np.testing.assert_array_equal(voted[100:], scores[100:])
