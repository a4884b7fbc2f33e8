"""A small network that finds the voice's share of each sideband. `python -m training shares` trains it."""

import numpy as np

from engine.arrays import Floats
from engine.dsp.network import Network, network_beside


def shipped_network() -> Network:
    return network_beside(__file__)


def find_shares(cues: Floats, network: Network) -> Floats:
    """Return (2, steps, harmonics, groups): the share to take out, and the share to make the new voice of.

    They differ, because the first should leave the backing's level behind and the second should have the voice's.
    """
    return np.minimum(np.concatenate(network.run(cues[None])), 1)
