"""`secco dereverb`: turn the room down or up, in one recording or many."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from engine.audio.formats import FORMATS, SOUND_FORMATS
from engine.audio.listing import recordings_in
from engine.curve_times import outside_notices
from engine.errors import FileError, SettingError
from engine.files import check_outputs
from engine.jobs.batch import Batch, Task, plan
from engine.jobs.room import check_tail, room_song
from engine.memo import Memo
from engine.progress import Progress, share
from engine.project.room_stage import found_reverb, measured_room
from engine.room.analysis import RoomAnalysis
from engine.room.edits import TAIL_FACTOR_RANGE, USUAL_MADE_LEVEL, MadeRoom, RoomEdits
from engine.room.methods import METHODS
from engine.tables import read_table
from studio.commands.console import say_all, showing
from studio.commands.many_files import add_batch_arguments, is_batch, run_batch, settings_for, suffix_for
from studio.commands.output_flags import add_output_arguments, export_settings, in_format
from studio.commands.reading import read_while_warming_up

EXAMPLE = "secco dereverb concert.flac -o drier.flac --amount 0.8"
# Scripts count on release 0.1's names: a file that is listed gives a WAV, unless it is in one of these formats.
KEPT_WHEN_LISTED = {suffix: own for suffix, own in SOUND_FORMATS.items() if suffix not in (".m4a", ".opus")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    usual = RoomEdits()
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="IN", help="a recording, several, or a folder of them")
    add("-o", "--output", required=True, type=Path, metavar="OUT", help="the result, or a folder for the results")
    amount = parser.add_mutually_exclusive_group().add_argument
    amount("--amount", type=float, default=1.0, metavar="A", help="from -1 (more room) to 1.5; 1, the default, is dry")
    amount("--curve", type=Path, metavar="CSV", help="the amount over time: a table of time_s,amount")
    add("--reverb", type=Path, metavar="FILE", help="also write the reverb alone (to a folder, if OUT is one)")
    add("--tail", type=float, metavar="SECONDS", help="the room's decay time, if not the one measured")
    add(
        "--bands",
        nargs=4,
        type=float,
        default=usual.band_strengths,
        metavar=("LOW", "LOW_MID", "HIGH_MID", "HIGH"),
        help="strengths from 0 to 2, for the bands that meet at 500, 1500 and 4000 Hz",
    )
    add(
        "--smoothing",
        type=float,
        default=usual.smoothing_s,
        metavar="SECONDS",
        help="from 0.06 (follows attacks) to 0.3 (flutters less); %(default)s by default",
    )
    add("--learn", nargs=2, type=float, metavar=("START", "END"), help="learn the room from these seconds only")
    add("--treat-as-reverberant", action="store_true", help="treat it in full even if it reads as dry")
    add("--made-room", type=float, default=0.0, metavar="LEVEL", help="add a synthetic room, at a level from 0 to 1")
    add(
        "--made-tail",
        type=float,
        default=usual.made_room.t60_s,
        metavar="SECONDS",
        help="the made room's decay time, from 0.2 to 6; %(default)s by default",
    )
    another = parser.add_mutually_exclusive_group().add_argument
    another(
        "--response", type=Path, metavar="FILE", help="add the room of this impulse response, at --made-room or 0.3"
    )
    another("--room-of", type=Path, metavar="FILE", help="add the room that is measured in this other recording")
    add(
        "--noise",
        type=float,
        default=0.0,
        metavar="N",
        help="also lower steady noise and hum, from 0 (not at all) to 1",
    )
    add("--noise-from", nargs=2, type=float, metavar=("START", "END"), help="these seconds hold only the noise")
    add("--only", metavar="STEM", help="treat one stem, such as voice or backing, and leave the others' reverb")
    add("--method", choices=METHODS, default="auto", metavar="M", help=", ".join(METHODS))
    add_batch_arguments(parser)
    add_output_arguments(parser)


def run(options: argparse.Namespace) -> int:
    settings, edits = export_settings(options), _edits(options)
    others = [options.curve, options.response, options.room_of]
    if is_batch(options):
        tasks = plan(recordings_in(options.inputs), partial(_outputs, options))
        recipe = ("dereverb", edits, options.tail, settings, options.track)
        return run_batch(Batch(tasks, partial(_treat, options, edits, True), recipe, others), options)
    in_format(options, "output", "reverb")
    task = Task(options.inputs[0], tuple(filter(None, (options.output, options.reverb))))
    check_outputs(task.outputs, [task.input, *others])
    with showing(task.input.name) as progress:
        notices = _treat(options, edits, False, task, progress)
    say_all(notices)
    return 0


def _edits(options: argparse.Namespace) -> RoomEdits:
    edits = RoomEdits(
        amount=options.amount,
        band_strengths=tuple(options.bands),
        smoothing_s=options.smoothing,
        treat_as_reverberant=options.treat_as_reverberant,
        learn_span_s=options.learn and tuple(options.learn),
        made_room=_made_room(options),
        method=options.method,
        only=options.only,
        noise=options.noise,
        noise_span_s=options.noise_from and tuple(options.noise_from),
    )
    check_tail(options.tail)
    if not edits.is_adjustable and (options.tail or edits.smoothing_s != RoomEdits().smoothing_s):
        raise SettingError(f"--tail and --smoothing belong to the method auto, not to {edits.method}.")
    if options.curve is None:
        return edits
    table = read_table(options.curve, ("time_s", "amount"))
    try:
        return replace(edits, curve=tuple(zip(table["time_s"].tolist(), table["amount"].tolist(), strict=True)))
    except SettingError as error:
        raise FileError(options.curve, str(error)) from error


def _made_room(options: argparse.Namespace) -> MadeRoom:
    made, path = MadeRoom(options.made_room, options.made_tail), options.response or options.room_of
    if path is None:
        return made
    from engine.audio.reader import read_recording
    from engine.room.other_rooms import response_in, room_of

    other = read_recording(path)
    say_all(other.notices)
    found = room_of(other) if options.room_of else MadeRoom(USUAL_MADE_LEVEL, response=response_in(other))
    return replace(found, level=made.level or found.level)


def _outputs(options: argparse.Namespace, path: Path, name: str) -> list[Path]:
    suffix = suffix_for(options, path, KEPT_WHEN_LISTED if path in options.inputs else FORMATS)
    return [
        options.output / f"{name}{suffix}",
        *([options.reverb / f"{name}-reverb{suffix}"] if options.reverb else []),
    ]


def _treat(options: argparse.Namespace, edits: RoomEdits, is_many: bool, task: Task, progress: Progress) -> list[str]:
    from engine.audio.writer import check_audio_outputs, write_audio
    from engine.project.render import render

    path, (output, *reverb) = task.input, task.outputs
    recording = read_while_warming_up(path, share(progress, 0.0, 0.1), options.track)
    settings = settings_for(options, output, recording, is_many=is_many)
    check_audio_outputs(task.outputs, recording, settings)
    measuring = share(progress, 0.1, 0.5)
    song = room_song(recording, edits, tail_s=options.tail, always_measure=bool(reverb), progress=measuring)
    song = replace(song, memo=Memo.for_one_pass(recording.audio.rate * recording.audio.channels))
    remarks = _remarks(room, song.edits.room) if (room := measured_room(song)) else []
    times_s, amounts = np.array(edits.curve).reshape(-1, 2).T
    remarks += outside_notices(times_s, amounts != edits.amount_at(0), song.audio.seconds)
    outputs = {reverb[0]: layer} if reverb and (layer := found_reverb(song)) else {}
    outputs[output] = render(song)
    notices = write_audio(outputs, recording, share(progress, 0.5, 1.0), settings, mixes=[output])
    return [*recording.notices, *(f"{path}: {remark}" for remark in remarks), *notices]


def _remarks(analysis: RoomAnalysis, edits: RoomEdits) -> list[str]:
    if not analysis.models:
        return ["is silent or too short to learn a room from, so no reverb was found"]
    remarks = []
    if analysis.reads_as_dry and edits.is_adjustable and not edits.treat_as_reverberant:
        remarks.append("reads as dry, so little or no reverb was found; try --treat-as-reverberant or --made-room")
    if edits.tail_factor in TAIL_FACTOR_RANGE:
        tail_s = edits.tail_factor * analysis.t60_s
        remarks.append(
            f"the tail measures about {analysis.t60_s:.2g} s, so it can be set no further than {tail_s:.2g} s"
        )
    return remarks
