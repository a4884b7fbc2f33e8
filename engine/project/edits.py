"""Everything that a user has done to a recording, as one small immutable value. Undo swaps one for another."""

from dataclasses import dataclass, field, replace
from typing import Any

from engine.alignment.edits import ScoreEdits
from engine.room.edits import RoomEdits
from engine.voice.edits import VoiceEdits


@dataclass(frozen=True)
class Edits:
    room: RoomEdits = field(default_factory=RoomEdits)
    voice: VoiceEdits = field(default_factory=VoiceEdits)
    score: ScoreEdits = field(default_factory=ScoreEdits)

    def with_room(self, **changes: Any) -> "Edits":
        return replace(self, room=replace(self.room, **changes))

    def with_voice(self, **changes: Any) -> "Edits":
        return replace(self, voice=replace(self.voice, **changes))

    def with_score(self, **changes: Any) -> "Edits":
        return replace(self, score=replace(self.score, **changes))
