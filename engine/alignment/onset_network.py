"""A small convolutional network that says, from an onset's cues, at which frame it is heard.

`python -m training onset` trains it, on made-up performances alone.
"""

from engine.arrays import Floats
from engine.dsp.network import network_beside

DILATIONS = (1, 2, 4, 8)
CONTEXT = sum(DILATIONS)  # frames that it looks each way


def onset_log_odds(cues: Floats, traits: Floats) -> Floats:
    """Turn `OnsetFeatures.at`, (onsets, frames, cues), and (onsets, traits) into (onsets, frames - 2 * CONTEXT)."""
    return network_beside(__file__).run(cues, traits)[0]
