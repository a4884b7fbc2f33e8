"""Secco from Python: the command line's jobs over arrays and files. docs/python.md has examples.

This module is the whole public interface; `engine` and `studio` are internal. Nothing here imports Qt.
Bad input raises `SeccoError`, and what the command line would print as a notice is a `UserWarning`.
"""

import inspect
import os
import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    from engine import SECCO_ENGINE as _  # noqa: F401
except ImportError as error:
    _other = getattr(sys.modules.get("engine"), "__file__", None) or "Another module named engine"
    raise ImportError(
        f"{_other} hides Secco's own package, `engine`. Rename it, or take its folder off sys.path."
    ) from error

from engine import VERSION
from engine import arguments as _check
from engine.alignment.onsets import played_onsets
from engine.audio.audio import Audio
from engine.audio.decoding import check_limits
from engine.audio.export_settings import ExportSettings, sample_format_of
from engine.audio.formats import suffix_of
from engine.audio.loudness_meter import measure_loudness
from engine.audio.reader import read_recording
from engine.audio.recording import Recording
from engine.audio.writer import write_audio
from engine.errors import SeccoError, SettingError
from engine.files import check_outputs
from engine.jobs import practice as _practice
from engine.jobs.mix import remix_edits
from engine.jobs.presets import preset_batch
from engine.jobs.room import room_song
from engine.jobs.score import aligned, note_report, on_part, score_of
from engine.jobs.stems import voice_and_backing, with_model
from engine.jobs.voice import melody_of, pitch_edits, separation_edits, shift_edits, tuned, tuning_key, with_vocal_stem
from engine.memo import Memo
from engine.project.analyses import analysed
from engine.project.describe import describe_file
from engine.project.edits import Edits
from engine.project.export_model import export_model
from engine.project.needed_analyses import heard_analyses
from engine.project.open_save import open_song
from engine.project.presets import Preset, find_preset
from engine.project.render import render_stems, render_whole
from engine.project.song import Song
from engine.project.unmoved_notes import unmoved_notes, unmoved_notices
from engine.room.edits import RoomEdits
from engine.score.reader import read_score
from engine.stems.catalogue import CATALOGUE, pretrained
from engine.stems.download import download as fetch_model
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.editing.time_map import TimeMap

__version__ = VERSION
__all__ = [
    "Alignment",
    "Beats",
    "Pitch",
    "PlayedNotes",
    "SeccoError",
    "Sound",
    "align",
    "apply_preset",
    "batch",
    "dereverb",
    "find_beats",
    "find_pitch",
    "info",
    "load",
    "loudness",
    "measure_notes",
    "models",
    "practice_tracks",
    "remix",
    "render",
    "separate",
    "shift_pitch",
    "shift_time",
    "split_parts",
    "split_stems",
    "stretch",
    "tune",
]

_File = str | os.PathLike[str]


class Sound:
    """Samples with their rate. It never changes. One that a job returns is worked out as it is read or saved."""

    def __init__(self, samples: ArrayLike, rate: int) -> None:
        """Copy floating-point samples, full scale 1, shaped (frames, channels) or (frames,)."""
        values, hertz = _check.as_samples(samples), _check.as_number("rate", rate)
        if not (hertz > 0 and hertz.is_integer()):
            raise SettingError(f"The rate must be a whole number of hertz, not {rate}.")
        check_limits(Path("The array"), int(hertz), values.shape[1], len(values) / hertz)
        self._recording = Recording(Audio.of(values, int(hertz)))
        self._sources: tuple[Path, ...] = ()  # absolute, since the working directory may change before it is saved

    def __reduce__(self) -> tuple[object, ...]:
        """A pickle holds the samples, worked out in full, so that another process needs no file or analysis."""
        facts = {name: value for name, value in vars(self._recording).items() if name != "audio"}
        return _unpickled, (self._recording.audio.samples(), self.rate, facts, self._sources)

    def __repr__(self) -> str:
        return f"<Sound: {self.seconds:.2f} s, {self.channels} ch, {self.rate} Hz>"

    @property
    def rate(self) -> int:
        return self._recording.audio.rate

    @property
    def channels(self) -> int:
        return self._recording.audio.channels

    @property
    def seconds(self) -> float:
        return self._recording.audio.seconds

    def read(self, start_s: float = 0.0, end_s: float | None = None) -> NDArray[np.float32]:
        """Return a new (frames, channels) array of this span, by default of the whole."""
        end_s = self.seconds if end_s is None else _check.as_number("end_s", end_s)
        span_s = np.clip([_check.as_number("start_s", start_s), end_s], 0, self.seconds)
        return self._recording.audio.read(*(round(time_s * self.rate) for time_s in span_s.tolist())).copy()

    def save(
        self,
        path: _File,
        *,
        bits: int | str | None = None,
        rate: int | None = None,
        bitrate: float | None = None,
        loudness: float | None = None,
        limit: bool = False,
        dither: bool = True,
    ) -> None:
        """Write it in the format that the extension names. No file that it was made from is ever replaced.

        `bits` is 16, 24, 32 or "float", `bitrate` is in kbit/s and `loudness` in LUFS. None keeps the input's.
        """
        output, settings = _check.as_path("path", path), _export_settings(bits, rate, bitrate, loudness, limit, dither)
        check_outputs([output], self._sources)
        _warn(write_audio({output: self._recording.audio}, replace(self._recording, path=None), settings=settings))


@dataclass(frozen=True, eq=False)
class Pitch:
    """The lead voice: a row every 10 ms in the first four, and a row of (start_s, end_s, midi_pitch) for each note."""

    time_s: NDArray[np.float64]
    f0_hz: NDArray[np.float32]  # the best guess, even where nobody sings
    voiced: NDArray[np.bool_]
    confidence: NDArray[np.float32]
    notes: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Alignment:
    """A row for each time that an onset of the score is played, in the order played."""

    score_s: NDArray[np.float64]
    audio_s: NDArray[np.float64]
    confidence: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Beats:
    """A row for each beat. Beats count from 1 in each bar, and an upbeat is in bar 0."""

    time_s: NDArray[np.float64]
    bar: NDArray[np.int64]
    beat: NDArray[np.int64]
    confidence: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class PlayedNotes:
    """A row for each time that a note of the score is played, with the columns of `secco align --notes`."""

    part: NDArray[np.str_]
    bar: NDArray[np.str_]  # as printed, such as "12" or "X1"
    beat: NDArray[np.float64]
    score_s: NDArray[np.float64]
    midi_pitch: NDArray[np.float64]
    start_s: NDArray[np.float64]
    end_s: NDArray[np.float64]
    cents: NDArray[np.float64]  # against A = 440 Hz; NaN where it cannot be measured
    level_db: NDArray[np.float64]
    confidence: NDArray[np.float64]


def load(path: _File, *, track: int | None = None) -> Sound:
    """Open a recording, or the sound of a video. `track` picks one of several sound tracks, from 1."""
    return _sound(path, _whole("track", track))


def loudness(sound: Sound | _File) -> tuple[float, float]:
    """Return the integrated loudness in LUFS and the true peak in dBTP, after ITU-R BS.1770."""
    recording = _sound(sound)._recording
    found = measure_loudness(recording.audio, recording.speakers)
    return found.lufs, found.true_peak_db


def info(path: _File) -> dict[str, str | int | float]:
    """Describe a recording or a score, as `secco info` does."""
    facts, notices = describe_file(_check.as_path("path", path))
    _warn(notices)
    return facts


def dereverb(
    sound: Sound | _File, *, amount: float = 1.0, method: str = "auto", noise: float = 0.0, only: str | None = None
) -> Sound:
    """Return the sound less `amount` times its reverb: 1 is dry, 0 is the input, and down to -1 adds room.

    `noise`, up to 1, also lowers steady noise and hum. `only` names the one stem to treat, such as "voice".
    """
    edits = RoomEdits(
        amount=_check.as_number("amount", amount),
        method=_check.as_text("method", method),
        noise=_check.as_number("noise", noise),
        only=None if only is None else _check.as_text("only", only),
    )
    source = _sound(sound)
    return _made(render_whole(room_song(source._recording, edits)), source)


def find_pitch(
    sound: Sound | _File,
    *,
    stem: Sound | _File | None = None,
    score: _File | None = None,
    part: str | int | None = None,
    method: str = "auto",
    model: _File = "built-in",
) -> Pitch:
    """Follow the lead voice, helped by its `stem` or by the sung `part` of a `score` if there is one."""
    if score is None and part is not None:
        raise SettingError("`part` names a part of a score, so it needs `score`.")
    score_path = None if score is None else _check.as_path("score", score)
    edits = pitch_edits(
        _check.as_text("method", method), score_path, None if part is None else _check.as_part("`part`", part)
    )
    song = with_vocal_stem(
        Song(_sound(sound)._recording, edits=_with_model(edits, model)),
        None if stem is None else _sound(stem)._recording,
    )
    melody = melody_of(aligned(song, score_path) if score_path else song)
    notes = np.array([(note.start_s, note.end_s, note.midi_pitch) for note in melody.notes], float).reshape(-1, 3)
    contour = melody.contour
    return Pitch(contour.time_s, contour.f0_hz, contour.voiced, contour.confidence, notes)


def separate(sound: Sound | _File, *, method: str = "auto", model: _File = "built-in") -> tuple[Sound, Sound]:
    """Return (voice, backing), which sum to the sound. `model` is a name from `models`, or a model's path."""
    edits, source = _with_model(separation_edits(_check.as_text("method", method)), model), _sound(sound)
    voice, backing = voice_and_backing(render_stems(Song(source._recording, edits=edits)))
    return _stem(voice, source), _stem(backing, source)


def split_stems(sound: Sound | _File, *, model: _File = "built-in") -> dict[str, Sound]:
    """Return every stem that the model gives, by such names as "voice" and "drums". They sum to the sound."""
    edits, source = _with_model(Edits(), model, needs_voice=False), _sound(sound)
    return {stem.id: _stem(audio, source) for stem, audio in render_stems(Song(source._recording, edits=edits)).items()}


def models(*, download: str | None = None, remove: str | None = None) -> dict[str, bool]:
    """Return whether each pretrained model is here, after removing or fetching one. Only `download` goes online."""
    if remove is not None:
        pretrained(_check.as_text("remove", remove)).remove()
    if download is not None:
        fetch_model(pretrained(_check.as_text("download", download)))
    return {name: model.is_here for name, model in CATALOGUE.items()}


def shift_pitch(
    sound: Sound | _File,
    time_s: ArrayLike,
    cents: ArrayLike,
    *,
    stem: Sound | _File | None = None,
    method: str = "auto",
    add: bool = False,
    model: _File = "built-in",
    score: _File | None = None,
    part: str | int | None = None,
) -> Sound:
    """Move the lead voice along straight lines through these points. Before and after them it stays.

    With `add` the singer stays as well, and the moved copy is heard beside them wherever it is moved.
    Here and in `shift_time` and `tune`, a `part` of a `score` is edited in place of the lead voice.
    """
    curve = ShiftCurve(_check.as_numbers("time_s", time_s), _check.as_numbers("cents", cents))
    edits = shift_edits(curve, _check.as_text("method", method), add=bool(add))
    source, song, others = _line_to_edit(sound, _with_model(edits, model), stem, score, part)
    song = analysed(song, heard_analyses(song))
    _warn([*curve.notices(source.seconds), *unmoved_notices(unmoved_notes(song))])
    return _made(render_whole(song), source, *others)


def shift_time(
    sound: Sound | _File,
    from_s: ArrayLike,
    to_s: ArrayLike,
    *,
    stem: Sound | _File | None = None,
    model: _File = "built-in",
    score: _File | None = None,
    part: str | int | None = None,
) -> Sound:
    """Make what the lead voice sang at each `from_s` be heard at its `to_s`. The first and the last pair are equal."""
    timing = TimeMap(_check.as_numbers("from_s", from_s), _check.as_numbers("to_s", to_s))
    edits = _with_model(shift_edits(None, "auto", timing=timing), model)
    source, song, others = _line_to_edit(sound, edits, stem, score, part)
    _warn(timing.notices(source.seconds))
    return _made(render_whole(song), source, *others)


def tune(
    sound: Sound | _File,
    *,
    key: str | None = None,
    strength: float = 1.0,
    stem: Sound | _File | None = None,
    model: _File = "built-in",
    score: _File | None = None,
    part: str | int | None = None,
) -> Sound:
    """Move each note of the lead voice this share of the way into a key such as "Bb major", by default its own."""
    strength = _check.as_number("strength", strength)
    named = tuning_key(None if key is None else _check.as_text("key", key), strength)
    source, song, others = _line_to_edit(sound, _with_model(Edits(), model), stem, score, part)
    return _made(render_whole(tuned(song, named, strength)[0]), source, *others)


def align(sound: Sound | _File, score: _File, *, method: str = "auto") -> Alignment:
    """Find when each onset of a MIDI or MusicXML score is played. A score of another piece is a `SeccoError`."""
    path = _check.as_path("score", score)
    written = read_score(path)
    edits = Edits().with_score(score=written, method=_check.as_text("method", method))
    found = aligned(Song(_sound(sound)._recording, edits=edits), path).alignment
    assert found is not None
    onsets = played_onsets(written, found)
    return Alignment(onsets.score_s, onsets.audio_s, onsets.confidence)


def measure_notes(sound: Sound | _File, score: _File, *, voices: bool = False) -> PlayedNotes:
    """Find how each note of a score is played. With `voices`, here and below, each voice of a staff is a part."""
    path = _check.as_path("score", score)
    edits = Edits().with_score(score=score_of(path, voices=bool(voices)))
    return PlayedNotes(**note_report(aligned(Song(_sound(sound)._recording, edits=edits), path)).columns())


def split_parts(sound: Sound | _File, score: _File, *, voices: bool = False) -> list[tuple[str, Sound]]:
    """Return (name, stem) for each part of the score, in its order. The stems sum to the sound."""
    path, source = _check.as_path("score", score), _sound(sound)
    song = aligned(Song(source._recording, edits=remix_edits(path, voices=bool(voices))), path)
    return [(stem.name, _stem(audio, source, path)) for stem, audio in render_stems(song).items()]


def remix(sound: Sound | _File, score: _File, gains_db: Mapping[str | int, float], *, voices: bool = False) -> Sound:
    """Turn parts up or down, each given by its name or its number from 1. A gain of minus infinity mutes."""
    path = _check.as_path("score", score)
    if not hasattr(gains_db, "items"):
        raise SettingError('`gains_db` must map parts to decibels, as in {"violin": -6}.')
    settings = [
        (_check.as_part("A key of `gains_db`", name), {"gain_db": _check.as_number(f"gains_db[{name!r}]", gain_db)})
        for name, gain_db in gains_db.items()
    ]
    edits, source = remix_edits(path, settings, voices=bool(voices)), _sound(sound)
    return _made(render_whole(aligned(Song(source._recording, edits=edits), path)), source, path)


def stretch(
    sound: Sound | _File,
    *,
    speed: float = 1.0,
    semitones: float = 0.0,
    a440: bool = False,
    shift_formants: bool = False,
    click: bool = False,
    count_in: int = 0,
) -> Sound:
    """Return the sound at 0.25 to 2 times its speed, and up to 12 semitones higher or lower, from A = 440 if asked."""
    practice = _practice.practice_edits(
        _check.as_number("speed", speed),
        _check.as_number("semitones", semitones),
        keeps_formants=not shift_formants,
        click=bool(click),
        count_in_bars=_check.as_number("count_in", count_in),
    )
    source = _sound(sound)
    song, notices = _practice.stretched_song(source._recording, practice, a440=bool(a440))
    _warn(notices)
    return _exported(song, source._sources)


def find_beats(sound: Sound | _File) -> Beats:
    """Find the beats and bars without a score. Below a confidence of 0.5 they are worth checking."""
    _, grid = _practice.with_beats(Song(_sound(sound)._recording))
    return Beats(grid.time_s, grid.bar, grid.beat + 1, grid.confidence)


def practice_tracks(
    sound: Sound | _File,
    score: _File,
    *,
    kind: str = "forward",
    speed: float = 1.0,
    semitones: float = 0.0,
    voices: bool = False,
) -> list[tuple[str, Sound]]:
    """Return (name, track) for each part of the score, with that part "forward", "alone" or "left-out"."""
    _practice.check_kind(_check.as_text("kind", kind))
    practice = _practice.practice_edits(_check.as_number("speed", speed), _check.as_number("semitones", semitones))
    path, source = _check.as_path("score", score), _sound(sound)
    song = aligned(
        Song(source._recording, edits=replace(remix_edits(path, voices=bool(voices)), practice=practice)), path
    )
    like, tracks = export_model(song), _practice.practice_tracks(song, kind)
    return [(stem.name, _wrap(replace(like, audio=audio), [*source._sources, path])) for stem, audio in tracks.items()]


def render(project: _File) -> Sound:
    """Return what the editor plays for a saved project."""
    path = _check.as_path("project", project)
    song = open_song(path, Memo())
    _warn(song.recording.notices)
    return _exported(song, [path, *song.source_paths])


def apply_preset(sound: Sound | _File, preset: _File) -> Sound:
    """Return the sound with a preset's room, mix, speed and key. Give its name, or the path of a preset or project."""
    (found, notices), source = _preset(preset), _sound(sound)
    _warn(notices)
    return _exported(Song(source._recording, edits=found.edits), source._sources)


def batch(
    inputs: _File | Iterable[_File],
    folder: _File,
    *,
    preset: _File | None = None,
    stems: bool = False,
    format: str | None = None,
    bits: int | str | None = None,
    rate: int | None = None,
    bitrate: float | None = None,
    loudness: float | None = None,
    limit: bool = False,
    dither: bool = True,
) -> dict[Path, list[Path] | SeccoError]:
    """Run a preset over recordings or folders of them, and return each one's outputs, or else why it failed.

    Files that an earlier call finished with the same settings are passed over.
    """
    listed = inputs if isinstance(inputs, Iterable) and not isinstance(inputs, str | bytes) else [inputs]
    paths, place = [_check.as_path("inputs", path) for path in listed], _check.as_path("folder", folder)
    suffix = None if format is None else suffix_of(_check.as_text("format", format))
    settings = _export_settings(bits, rate, bitrate, loudness, limit, dither)
    found, notices = (Preset(), []) if preset is None else _preset(preset)
    _warn(notices)
    job = preset_batch(paths, place, found, suffix, settings, as_stems=bool(stems))
    job.make_folders()
    results: dict[Path, list[Path] | SeccoError] = {}
    for task in job.tasks:
        outcome = job.run(task)
        _warn(outcome.notices)
        results[task.input] = SeccoError(*outcome.notices) if outcome.state == "failed" else list(task.outputs)
    return results


def _preset(preset: _File) -> tuple[Preset, list[str]]:
    return find_preset(preset if isinstance(preset, str) else _check.as_path("preset", preset))


def _export_settings(
    bits: object, rate: object, kbps: object, lufs: object, limit: bool, dither: bool
) -> ExportSettings:
    bitrate = None if kbps is None else _check.as_number("bitrate", kbps)
    target = None if lufs is None else _check.as_number("loudness", lufs)
    return ExportSettings(sample_format_of(bits), _whole("rate", rate), bitrate, target, bool(dither), bool(limit))


def _whole(name: str, value: object) -> int | None:
    if value is None:
        return None
    if not (number := _check.as_number(name, value)).is_integer():
        raise SettingError(f"`{name}` must be a whole number, not {number:g}.")
    return int(number)


def _exported(song: Song, sources: Iterable[Path]) -> Sound:
    """For a song whose speed or count-in may move the times that its file carried."""
    song = analysed(song, heard_analyses(song))
    return _wrap(replace(export_model(song), audio=render_whole(song)), sources)


def _stem(audio: Audio, source: Sound, *also_from: Path) -> Sound:
    return _wrap(replace(source._recording, audio=audio, is_stem=True), [*source._sources, *also_from])


def _sound(sound: Sound | _File, track: int | None = None) -> Sound:
    if isinstance(sound, Sound):
        return sound
    if not isinstance(sound, str | os.PathLike):
        raise SettingError(f"Give a path or a Sound(samples, rate), not a bare {type(sound).__name__}.")
    path = _check.as_path("sound", sound)
    recording = read_recording(path, track=track)
    _warn(recording.notices)
    return _wrap(recording, [path])


def _with_model(edits: Edits, model: _File, *, needs_voice: bool = True) -> Edits:
    named = model if isinstance(model, str) else _check.as_path("model", model)
    edits, notices = with_model(edits, named, needs_voice=needs_voice)
    _warn(notices)
    return edits


def _line_to_edit(
    sound: Sound | _File, edits: Edits, stem: Sound | _File | None, score: _File | None, part: str | int | None
) -> tuple[Sound, Song, tuple[Path, ...]]:
    """Return the sound, its song with the edits on the lead voice or the part, and its other files."""
    if score is None and part is None:
        source, vocal = _sound(sound), None if stem is None else _sound(stem)
        song = with_vocal_stem(Song(source._recording, edits=edits), vocal._recording if vocal else None)
        return source, song, vocal._sources if vocal else ()
    if score is None or part is None or stem is not None:
        raise SettingError("`part` names a part of the `score`, so each needs the other, and neither goes with `stem`.")
    path = _check.as_path("score", score)
    edits, source = on_part(edits, path, _check.as_part("`part`", part)), _sound(sound)
    return source, aligned(Song(source._recording, edits=edits), path), (path,)


def _made(audio: Audio, source: Sound, *also_from: Path) -> Sound:
    return _wrap(replace(source._recording, audio=audio), [*source._sources, *also_from])


def _wrap(recording: Recording, sources: Iterable[Path]) -> Sound:
    sound = Sound.__new__(Sound)
    sound._recording, sound._sources = recording, tuple(path.resolve() for path in sources)
    return sound


def _unpickled(samples: NDArray[np.float32], rate: int, facts: dict[str, Any], sources: tuple[Path, ...]) -> Sound:
    return _wrap(Recording(Audio.of(samples, rate), **facts), sources)


def _warn(notices: Iterable[str]) -> None:
    """Each names the caller's own line, however deep in this module it arose."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals is globals():
        frame, level = frame.f_back, level + 1
    for notice in notices:
        warnings.warn(notice, stacklevel=level)
