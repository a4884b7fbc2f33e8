"""Following, separating and retuning the lead voice."""

from pathlib import Path

from engine.audio.recording import Recording
from engine.errors import FileError, SeccoError, check_method, check_range
from engine.mixer.stem import ADDED
from engine.progress import Progress, silent
from engine.project.analyses import MELODY, analysed
from engine.project.edits import Edits
from engine.project.lines import line_of
from engine.project.song import Song
from engine.score.score import Score
from engine.voice.editing.methods import METHODS as EDIT_METHODS
from engine.voice.editing.operations import correct_pitch, sure_notes
from engine.voice.editing.scales import SEMITONES, Key, key_named
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.editing.time_map import TimeMap
from engine.voice.edits import LEAD, Harmony
from engine.voice.melody import Melody
from engine.voice.separation.methods import METHODS as SEPARATION_METHODS
from engine.voice.stem import fit_stem, lined_up


def pitch_edits(method: str, score_path: Path | None = None, part: str | int | None = None) -> Edits:
    """With a score, the search follows `part`, or else the one that is most plainly sung."""
    edits = Edits().with_voice(pitch_method=method)
    if score_path is None:
        return edits
    from engine.score.reader import read_score

    score = read_score(score_path)
    try:
        return edits.with_score(score=score).with_voice(sung_part=_sung_part(score, part))
    except SeccoError as error:
        raise FileError(score_path, str(error)) from error


def separation_edits(method: str) -> Edits:
    check_method("separation", method, SEPARATION_METHODS)
    return Edits().with_voice(separation_method=method, pitch_method=SEPARATION_METHODS[method].pitch_method)


def shift_edits(curve: ShiftCurve | None, method: str, *, timing: TimeMap | None = None, add: bool = False) -> Edits:
    """With `add`, the line stays at its pitch and the curve makes a harmony of it."""
    check_method("editing", method, EDIT_METHODS)
    edits = Edits().with_voice(edit_method=method, pitch_method=EDIT_METHODS[method].pitch_method)
    shifted = {"harmonies": (Harmony(f"{ADDED}curve", "Harmony", LEAD, curve),)} if add else {"curve": curve}
    return edits.with_voice(timing=timing, **shifted)


def tuning_key(name: str | None, strength: float) -> Key | None:
    """Check what tuning is asked for, before any slow work. Without a name, the key is left to be found."""
    check_range("The strength", strength, 0, 1)
    return None if name is None else key_named(name)


def tuned(song: Song, key: Key | None, strength: float, progress: Progress = silent) -> tuple[Song, str]:
    """Return the song with each note that is sure corrected, and a few words on what was done."""
    line = line_of(song.edits, song.edits.voice.curve_line)
    song = analysed(song, line.analyses, progress)
    edits = song.edits if key is None else song.edits.with_voice(key=key, is_key_chosen=True)
    melody = line.melody(song)
    assert melody is not None
    key, sure = edits.voice.key_for(melody), sure_notes(melody, range(len(melody.notes)))
    corrected = correct_pitch(melody, sure, strength, key=key, keeps_accidentals=edits.voice.finds_key)
    scale = "the nearest semitones" if key.scale == SEMITONES.scale else key.name
    words = f"tuned {len(sure)} of {len(melody.notes)} notes to {scale}"
    words += "; the others are unsure, and were left" * (len(sure) < len(melody.notes))
    return song.with_edits(edits.with_melody(line.id, corrected)), words


def with_vocal_stem(song: Song, stem: Recording | None, progress: Progress = silent) -> Song:
    """Return the song with this stem, if there is one, lined up with its mix."""
    if stem is None:
        return song
    fit = fit_stem(song.audio, stem, progress)
    song = song.with_edits(song.edits.with_voice(stem=fit))
    return song.with_found(str(song.stem_key), lined_up(song.audio, stem.audio, fit))


def melody_of(song: Song, progress: Progress = silent) -> Melody:
    melody = analysed(song, [MELODY], progress).melody
    assert melody is not None
    return melody


def _sung_part(score: Score, name: str | int | None) -> int:
    from engine.voice.pitch.score_prior import sung_part

    part = sung_part(score) if name is None else score.parts_called(name)[0]
    if score.parts[part].is_drums:
        raise SeccoError(f"part {part + 1}, {score.parts[part].name}, is drums, which cannot be sung")
    return part
