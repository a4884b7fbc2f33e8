"""Measuring a recording's room, and learning how to find its reverb."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.errors import check_method, check_range
from engine.progress import Progress, share, silent
from engine.room.edits import TAIL_FACTOR_RANGE, RoomEdits
from engine.room.methods import METHODS
from engine.room.model import Decay, RoomModel
from engine.values import ArrayValue

DRY_BELOW = 0.5  # of wetness


@dataclass(frozen=True, eq=False)
class RoomAnalysis(ArrayValue):
    method: str
    wetness: float  # from 0, where no room or echo is heard, to 1
    decay: Decay
    level: float  # the models work on the samples less each channel's offset, and divided by this
    offsets: Floats
    models: tuple[RoomModel, ...]  # one for each group of channels, or none if there was nothing to learn from

    def __post_init__(self) -> None:
        check_range("The wetness", self.wetness, 0, 1)
        check_range("The level", self.level, 1e-30, 1e38)
        check_method("room", self.method, METHODS)

    @property
    def reads_as_dry(self) -> bool:
        return self.wetness < DRY_BELOW

    @property
    def t60_s(self) -> float:
        """About how long the room takes to fall by 60 dB."""
        return self.decay.typical_t60_s

    @property
    def decay_hz(self) -> Doubles:
        return self.decay.centre_hz

    @property
    def decay_t60_s(self) -> Doubles:
        return self.decay.t60_s

    def tail_factor_for(self, tail_s: float) -> float:
        """Return the factor that brings the measured tail as near to this length as it can go."""
        return min(max(tail_s / self.t60_s, TAIL_FACTOR_RANGE[0]), TAIL_FACTOR_RANGE[1])


def analyse_room(audio: Audio, edits: RoomEdits, progress: Progress = silent) -> RoomAnalysis:
    """Learn the room from excerpts of the recording, or of the passage that `edits` names."""
    # These bring numba and scipy, which the window should not wait for as it starts.
    from engine.room.decay import NO_DECAY, measure_decay, without_dry_passages
    from engine.room.excerpts import choose_excerpts
    from engine.room.stft_grid import StftGrid

    progress(0.0)
    excerpts = choose_excerpts(audio, edits.learn_span_s, share(progress, 0.0, 0.05))
    if excerpts is None:
        return RoomAnalysis(edits.method, 0.0, NO_DECAY, 1.0, np.zeros(audio.channels, np.float32), ())
    excerpts = without_dry_passages(excerpts)
    heard = excerpts.hear(StftGrid(audio.rate), slice(0, audio.channels), share(progress, 0.05, 0.1))
    decay, finder = measure_decay(heard), METHODS[edits.method].load()
    groups = finder.channel_groups(audio.channels)
    learning = share(progress, 0.1, 1.0)
    models = tuple(
        finder.learn(excerpts, group, decay, share(learning, done / len(groups), (done + 1) / len(groups)))
        for done, group in enumerate(groups)
    )
    return RoomAnalysis(edits.method, finder.wetness(excerpts, models), decay, excerpts.level, excerpts.offsets, models)
