"""All that a user has done with the Voice tool."""

from dataclasses import dataclass

from engine.errors import SettingError, check_range
from engine.voice.editing.scales import SEMITONES, Key
from engine.voice.melody import Melody
from engine.voice.pitch.methods import METHODS as PITCH_METHODS
from engine.voice.separation.methods import METHODS as SEPARATION_METHODS
from engine.voice.stem import VocalStem


@dataclass(frozen=True)
class VoiceEdits:
    melody: Melody | None = None  # None until the first correction or edit; then all of it, with each note's edit
    pitch_method: str = "auto"
    separation_method: str = "auto"
    edit_method: str = "auto"
    stem: VocalStem | None = None
    sung_part: int | None = None  # an index into the score's parts
    key: Key = SEMITONES  # what notes snap to

    def __post_init__(self) -> None:
        for job, name, table in (
            ("pitch", self.pitch_method, PITCH_METHODS),
            ("separation", self.separation_method, SEPARATION_METHODS),
        ):
            if name not in table:
                raise SettingError(f"There is no {job} method named {name!r}; choose from {', '.join(table)}.")
        if self.sung_part is not None:
            check_range("The sung part's index", self.sung_part, 0, 65535)
