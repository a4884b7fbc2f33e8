"""Telling apart partials that two players share, by their phase.

A mask can only scale such a partial. But all the partials of a held note swell and waver together, and no two players
do so alike. So each note is fitted as harmonics with one envelope and one phase, and the masks share out only what is
left: expectation-maximisation for superimposed signals, with the masks' powers as each part's share of the error.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from engine.arrays import Complexes, Doubles, Floats, padded_slice
from engine.dsp.pitch import to_hz
from engine.dsp.stft import Stft
from engine.parts.note_tracks import BIN_HZ, FRAME_S, START_REACH_S, start_of, track_note
from engine.score.score import Notes

RATE, TOP_HZ, MOST_PARTIALS = 11025, 4000, 30
ROUNDS = 6
FAVOUR = 3.0  # of each part in the last sharing: an old pitch that is left clashes, where a hole only thins
STEP = 64  # samples between two values of an envelope
TIMBRE_S, WAVER_S, OWN_S, FADE_S = 0.2, 0.02, 0.06, 0.012  # how fast each may change: a Gaussian's deviation
SHORTEST_S, LOOK_BACK_S = 0.08, 0.2
RAMP = (np.arange(STEP, dtype=np.float32) / STEP)[:, None]
TINY = np.float32(1e-20)


@dataclass
class _Tone:
    """One note, as sidebands on the harmonics of its pitch. Amplitudes are (steps + 1, channels, harmonics)."""

    first: int  # a sample
    carriers: Complexes  # (steps, STEP, harmonics)
    steps_per_s: float

    def __post_init__(self) -> None:
        self.span = slice(self.first, self.first + STEP * len(self.carriers))
        self.numbers = np.arange(1, self.carriers.shape[2] + 1, dtype=np.float32)
        self.weights = np.ones((1, 1, 1), np.float32)
        self._phase = np.zeros(len(self.carriers) + 1, np.float32)

    def analyse(self, sound: Floats) -> Complexes:
        blocks = sound[self.span].reshape(len(self.carriers), STEP, -1)
        ramped = np.concatenate([blocks * (1 - RAMP), blocks * RAMP], axis=2).transpose(0, 2, 1)
        leaving, arriving = np.split((ramped @ self.carriers.view(np.float32)).view(np.complex64).conj(), 2, axis=1)
        return (np.pad(leaving, ((0, 1), (0, 0), (0, 0))) + np.pad(arriving, ((1, 0), (0, 0), (0, 0)))) * np.float32(
            2 / STEP
        )

    def synthesise(self, amplitudes: Complexes) -> Floats:
        both = np.concatenate([amplitudes[:-1], amplitudes[1:]], axis=1).conj().view(np.float32)
        leaving, arriving = np.split(self.carriers.view(np.float32) @ both.transpose(0, 2, 1), 2, axis=2)
        return (leaving * (1 - RAMP) + arriving * RAMP).reshape(-1, amplitudes.shape[1])

    def smoothed(self, values: np.ndarray, seconds: float) -> np.ndarray:
        return ndimage.gaussian_filter1d(values, seconds * self.steps_per_s, axis=0, mode="constant", truncate=2.5)

    def locked(self, heard: Complexes, *, is_first: bool) -> Complexes:
        """Return the harmonics, of slowly changing timbre under one envelope and phase, that fit these best."""
        envelope = np.sqrt(self.smoothed((self.weights * abs(heard) ** 2).sum(axis=(1, 2)), WAVER_S) + TINY)
        for timbre_s in (TIMBRE_S / 4, TIMBRE_S / 2, TIMBRE_S, TIMBRE_S) if is_first else (TIMBRE_S / 2, TIMBRE_S):
            course = self._course(envelope)
            power = self.smoothed(envelope**2, timbre_s) + 1e-3 * envelope.max() ** 2 + TINY
            timbre = self.smoothed(heard * course.conj(), timbre_s) / power[:, None, None]
            fitted = timbre * course
            agreed, size = (
                (self.weights * heard * fitted.conj()).sum(axis=1),
                (self.weights * abs(fitted) ** 2).sum(axis=1),
            )
            sums = [agreed.imag @ self.numbers, size @ self.numbers**2, agreed.real.sum(axis=1), size.sum(axis=1)]
            pull, stiffness, found, expected = self.smoothed(np.transpose(sums), WAVER_S).T
            self._phase += (pull / (stiffness + TINY)).clip(-0.3, 0.3)
            envelope = envelope * (found / (expected + TINY)).clip(0.5, 2)
        steps = np.arange(len(envelope), dtype=np.float32)
        fade = (np.minimum(steps, steps[::-1]) / np.float32(FADE_S * self.steps_per_s)).clip(max=1)
        return timbre * self._course(envelope * fade)

    def _course(self, envelope: Floats) -> Complexes:
        return (envelope[:, None] * _harmonics(self._phase, len(self.numbers)))[:, None]


def locked_parts(mix: Floats, rate: float, notes: Notes, split: Callable[[Floats, float], Floats]) -> Floats:
    """Return what to add to each part by its mask, (parts, frames, channels), to make it nearer to its true sound.

    `split` shares a sound out among the parts by their masks, each with its own power so many times greater.
    `notes` are the held ones, timed from the mix's start.
    """
    masked = parts = split(mix, 1)
    tones = {
        part: _tones(masked[part], mix, rate, notes[notes.part == part]) for part in np.unique(notes.part).tolist()
    }
    for number in range(ROUNDS if any(tones.values()) else 0):
        fitted = np.zeros_like(masked)
        for part, own in tones.items():
            left = parts[part].copy()  # a partial that two of its own notes share is taken once
            for tone in own:
                left[tone.span] -= tone.synthesise(tone.locked(tone.analyse(left), is_first=not number))
            fitted[part] = parts[part] - left
        parts = fitted + split(mix - fitted.sum(axis=0), FAVOUR if number == ROUNDS - 1 else 1)
    return parts - masked


def _tones(part: Floats, mix: Floats, rate: float, notes: Notes) -> list[_Tone]:
    stft = Stft(2 * round(rate / BIN_HZ / 2), round(rate * FRAME_S))
    frame_s, count = stft.hop / rate, stft.frame_count(len(mix))
    alone, together = (
        np.sqrt(np.square(abs(stft.analyse(partial(padded_slice, own), 0, count))).sum(axis=1)) for own in (part, mix)
    )
    semitones_off = 12 * np.log2(BIN_HZ * stft.size / rate)  # of these bins, against the tracker's
    starts_s, courses = notes.start_s.clip(0), []
    for index, (start_s, end_s, pitch) in enumerate(zip(notes.start_s, notes.end_s, notes.midi_pitch, strict=True)):
        first = min(max(round((start_s - LOOK_BACK_S) / frame_s), 0), count - 1)
        frames = slice(first, max(round((end_s + LOOK_BACK_S) / frame_s), first + 1))
        track = track_note(alone[frames], together[frames], pitch + semitones_off)
        courses.append(((first + np.arange(len(track.cents))) * frame_s, to_hz(pitch + track.cents / 100)))
        if start_s > 0:
            reach = min(START_REACH_S, 0.4 * (end_s - start_s)) / frame_s
            starts_s[index] = (first + start_of(track.level, start_s / frame_s - first, reach, 0)) * frame_s
    following = np.searchsorted(notes.start_s, notes.end_s - 1e-3)
    ends_s = np.minimum(notes.end_s + START_REACH_S, np.append(starts_s, np.inf)[following]).clip(max=len(mix) / rate)
    tones = []
    for start_s, end_s, course in zip(starts_s, ends_s, courses, strict=True):
        if end_s - start_s >= SHORTEST_S and course[1].max() < TOP_HZ / 2:
            tone = _tone(int(start_s * rate), int((end_s - start_s) * rate) // STEP, rate, *course)
            own, whole = (
                tone.smoothed(abs(tone.smoothed(tone.analyse(sound), WAVER_S / 2)) ** 2, OWN_S) for sound in (part, mix)
            )
            tone.weights = (own / (whole + TINY)).clip(0, 1) ** 2
            tones.append(tone)
    return tones


def _tone(first: int, steps: int, rate: float, times_s: Doubles, f0_hz: Doubles) -> _Tone:
    cycles = np.cumsum(np.interp((first + np.arange(steps * STEP)) / rate, times_s, f0_hz)) / rate
    count = min(int(min(TOP_HZ, 0.45 * rate) / f0_hz.max()), MOST_PARTIALS)
    return _Tone(
        first, _harmonics((2 * np.pi * (cycles % 1)).astype(np.float32), count).reshape(steps, STEP, count), rate / STEP
    )


def _harmonics(phase: Floats, count: int) -> Complexes:
    return np.cumprod(np.repeat(np.exp(1j * phase)[:, None], count, axis=1), axis=1)
