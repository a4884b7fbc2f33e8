"""All that a user has done with the Voice tool."""

from dataclasses import dataclass, replace

from engine.errors import SettingError, check_method, check_range
from engine.mixer.stem import ADDED, Stem
from engine.voice.editing.key_finding import found_key
from engine.voice.editing.methods import METHODS as EDIT_METHODS
from engine.voice.editing.scales import SEMITONES, Key
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.editing.time_map import TimeMap
from engine.voice.melody import Melody
from engine.voice.pitch.methods import METHODS as PITCH_METHODS
from engine.voice.separation.methods import METHODS as SEPARATION_METHODS
from engine.voice.stem import VocalStem
from engine.voice.unvoiced.sounds import UnvoicedSound

LEAD = "lead"  # the id of the lead voice's line
SECOND_SINGER = "second singer"  # and of the other's, once a duet has been parted


@dataclass(frozen=True)
class LineEdits:
    """A line other than the lead voice, from its first correction or edit on."""

    line: str  # its id
    melody: Melody


@dataclass(frozen=True)
class Harmony:
    """A line that is added to the song, made from the sound of another."""

    line: str  # its id, which is also that of its stem
    name: str
    source: str = LEAD
    curve: ShiftCurve | None = None  # with one it has no notes of its own, and sounds wherever this is not 0

    def __post_init__(self) -> None:
        if not self.stem.is_added:
            raise SettingError(f"A harmony's id must begin with {ADDED!r}.")

    @property
    def stem(self) -> Stem:
        return Stem(self.line, self.name)


@dataclass(frozen=True)
class VoiceEdits:
    melody: Melody | None = None  # the lead's: None until the first correction or edit; then all of it
    lines: tuple[LineEdits, ...] = ()
    curve: ShiftCurve | None = None  # moves a line wherever it sounds, whatever its notes
    pitch_method: str = "auto"
    separation_method: str = "auto"
    edit_method: str = "auto"
    stem: VocalStem | None = None
    sung_part: int | None = None  # an index into the score's parts
    key: Key = SEMITONES  # what notes snap to
    is_key_chosen: bool = False  # if not, a key of all semitones gives way to the one that is found
    timing: TimeMap | None = None  # moves a line in time, whatever its notes
    curve_line: str = LEAD  # the line that the curve and the timing move
    harmonies: tuple[Harmony, ...] = ()
    unvoiced: tuple[UnvoicedSound, ...] = ()  # the lead's breaths and sibilants whose level is changed
    stem_follows_contour: bool = False  # the voice stem takes all of the contour's line, and not only its corrections

    def __post_init__(self) -> None:
        check_method("pitch", self.pitch_method, PITCH_METHODS)
        check_method("separation", self.separation_method, SEPARATION_METHODS)
        check_method("editing", self.edit_method, EDIT_METHODS)
        if self.sung_part is not None:
            check_range("The sung part's index", self.sung_part, 0, 65535)
        if len({LEAD, *(own.line for own in self.lines)}) <= len(self.lines):
            raise SettingError("A line has two melodies.")
        if len({own.line for own in self.harmonies}) < len(self.harmonies):
            raise SettingError("Two harmonies are one line.")

    @property
    def finds_key(self) -> bool:
        return self.key == SEMITONES and not self.is_key_chosen

    def key_for(self, melody: Melody | None) -> Key:
        """Return the key that the user chose, or else the one that these notes are in."""
        return found_key(melody) if melody and self.finds_key else self.key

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
