"""All that a user has done with the Voice tool."""

from dataclasses import dataclass, replace

from engine.errors import SettingError, check_method, check_range
from engine.voice.editing.methods import METHODS as EDIT_METHODS
from engine.voice.editing.scales import SEMITONES, Key
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.melody import Melody
from engine.voice.pitch.methods import METHODS as PITCH_METHODS
from engine.voice.separation.methods import METHODS as SEPARATION_METHODS
from engine.voice.stem import VocalStem

LEAD = "lead"  # the id of the lead voice's line


@dataclass(frozen=True)
class LineEdits:
    """A line other than the lead voice, from its first correction or edit on."""

    line: str  # its id
    melody: Melody


@dataclass(frozen=True)
class VoiceEdits:
    melody: Melody | None = None  # the lead's: None until the first correction or edit; then all of it
    lines: tuple[LineEdits, ...] = ()
    curve: ShiftCurve | None = None  # moves the lead voice wherever it sings, whatever its notes
    pitch_method: str = "auto"
    separation_method: str = "auto"
    edit_method: str = "auto"
    stem: VocalStem | None = None
    sung_part: int | None = None  # an index into the score's parts
    key: Key = SEMITONES  # what notes snap to

    def __post_init__(self) -> None:
        check_method("pitch", self.pitch_method, PITCH_METHODS)
        check_method("separation", self.separation_method, SEPARATION_METHODS)
        check_method("editing", self.edit_method, EDIT_METHODS)
        if self.sung_part is not None:
            check_range("The sung part's index", self.sung_part, 0, 65535)
        if len({LEAD, *(own.line for own in self.lines)}) <= len(self.lines):
            raise SettingError("A line has two melodies.")

    def melody_of(self, line: str) -> Melody | None:
        """Return what the user has made of a line, or None if they have not touched it."""
        return self.melody if line == LEAD else next((own.melody for own in self.lines if own.line == line), None)

    def with_melody(self, line: str, melody: Melody) -> "VoiceEdits":
        if line == LEAD:
            return replace(self, melody=melody)
        if self.melody_of(line) is None:
            return replace(self, lines=(*self.lines, LineEdits(line, melody)))
        return replace(
            self, lines=tuple(replace(own, melody=melody) if own.line == line else own for own in self.lines)
        )
