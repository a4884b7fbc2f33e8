"""What is heard: the room, then pitch, then balance. Playback, export and the command line all read this."""

from engine.audio.audio import Audio
from engine.progress import Progress, silent
from engine.project.analyses import analysed, heard_analyses
from engine.project.song import Song
from engine.room.render import with_room
from engine.voice.editing.change import note_change


def render(song: Song) -> Audio:
    """Return the edited sound, which is made as it is read. An edit whose analysis is not ready is not heard yet."""
    roomed = with_room(song.audio, song.room, song.edits.room, song.memo)
    change = _pitch_change(song, roomed)
    return roomed if change is None else roomed.plus(change)


def render_whole(song: Song, progress: Progress = silent) -> Audio:
    """Return the edited sound, after running any analysis that it still lacks."""
    return render(analysed(song, heard_analyses(song), progress))


def _pitch_change(song: Song, source: Audio) -> Audio | None:
    if song.melody is None:
        return None
    return note_change(song.audio, source, song.melody, song.memo, method=song.edits.voice.edit_method, stem=song.stem)
