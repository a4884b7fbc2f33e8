"""`secco align`: find when each note of a score is played."""

import argparse
from pathlib import Path

from engine.alignment.exports import write_labels, write_map, write_retimed_midi
from engine.alignment.methods import METHODS
from engine.alignment.review import findings
from engine.files import check_outputs
from engine.jobs.score import aligned
from engine.project.edits import Edits
from engine.project.song import Song
from engine.room.methods import METHODS as ROOM_METHODS
from engine.score.reader import read_score
from studio.commands.console import say_all, showing
from studio.commands.reading import read_while_warming_up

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
        recording = read_while_warming_up(options.audio, progress)
    say_all(recording.notices)
    edits = Edits().with_score(score=score, method=options.method, dereverb=options.dereverb)
    with showing("Aligning") as progress:
        alignment = aligned(Song(recording, edits=edits), options.score, progress).alignment
    assert alignment is not None
    for path, write in (
        (options.output, write_map),
        (options.midi, write_retimed_midi),
        (options.labels, write_labels),
    ):
        if path:
            write(path, score, alignment)
    say_all(finding.text for finding in findings(score, alignment, recording.audio.seconds))
    return 0
