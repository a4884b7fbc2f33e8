"""Turning the room down or up."""

from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.errors import FileError, SettingError, check_range
from engine.progress import Progress, silent
from engine.project.analyses import ROOM, analysed
from engine.project.edits import Edits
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
    """Return the song with these edits and its room measured. `tail_s` takes the place of the measured decay time."""
    song = Song(recording, edits=Edits(room=edits))
    try:
        song = analysed(song, [ROOM] if edits.needs_analysis or always_measure else [], progress)
    except SettingError as error:
        if recording.path is None:
            raise
        raise FileError(recording.path, str(error)) from error
    if song.room is None or not tail_s:
        return song
    return song.with_edits(song.edits.with_room(tail_factor=song.room.tail_factor_for(tail_s)))


def reverb_of(song: Song) -> Audio:
    """Return what an amount of 1 takes away from a song whose room is measured."""
    from engine.room.render import weighted_reverb

    assert song.room is not None
    return weighted_reverb(song.audio, song.room, song.edits.room, song.memo)
