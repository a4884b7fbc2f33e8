"""Turning the room down or up."""

from engine.audio.recording import Recording
from engine.errors import FileError, SettingError, check_range
from engine.mixer.stem import Stem
from engine.progress import Progress, silent
from engine.project.analyses import analysed
from engine.project.edits import Edits
from engine.project.needed_analyses import heard_analyses
from engine.project.room_stage import measured_room, room_analysis, treatable_stems
from engine.project.song import Song
from engine.room.edits import RoomEdits

TAIL_RANGE_S = (0.05, 16.0)


def check_tail(tail_s: float | None) -> None:
    if tail_s is not None:
        check_range("The tail in seconds", tail_s, *TAIL_RANGE_S)


def room_song(
    recording: Recording,
    edits: RoomEdits,
    *,
    tail_s: float | None = None,
    always_measure: bool = False,
    progress: Progress = silent,
) -> Song:
    """Return the song with these edits and its room measured. `tail_s` replaces the measured decay time."""
    song = Song(recording, edits=Edits(room=edits))
    if edits.only is not None:
        song = song.with_edits(song.edits.with_room(only=_stem_called(edits.only, song.edits).id))
    try:
        song = analysed(song, [*heard_analyses(song), *[room_analysis(song.edits)] * always_measure], progress)
    except SettingError as error:
        if recording.path is None:
            raise
        raise FileError(recording.path, str(error)) from error
    if (room := measured_room(song)) is None or not tail_s:
        return song
    return song.with_edits(song.edits.with_room(tail_factor=room.tail_factor_for(tail_s)))


def _stem_called(name: str, edits: Edits) -> Stem:
    stems = treatable_stems(edits)
    if found := [stem for stem in stems if name.strip().casefold() in (stem.id, stem.name.casefold())]:
        return found[0]
    raise SettingError(f"There is no stem called {name!r}; choose from {', '.join(stem.id for stem in stems)}.")
