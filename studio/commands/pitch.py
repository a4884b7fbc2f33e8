"""`secco pitch`: the lead voice's contour and notes."""

import argparse
from pathlib import Path

from engine.audio.audio import Audio
from engine.errors import FileError, SeccoError, SettingError
from engine.files import check_outputs
from engine.progress import Progress, share
from engine.score.score import Notes, Score
from engine.voice.exports import write_contour, write_notes
from engine.voice.pitch.guide import sung_part
from engine.voice.pitch.methods import METHODS
from studio.commands.console import say, say_all, showing
from studio.commands.singer import add_stem_argument, load_stem, read_song

EXAMPLE = "secco pitch song.flac -o f0.csv --notes notes.mid"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="a song, or a voice alone")
    add("-o", "--output", required=True, type=Path, metavar="F0.csv", help="time_s,f0_hz,voiced,confidence")
    add("--notes", type=Path, metavar="NOTES.csv", help="also write the notes; as MIDI if the name ends in .mid")
    add("--score", type=Path, help="line this score up with IN, and follow its sung part")
    add("--part", help="the sung part's name or number; by default the one that is most plainly sung")
    add_stem_argument(parser)
    add("--method", choices=METHODS, default="auto", metavar="M", help=", ".join(METHODS))


def run(options: argparse.Namespace) -> int:
    check_outputs([options.output, options.notes], [options.input, options.score, options.stem])
    if options.part is not None and options.score is None:
        raise SettingError("--part names a part of a score, so it needs --score.")
    sung = options.score and _read_sung_part(options.score, options.part)
    with showing("Finding the singer") as progress:
        recording = read_song(options.input, share(progress, 0, 0.1))
        from engine.voice.pitch.analysis import find_melody

        stem = load_stem(options.stem, recording.audio, share(progress, 0.1, 0.2))
        guide = sung and _played(recording.audio, options.score, *sung, share(progress, 0.2, 0.5))
        finding = share(progress, 0.5 if sung else 0.2, 1)
        melody = find_melody(recording.audio, method=options.method, stem=stem, guide=guide, progress=finding)
    write_contour(options.output, melody.contour)
    if options.notes:
        write_notes(options.notes, melody)
    say_all(recording.notices)
    if not melody.notes:
        say(f"{options.input}: no singing was found")
    return 0


def _read_sung_part(path: Path, name: str | None) -> tuple[Score, int]:
    from engine.score.reader import read_score

    score = read_score(path)
    try:
        part = sung_part(score) if name is None else _part_named(score, name)
    except SeccoError as error:
        raise FileError(path, str(error)) from error
    if score.parts[part].is_drums:
        raise FileError(path, f"part {part + 1}, {score.parts[part].name}, is drums, which cannot be sung")
    if name is None and len(score.parts) > 1:
        say(f"following part {part + 1}, {score.parts[part].name}; choose another with --part")
    return score, part


def _part_named(score: Score, name: str) -> int:
    for names in ([part.name.casefold() for part in score.parts], [str(n + 1) for n in range(len(score.parts))]):
        if name.strip().casefold() in names:
            return names.index(name.strip().casefold())
    listing = ", ".join(f"{number} {part.name}" for number, part in enumerate(score.parts, 1))
    raise SettingError(f"has no part {name!r}; its parts are {listing}")


def _played(audio: Audio, path: Path, score: Score, part: int, progress: Progress) -> Notes:
    from engine.alignment.align import align
    from engine.alignment.alignment import WrongScore, played_notes

    try:
        played = played_notes(score, align(audio, score, progress=progress))
    except WrongScore as error:
        raise FileError(path, str(error)) from error
    return played[played.part == part]
