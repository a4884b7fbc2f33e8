"""What a user has done to one sung note. Everything is relative to the note, so that it moves with it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NoteEdit:
    shift_cents: float = 0.0
