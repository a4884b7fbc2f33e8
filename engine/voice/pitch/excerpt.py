"""Some seconds of a recording, and all that they say about the voice."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from engine.arrays import Doubles, Flags, Floats, Ints, Reader, padded_slice
from engine.audio.audio import Audio
from engine.audio.convert import at_rate, in_mono
from engine.dsp.pitch import to_hz, to_midi
from engine.dsp.viterbi import Moves, viterbi
from engine.lazy import lazy_property
from engine.voice.melody import STEP_S, Contour
from engine.voice.pitch import features, network
from engine.voice.pitch.features import BANDS_PER_SEMITONE, PITCH_MIDI, RATE
from engine.voice.pitch.refinement import STFT, Harmonics, refine
from engine.voice.pitch.swift_pitch import with_vote

STRIDE = features.HOP // STFT.hop  # the network hears every second frame of the contour
LEVEL_PROBES = 48
FAINTEST_SHARE = 0.1  # of the recording's RMS: a quieter excerpt is not turned up in full, or its noise would sing
SILENCE_RMS = 1e-7
SLIDE_COST, LEAP_COST = 0.9, 12.0  # for each semitone, and at most
RANGE_COST = 2.0  # for each squared octave from the singer's middle
NEAR_SEMITONES = 0.7
VOICING_BIAS = -0.7
# These were fitted on MIR-1K songs that were held out of training, as sung and tuned hard.
LEVEL_FRAMES, LEVEL_DB, LEVEL_ODDS = 601, (-12.0, -6.0, 0.0), (-1.2, 2.2, 4.8)
FLAT_FRAMES, FLAT_SEMITONES = 9, 0.1
TUNED_SHARES = (0.15, 0.3)
PLAIN_WEIGHT = 6.0
LINE_LEVEL, LINE_PURITY, LINE_ODDS = 0.25, 0.85, 2.0
SURE_ODDS, SURE_FRAMES, COMPANY_FRAMES = 4.5, 25, 150  # within 3 s of any note, a singer is this plain for 0.5 s


@dataclass(frozen=True)
class PitchFrontEnd:
    """A recording in mono at the rate of the analysis."""

    mono: Audio
    rms: float
    has_singer: bool  # by the word of the user, a score or a stem

    @staticmethod
    def to(audio: Audio, *, has_singer: bool = False) -> "PitchFrontEnd":
        mono = in_mono(audio)
        starts = np.linspace(0, mono.frames, LEVEL_PROBES, endpoint=False).astype(int).tolist()
        powers = [mono.read(start, start + mono.rate // 4).var(dtype=float) for start in starts]
        return PitchFrontEnd(at_rate(mono, RATE), float(np.sqrt(np.mean(powers))), has_singer)

    @property
    def frames(self) -> int:
        return STFT.frame_count(self.mono.frames)

    def excerpt(self, first: int, last: int) -> "Excerpt":
        samples = self.mono.read(first * STFT.hop, min(last * STFT.hop, max(self.mono.frames, 1)))
        samples = samples - samples.mean() if len(samples) else np.zeros((1, 1), np.float32)
        scale = max(float(samples.std(dtype=float)), FAINTEST_SHARE * self.rms, SILENCE_RMS)
        return Excerpt(samples / np.float32(scale), last - first, scale, self.has_singer)


@dataclass(frozen=True)
class Excerpt:
    samples: Floats  # divided by `scale`
    frames: int
    scale: float
    has_singer: bool

    @property
    def read(self) -> Reader:
        return partial(padded_slice, self.samples)

    @property
    def heard_s(self) -> Doubles:
        """The times of the network's frames, from the excerpt's start."""
        return np.arange(self.frames // STRIDE + 1) * (STRIDE * STEP_S)

    @lazy_property
    def heard(self) -> tuple[Floats, Floats]:
        """The log probability of each of `PITCH_MIDI`, and the log odds that someone sings."""
        seen = features.find_cues(self.samples, len(self.heard_s))
        scores, odds = with_vote(self.samples, *network.listen(seen))
        # The network looks away from whatever it takes for an instrument. Far from any singer, the strongest line is
        # the better guess.
        share = _absence(odds)[:, None]
        if share.any():
            scores = (1 - 0.8 * share) * scores + PLAIN_WEIGHT * share * features.harmonic_sum(seen)
            scores -= np.log(np.exp(scores).sum(axis=1, keepdims=True))
        return scores, odds

    def best_path(self, favour: Floats | None = None) -> Doubles:
        """Return the MIDI pitch in each of the network's frames. `favour` is added to their log probabilities."""
        scores, odds = self.heard
        sung = probability(odds)
        trust = np.maximum(sung, _absence(odds))
        scores = scores * (0.2 + 0.8 * trust[:, None])  # in a short rest the path should wait for the singer
        if favour is None:
            path = _decode(scores)
            weights = sung * np.exp(scores[np.arange(len(path)), path]) + 1e-9
            middle = np.quantile(PITCH_MIDI[path], 0.5, weights=weights, method="inverted_cdf")
            favour = -RANGE_COST * ((PITCH_MIDI - middle) / 12) ** 2
        return pitch_path(scores + favour, self.heard[0])

    def contour_along(self, path: Doubles, extra_odds: Floats | float = 0.0) -> Contour:
        """Return the exact pitch near a path from `best_path`, and where it is sung."""
        return self.contour_at(at_every_frame(path, self.frames), extra_odds, exact=False)

    def contour_at(self, midi_pitch: Doubles, extra_odds: Floats | float = 0.0, *, exact: bool = True) -> Contour:
        """Return the contour of a pitch that is given for every frame."""
        harmonics, time_s = refine(self.read, to_hz(midi_pitch)), np.arange(self.frames) * STEP_S
        scores, odds = self.heard
        support = np.interp(time_s, self.heard_s, near_share(scores, np.interp(self.heard_s, time_s, midi_pitch)))
        doubt = np.interp(time_s, self.heard_s, _doubt(odds)) * (not self.has_singer)
        odds = np.interp(time_s, self.heard_s, odds + extra_odds) + (0 if self.has_singer else VOICING_BIAS) - doubt
        level_db = 20 * np.log10(harmonics.level * self.scale + 1e-10)
        odds += _likeness_odds(harmonics.f0_hz, level_db, odds) * (1 - doubt / SURE_ODDS).clip(0, 1) ** 2
        odds = np.where(_lone_line(harmonics), np.maximum(odds, LINE_ODDS), odds)
        sung = probability(odds) * (harmonics.level > 1e-3)
        return Contour(
            (to_hz(midi_pitch) if exact else harmonics.f0_hz).astype(np.float32),
            sung > 0.5,
            (sung * np.sqrt(support)).clip(1e-6, 1 - 1e-6).astype(np.float32),  # 0 and 1 are the user's word
            level_db.astype(np.float32),
        )


def pitch_path(scores: Floats, heard: Floats) -> Doubles:
    """Return the MIDI pitches of the best path through `scores`, placed between bands by the network's `heard`."""
    around = (_decode(scores)[:, None] + np.arange(-1, 2)).clip(0, len(PITCH_MIDI) - 1)
    nearby = np.take_along_axis(heard, around, axis=1)
    shares = np.exp(nearby - nearby.max(axis=1, keepdims=True))
    return (shares * PITCH_MIDI[around]).sum(axis=1) / shares.sum(axis=1)


def at_every_frame(path: Doubles, frames: int) -> Doubles:
    between = np.where(np.abs(np.diff(path)) < 2, (path[:-1] + path[1:]) / 2, path[1:])  # a leap has no middle
    return np.insert(path, np.arange(1, len(path)), between)[:frames]


def near_share(scores: Floats, path: Doubles) -> Floats:
    """Return how much of each frame's probability lies near the path."""
    return (np.exp(scores) * (np.abs(PITCH_MIDI - path[:, None]) < NEAR_SEMITONES)).sum(axis=1).clip(0, 1)


def _lone_line(harmonics: Harmonics) -> Flags:
    """One line with nothing beside it is the lead, though it be too steady for a voice. Return where it sounds."""
    is_loud = harmonics.level > LINE_LEVEL
    is_alone = is_loud.any() and harmonics.purity[is_loud].mean() > LINE_PURITY
    return is_loud & (harmonics.purity > LINE_PURITY) & is_alone


def _likeness_odds(f0_hz: Doubles, level_db: Doubles, odds: Doubles) -> Doubles:
    """Near a singer who is tuned as flat as an instrument, a line that is as loud is likely that singer."""
    weights = probability(odds) ** 4 + 1e-6

    def nearby(values: Doubles | Flags) -> Doubles:
        total, weight = (
            ndimage.uniform_filter1d(each, LEVEL_FRAMES, mode="constant") for each in (weights * values, weights)
        )
        return total / weight

    midi_pitch, relative_db = to_midi(f0_hz), level_db - nearby(level_db)
    wavering = ndimage.maximum_filter1d(midi_pitch, FLAT_FRAMES) - ndimage.minimum_filter1d(midi_pitch, FLAT_FRAMES)
    tuned = np.interp(nearby(wavering < FLAT_SEMITONES), TUNED_SHARES, (0, 1))
    return tuned * np.interp(relative_db, LEVEL_DB, LEVEL_ODDS)


def _doubt(odds: Floats) -> Floats:
    """An instrument passes for a voice now and then, but seldom plainly. So faint signs count only near a plain one."""
    reach = SURE_FRAMES // 2
    held = sliding_window_view(np.pad(odds.clip(-3, 6), reach, "reflect"), SURE_FRAMES).mean(axis=1)
    best = sliding_window_view(np.pad(held, COMPANY_FRAMES, "edge"), 2 * COMPANY_FRAMES + 1).max(axis=1)
    return np.maximum(SURE_ODDS - best, 0)


def _absence(odds: Floats) -> Floats:
    """From 0 where a singer may be near, to 1 where there is no sign of one."""
    return ((_doubt(odds) - SURE_ODDS / 2) / (SURE_ODDS / 2)).clip(0, 1)


def _decode(scores: Floats) -> Ints:
    return viterbi(scores, Moves(per_state=SLIDE_COST / BANDS_PER_SEMITONE, jump=LEAP_COST))[0]


def probability(odds: Floats) -> Floats:
    return (1 + np.tanh(odds / 2)) / 2
