"""A small network that tells a voice from its band. `python -m training pitch` trains it.

It treats every pitch alike: it describes each partial, gathers those that would be a pitch's harmonics, and then
follows that evidence through time, beside the strongest rival. So it can learn a voice's ways, but not its tunes.
"""

from engine.arrays import Floats
from engine.dsp.network import network_beside


def listen(cues: Floats) -> tuple[Floats, Floats]:
    """From `find_cues`, return each pitch's log probability, (frames, pitches), and the log odds of singing."""
    scores, odds = network_beside(__file__).run(cues[None])
    return scores[0], odds[0]
