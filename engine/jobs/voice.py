"""Following, separating and retuning the lead voice."""

from pathlib import Path

from engine.audio.recording import Recording
from engine.errors import FileError, SeccoError, check_method
from engine.progress import Progress, silent
from engine.project.analyses import MELODY, analysed
from engine.project.edits import Edits
from engine.project.song import Song
from engine.score.score import Score
from engine.voice.editing.methods import METHODS as EDIT_METHODS
from engine.voice.editing.shift_curve import ShiftCurve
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


def shift_edits(curve: ShiftCurve, method: str) -> Edits:
    check_method("editing", method, EDIT_METHODS)
    return Edits().with_voice(curve=curve, edit_method=method, pitch_method=EDIT_METHODS[method].pitch_method)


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
