"""Some seconds of a recording, and all that they say about the voice."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from engine.arrays import Doubles, Floats, Reader, padded_slice
from engine.audio.audio import Audio
from engine.audio.convert import at_rate, in_mono
from engine.dsp.pitch import to_hz
from engine.dsp.viterbi import Moves, viterbi
from engine.voice.melody import STEP_S, Contour
from engine.voice.pitch import cues, network
from engine.voice.pitch.cues import BANDS_PER_SEMITONE, PITCH_MIDI, RATE
from engine.voice.pitch.refinement import STFT, refine

STRIDE = cues.HOP // STFT.hop  # the network hears every second frame of the contour
LEVEL_PROBES = 48
FAINTEST_SHARE = 0.1  # of the recording's RMS: a quieter excerpt is not turned up in full, or its noise would sing
SILENCE_RMS = 1e-7
SLIDE_COST, LEAP_COST = 0.9, 12.0  # for each semitone, and at most
RANGE_COST = 1.0  # for each squared octave from the singer's middle
NEAR_SEMITONES = 0.7


@dataclass(frozen=True)
class Listener:
    """A recording in mono at the rate of the analysis."""

    mono: Audio
    rms: float

    @staticmethod
    def to(audio: Audio) -> "Listener":
        mono = in_mono(audio)
        starts = np.linspace(0, mono.frames, LEVEL_PROBES, endpoint=False).astype(int).tolist()
        powers = [mono.read(start, start + mono.rate // 4).var(dtype=float) for start in starts]
        return Listener(at_rate(mono, RATE), float(np.sqrt(np.mean(powers))))

    @property
    def frames(self) -> int:
        return STFT.frame_count(self.mono.frames)

    def excerpt(self, first: int, last: int) -> "Excerpt":
        samples = self.mono.read(first * STFT.hop, min(last * STFT.hop, max(self.mono.frames, 1)))
        samples = samples - samples.mean() if len(samples) else np.zeros((1, 1), np.float32)
        scale = max(float(samples.std(dtype=float)), FAINTEST_SHARE * self.rms, SILENCE_RMS)
        return Excerpt(samples / np.float32(scale), last - first, scale)


@dataclass(frozen=True)
class Excerpt:
    samples: Floats  # divided by `scale`
    frames: int
    scale: float

    @property
    def read(self) -> Reader:
        return partial(padded_slice, self.samples)

    @property
    def heard_s(self) -> Doubles:
        """The times of the network's frames, from the excerpt's start."""
        return np.arange(self.frames // STRIDE + 1) * (STRIDE * STEP_S)

    @cached_property
    def heard(self) -> tuple[Floats, Floats]:
        """The log probability of each of `PITCH_MIDI`, and the log odds that someone sings."""
        return network.listen(cues.find_cues(self.samples, len(self.heard_s)), network.fitted_weights())

    def best_path(self, favour: Floats | None = None) -> Doubles:
        """Return the MIDI pitch in each of the network's frames. `favour` is added to their log probabilities."""
        scores, odds = self.heard
        sung = _probability(odds)
        scores = scores * (0.2 + 0.8 * sung[:, None])  # in a rest the path should wait for the singer
        if favour is None:
            path = _decode(scores)
            weights = sung * np.exp(scores[np.arange(len(path)), path]) + 1e-9
            middle = np.quantile(PITCH_MIDI[path], 0.5, weights=weights, method="inverted_cdf")
            favour = -RANGE_COST * ((PITCH_MIDI - middle) / 12) ** 2
        scores += favour
        path = _decode(scores)
        around = (path[:, None] + np.arange(-1, 2)).clip(0, len(PITCH_MIDI) - 1)
        nearby = np.take_along_axis(self.heard[0], around, axis=1)
        shares = np.exp(nearby - nearby.max(axis=1, keepdims=True))
        return (shares * PITCH_MIDI[around]).sum(axis=1) / shares.sum(axis=1)

    def contour_along(self, path: Doubles, extra_odds: Floats | float = 0.0) -> Contour:
        """Return the exact pitch near a path from `best_path`, and where it is sung."""
        between = np.where(np.abs(np.diff(path)) < 2, (path[:-1] + path[1:]) / 2, path[1:])  # a leap has no middle
        midi_pitch = np.insert(path, np.arange(1, len(path)), between)[: self.frames]
        return self.contour_at(midi_pitch, extra_odds, exact=False)

    def contour_at(self, midi_pitch: Doubles, extra_odds: Floats | float = 0.0, *, exact: bool = True) -> Contour:
        """Return the contour of a pitch that is given for every frame."""
        refined_hz, level = refine(self.read, to_hz(midi_pitch))
        scores, odds = self.heard
        time_s = np.arange(self.frames) * STEP_S
        is_near = np.abs(PITCH_MIDI - np.interp(self.heard_s, time_s, midi_pitch)[:, None]) < NEAR_SEMITONES
        support = np.interp(time_s, self.heard_s, (np.exp(scores) * is_near).sum(axis=1)).clip(0, 1)
        sung = _probability(np.interp(time_s, self.heard_s, odds + extra_odds)) * (level > 1e-3)
        return Contour(
            (to_hz(midi_pitch) if exact else refined_hz).astype(np.float32),
            sung > 0.5,
            (sung * np.sqrt(support)).astype(np.float32),
            (20 * np.log10(level * self.scale + 1e-10)).astype(np.float32),
        )


def _decode(scores: Floats) -> np.ndarray:
    return viterbi(scores, Moves(per_state=SLIDE_COST / BANDS_PER_SEMITONE, jump=LEAP_COST))[0]


def _probability(odds: Floats) -> Floats:
    return (1 + np.tanh(odds / 2)) / 2
