"""Everything that a user has done to a recording, as one small immutable value. Undo swaps one for another."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from engine.alignment.edits import ScoreEdits
from engine.audio.recording import FileReference
from engine.mixer.edits import MixEdits
from engine.practice.edits import PracticeEdits
from engine.room.edits import RoomEdits
from engine.score.score import Score
from engine.score.voices import OF_PART
from engine.stems.edits import StemEdits
from engine.voice.edits import VoiceEdits
from engine.voice.melody import Melody


@dataclass(frozen=True)
class Edits:
    room: RoomEdits = field(default_factory=RoomEdits)
    voice: VoiceEdits = field(default_factory=VoiceEdits)
    score: ScoreEdits = field(default_factory=ScoreEdits)
    mix: MixEdits = field(default_factory=MixEdits)
    stems: StemEdits = field(default_factory=StemEdits)
    practice: PracticeEdits = field(default_factory=PracticeEdits)

    def with_room(self, **changes: Any) -> "Edits":
        return replace(self, room=replace(self.room, **changes))

    def with_voice(self, **changes: Any) -> "Edits":
        return replace(self, voice=replace(self.voice, **changes))

    def with_melody(self, line: str, melody: Melody) -> "Edits":
        return replace(self, voice=self.voice.with_melody(line, melody))

    def with_score(self, **changes: Any) -> "Edits":
        return replace(self, score=replace(self.score, **changes))

    def with_mix(self, **changes: Any) -> "Edits":
        return replace(self, mix=replace(self.mix, **changes))

    def with_practice(self, **changes: Any) -> "Edits":
        return replace(self, practice=replace(self.practice, **changes))

    @property
    def stem_references(self) -> list[FileReference]:
        """The user's vocal stem and stem files."""
        return [fit.file for fit in (self.voice.stem, *(own.fit for own in self.stems.files)) if fit]

    def with_stems_moved(self, moved: Callable[[FileReference], FileReference]) -> "Edits":
        files = tuple(replace(own, fit=replace(own.fit, file=moved(own.fit.file))) for own in self.stems.files)
        stem = self.voice.stem and replace(self.voice.stem, file=moved(self.voice.stem.file))
        return replace(self, stems=replace(self.stems, files=files)).with_voice(stem=stem)

    def with_new_score(self, score: Score | None) -> "Edits":
        """Return the edits with this score, or none, and nothing that referred to the one before.

        A balance of Voice and Backing that is being heard stays in force until the user asks for the score's strips.
        """
        mix = self.mix.without_parts()
        mix = replace(mix, prefers_score=self.mixes_by_score or not mix.strips)
        parts = self.score.score.parts if self.score.score else ()
        edits = replace(self, mix=mix).without_lines({OF_PART + part.name for part in parts})
        return edits.with_score(score=score, alignment=None).with_voice(sung_part=None)

    def without_lines(self, lines: set[str]) -> "Edits":
        """Return the edits without these lines' notes, or the harmonies that are made from them."""
        gone = lines | {own.line for own in self.voice.harmonies if own.source in lines}
        return self.with_voice(
            lines=tuple(own for own in self.voice.lines if own.line not in gone),
            harmonies=tuple(own for own in self.voice.harmonies if own.line not in gone),
        )

    @property
    def mixes_by_score(self) -> bool:
        """Whether the score's strips are in force, and not Voice and Backing."""
        return self.score.score is not None and self.mix.prefers_score
