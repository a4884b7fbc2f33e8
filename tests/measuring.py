"""Measures of sound that owe nothing to the engine."""

import numpy as np
from scipy import signal


def level_db(part, whole):
    return 10 * np.log10(np.sum(np.square(part, dtype=float)) / np.sum(np.square(whole, dtype=float)) + 1e-30)


def mono(samples):
    return samples.mean(axis=1) if samples.ndim == 2 else samples


def strongest_hz(samples, rate, lowest_hz=0.0, highest_hz=np.inf):
    samples = mono(samples)
    size = max(16 * rate, len(samples))
    spectrum = np.abs(np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), size))
    hertz = np.fft.rfftfreq(size, 1 / rate)
    return hertz[np.argmax(spectrum * (hertz >= lowest_hz) * (hertz <= highest_hz))]


def cents_between(heard_hz, wanted_hz):
    return 1200 * np.log2(heard_hz / wanted_hz)


def power_near(samples, rate, frequencies_hz, width_hz=8.0):
    samples = mono(samples)
    power = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    hertz = np.fft.rfftfreq(len(samples), 1 / rate)
    return power[np.abs(hertz[:, None] - np.atleast_1d(frequencies_hz)).min(axis=1) <= width_hz].sum()


def follow_partial(samples, rate, centre_hz, reach_hz):
    """The frequency and the amplitude, at every sample, of the one partial within this reach of the centre."""
    baseband = mono(samples) * np.exp(-2j * np.pi * centre_hz * np.arange(len(samples)) / rate)
    baseband = signal.sosfiltfilt(signal.butter(4, reach_hz, fs=rate, output="sos"), baseband)
    return centre_hz + np.gradient(np.unwrap(np.angle(baseband))) * rate / (2 * np.pi), 2 * np.abs(baseband)


def si_sdr(estimate, reference):
    estimate, reference = np.ravel(estimate).astype(float), np.ravel(reference).astype(float)
    target = reference * (estimate @ reference) / (reference @ reference)
    return -level_db(estimate - target, target)
