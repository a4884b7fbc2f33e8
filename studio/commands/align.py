"""`secco align`: find when each note of a score is played."""

import argparse
from pathlib import Path

from engine.alignment.align import align
from engine.alignment.exports import write_labels, write_map, write_retimed_midi
from engine.alignment.methods import METHODS
from engine.alignment.review import findings
from engine.audio.audio import Audio
from engine.audio.reader import read_recording
from engine.errors import FileError, SeccoError
from engine.files import check_outputs
from engine.memo import Memo
from engine.room.analysis import analyse_room
from engine.room.edits import RoomEdits
from engine.room.methods import METHODS as ROOM_METHODS
from engine.room.render import with_room
from engine.score.reader import read_score
from studio.commands.console import say_all, showing

EXAMPLE = "secco align quartet.flac quartet.mxl -o map.csv --midi played.mid"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("audio", type=Path, metavar="AUDIO", help="the recording")
    parser.add_argument("score", type=Path, metavar="SCORE", help="its score, as MIDI or MusicXML")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MAP.csv", help="when each onset is played")
    parser.add_argument("--midi", type=Path, metavar="FILE", help="also write the score retimed to the recording")
    parser.add_argument(
        "--labels", type=Path, metavar="FILE", help="also write the beats: .txt for Audacity, .csv for Sonic Visualiser"
    )
    parser.add_argument(
        "--method", choices=METHODS, default="auto", metavar="M", help="one of %(choices)s; auto is the best"
    )
    parser.add_argument(
        "--dereverb", choices=ROOM_METHODS, metavar="METHOD", help="take the room out first, by one of %(choices)s"
    )


def run(options: argparse.Namespace) -> int:
    check_outputs([options.output, options.midi, options.labels], [options.audio, options.score])
    score = read_score(options.score)
    with showing("Reading") as progress:
        recording = read_recording(options.audio, progress)
    say_all(recording.notices)
    memo = Memo()
    audio = _dried(recording.audio, options.dereverb, memo) if options.dereverb else recording.audio
    with showing("Aligning") as progress:
        try:
            alignment = align(audio, score, method=options.method, memo=memo, progress=progress)
        except SeccoError as error:
            raise FileError(options.score, f"cannot be aligned to {options.audio}. {error}") from error
    for path, write in (
        (options.output, write_map),
        (options.midi, write_retimed_midi),
        (options.labels, write_labels),
    ):
        if path:
            write(path, score, alignment)
    say_all(finding.text for finding in findings(score, alignment, audio.seconds))
    return 0


def _dried(audio: Audio, method: str, memo: Memo) -> Audio:
    edits = RoomEdits(amount=1.0, method=method)
    with showing("Learning the room") as progress:
        return with_room(audio, analyse_room(audio, edits, progress), edits, memo)
