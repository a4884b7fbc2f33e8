"""The voice alone, the backing alone and the contour as a tone. Call these on a worker thread."""

from engine.audio.audio import Audio
from engine.audio.separator import stem
from engine.project.song import Song


def backing(song: Song) -> Audio:
    """With the room as it is edited."""
    from engine.voice.separation.separator import voice_separator

    if song.melody is None:
        return roomed(song)
    method = song.edits.voice.separation_method
    return stem(
        voice_separator(song.audio, song.melody.contour, song.memo, method=method, stem=song.stem), roomed(song), 1
    )


def voice(song: Song) -> Audio:
    """With the edits of its notes, so that the two add up to the edited song."""
    from engine.voice.editing.change import note_change

    source, method = roomed(song), song.edits.voice.edit_method
    sung = source.minus(backing(song))
    change = song.melody and note_change(song.audio, source, song.melody, song.memo, method=method, stem=song.stem)
    return sung.plus(change) if change else sung


def with_tone(song: Song) -> Audio:
    """Over the recording as it was sung, which is what the contour describes."""
    from engine.voice.tone import contour_tone

    return song.audio.plus(contour_tone(song.audio, song.melody.contour)) if song.melody else song.audio


def roomed(song: Song) -> Audio:
    from engine.room.render import with_room

    return with_room(song.audio, song.room, song.edits.room, song.memo)
