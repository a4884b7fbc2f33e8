"""`secco separate`: stems that sum to the song."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.export_settings import STEMS_KEEP_LEVELS
from engine.audio.listing import recordings_in
from engine.errors import FileError, SettingError
from engine.files import check_outputs, is_folder, make_folder
from engine.jobs.batch import Batch, Task, plan
from engine.jobs.stems import voice_and_backing
from engine.jobs.voice import separation_edits
from engine.memo import Memo
from engine.mixer.stem import VOICE
from engine.mixer.stem_files import song_stem_paths
from engine.progress import Progress, share
from engine.project.analyses import analysed
from engine.project.edits import Edits
from engine.project.song import Song
from engine.project.stem_sources import source_of, stems_of
from engine.voice.separation.methods import METHODS
from studio.commands.console import say_all, showing
from studio.commands.many_files import add_batch_arguments, run_batch, suffix_for
from studio.commands.model_flag import add_model_argument, with_model_flag
from studio.commands.output_flags import add_output_arguments, export_settings, in_format
from studio.commands.reading import read_while_warming_up

EXAMPLE = "secco separate song.flac --stems stems --model htdemucs"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="IN", help="a song or, with --stems alone, several or a folder of them")
    add("--voice", type=Path, metavar="FILE", help="the lead voice")
    add("--backing", type=Path, metavar="FILE", help="all the rest")
    add("--stems", type=Path, metavar="DIR", help="a folder for every stem that the model gives, as IN-drums.wav")
    add_model_argument(parser)
    add("--method", choices=METHODS, default="auto", metavar="M", help=f"of the built-in model: {', '.join(METHODS)}")
    add_batch_arguments(parser)
    add_output_arguments(parser)


def run(options: argparse.Namespace) -> int:
    in_format(options, "voice", "backing")
    pair, settings = [options.voice, options.backing], export_settings(options)
    is_many = len(options.inputs) > 1 or is_folder(options.inputs[0])
    if is_many and any(pair):
        raise SettingError("--voice and --backing name one file each. For several songs, give --stems DIR alone.")
    if settings.loudness_lufs is not None:
        raise SettingError(STEMS_KEEP_LEVELS)
    if not (any(pair) or options.stems):
        raise SettingError("There is nothing to write: give --stems DIR, or --voice FILE and --backing FILE.")
    if options.stems and options.stems.is_file():
        raise FileError(options.stems, "is a file, but the stems need a folder")
    check_outputs([path for path in pair if path and path.parent != options.stems], options.inputs)
    edits = with_model_flag(separation_edits(options.method), options.model, needs_voice=any(pair))

    def stem_files(path: Path, name: str) -> list[Path]:
        suffix = suffix_for(options, path, {})
        return song_stem_paths(options.stems, name, stems_of(edits), edits.mix, suffix) if options.stems else []

    if is_many:
        tasks, recipe = plan(recordings_in(options.inputs), stem_files), ("separate", edits, settings, options.track)
        return run_batch(Batch(tasks, partial(_separate, options, edits), recipe), options)
    (path,) = options.inputs
    with showing("Separating") as progress:
        notices = _separate(options, edits, Task(path, tuple(stem_files(path, path.stem))), progress)
    say_all(notices)
    return 0


def _separate(options: argparse.Namespace, edits: Edits, task: Task, progress: Progress) -> list[str]:
    """The task's outputs are the files of --stems."""
    from engine.audio.writer import check_audio_outputs, write_audio

    pair, settings = [options.voice, options.backing], export_settings(options)
    recording = read_while_warming_up(task.input, share(progress, 0, 0.05), options.track, with_kernels=False)
    recording = replace(recording, is_stem=True)
    check_audio_outputs([*pair, *task.outputs], recording, settings)
    if options.stems:
        make_folder(options.stems)
        check_outputs([*pair, *task.outputs], [task.input])
    from engine.project.render import render_stems

    found = 0.9 if edits.stems.outputs else 0.4 if source_of(edits).analyses else 0.05
    song = Song(recording, edits=edits, memo=Memo.for_one_pass(recording.audio.rate * recording.audio.channels))
    song = analysed(song, source_of(edits).analyses, share(progress, 0.05, found))
    stems, heard = render_stems(song), Event()
    if VOICE in stems:
        stems[VOICE] = _watched(stems[VOICE], heard)
    outputs = dict(zip(task.outputs, stems.values(), strict=False))
    if any(pair):
        outputs |= {path: audio for path, audio in zip(pair, voice_and_backing(stems), strict=True) if path}
    notices = [*recording.notices, *write_audio(outputs, recording, share(progress, found, 1), settings)]
    is_unsung = VOICE in stems and not heard.is_set()
    return notices + [f"{task.input}: no singing was found"] * is_unsung


def _watched(stem: Audio, heard: Event) -> Audio:
    """Return the same sound, which sets `heard` once anything but silence is read from it."""

    def read(start: int, stop: int) -> Floats:
        samples = stem.read(start, stop)
        if samples.any():
            heard.set()
        return samples

    return replace(stem, source=read)
