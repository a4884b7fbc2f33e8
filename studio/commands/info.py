"""`secco info`: what a recording or a score holds."""

import argparse
import json
from pathlib import Path

from engine.audio.reader import read_recording
from engine.errors import FileError
from engine.score.reader import EXTENSIONS, looks_like_score, read_score
from studio.commands.console import say_all, showing

EXAMPLE = "secco info song.flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording, or a MIDI or MusicXML score")


def run(options: argparse.Namespace) -> int:
    print(json.dumps(_describe(options.file)))
    return 0


def _describe(path: Path) -> dict[str, object]:
    if not looks_like_score(path):
        try:
            return _describe_recording(path)
        except FileError:
            if path.suffix.lower() not in EXTENSIONS:  # else it was meant as a score, so say why it is none
                raise
    score = read_score(path)
    return {"kind": "score", "parts": len(score.parts), "notes": len(score.notes), "seconds": round(score.seconds, 6)}


def _describe_recording(path: Path) -> dict[str, object]:
    with showing("Reading") as progress:
        recording = read_recording(path, progress)
    say_all(recording.notices)
    audio = recording.audio
    return {"kind": "audio", "rate": audio.rate, "channels": audio.channels, "seconds": round(audio.seconds, 6)}
