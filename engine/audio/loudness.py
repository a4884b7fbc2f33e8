"""Matching two versions of a sound in loudness, so that the louder does not seem the better."""

import numpy as np

from engine.arrays import Doubles
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.progress import Progress, silent

PROBES, PROBE_S = 8, 1.0
MOST_GAIN = 10.0


def matching_gain(audio: Audio, reference: Audio, progress: Progress = silent) -> float:
    """Return the gain that makes `audio` as loud as `reference`, or the most that does not make it clip."""
    stft = Stft.lasting(0.05, audio.rate, overlap=2)
    weights = _ear_weights(stft.frequencies_hz(audio.rate))
    length = round(PROBE_S * audio.rate)
    powers, peak = np.zeros(2), 1e-9
    for number, start in enumerate(
        np.linspace(0, max(audio.frames - length, 0), PROBES + 2)[1:-1].astype(int).tolist()
    ):
        progress(number / PROBES)
        probes = [sound.read(start, start + length) for sound in (audio, reference)]
        powers += [float((np.abs(stft.forward(probe)) ** 2).sum(axis=(0, 1)) @ weights) for probe in probes]
        peak = max(peak, float(np.abs(probes[0]).max()))
    if not powers.all():
        return 1.0
    return float(np.clip(np.sqrt(powers[1] / powers[0]), 1 / MOST_GAIN, min(MOST_GAIN, max(1.0, 1 / peak))))


def _ear_weights(frequency_hz: Doubles) -> Doubles:
    """The shape of ITU-R BS.1770's K-weighting, as power: little below 40 Hz, and 4 dB more above 1.7 kHz."""
    low, high = (frequency_hz / 38) ** 2, (frequency_hz / 1680) ** 4
    return (low / (1 + low)) ** 2 * (1 + 2.5 * high) / (1 + high)
