"""Integrated loudness and true peak, as ITU-R BS.1770 defines them."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Floats, spans
from engine.audio.audio import Audio
from engine.audio.channel_map import usual_speakers
from engine.progress import Progress, silent

STEP_S, STEPS_IN_GATE, STEPS_READ = 0.1, 4, 50
OFFSET_LU, ABSOLUTE_GATE_LUFS, RELATIVE_GATE_LU = -0.691, -70.0, -10.0
SURROUND_WEIGHT = 1.41
OVERSAMPLING, INTERPOLATOR_REACH = 4, 16


@dataclass(frozen=True)
class Loudness:
    lufs: float  # minus infinity for silence
    true_peak: float
    sample_peak: float

    @property
    def true_peak_db(self) -> float:
        return 20 * math.log10(self.true_peak) if self.true_peak else -math.inf


def measure_loudness(audio: Audio, speakers: tuple[str, ...] = (), progress: Progress = silent) -> Loudness:
    from scipy.signal import sosfilt

    sections, weights = _k_weighting(audio.rate), _channel_weights(speakers, audio.channels)
    state, step = np.zeros((len(sections), 2, audio.channels)), round(STEP_S * audio.rate)
    energies, true_peak, sample_peak = [], 0.0, 0.0
    for start, stop in spans(audio.frames, STEPS_READ * step):
        progress(start / audio.frames)
        around = audio.read(start - INTERPOLATOR_REACH, stop + INTERPOLATOR_REACH)
        samples = around[INTERPOLATOR_REACH:-INTERPOLATOR_REACH]
        weighted, state = sosfilt(sections, samples, axis=0, zi=state)
        energies.append(np.add.reduceat(weighted**2 @ weights, np.arange(0, stop - start, step)))
        true_peak = max(true_peak, float(_true_peaks(around).max()))
        sample_peak = max(sample_peak, float(np.abs(samples).max()))
    steps = np.concatenate(energies)
    if audio.frames < STEPS_IN_GATE * step:  # too short to gate
        powers = steps.sum(keepdims=True) / audio.frames
    else:
        powers = np.convolve(steps[: audio.frames // step], np.ones(STEPS_IN_GATE), "valid") / (STEPS_IN_GATE * step)
    powers = powers[powers > 10 ** ((ABSOLUTE_GATE_LUFS - OFFSET_LU) / 10)]
    if not len(powers):
        return Loudness(-math.inf, true_peak, sample_peak)
    power = powers[powers > powers.mean() * 10 ** (RELATIVE_GATE_LU / 10)].mean()
    return Loudness(OFFSET_LU + 10 * math.log10(power), true_peak, sample_peak)


def true_peaks(audio: Audio, start: int, stop: int) -> Floats:
    """Return, for each frame, the highest magnitude that any channel's waveform reaches before the next."""
    return _true_peaks(audio.read(start - INTERPOLATOR_REACH, stop + INTERPOLATOR_REACH))


def _true_peaks(around: Floats) -> Floats:
    reach = INTERPOLATOR_REACH
    peaks = np.zeros(len(around) - 2 * reach, np.float32)
    for channel in np.ascontiguousarray(around.T):
        np.maximum(peaks, np.abs(channel[reach:-reach]), out=peaks)
        for phase in range(1, OVERSAMPLING):
            lags = np.arange(-reach, reach + 1) - phase / OVERSAMPLING
            taps = (np.sinc(lags) * np.cos(np.pi * lags / (2 * reach + 2)) ** 2).astype(np.float32)
            np.maximum(peaks, np.abs(np.correlate(channel, taps, "valid")), out=peaks)
    return peaks


def _channel_weights(speakers: tuple[str, ...], channels: int) -> Doubles:
    names = speakers if len(speakers) == channels else usual_speakers(channels)
    beside = ("SL", "SR") if "SL" in names else ("BL", "BR")  # the back pair of 5.1 stands at the sides
    return np.array([0.0 if name == "LFE" else SURROUND_WEIGHT if name in beside else 1.0 for name in names])


def _k_weighting(rate: int) -> Doubles:
    """The standard's shelf and high pass, as the analogue filters that give its coefficients at 48 kHz."""

    def poles(corner_hz: float, quality: float) -> tuple[float, float, list[float]]:
        k = math.tan(math.pi * corner_hz / rate)
        return k, k / quality, [1 + k / quality + k * k, 2 * (k * k - 1), 1 - k / quality + k * k]

    high, middle = 10 ** (3.999843854 / 20), 10 ** (3.999843854 * 0.499666774 / 20)
    k, damping, shelf = poles(1681.974451, 0.707175237)
    zeros = [high + middle * damping + k * k, 2 * (k * k - high), high - middle * damping + k * k]
    high_pass = np.array(poles(38.135470876, 0.500327037)[2])
    return np.array([np.array([*zeros, *shelf]) / shelf[0], [1, -2, 1, *high_pass / high_pass[0]]])
