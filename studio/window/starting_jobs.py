"""The jobs that the welcome screen offers, in a musician's words."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StartingJob:
    title: str
    tool: str
    next_step: str  # said once the song is open
    needs_score: bool = False


STARTING_JOBS = (
    StartingJob("Fix a sung note", "Voice", "Drag a note up or down, or double-click it to put it in tune."),
    StartingJob("Make a karaoke track", "Mix", "Click Karaoke, listen, and then export the mix."),
    StartingJob("Take out the echo", "Room", "Press Space, and drag the amount towards Dry."),
    StartingJob(
        "Practise with a score", "Score", "Drag along the bars to select some, and press L to loop them.", True
    ),
)
