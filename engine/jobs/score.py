"""Lining a score up with a recording, and getting at its notes and parts."""

from dataclasses import replace
from pathlib import Path

from engine.errors import Cancelled, FileError, SeccoError, SettingError
from engine.progress import Progress, silent
from engine.project.analyses import ALIGNMENT, analysed
from engine.project.edits import Edits
from engine.project.note_report import NoteReport
from engine.project.score_parts import PERFORMANCE, performance_of
from engine.project.song import Song
from engine.score.reader import read_score
from engine.score.score import Score
from engine.score.voices import OF_PART, single_lines, with_voices_apart


def aligned(song: Song, score_path: Path, progress: Progress = silent) -> Song:
    """Return the song with its score lined up. A refusal names both files."""
    try:
        return analysed(song, [ALIGNMENT], progress)
    except Cancelled:
        raise
    except SeccoError as error:
        raise FileError(score_path, f"cannot be aligned to {song.recording.path or 'the sound'}. {error}") from error


def score_of(path: Path, *, voices: bool = False) -> Score:
    score = read_score(path)
    return with_voices_apart(score) if voices else score


def note_report(song: Song, progress: Progress = silent) -> NoteReport:
    """Return how each note of the song's score is played."""
    song = analysed(song, [PERFORMANCE], progress)
    score, alignment, performance = song.edits.score.score, song.alignment, performance_of(song)
    assert score and alignment and performance
    return NoteReport(score, alignment, performance)


def on_part(edits: Edits, score_path: Path, name: str | int) -> Edits:
    """Turn edits of the lead voice into edits of a part of this score, or of a voice of its staves."""
    score = read_score(score_path)
    apart = with_voices_apart(score)
    wanted = str(name).strip().casefold()
    if all(part.name.casefold() != wanted for part in score.parts) and not wanted.isdecimal():
        score = apart
    try:
        number = score.parts_called(name)[0]
    except SettingError as error:
        raise FileError(score_path, str(error)) from error
    part = score.parts[number]
    if number not in single_lines(score):
        others = ", ".join(apart.parts[line].name for line in single_lines(apart))
        cause = "is drums" if part.is_drums else "plays chords"
        advice = f"those that play one note at a time are {others}" if others else "none plays one note at a time"
        raise FileError(score_path, f"has a part {part.name}, but it {cause} and cannot be edited; {advice}")
    line = OF_PART + part.name
    harmonies = tuple(replace(own, source=line) for own in edits.voice.harmonies)
    return edits.with_score(score=score).with_voice(curve_line=line, harmonies=harmonies)
