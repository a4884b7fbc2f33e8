"""Kameoka, Nakatani and Yoshioka, "Robust speech dereverberation based on non-negativity and sparse nature of speech
spectrograms", 2009.

In each bin the magnitude is a sparse source convolved with a non-negative response.
"""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.progress import Progress, share
from engine.room.excerpts import Excerpts
from engine.room.linear_prediction import DELAY
from engine.room.model import Decay, RoomModel
from engine.room.papers.iterating import last_of
from engine.room.papers.lags import from_future, from_past, lag_products
from engine.room.papers.masking import Masking
from engine.room.stft_grid import TREATED_BELOW_HZ, StftGrid, by_bins

TAPS, ITERATIONS = 40, 20
SPARSITY = 0.2
LEAST_GAIN = 0.1
FLOOR = np.float32(1e-12)


def deconvolve(magnitude: Floats, response: Floats | None = None) -> Iterator[tuple[Floats, Floats]]:
    """Yield (source, response) after each iteration. A response that is given is kept, and otherwise it is learned.

    The cost is the squared error plus `SPARSITY` times the source's sum, with the magnitude at unit mean.
    """
    learning = response is None
    if response is None:
        response = np.exp(-np.arange(TAPS, dtype=np.float32) / 5)[:, None].repeat(magnitude.shape[1], axis=1)
        response /= response.sum(axis=0)
    source, pull = magnitude, from_future(magnitude, response)
    for _ in range(ITERATIONS):
        push = from_future(from_past(source, response), response) + np.float32(SPARSITY / 2)
        source = np.maximum(source * pull / push, FLOOR)
        if learning:
            push = lag_products(from_past(source, response), source, TAPS)
            response = np.maximum(response * lag_products(magnitude, source, TAPS) / (push + FLOOR), FLOOR)
            response /= response.sum(axis=0)
            pull = from_future(magnitude, response)
        yield source, response


class Kameoka(Masking):
    frames_before = frames_after = 2 * TAPS

    def learn(self, excerpts: Excerpts, group: slice, decay: Decay, progress: Progress) -> RoomModel:
        heard = excerpts.hear(
            StftGrid(excerpts.audio.rate), group, share(progress, 0.0, 0.1), below_hz=TREATED_BELOW_HZ
        )
        if heard.is_silent:
            return RoomModel(decay, is_silent=True)
        magnitude = np.sqrt(heard.power)
        scale = magnitude[heard.usable].mean(axis=0)

        def response_of(bins: slice) -> Floats:
            return last_of(deconvolve(magnitude[:, bins] / scale[bins]))[1]

        return RoomModel(decay, profile=by_bins(response_of, len(scale), share(progress, 0.1, 1.0)), scale=scale)

    def gains(self, power: Floats, model: RoomModel, bins: slice, grid: StftGrid) -> Floats:
        source, response = last_of(deconvolve(np.sqrt(power) / model.scale[bins], model.profile[:, bins]))
        return np.maximum(from_past(source, response[:DELAY]) / from_past(source, response), LEAST_GAIN)


KAMEOKA = Kameoka()
