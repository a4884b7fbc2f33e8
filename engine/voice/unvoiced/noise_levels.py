"""How much noise a recording holds at each moment, whatever its pitched sound does."""

import numpy as np
from scipy import ndimage

from engine.arrays import Floats, spans
from engine.audio.audio import Audio
from engine.audio.convert import in_mono
from engine.dsp.stft import Stft
from engine.progress import Progress, silent
from engine.voice.melody import STEP_S
from engine.voice.unvoiced.sounds import NoiseLevels

AIR_HZ, HISS_HZ = (1000.0, 3500.0), (4500.0, 10000.0)
FLOOR_S, FLOOR_PERCENTILE = 2.0, 15
DEEPEST_DB = 70.0  # digital silence is no floor to measure from
BLOCK_FRAMES = 1000


def noise_levels(audio: Audio, progress: Progress = silent) -> NoiseLevels:
    stft, mono = Stft.lasting(2 * STEP_S, audio.rate, overlap=2), in_mono(audio)
    hertz, top_hz = stft.frequencies_hz(audio.rate), 0.45 * audio.rate
    bands = [
        (hertz >= min(low_hz, 0.75 * top_hz)) & (hertz < min(high_hz, top_hz)) for low_hz, high_hz in (AIR_HZ, HISS_HZ)
    ]
    count, blocks = stft.frame_count(audio.frames), []
    for first, last in spans(count, BLOCK_FRAMES):
        progress(first / count)
        # The mean of the decibels is that of the noise between the partials, which are few.
        level_db = 20 * np.log10(np.abs(stft.analyse(mono.read, first, last)[:, 0]) + 1e-9)
        blocks.append([level_db[:, band].mean(axis=1) for band in bands])
    time_s, frames_s = np.arange(count) * stft.hop / audio.rate, np.arange(int(audio.seconds / STEP_S) + 1) * STEP_S
    air_db, hiss_db = (np.interp(frames_s, time_s, own).astype(np.float32) for own in np.concatenate(blocks, axis=1))
    return NoiseLevels(_above_floor(air_db), _above_floor(hiss_db), hiss_db - air_db)


def _above_floor(level_db: Floats) -> Floats:
    floor_db = ndimage.percentile_filter(level_db, FLOOR_PERCENTILE, round(FLOOR_S / STEP_S))
    return level_db - np.maximum(floor_db, level_db.max() - DEEPEST_DB)
