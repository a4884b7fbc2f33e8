"""`secco remix`: one stem for each part of a score, or a new balance of them."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine.audio.writer import check_audio_outputs, write_audio
from engine.errors import FileError, SettingError
from engine.files import check_outputs, make_folder
from engine.mixer.edits import MixEdits, Strip
from engine.mixer.stem_files import stem_paths
from engine.mixer.strips import Lane, lanes_of, with_staves, with_strip
from engine.project.edits import Edits
from engine.project.render import render, render_stems
from engine.project.song import Song
from engine.score.reader import read_score
from engine.score.score import Score
from studio.commands.aligning import aligned
from studio.commands.console import say_all, showing
from studio.commands.reading import read_while_warming_up

EXAMPLE = "secco remix quartet.flac quartet.mxl --gain viola=6 --mute 1 -o practice.flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("audio", type=Path, metavar="AUDIO", help="the recording")
    parser.add_argument("score", type=Path, metavar="SCORE", help="its score, as MIDI or MusicXML")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="the new balance")
    parser.add_argument("--stems", type=Path, metavar="DIR", help="a folder for the parts as recorded, one .wav each")
    for flag, metavar, text in (
        ("--gain", "PART=DB", "turn a part up or down; PART is its name or its number"),
        ("--pan", "PART=P", "move a part, from -1 (left) to 1 (right)"),
        ("--mute", "PART", "leave a part out"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=metavar, help=text)
    parser.add_argument(
        "--staves", action="store_true", help='treat each staff as a part, named like "Piano (upper)" or 2.1'
    )
    parser.add_argument(
        "--outside", action="store_true", help='keep talk and applause apart, as "Outside the score", numbered last'
    )


def run(options: argparse.Namespace) -> int:
    if not (options.output or options.stems):
        raise SettingError("There is nothing to write: give -o OUT, --stems DIR or both.")
    if not options.output and (options.gain or options.pan or options.mute):
        raise SettingError("A new balance needs -o OUT. Stems are always written as they were recorded.")
    inputs = [options.audio, options.score]
    check_audio_outputs([options.output])
    score = read_score(options.score)
    mix = _mix_of(options, score)
    paths = stem_paths(options.stems, lanes_of(score, mix)) if options.stems else []
    is_new = options.stems and not options.stems.exists()
    if options.stems and not (is_new or options.stems.is_dir()):
        raise FileError(options.stems, "is a file, but the stems need a folder")
    if not (is_new and options.output and options.output.parent == options.stems):
        check_outputs([options.output, *([] if is_new else paths)], inputs)
    with showing("Reading") as progress:
        recording = read_while_warming_up(options.audio, progress)
    say_all(recording.notices)
    check_audio_outputs([options.output], recording)
    if options.pan and recording.audio.channels == 1:
        raise FileError(options.audio, "is mono, so there is nowhere to pan to")
    song = aligned(Song(recording, edits=replace(Edits().with_new_score(score), mix=mix)), options.score)
    outputs = {options.output: render(song)} if options.output else {}
    if options.stems:
        make_folder(options.stems)
        check_outputs([options.output, *paths], inputs)
        outputs |= zip(paths, render_stems(song).values(), strict=True)
    with showing("Separating") as progress:
        say_all(write_audio(outputs, recording, progress))
    return 0


def _mix_of(options: argparse.Namespace, score: Score) -> MixEdits:
    mix = MixEdits(other=Strip() if options.outside else None)
    for part in range(len(score.parts)):
        mix = with_staves(mix, score, part, options.staves)
    settings: list[tuple[str, dict[str, Any]]] = [(name, {"mute": True}) for name in options.mute]
    settings += [_setting(text, "--gain", "gain_db") for text in options.gain]
    settings += [_setting(text, "--pan", "pan") for text in options.pan]
    for name, change in settings:
        for lane in _lanes_named(name, score, lanes_of(score, mix), options.score):
            mix = with_strip(mix, lane, **change)
    return mix


def _setting(text: str, flag: str, field: str) -> tuple[str, dict[str, Any]]:
    name, equals, number = text.rpartition("=")
    try:
        value = float(number if equals else "")
    except ValueError:
        raise SettingError(f"{flag} takes a part, = and a number, as in violin=-0.5, not {text!r}.") from None
    return name, {"mute": True} if (field, value) == ("gain_db", float("-inf")) else {field: value}


def _lanes_named(name: str, score: Score, lanes: tuple[Lane, ...], path: Path) -> list[Lane]:
    """A name comes before a number, and a part's name or number stands for all its staves."""
    wanted = name.strip().casefold()
    owners = [score.parts[lane.part].name if lane.kind == "part" else lane.name for lane in lanes]
    numbers = [str(lane.part + 1 if lane.kind == "part" else len(score.parts) + 1) for lane in lanes]
    labels = [
        number if lane.staff is None else f"{number}.{lane.staff + 1}"
        for lane, number in zip(lanes, numbers, strict=True)
    ]
    for spellings in ([lane.name for lane in lanes], owners, labels, numbers):
        if found := [lane for lane, spelling in zip(lanes, spellings, strict=True) if spelling.casefold() == wanted]:
            return found
    listing = ", ".join(f"{label} {lane.name}" for lane, label in zip(lanes, labels, strict=True))
    raise FileError(path, f"has no part called {name!r}; its parts are {listing}")
