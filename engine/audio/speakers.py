"""Fitting a sound's channels to a device that has other ones."""

from dataclasses import replace

import numpy as np

from engine.audio.audio import Audio

HALF = 0.5**0.5
LEFT, RIGHT, CENTRE, BASS, LEFT_SIDE, RIGHT_SIDE = (1, 0), (0, 1), (HALF, HALF), (0, 0), (HALF, 0), (0, HALF)
# For each channel count in WAV's order, what each channel gives to left and right, after ITU-R BS.775.
STEREO_SHARES = {
    1: ((1, 1),),
    2: (LEFT, RIGHT),
    3: (LEFT, RIGHT, CENTRE),
    4: (LEFT, RIGHT, LEFT_SIDE, RIGHT_SIDE),
    5: (LEFT, RIGHT, CENTRE, LEFT_SIDE, RIGHT_SIDE),
    6: (LEFT, RIGHT, CENTRE, BASS, LEFT_SIDE, RIGHT_SIDE),
    7: (LEFT, RIGHT, CENTRE, BASS, (0.5, 0.5), LEFT_SIDE, RIGHT_SIDE),
    8: (LEFT, RIGHT, CENTRE, BASS, LEFT_SIDE, RIGHT_SIDE, LEFT_SIDE, RIGHT_SIDE),
}


def in_channels(audio: Audio, channels: int) -> Audio:
    """Return the sound folded to mono, or to stereo on the first two of this many channels."""
    if channels == audio.channels:
        return audio
    stereo = np.array(STEREO_SHARES[audio.channels], float)
    stereo /= stereo.sum(axis=0).max()  # so that folding cannot clip
    shares = stereo.mean(axis=1, keepdims=True) if channels == 1 else np.pad(stereo, ((0, 0), (0, channels - 2)))
    matrix = shares.astype(np.float32)
    return replace(
        audio.derived(lambda start, stop: audio.read(start, stop) @ matrix, "fold", channels), channels=channels
    )
