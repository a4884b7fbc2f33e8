"""The contour as a tone, by which the ear can check it against the singer."""

from functools import cache

import numpy as np

from engine.arrays import Doubles, Floats, padded_slice
from engine.audio.audio import Audio
from engine.voice.melody import STEP_S, Contour

HEIGHTS = (0.12, 0.05, 0.03)  # of its harmonics: a bare sine is lost on small speakers, and under a band


def contour_tone(like: Audio, contour: Contour) -> Audio:
    """Return the tone alone, in the shape of `like`. It is silent where nobody sings."""

    @cache
    def cycles_at_frames() -> Doubles:
        f0_hz = contour.f0_hz.astype(float)
        return np.append(0, np.cumsum(f0_hz[:-1] + f0_hz[1:]) * (STEP_S / 2))

    def read(start: int, stop: int) -> Floats:
        along, frames = np.modf(np.arange(start, stop) / (like.rate * STEP_S))
        frames = frames.astype(int)
        voiced = padded_slice(contour.voiced, frames[0], frames[-1] + 2)
        if not voiced.any():
            return np.zeros((stop - start, like.channels), np.float32)
        gain = voiced[frames - frames[0]] * (1 - along) + voiced[frames - frames[0] + 1] * along
        now_hz, next_hz = (contour.f0_hz.take(frames + ahead, mode="clip") for ahead in (0, 1))
        cycles = cycles_at_frames().take(frames, mode="clip") + along * STEP_S * (
            now_hz + along * (next_hz - now_hz) / 2
        )
        tone = sum(
            height * (number * now_hz < like.rate / 2) * np.sin(2 * np.pi * number * (cycles % 1))
            for number, height in enumerate(HEIGHTS, 1)
        )
        return np.repeat((gain * tone).astype(np.float32)[:, None], like.channels, axis=1)

    # Hashing a long contour is slow, but it is done once for each and the editor needs it anyway.
    return like.derived(read, "contour tone", contour)
