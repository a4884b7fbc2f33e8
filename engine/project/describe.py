"""What a recording or a score holds, in a few numbers."""

from pathlib import Path

from engine.audio.reader import read_recording
from engine.errors import FileError
from engine.progress import Progress, silent
from engine.score.reader import EXTENSIONS, looks_like_score, read_score

Facts = dict[str, str | int | float]


def describe_file(path: Path, progress: Progress = silent) -> tuple[Facts, tuple[str, ...]]:
    """Return the facts, and any notices about how the file was read."""
    if not looks_like_score(path):
        try:
            recording = read_recording(path, progress)
        except FileError:
            if path.suffix.lower() not in EXTENSIONS:  # else it was meant as a score, so say why it is none
                raise
        else:
            audio = recording.audio
            facts: Facts = {"kind": "audio", "rate": audio.rate, "channels": audio.channels}
            return facts | {"seconds": round(audio.seconds, 6)}, recording.notices
    score = read_score(path)
    facts = {"kind": "score", "parts": len(score.parts), "notes": len(score.notes)}
    return facts | {"seconds": round(score.seconds, 6)}, ()
