"""What is heard: the room, then pitch, then balance. Playback, export and the command line all read this."""

from dataclasses import replace

import numpy as np

from engine.audio.audio import Audio
from engine.parts.balance import Balance, through_strip
from engine.parts.division import ByScore, ByVoice, Division
from engine.parts.edits import Strip
from engine.parts.separator import part_separator
from engine.parts.strips import ROOM, Lane, lanes_of
from engine.progress import Progress, silent
from engine.project.analyses import ROOM as ROOM_ANALYSIS
from engine.project.analyses import analysed, heard_analyses, played_score, strip_analyses
from engine.project.song import Song
from engine.room.edits import MadeRoom
from engine.room.render import with_room
from engine.voice.editing.change import note_change
from engine.voice.separation.separator import voice_separator


def render(song: Song) -> Audio:
    """Return the edited sound, which is made as it is read. An edit whose analysis is not ready is not heard yet."""
    balance = balance_of(song) if song.edits.is_balanced else None
    sound = balance.mixed() if balance else _with_pitch(song, _roomed(song))
    return through_strip(sound, Strip(song.edits.mix.master_db))


def render_whole(song: Song, progress: Progress = silent) -> Audio:
    """Return the edited sound, after running any analysis that it still lacks."""
    return render(analysed(song, heard_analyses(song), progress))


def render_stems(song: Song, *, room_apart: bool = False, progress: Progress = silent) -> dict[Lane, Audio]:
    """Return each strip's sound with the room and pitch edits, but with the mixer at rest, so that they add up.

    Each keeps its own reverb, unless `room_apart` asks for dry stems and one more that holds all of the room.
    """
    song = song.with_edits(song.edits.with_mix(room=Strip()))
    song = analysed(song, (*heard_analyses(song), *strip_analyses(song), *[ROOM_ANALYSIS] * room_apart), progress)
    balance = balance_of(song.with_edits(song.edits.with_mix(room=Strip(mute=room_apart))))
    assert balance is not None
    stems = dict(zip(balance.lanes, balance.stems(), strict=True))
    if room_apart:
        stems[ROOM] = _with_pitch(song, _roomed(song)).minus(_with_pitch(song, balance.source))
    return stems


def balance_of(song: Song) -> Balance | None:
    """Return the strips that are in force, or None until the analysis that parts them is ready."""
    division, edits = _division(song), song.edits
    if division is None:
        return None
    source = _roomed(song)
    return Balance(source, _pitch_change(song, source), division, lanes_of(edits.score.score, edits.mix), edits.mix)


def room_strip_sound(song: Song) -> Audio:
    """Return the reverb that is left at the room's amount, with any made room, after the Room's pan and mute."""
    roomed = with_room(song.audio, song.room, song.edits.room, song.memo)
    return through_strip(roomed.minus(_dry(song)), song.edits.mix.room)


def _roomed(song: Song) -> Audio:
    strip = song.edits.mix.room
    if strip.is_neutral:
        return with_room(song.audio, song.room, song.edits.room, song.memo)
    return room_strip_sound(song) if strip.solo else _dry(song).plus(room_strip_sound(song))


def _dry(song: Song) -> Audio:
    edits = replace(song.edits.room, amount=1.0, curve=(), made_room=MadeRoom())
    return with_room(song.audio, song.room, edits, song.memo)


def _with_pitch(song: Song, source: Audio) -> Audio:
    change = _pitch_change(song, source)
    return source if change is None else source.plus(change)


def _pitch_change(song: Song, source: Audio) -> Audio | None:
    if song.melody is None:
        return None
    return note_change(song.audio, source, song.melody, song.memo, method=song.edits.voice.edit_method, stem=song.stem)


def _division(song: Song) -> Division | None:
    voice, melody = song.edits.voice, song.melody
    if not song.edits.mixes_by_score:
        if melody is None:
            return None
        method = voice.separation_method
        return ByVoice(voice_separator(song.audio, melody.contour, song.memo, method=method, stem=song.stem))
    played = played_score(song)
    if played is None:
        return None
    separator = part_separator(song.audio, played.notes, played.score.parts, song.memo)
    sung = np.array([(note.start_s, note.end_s, note.midi_pitch) for note in (melody.notes if melody else ())], float)
    return ByScore(separator, played, song.edits.mix, sung.reshape(-1, 3), voice.sung_part)
