"""A stem: one of the named sounds that add up to a recording. The mixer has a strip for each."""

from dataclasses import dataclass

OF_SCORE = "score "  # begins the id of every stem that means nothing without its score
ADDED = "harmony "  # begins the id of every stem that an edit adds, and so is no part of the recording


@dataclass(frozen=True)
class Stem:
    id: str  # what its strip is saved under. Sources that give the same thing use one id, and so share a strip
    name: str
    part: int | None = None  # an index into the score's parts
    staff: int | None = None  # None for the whole part

    @property
    def is_of_score(self) -> bool:
        return self.id.startswith(OF_SCORE)

    @property
    def is_added(self) -> bool:
        return self.id.startswith(ADDED)

    @staticmethod
    def of_part(name: str, part: int, staff: int | None = None) -> "Stem":
        return Stem(f"{OF_SCORE}{part}" if staff is None else f"{OF_SCORE}{part}.{staff}", name, part, staff)


VOICE, BACKING = Stem("voice", "Voice"), Stem("backing", "Backing")
DRUMS = Stem("drums", "Drums")
# What a model can give, as its strips stand. The last of a model's stems also holds whatever it could not place.
INSTRUMENTS = {
    stem.id: stem
    for stem in (VOICE, DRUMS, *(Stem(name.lower(), name) for name in ("Bass", "Guitar", "Piano", "Other")), BACKING)
}
REST = Stem("rest", "The rest")  # what a set of stem files leaves of the recording
OUTSIDE = Stem(f"{OF_SCORE}outside", "Outside the score")
ROOM = Stem("room", "Room")  # it has a strip, but cuts across the other stems
