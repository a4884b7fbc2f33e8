"""What the user has asked of the room."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Doubles
from engine.errors import SettingError, check_method, check_range
from engine.room.impulse_response import ImpulseResponse
from engine.room.methods import METHODS

BAND_EDGES_HZ = (80.0, 500.0, 1500.0, 4000.0, 8000.0)  # the strengths of the outer bands reach on past the outer edges
AMOUNT_RANGE = (-1.0, 1.5)
STRENGTH_RANGE = (0.0, 2.0)
TAIL_FACTOR_RANGE = (0.25, 4.0)
SMOOTHING_RANGE_S = (0.06, 0.3)
MADE_LEVEL_RANGE = (0.0, 1.0)
USUAL_MADE_LEVEL = 0.3
MADE_T60_RANGE_S = (0.2, 6.0)
SHORTEST_LEARN_S, SHORTEST_NOISE_S = 1.0, 0.3
LATEST_S = 1e6


@dataclass(frozen=True)
class MadeRoom:
    """A room to add: a synthetic one, unless it has a response."""

    level: float = 0.0  # its amplitude against the sound that feeds it: 0 is none, 1 is as loud
    t60_s: float = 1.5
    response: ImpulseResponse | None = None

    def __post_init__(self) -> None:
        check_range("The made room's level", self.level, *MADE_LEVEL_RANGE)
        check_range("The made room's decay time in seconds", self.t60_s, *MADE_T60_RANGE_S)


@dataclass(frozen=True)
class RoomEdits:
    """The defaults leave the sound as recorded."""

    amount: float = 0.0  # 1 is dry, and below 0 is more room
    curve: tuple[tuple[float, float], ...] = ()  # (time_s, amount); if there is one, it takes the place of `amount`
    band_strengths: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    tail_factor: float = 1.0  # the tail's length against the one measured
    smoothing_s: float = 0.1
    treat_as_reverberant: bool = False
    learn_span_s: tuple[float, float] | None = None
    made_room: MadeRoom = MadeRoom()
    method: str = "auto"
    only: str | None = None  # the id of the one stem whose room is changed; None for the whole recording
    noise: float = 0.0  # how far steady noise and hum are lowered, from 0 to 1
    noise_span_s: tuple[float, float] | None = None  # a passage that holds only the noise

    def __post_init__(self) -> None:
        for amount in (self.amount, *(amount for _, amount in self.curve)):
            check_range("The amount", amount, *AMOUNT_RANGE)
        for time_s, _ in self.curve:
            check_range("A time on the amount curve", time_s, 0, LATEST_S)
        if any(later[0] < earlier[0] for earlier, later in pairwise(self.curve)):
            raise SettingError("The times of the amount curve must be in order.")
        if len(self.band_strengths) != len(BAND_EDGES_HZ) - 1:
            raise SettingError(f"There must be four band strengths, not {len(self.band_strengths)}.")
        for strength in self.band_strengths:
            check_range("A band's strength", strength, *STRENGTH_RANGE)
        check_range("The tail factor", self.tail_factor, *TAIL_FACTOR_RANGE)
        check_range("The smoothing in seconds", self.smoothing_s, *SMOOTHING_RANGE_S)
        check_range("The noise setting", self.noise, 0, 1)
        for span_s, shortest_s in ((self.learn_span_s, SHORTEST_LEARN_S), (self.noise_span_s, SHORTEST_NOISE_S)):
            for time_s in span_s or ():
                check_range("A time of the passage to learn from", time_s, 0, LATEST_S)
            if span_s and span_s[1] - span_s[0] < shortest_s:
                raise SettingError(f"The passage to learn from must last at least {shortest_s:g} second.")
        check_method("room", self.method, METHODS)

    @property
    def analysis_settings(self) -> "RoomEdits":
        """All that `analyse_room` is given, and so all that its result is filed under."""
        return RoomEdits(method=self.method, learn_span_s=self.learn_span_s)

    @property
    def is_adjustable(self) -> bool:
        """Whether the method heeds the tail, the smoothing and how dry the recording reads. The papers' do not."""
        return self.method == "auto"

    @property
    def needs_analysis(self) -> bool:
        amounts = [amount for _, amount in self.curve] or [self.amount]
        return any(amounts) and any(self.band_strengths)

    @property
    def is_neutral(self) -> bool:
        return not (self.needs_analysis or self.made_room.level or self.noise)

    def amount_at(self, time_s: ArrayLike) -> Doubles:
        """The curve runs in straight lines between its points, and stays level before and after them."""
        times_s, amounts = np.array(self.curve or ((0.0, self.amount),)).T
        return np.interp(np.asarray(time_s, float), times_s, amounts)
