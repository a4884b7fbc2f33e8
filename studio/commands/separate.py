"""`secco separate`: the voice and the backing, as two stems that sum to the song."""

import argparse
from pathlib import Path

from engine.files import check_outputs
from engine.memo import Memo
from engine.progress import share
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
    from engine.audio.writer import check_audio_outputs, write_audio

    with showing("Separating") as progress:
        recording = read_while_warming_up(options.input, share(progress, 0, 0.05))
        check_audio_outputs([options.voice, options.backing], recording)
        from engine.voice.pitch.analysis import find_melody
        from engine.voice.separation.separator import voice_and_backing, voice_separator

        audio, memo = recording.audio, Memo()
        melody = find_melody(audio, method=METHODS[options.method].pitch_method, progress=share(progress, 0.05, 0.4))
        voice, backing = voice_and_backing(
            voice_separator(audio, melody.contour, memo, method=options.method), audio, memo
        )
        notices = write_audio({options.voice: voice, options.backing: backing}, recording, share(progress, 0.4, 1))
    say_all([*recording.notices, *notices])
    if not melody.contour.voiced.any():
        say(f"{options.input}: no singing was found")
    return 0
