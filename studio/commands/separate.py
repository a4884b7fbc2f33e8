"""`secco separate`: the voice and the backing, as two stems that sum to the song."""

import argparse
from pathlib import Path

from engine.files import check_outputs
from engine.jobs.voice import melody_of, separation_edits
from engine.progress import share
from engine.project.analyses import analysed
from engine.project.song import Song
from engine.project.stem_sources import source_of
from engine.voice.separation.methods import METHODS
from studio.commands.console import say_all, showing
from studio.commands.reading import read_while_warming_up
from studio.terminal import say

EXAMPLE = "secco separate song.flac --voice voice.wav --backing backing.wav"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="a song")
    add("--voice", required=True, type=Path, metavar="FILE", help="the lead voice")
    add("--backing", required=True, type=Path, metavar="FILE", help="all the rest")
    add("--method", choices=METHODS, default="auto", metavar="M", help=", ".join(METHODS))


def run(options: argparse.Namespace) -> int:
    check_outputs([options.voice, options.backing], [options.input])
    edits = separation_edits(options.method)
    from engine.audio.writer import check_audio_outputs, write_audio

    with showing("Separating") as progress:
        recording = read_while_warming_up(options.input, share(progress, 0, 0.05))
        check_audio_outputs([options.voice, options.backing], recording)
        from engine.project.render import render_stems

        song = analysed(Song(recording, edits=edits), source_of(edits).analyses, share(progress, 0.05, 0.4))
        voice, backing = render_stems(song).values()
        notices = write_audio({options.voice: voice, options.backing: backing}, recording, share(progress, 0.4, 1))
    say_all([*recording.notices, *notices])
    if not melody_of(song).contour.voiced.any():
        say(f"{options.input}: no singing was found")
    return 0
