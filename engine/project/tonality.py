"""A song's key and tuning, as recorded and as heard."""

from dataclasses import replace
from typing import TYPE_CHECKING

from engine.practice.edits import SEMITONE_RANGE
from engine.progress import Progress
from engine.project.analyses import Analysis, Partial
from engine.project.song import Song
from engine.values import fingerprint
from engine.voice.editing.scales import SEMITONES, Key

if TYPE_CHECKING:
    from engine.practice.tonality import Tonality


def tonality_of(song: Song) -> "Tonality | None":
    return song.found.get(_key(song))


def heard_key(song: Song) -> Key | None:
    """Return the key after the change, where it is known. One that the user has set comes before the one found."""
    found, key = tonality_of(song), song.edits.voice.key
    if key == SEMITONES and found:
        key = found.key
    if key.scale == SEMITONES.scale:
        return None
    steps = round(song.edits.practice.semitones + (found.tuning_cents / 100 if found else 0))
    return replace(key, tonic=(key.tonic + steps) % 12)


def tuned_semitones(song: Song, semitones: float) -> float:
    """Return the change of key, to a cent, that puts the song this far from A = 440 Hz. It needs `TONALITY`."""
    found = tonality_of(song)
    assert found is not None
    return min(max(round(semitones - found.tuning_cents / 100, 2), SEMITONE_RANGE[0]), SEMITONE_RANGE[1])


def _key(song: Song) -> str:
    return fingerprint("tonality", song.audio.key)


def _find_tonality(song: Song, on_partial: Partial, progress: Progress) -> "Tonality":
    from engine.practice.tonality import Tonality, find_tonality

    return song.memo.recall_lasting(_key(song), Tonality, lambda: find_tonality(song.audio, song.memo, progress))


TONALITY = Analysis("Finding the key", _key, _find_tonality)
