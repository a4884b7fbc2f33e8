"""`secco align`: find when each note of a score is played."""

import argparse
from pathlib import Path

from engine.alignment.exports import write_labels, write_map, write_retimed_midi
from engine.alignment.methods import METHODS
from engine.alignment.review import findings
from engine.alignment.tempo import SMOOTHINGS, write_tempo
from engine.errors import SettingError
from engine.files import check_outputs
from engine.jobs.score import aligned, note_report, score_of
from engine.project.edits import Edits
from engine.project.note_report import write_notes
from engine.project.song import Song
from engine.room.methods import METHODS as ROOM_METHODS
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
    parser.add_argument("--velocities", action="store_true", help="give the MIDI file the dynamics that were played")
    parser.add_argument("--notes", type=Path, metavar="PLAYED.csv", help="also write how each note was played")
    parser.add_argument("--voices", action="store_true", help="treat each voice of a staff as a part")
    parser.add_argument("--tempo", type=Path, metavar="TEMPO.csv", help="also write the tempo as played")
    parser.add_argument("--smoothing", choices=SMOOTHINGS, default="beat", help="what each tempo is the mean of")
    parser.add_argument(
        "--method", choices=METHODS, default="auto", metavar="M", help="one of %(choices)s; auto is the best"
    )
    parser.add_argument(
        "--dereverb", choices=ROOM_METHODS, metavar="METHOD", help="take the room out first, by one of %(choices)s"
    )


def run(options: argparse.Namespace) -> int:
    if options.velocities and not options.midi:
        raise SettingError("--velocities are those of the MIDI file, so it needs --midi.")
    outputs = [options.output, options.midi, options.labels, options.notes, options.tempo]
    check_outputs(outputs, [options.audio, options.score])
    score = score_of(options.score, voices=options.voices)
    with showing("Reading") as progress:
        recording = read_while_warming_up(options.audio, progress, with_scipy=False)
    say_all(recording.notices)
    edits = Edits().with_score(score=score, method=options.method, dereverb=options.dereverb)
    with showing("Aligning") as progress:
        song = aligned(Song(recording, edits=edits), options.score, progress)
    alignment, velocities = song.alignment, None
    assert alignment is not None
    if options.notes or options.velocities:
        with showing("Measuring each note") as progress:
            report = note_report(song, progress)
        velocities = report.velocities() if options.velocities else None
        if options.notes:
            write_notes(options.notes, report)
    write_map(options.output, score, alignment)
    if options.midi:
        write_retimed_midi(options.midi, score, alignment, velocities)
    if options.labels:
        write_labels(options.labels, score, alignment)
    if options.tempo:
        write_tempo(options.tempo, score, alignment, options.smoothing)
    say_all(finding.text for finding in findings(score, alignment, recording.audio.seconds))
    return 0
