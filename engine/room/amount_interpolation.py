"""Linear interpolation in the amount: a slow sound is made at a few fixed amounts and mixed for those between."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.room.edits import AMOUNT_RANGE, RoomEdits

ANCHORS = (AMOUNT_RANGE[0], 0.0, 1.0, AMOUNT_RANGE[1])


def anchors_round(edits: RoomEdits) -> list[float]:
    """Return the fewest anchors that span every amount of these edits."""
    amounts = [amount for _, amount in edits.curve] or [edits.amount]
    lowest = max(anchor for anchor in ANCHORS if anchor <= min(amounts))
    highest = min(anchor for anchor in ANCHORS if anchor >= max(amounts))
    return [anchor for anchor in ANCHORS if lowest <= anchor <= highest]


def between_anchors(sounds: Mapping[float, Audio], edits: RoomEdits) -> Audio:
    """Return the sound at the edits' amount, from one for each of `anchors_round`."""
    first, *others = sounds.values()
    if not others:
        return first

    def read(start: int, stop: int) -> Floats:
        amounts = edits.amount_at(np.arange(start, stop) / first.rate if edits.curve else [0.0])
        mixed = np.zeros((stop - start, first.channels), np.float32)
        for sound, peak in zip(sounds.values(), np.eye(len(sounds)), strict=True):
            if (share := np.interp(amounts, list(sounds), peak).astype(np.float32)).any():
                mixed += share[:, None] * sound.read(start, stop)
        return mixed

    return first.derived(read, "between", [sound.key for sound in others], edits.curve or edits.amount)
