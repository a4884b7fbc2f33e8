"""What the user has chosen and corrected in the Score tool."""

from dataclasses import dataclass

from engine.alignment.alignment import Alignment
from engine.alignment.methods import METHODS
from engine.errors import SettingError, check_method
from engine.score.score import Score


@dataclass(frozen=True)
class ScoreEdits:
    score: Score | None = None
    method: str = "auto"
    dereverb: str | None = None  # the room method to dry the recording with first, if any
    alignment: Alignment | None = None  # from the first pin on, the whole alignment

    def __post_init__(self) -> None:
        check_method("alignment", self.method, METHODS)
        if self.alignment is not None and self.score is None:
            raise SettingError("An alignment needs its score.")
