"""How far a recording is treated from moment to moment, by the network's odds that it is in a room."""

import numpy as np
from scipy import ndimage

from engine.arrays import Floats

DRY_ODDS, WET_ODDS = 4.5, 6.5  # log odds; chosen on the corpus, where dry guitar and piano come nearest to a room
MOST_SWAY = 1.5  # how far the recording as a whole moves the odds of a moment
REACH_FRAMES = 50
FAINT = 1e-4  # of the recording's mean power: silence says nothing


def wetness_along(odds: Floats, power: Floats, overall: float) -> Floats:
    """Return from 0 to 1 for each frame. `overall` is the wetness of the whole recording."""
    window = np.hanning(2 * REACH_FRAMES + 1)
    say = power / (power + FAINT) + 1e-6
    around = ndimage.convolve1d(odds * say, window) / ndimage.convolve1d(say, window)
    return np.interp(around + MOST_SWAY * (2 * overall - 1), (DRY_ODDS, WET_ODDS), (0, 1)).astype(np.float32)


def wetness_overall(odds: Floats, power: Floats) -> float:
    """Return from 0 to 1 for these frames together. The wetter half decides, so an announcement does not."""
    heard = np.sort(odds[power > FAINT])
    return float(np.interp(heard[len(heard) // 2 :].mean(), (DRY_ODDS, WET_ODDS), (0, 1))) if heard.size else 0.0
