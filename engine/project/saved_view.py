"""Where the user was in a project. It is saved with it, but is no edit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SavedView:
    """The window brings each value into range, and passes over a tool that it does not have."""

    tool: str
    times_s: tuple[float, float]  # at the canvas's left and right edges
    pitches: tuple[float, float]  # at its bottom and top, as MIDI numbers
    playhead_s: float = 0.0
    selection_s: tuple[float, float] | None = None
    is_looping: bool = False
