"""Test sounds for a stretcher, and what is measured of them. The benchmark uses them too."""

import numpy as np
from scipy import signal

RATE = 44100
CHORD_HZ = (110.0, 164.81, 220.0, 277.18, 440.0, 1000.0)
PAN = 0.3  # the right channel's share


def panned(mono):
    return (mono[:, None] * [1, PAN]).astype(np.float32)


def chord(seconds, frequencies_hz=CHORD_HZ, rate=RATE):
    time_s = np.arange(round(seconds * rate)) / rate
    return panned(sum(0.1 * np.sin(2 * np.pi * hz * time_s + hz) for hz in frequencies_hz))


def attacks(seconds, times_s, rate=RATE):
    """Bursts of noise that die away in 10 ms."""
    mono, length = np.zeros(round(seconds * rate)), rate // 10
    for number, time_s in enumerate(times_s):
        burst = np.random.default_rng(number).normal(0, 0.2, length) * np.exp(-np.arange(length) / (0.01 * rate))
        mono[round(time_s * rate) :][:length] = burst
    return panned(mono)


def worst_cents(samples, wanted_hz, rate=RATE):
    """How far the strongest frequency within a semitone of each tone is from it."""
    size = 32 * rate
    spectrum = np.abs(np.fft.rfft(samples[:, 0] * np.hanning(len(samples)), size))
    errors = []
    for hz in wanted_hz:
        low, high = (round(hz * 2 ** (side / 12) * 32) for side in (-1, 1))
        errors.append(abs(1200 * np.log2((low + spectrum[low:high].argmax()) / 32 / hz)))
    return max(errors)


def stray_db(samples):
    """The share of the sound that is not where `panned` put it."""
    return 10 * np.log10(np.sum((samples[:, 1] - PAN * samples[:, 0]) ** 2) / np.sum(samples**2) + 1e-20)


def attack_errors(samples, times_s, rate=RATE):
    """Return the worst lateness or earliness in ms, and the greatest share of energy more than 25 ms early."""
    power, reach = samples[:, 0].astype(float) ** 2, round(0.4 * min(np.diff(times_s)) * rate)
    offsets_ms, early = [], []
    for time_s in times_s:
        around = power[round(time_s * rate) - reach : round(time_s * rate) + reach]
        smooth = np.convolve(around, np.hanning(rate // 200), "same")
        offsets_ms.append(abs(np.argmax(smooth > smooth.max() / 2) - reach) / rate * 1000)
        early.append(around[: reach - round(0.025 * rate)].sum() / around.sum())
    return max(offsets_ms), max(early)


def vowel(seconds, f0_hz, rate=RATE):
    """Harmonics under the formants of an open vowel."""
    time_s, numbers = np.arange(round(seconds * rate)) / rate, np.arange(1, int(5000 / f0_hz))
    levels = vowel_envelope(numbers * f0_hz)
    return panned(
        0.1
        * sum(level * np.sin(2 * np.pi * n * f0_hz * time_s + n**2) for n, level in zip(numbers, levels, strict=True))
    )


def vowel_envelope(hz):
    return sum(
        gain / np.hypot(1, (hz - centre) / width) ** 2
        for centre, width, gain in ((700, 130, 1), (1200, 150, 0.6), (2700, 200, 0.25))
    )


def envelope_error_db(samples, f0_hz, rate=RATE):
    """How far the harmonics of this pitch lie from the vowel's envelope, at any overall level."""
    hz, power = signal.periodogram(samples[:, 0], rate, "hann")
    harmonics_hz = np.arange(1, int(3200 / f0_hz) + 1) * f0_hz
    levels_db = [10 * np.log10(power[abs(hz - own_hz) < f0_hz / 3].sum()) for own_hz in harmonics_hz]
    return float(np.std(levels_db - 20 * np.log10(vowel_envelope(harmonics_hz))))
