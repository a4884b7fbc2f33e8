"""The kinds of practice track: how one part stands against the others."""

from dataclasses import dataclass

from engine.mixer.edits import MixEdits, Strip
from engine.mixer.stem import Stem
from engine.mixer.strips import with_strip

BEHIND_DB = -12.0  # the others are turned down and the part not up, so that a loud recording does not clip


@dataclass(frozen=True)
class TrackKind:
    title: str
    part: Strip
    others: Strip

    def mix(self, mix: MixEdits, stems: tuple[Stem, ...], part: Stem) -> MixEdits:
        for stem in stems:
            mix = with_strip(mix, stem, **vars(self.part if stem == part else self.others))
        return mix


KINDS = {
    "forward": TrackKind("Each part forward", Strip(), Strip(BEHIND_DB)),
    "alone": TrackKind("Each part alone", Strip(), Strip(mute=True)),
    "left-out": TrackKind("Each part left out", Strip(mute=True), Strip()),
}
