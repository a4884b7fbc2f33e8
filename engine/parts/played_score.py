"""A score's notes as they are played, each still knowing which written note it is."""

from dataclasses import dataclass

from engine.arrays import Ints
from engine.score.score import Notes, Score
from engine.values import ArrayValue


@dataclass(frozen=True, eq=False)
class PlayedScore(ArrayValue):
    score: Score
    notes: Notes  # in the recording's time, at the pitch that is heard
    written: Ints  # for each, its index in the score's notes
