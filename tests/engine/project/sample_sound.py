"""What a listener hears in each saved sample, and how far a later release may stray from it.

A better method must pass and a lost field must fail. So what is asked for (a pitch, a fader's level) is held closely,
and what is taken away (a tail, a muted part) may be lower than it was but not much higher.

song.flac has eight sung notes, each from 0.1 to 0.9 of its second, over three held tones, each in a band of its own.
vocal.flac is its voice. hall.flac has a burst at the start of each of six seconds, in a room that rings for one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import signal

from tests.measuring import cents_between, follow_partial, level_db

RATE = 16000
BASS, VOICE, TREBLE, BELL = (60, 100), (320, 480), (605, 640), (970, 1005)
GONE_DB = -18.0  # a sound that is this far down has been taken away, whatever the method


@dataclass(frozen=True)
class Measure:
    of: Callable  # the render and the recording, to a list of numbers
    above: float
    below: float
    always_passes_under: float = -np.inf

    def agrees(self, heard, released):
        heard, released = np.array(heard), np.array(released)
        highest = np.maximum(released + self.above, self.always_passes_under)
        return bool(((heard >= released - self.below) & (heard <= highest)).all())


def near(of, tolerance):
    return Measure(of, tolerance, tolerance)


def no_higher(of, tolerance=3.0):
    return Measure(of, tolerance, np.inf, GONE_DB)


def _moments(note):
    return np.round((note + np.arange(0.18, 0.83, 0.04)) * RATE).astype(int)


def pitch(note):
    """In cents from A4, along a note."""
    return lambda heard, _: cents_between(follow_partial(heard, RATE, 400, 120)[0][_moments(note)], 440)


def swell(note):
    """The fundamental's gain in decibels, along a note."""

    def of(*sounds):
        heard, recorded = (follow_partial(sound, RATE, 400, 120)[1][_moments(note)] for sound in sounds)
        return 20 * np.log10(heard / recorded)

    return of


def gain(band, *spans_s):
    """In decibels, in each channel."""
    sections = signal.butter(6, band, "bandpass", fs=RATE, output="sos")
    kept = np.concatenate([np.arange(round(start * RATE), round(end * RATE)) for start, end in spans_s or [(0.2, 3.8)]])

    def of(*sounds):
        heard, recorded = (signal.sosfiltfilt(sections, sound, axis=0)[kept].T for sound in sounds)
        return np.array([max(level_db(*pair), -100) for pair in zip(heard, recorded, strict=True)])

    return of


def brightness(note):
    span_s = note + 0.2, note + 0.8
    return lambda *sounds: gain((1400, 2800), span_s)(*sounds) - gain((280, 900), span_s)(*sounds)


def untouched(start_s, end_s):
    span = slice(round(start_s * RATE), round(end_s * RATE))
    return near(lambda heard, recorded: [np.count_nonzero(heard[span] != recorded[span])], 0)


def tails(seconds=range(6), band=(100, 7000)):
    return gain(band, *((second + 0.45, second + 0.9) for second in seconds))


BURSTS = gain((100, 7000), *((second + 0.1, second + 0.2) for second in range(6)))

MEASURES = {
    "notes": {
        **{f"pitch of note {note}": near(pitch(note), 15) for note in range(7)},
        **{f"level of note {note}": near(swell(note), 2) for note in (0, 3)},
        "formant": Measure(brightness(6), 2, np.inf),
        "bass": near(gain(BASS), 1),
        "last note": untouched(7.5, 8),
    },
    "paper-methods": {"pitch": near(pitch(2), 20), "far from the edit": untouched(5, 8)},
    "stem": {"voice": near(gain(VOICE), 0.5), "bass": near(gain(BASS), 0.5), "bell": near(gain(BELL), 0.5)},
    "stem-mute": {"voice": no_higher(gain(VOICE)), "bell": near(gain(BELL), 0.5)},
    "backing-mute": {"voice": near(gain(VOICE), 0.5), "bell": no_higher(gain(BELL))},
    "backing-solo": {"voice": no_higher(gain(VOICE)), "bell": near(gain(BELL), 0.5)},
    "voice-solo": {"voice": near(gain(VOICE), 3), "bass": no_higher(gain(BASS), 6)},
    "parts": {
        "voice": near(gain(VOICE, (0, 3)), 1.5),
        "muted note": no_higher(gain(VOICE, (3.2, 3.8))),
        "lower staff": no_higher(gain(BASS)),
        "upper staff": near(gain(TREBLE), 1.5),
        "bell": near(gain(BELL), 1.5),
        "outside the score": near(gain(VOICE, (7.2, 7.8)), 3),
    },
    "parts-solo": {
        "soloed part": near(gain(BELL), 1.5),
        "soloed note": near(gain(VOICE, (2.2, 2.8)), 1.5),
        "other notes": no_higher(gain(VOICE, (0, 2))),
        "outside the score": near(gain(VOICE, (7.2, 7.8)), 3),
    },
    "other-mute": {"outside the score": no_higher(gain(VOICE, (7.2, 7.8))), "bell": near(gain(BELL), 1.5)},
    "room": {"tails": no_higher(tails(), 1.5), "bursts": near(BURSTS, 3)},
    "room-curve": {
        "before the curve rises": untouched(0, 2),
        "tails": no_higher(tails((3, 4, 5), (100, 1200)), 1.5),
        "spared band": near(tails((3, 4, 5), (5500, 7000)), 1),
    },
    "room-mute": {"tails": no_higher(tails(), 1.5), "bursts": near(BURSTS, 3)},
    "room-solo": {"tails": near(tails(), 4), "bursts": Measure(BURSTS, 3, np.inf)},
    "made-room": {"tails": near(tails(), 2.5)},
}
