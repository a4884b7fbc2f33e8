"""Secco from Python: the command line's jobs over arrays and files. docs/python.md has examples.

This module is the whole public interface; `engine` and `studio` are internal. Nothing here imports Qt.
Bad input raises `SeccoError`, and what the command line would print as a notice is a `UserWarning`.
"""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine import VERSION
from engine.alignment.onsets import played_onsets
from engine.audio.audio import Audio
from engine.audio.decoding import check_limits
from engine.audio.reader import read_recording
from engine.audio.recording import Recording
from engine.audio.writer import write_audio
from engine.errors import SeccoError, SettingError, check_method
from engine.files import check_outputs
from engine.memo import Memo
from engine.mixer.strips import lanes_of, with_strip
from engine.project.analyses import ALIGNMENT, MELODY, analysed
from engine.project.describe import describe_file
from engine.project.edits import Edits
from engine.project.keeping import open_song
from engine.project.render import render_stems, render_whole
from engine.project.song import Song
from engine.score.reader import read_score
from engine.voice.editing.change import curve_change
from engine.voice.editing.methods import METHODS as EDIT_METHODS
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.pitch.analysis import find_melody
from engine.voice.pitch.guide import sung_part
from engine.voice.separation.methods import METHODS as SEPARATION_METHODS
from engine.voice.separation.separator import voice_and_backing, voice_separator
from engine.voice.stem import fit_stem, lined_up

__version__ = VERSION
__all__ = [
    "Alignment",
    "Pitch",
    "SeccoError",
    "Sound",
    "align",
    "dereverb",
    "find_pitch",
    "info",
    "load",
    "remix",
    "render",
    "separate",
    "shift_pitch",
    "split_parts",
]

_File = str | os.PathLike[str]


class Sound:
    """Samples with their rate. It never changes. One that a job returns is worked out as it is read or saved."""

    def __init__(self, samples: ArrayLike, rate: int) -> None:
        """Copy floating-point samples, full scale 1, shaped (frames, channels) or (frames,)."""
        values = np.asarray(samples)
        if values.dtype.kind != "f" or values.ndim not in (1, 2) or not values.size:
            raise SettingError(f"Samples must be floats shaped (frames, channels), not {values.dtype} {values.shape}.")
        values = np.array(values, np.float32).reshape(len(values), -1)
        if not np.isfinite(values).all():
            raise SettingError("Samples must be finite.")
        if not (rate > 0 and float(rate).is_integer()):
            raise SettingError(f"The rate must be a whole number of hertz, not {rate}.")
        check_limits(Path("The array"), int(rate), values.shape[1], len(values) / rate)
        self._recording = Recording(Audio.of(values, int(rate)))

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
        span_s = np.clip([start_s, self.seconds if end_s is None else end_s], 0, self.seconds)
        return self._recording.audio.read(*(round(time_s * self.rate) for time_s in span_s.tolist())).copy()

    def save(self, path: _File) -> None:
        """Write it in the format that the extension names. The file that it was made from is never replaced."""
        check_outputs([Path(path)], [self._recording.path])
        _warn(write_audio({Path(path): self._recording.audio}, self._recording))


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


def load(path: _File) -> Sound:
    """Open a recording, or the sound of a video."""
    return _wrap(_recording(path))


def info(path: _File) -> dict[str, str | int | float]:
    """Describe a recording or a score, as `secco info` does."""
    facts, notices = describe_file(Path(path))
    _warn(notices)
    return facts


def dereverb(sound: Sound | _File, *, amount: float = 1.0, method: str = "auto") -> Sound:
    """Return the sound less `amount` times its reverb: 1 is dry, 0 is the input, and down to -1 adds room."""
    song = Song(_recording(sound), edits=Edits().with_room(amount=amount, method=method))
    return _wrap(song.recording, render_whole(song))


def find_pitch(
    sound: Sound | _File,
    *,
    stem: Sound | _File | None = None,
    score: _File | None = None,
    part: str | int | None = None,
    method: str = "auto",
) -> Pitch:
    """Follow the lead voice, helped by its `stem` or by the sung `part` of a `score` if there is one."""
    recording, edits = _recording(sound), Edits().with_voice(pitch_method=method)
    if score is not None:
        written = read_score(Path(score))
        sung = sung_part(written) if part is None else written.parts_called(part)[0]
        edits = edits.with_score(score=written).with_voice(sung_part=sung)
    elif part is not None:
        raise SettingError("`part` names a part of a score, so it needs `score`.")
    song = Song(recording, edits=edits)
    if stem is not None:
        vocal = _recording(stem)
        song = song.with_edits(edits.with_voice(stem=(fit := fit_stem(song.audio, vocal))))
        song = song.with_found(str(song.stem_key), lined_up(song.audio, vocal.audio, fit))
    melody = analysed(song, [MELODY]).melody
    assert melody is not None
    notes = np.array([(note.start_s, note.end_s, note.midi_pitch) for note in melody.notes], float).reshape(-1, 3)
    contour = melody.contour
    return Pitch(contour.time_s, contour.f0_hz, contour.voiced, contour.confidence, notes)


def separate(sound: Sound | _File, *, method: str = "auto") -> tuple[Sound, Sound]:
    """Return (voice, backing), which sum to the sound."""
    check_method("separation", method, SEPARATION_METHODS)
    recording, memo = _recording(sound), Memo()
    contour = find_melody(recording.audio, method=SEPARATION_METHODS[method].pitch_method).contour
    separator = voice_separator(recording.audio, contour, memo, method=method)
    voice, backing = voice_and_backing(separator, recording.audio, memo)
    return _wrap(recording, voice), _wrap(recording, backing)


def shift_pitch(
    sound: Sound | _File,
    time_s: ArrayLike,
    cents: ArrayLike,
    *,
    stem: Sound | _File | None = None,
    method: str = "auto",
) -> Sound:
    """Move the lead voice along straight lines through these points. Before and after them it stays."""
    check_method("editing", method, EDIT_METHODS)
    curve, recording = ShiftCurve(np.asarray(time_s, float), np.asarray(cents, float)), _recording(sound)
    audio, vocal = recording.audio, None if stem is None else _recording(stem)
    voice = None if vocal is None else lined_up(audio, vocal.audio, fit_stem(audio, vocal))
    melody = find_melody(audio, method=EDIT_METHODS[method].pitch_method, stem=voice)
    return _wrap(recording, audio.plus(curve_change(audio, melody, curve, Memo(), method=method, stem=voice)))


def align(sound: Sound | _File, score: _File, *, method: str = "auto") -> Alignment:
    """Find when each onset of a MIDI or MusicXML score is played. A score of another piece is a `SeccoError`."""
    written = read_score(Path(score))
    song = Song(_recording(sound), edits=Edits().with_score(score=written, method=method))
    found = analysed(song, [ALIGNMENT]).alignment
    assert found is not None
    onsets = played_onsets(written, found)
    return Alignment(onsets.score_s, onsets.audio_s, onsets.confidence)


def split_parts(sound: Sound | _File, score: _File) -> list[tuple[str, Sound]]:
    """Return (name, stem) for each part of the score, in its order. The stems sum to the sound."""
    song = Song(_recording(sound), edits=Edits().with_new_score(read_score(Path(score))))
    return [(lane.name, _wrap(song.recording, stem)) for lane, stem in render_stems(song).items()]


def remix(sound: Sound | _File, score: _File, gains_db: Mapping[str | int, float]) -> Sound:
    """Turn parts up or down, each given by its name or its number from 1. A gain of minus infinity mutes."""
    written = read_score(Path(score))
    edits = Edits().with_new_score(written)
    mix = edits.mix
    for name, gain_db in gains_db.items():
        change = {"mute": True} if gain_db == -np.inf else {"gain_db": gain_db}
        for part in written.parts_called(name):
            mix = with_strip(mix, lanes_of(written, mix)[part], **change)
    song = Song(_recording(sound), edits=replace(edits, mix=mix))
    return _wrap(song.recording, render_whole(analysed(song, [ALIGNMENT])))


def render(project: _File) -> Sound:
    """Return what the editor plays for a saved project."""
    song = open_song(Path(project), Memo())
    _warn(song.recording.notices)
    return _wrap(song.recording, render_whole(song))


def _recording(sound: Sound | _File) -> Recording:
    if isinstance(sound, Sound):
        return sound._recording
    if not isinstance(sound, str | os.PathLike):
        raise SettingError(f"Give a path or a Sound(samples, rate), not a bare {type(sound).__name__}.")
    recording = read_recording(Path(sound))
    _warn(recording.notices)
    return recording


def _wrap(recording: Recording, audio: Audio | None = None) -> Sound:
    sound = Sound.__new__(Sound)
    sound._recording = recording if audio is None else replace(recording, audio=audio)
    return sound


def _warn(notices: Iterable[str]) -> None:
    for notice in notices:
        warnings.warn(notice, stacklevel=3)
