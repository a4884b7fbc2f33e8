"""The same sound at another rate or in one channel, for analysis."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.dsp.resample import resample_span

PROBES, PROBE_FRAMES = 32, 8192
OPPOSED = -0.5  # the correlation below which a channel counts as wired the wrong way round


def at_rate(audio: Audio, rate: int) -> Audio:
    if rate == audio.rate:
        return audio
    converted = audio.derived(partial(resample_span, audio.read, audio.rate, rate), "rate", rate)
    return replace(converted, rate=rate, frames=-(-audio.frames * rate // audio.rate))


def in_mono(audio: Audio, like: Audio | None = None) -> Audio:
    """Return the channels' mean, with any channel that opposes the loudest turned over so that it does not cancel.

    A sound that is slow to make can have its channels turned `like` those of the recording that it comes from.
    """
    if audio.channels == 1:
        return audio
    weights = _polarities(like or audio)[:, None] / np.float32(audio.channels)
    return replace(audio.derived(lambda start, stop: audio.read(start, stop) @ weights, "mono", weights), channels=1)


def _polarities(audio: Audio) -> Floats:
    starts = np.linspace(0, max(audio.frames - PROBE_FRAMES, 0), PROBES).astype(int).tolist()
    probe = np.concatenate([audio.read(start, start + PROBE_FRAMES) for start in starts]).astype(float)
    products = probe.T @ probe
    powers = products.diagonal()
    loudest = powers.argmax()
    return np.where(products[loudest] < OPPOSED * np.sqrt(powers * powers[loudest]), -1, 1).astype(np.float32)
