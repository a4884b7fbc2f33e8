"""`secco remix`: one stem for each part of a score, a new balance of them, or practice tracks."""

import argparse
from dataclasses import replace
from pathlib import Path

from engine.audio.export_settings import STEMS_KEEP_LEVELS
from engine.audio.writer import check_audio_outputs, write_audio
from engine.errors import FileError, SettingError
from engine.files import check_outputs, make_folder
from engine.jobs.mix import Setting, remix_edits
from engine.jobs.practice import practice_edits, practice_tracks, track_paths
from engine.jobs.score import aligned
from engine.mixer.stem_files import stem_paths
from engine.practice.tracks import KINDS
from engine.project.analyses import analysed
from engine.project.export_model import export_model
from engine.project.needed_analyses import heard_analyses
from engine.project.render import render_stems, render_whole
from engine.project.song import Song
from engine.project.stem_sources import stems_of
from studio.commands.console import say_all, showing
from studio.commands.many_files import suffix_for
from studio.commands.output_flags import add_output_arguments, export_settings, in_format
from studio.commands.reading import read_while_warming_up
from studio.commands.stretch import add_speed_and_key

EXAMPLE = "secco remix quartet.flac quartet.mxl --gain viola=6 --mute 1 -o practice.flac"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("audio", type=Path, metavar="AUDIO", help="the recording")
    parser.add_argument("score", type=Path, metavar="SCORE", help="its score, as MIDI or MusicXML")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="the new balance")
    parser.add_argument("--stems", type=Path, metavar="DIR", help="a folder for the parts as recorded, one file each")
    parser.add_argument("--practice", type=Path, metavar="DIR", help="a folder for a practice track for each part")
    parser.add_argument("--kind", choices=KINDS, help="how the part stands in its practice track; by default forward")
    add_speed_and_key(parser)
    for flag, metavar, text in (
        ("--gain", "PART=DB", "turn a part up or down; PART is its name or its number"),
        ("--pan", "PART=P", "move a part, from -1 (left) to 1 (right)"),
        ("--mute", "PART", "leave a part out"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=metavar, help=text)
    parser.add_argument(
        "--staves", action="store_true", help='treat each staff as a part, named like "Piano (upper)" or 2.1'
    )
    parser.add_argument("--voices", action="store_true", help="treat each voice of a staff as a part, as in a hymn")
    parser.add_argument(
        "--outside", action="store_true", help='keep talk and applause apart, as "Outside the score", numbered last'
    )
    add_output_arguments(parser)


def run(options: argparse.Namespace) -> int:
    if not (options.output or options.stems or options.practice):
        raise SettingError("There is nothing to write: give -o OUT, --stems DIR or --practice DIR.")
    if options.kind and not options.practice:
        raise SettingError("--kind is for practice tracks, so it needs --practice DIR.")
    practice = practice_edits(options.speed, options.semitones, click=options.click, count_in_bars=options.count_in)
    if not options.output and (options.gain or options.pan or options.mute):
        raise SettingError("A new balance needs -o OUT. Stems are always written as they were recorded.")
    in_format(options, "output")
    inputs, settings, suffix = (
        [options.audio, options.score],
        export_settings(options),
        suffix_for(options, options.audio, {}),
    )
    if settings.loudness_lufs is not None and not (options.output or options.practice):
        raise SettingError(STEMS_KEEP_LEVELS)
    check_audio_outputs([options.output])
    edits = remix_edits(
        options.score, _settings(options), staves=options.staves, outside=options.outside, voices=options.voices
    )
    edits, kind = replace(edits, practice=practice), options.kind or "forward"
    paths = stem_paths(options.stems, stems_of(edits)) if options.stems else []
    tracks = track_paths(options.practice, edits, kind) if options.practice else []
    paths, tracks = ([path.with_suffix(suffix) for path in own] for own in (paths, tracks))
    for folder, content in ((options.stems, "stems"), (options.practice, "practice tracks")):
        if folder and folder.exists() and not folder.is_dir():
            raise FileError(folder, f"is a file, but the {content} need a folder")
    new_folders = [folder for folder in (options.stems, options.practice) if folder and not folder.exists()]
    written = [path for path in (options.output, *paths, *tracks) if path]
    check_outputs([path for path in written if path.parent not in new_folders], inputs)
    with showing("Reading") as progress:
        recording = read_while_warming_up(options.audio, progress, options.track)
    say_all(recording.notices)
    check_audio_outputs(written, export_model(Song(recording, edits=edits)), settings)
    if options.pan and recording.audio.channels == 1:
        raise FileError(options.audio, "is mono, so there is nowhere to pan to")
    with showing("Aligning") as progress:
        song = aligned(Song(recording, edits=edits), options.score, progress)
        song = analysed(song, heard_analyses(song))
    outputs = {options.output: render_whole(song)} if options.output else {}
    for folder in new_folders:
        make_folder(folder)
    check_outputs(written, inputs)
    if options.stems:
        outputs |= zip(paths, render_stems(song).values(), strict=True)
    if options.practice:
        outputs |= zip(tracks, practice_tracks(song, kind).values(), strict=True)
    with showing("Separating") as progress:
        like = replace(export_model(song), is_stem=True)
        say_all(write_audio(outputs, like, progress, settings, mixes=[options.output, *tracks]))
    return 0


def _settings(options: argparse.Namespace) -> list[Setting]:
    settings: list[Setting] = [(name, {"mute": True}) for name in options.mute]
    settings += [_setting(text, "--gain", "gain_db") for text in options.gain]
    return settings + [_setting(text, "--pan", "pan") for text in options.pan]


def _setting(text: str, flag: str, field: str) -> Setting:
    name, equals, number = text.rpartition("=")
    try:
        value = float(number if equals else "")
    except ValueError:
        raise SettingError(f"{flag} takes a part, = and a number, as in violin=-0.5, not {text!r}.") from None
    return name, {field: value}
