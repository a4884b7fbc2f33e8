"""A mixing desk's effects, at random settings. Sound is (channels, samples) at `RATE`, and stereo is mid and side."""

from collections.abc import Sequence

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from engine.arrays import Floats

RATE, LENGTH = 32000, 192000  # of every clip
PADDED = 262144  # room for a tail of 2.2 s
HERTZ = fft.rfftfreq(PADDED, 1 / RATE).astype(np.float32)
LONGEST_TAIL = PADDED - LENGTH
BLOCK = 128  # of a compressor's detector


def rms(sound: NDArray) -> float:
    return float(np.sqrt(np.square(sound, dtype=np.float32).sum() / sound.shape[-1])) + 1e-9


def levelled(sound: Floats, level_db: float = 0.0) -> Floats:
    return sound * np.float32(10 ** (level_db / 20) / rms(sound))


def mid_side(samples: NDArray) -> Floats:
    """From (frames, channels)."""
    left, right = samples[:, 0].astype(np.float32), samples[:, -1].astype(np.float32)
    return np.stack([left + right, left - right]) / 2


def at_speed(sound: Floats, speed: float) -> Floats:
    """Return one clip's length, which takes `speed` times as many samples."""
    played = sound if speed == 1 else soxr.resample(sound.T, RATE * speed, RATE, "LQ").T
    return np.pad(played[:, :LENGTH], ((0, 0), (0, max(0, LENGTH - played.shape[1]))))


def panned(mono: Floats, pan: float) -> Floats:
    """`pan` runs from -1 to 1."""
    return np.array([[np.cos(pan * np.pi / 4)], [np.sin(pan * np.pi / 4)]], np.float32) * mono


def compressed(sound: Floats, random: Generator) -> Floats:
    power = np.square(sound[0]).reshape(-1, BLOCK).mean(axis=1)
    release = np.exp(-BLOCK / RATE / random.uniform(0.02, 0.2))
    held = np.maximum(signal.lfilter([1 - release], [1, -release], power), ndimage.uniform_filter1d(power, 3))
    threshold = (power.mean() + 1e-12) * 10 ** random.uniform(-1.6, 0)
    gain = np.maximum(held / threshold, 1) ** -random.uniform(0.2, 0.45)
    return sound * ndimage.uniform_filter1d(np.repeat(gain.astype(np.float32), BLOCK), BLOCK)


def overdriven(sound: Floats, drive: float) -> Floats:
    return np.tanh(levelled(sound) * np.float32(drive) + np.float32(0.1)) - np.float32(np.tanh(0.1))


def filtered(sound: Floats, kind: str, hertz: float, order: int = 2) -> Floats:
    sections = signal.butter(order, hertz, kind, fs=RATE, output="sos")
    return signal.sosfilt(sections, sound + np.float32(1e-12)).astype(np.float32)


def through_amplifier(sound: Floats, random: Generator) -> Floats:
    driven = overdriven(filtered(sound, "highpass", random.uniform(150, 700), 1), 10 ** random.uniform(0, 1.4))
    return filtered(driven, "lowpass", random.uniform(3000, 6000), 3)


def wavering(sound: Floats, random: Generator, delay_s: float, depth_s: float) -> Floats:
    """Return it late by a delay that wanders: a chorus if that is slight, and nearly a second take if not."""
    knots = np.arange(0, LENGTH + RATE, RATE // random.integers(2, 6))
    time = np.arange(LENGTH)
    return read_at(sound, time - RATE * np.interp(time, knots, delay_s + depth_s * random.random(len(knots))))


def bent(sound: Floats, random: Generator) -> Floats:
    """Return it with a soloist's bends and vibrato."""
    knots, time = np.sort(random.integers(LENGTH, size=40)), np.arange(LENGTH)
    bends = np.interp(time, knots, np.repeat(random.choice([0, 0, 0, -2, -1, 1, 2], 20), 2))
    depth = np.interp(time, knots, random.uniform(-0.3, 0.6, 40).clip(0))
    semitones = bends + depth * np.sin(2 * np.pi * random.uniform(4.5, 7.5) / RATE * time)
    return read_at(sound, np.cumsum(2 ** (semitones / 12)))


def read_at(sound: Floats, places: NDArray) -> Floats:
    before = places.astype(np.intp)
    left, right = sound.take(before, axis=-1, mode="clip"), sound.take(before + 1, axis=-1, mode="clip")
    return left + (places - before).astype(np.float32) * (right - left)


def with_treble(sound: Floats, random: Generator) -> Floats:
    """Give what was recorded at 16 kHz a top octave, by copying the band below it upwards."""
    spectrum = fft.rfft(sound)
    edge, width = 7500 * LENGTH // RATE, random.integers(2800, 3600) * LENGTH // RATE
    copies = np.tile(spectrum[:, edge - width : edge], 4)[:, : spectrum.shape[1] - edge]
    spectrum[:, edge:] = copies * np.logspace(-0.1, -random.uniform(0.4, 1.4), copies.shape[1], dtype=np.float32)
    return fft.irfft(spectrum)


class Reverbs:
    """Measured stereo responses with their direct sound cut off, and made-up ones."""

    def __init__(self, responses: Sequence[NDArray], random: Generator) -> None:
        tails = [_tail(response) for response in responses] + [_made_tail(random) for _ in responses]
        self._spectra = [fft.rfft(tail, PADDED) for tail in tails]

    def added(self, sound: Floats, random: Generator, wet_db: float) -> Floats:
        send = fft.rfft(sound[0] + np.float32(0.7) * sound[-1] * (len(sound) - 1), PADDED)
        send *= HERTZ**2 / (HERTZ**2 + np.float32(random.uniform(80, 400) ** 2))
        wet = fft.irfft(send * self._spectra[random.integers(len(self._spectra))])
        wet = np.roll(wet, random.integers(RATE // 20), axis=1)[:, :LENGTH]
        return sound + levelled(wet, wet_db) * np.float32(rms(sound))


def _tail(response: NDArray) -> Floats:
    both = mid_side(response)
    tail = both[:, np.abs(both[0]).argmax() + RATE // 200 :][:, :LONGEST_TAIL]
    return tail * np.linspace(8, 0, tail.shape[1], dtype=np.float32).clip(max=1)


def _made_tail(random: Generator) -> Floats:
    time_s, decay_s = np.arange(LONGEST_TAIL) / RATE, random.uniform(0.4, 2.8)
    noise = random.standard_normal((2, LONGEST_TAIL), np.float32) * np.array(
        [[1], [random.uniform(0.5, 1)]], np.float32
    )
    low = filtered(noise, "lowpass", random.uniform(1500, 6000), 1)
    tail = low * np.exp(-6.9 * time_s / decay_s) + (noise - low) * np.exp(-6.9 * time_s / decay_s / 0.4)
    return tail.astype(np.float32)
