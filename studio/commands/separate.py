"""`secco separate`: stems that sum to the song."""

import argparse
from pathlib import Path

from engine.errors import FileError, SettingError
from engine.files import check_outputs, make_folder
from engine.jobs.stems import voice_and_backing
from engine.jobs.voice import separation_edits
from engine.mixer.stem_files import song_stem_paths
from engine.progress import share
from engine.project.analyses import analysed
from engine.project.song import Song
from engine.project.stem_sources import source_of, stems_of
from engine.voice.separation.methods import METHODS
from studio.commands.console import say_all, showing
from studio.commands.model_flag import add_model_argument, with_model_flag
from studio.commands.reading import read_while_warming_up
from studio.terminal import say

EXAMPLE = "secco separate song.flac --stems stems --model htdemucs"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="a song")
    add("--voice", type=Path, metavar="FILE", help="the lead voice")
    add("--backing", type=Path, metavar="FILE", help="all the rest")
    add("--stems", type=Path, metavar="DIR", help="a folder for every stem that the model gives, as IN-drums.wav")
    add_model_argument(parser)
    add("--method", choices=METHODS, default="auto", metavar="M", help=f"of the built-in model: {', '.join(METHODS)}")


def run(options: argparse.Namespace) -> int:
    pair = [options.voice, options.backing]
    if not (any(pair) or options.stems):
        raise SettingError("There is nothing to write: give --stems DIR, or --voice FILE and --backing FILE.")
    if options.stems and options.stems.is_file():
        raise FileError(options.stems, "is a file, but the stems need a folder")
    check_outputs([path for path in pair if path and path.parent != options.stems], [options.input])
    edits = with_model_flag(separation_edits(options.method), options.model, needs_voice=any(pair))
    from engine.audio.writer import check_audio_outputs, write_audio

    with showing("Separating") as progress:
        recording = read_while_warming_up(options.input, share(progress, 0, 0.05))
        check_audio_outputs(pair, recording)
        paths = []
        if options.stems:
            make_folder(options.stems)
            paths = song_stem_paths(options.stems, options.input.stem, stems_of(edits), edits.mix)
            check_outputs([*pair, *paths], [options.input])
        from engine.project.render import render_stems

        found = 0.9 if edits.stems.outputs else 0.4
        song = analysed(Song(recording, edits=edits), source_of(edits).analyses, share(progress, 0.05, found))
        stems = render_stems(song)
        outputs = dict(zip(paths, stems.values(), strict=False))
        if any(pair):
            outputs |= {path: audio for path, audio in zip(pair, voice_and_backing(stems), strict=True) if path}
        notices = write_audio(outputs, recording, share(progress, found, 1))
    say_all([*recording.notices, *notices])
    if song.melody and not song.melody.contour.voiced.any():
        say(f"{options.input}: no singing was found")
    return 0
