"""The sounds that the Voice tool offers beside the song itself. Call these on a worker thread."""

from dataclasses import replace
from functools import reduce

from engine.audio.audio import Audio
from engine.mixer.edits import MixEdits
from engine.mixer.stem import VOICE as VOICE_STEM
from engine.project.edits import Edits
from engine.project.lines import line_of, lines_of
from engine.project.song import Song
from engine.voice.editing.operations import restore

VOICE, BACKING = 0, 1


def stem(song: Song, which: int) -> Audio:
    """With the room and the notes as they are edited, but no fader or score. The two add up to the song."""
    from engine.project.render import balance_of

    balance = balance_of(_without_strips(song))
    if balance is None:
        return song.audio
    is_voice = [stem.id == VOICE_STEM.id or stem.is_added for stem in balance.stems]
    sounds = (sound for sound, own in zip(balance.sounds(), is_voice, strict=True) if own == (which == VOICE))
    return reduce(Audio.plus, sounds)


def as_sung(song: Song) -> Song:
    """Return the song with no note edited, and no harmony."""
    voice = song.edits.voice
    lines = tuple(own for own in voice.lines if all(own.line != harmony.line for harmony in voice.harmonies))
    edits = song.edits.with_voice(harmonies=(), lines=lines, unvoiced=())
    for line in lines_of(edits):
        if (melody := edits.voice.melody_of(line.id)) and melody.is_edited:
            edited = [index for index, note in enumerate(melody.notes) if not note.edit.is_neutral]
            edits = edits.with_melody(line.id, restore(melody, edited))
    return song.with_edits(edits)


def unedited(song: Song) -> Audio:
    from engine.project.render import render

    return render(as_sung(song))


def with_tone(song: Song, line: str) -> Audio:
    """Over the notes as they were sung, which is what the contour describes."""
    from engine.voice.sonification import contour_tone

    melody = line_of(song.edits, line).melody(song)
    return unedited(song).plus(contour_tone(song.audio, melody.contour)) if melody else song.audio


def _without_strips(song: Song) -> Song:
    """The score itself stays, since a part that is edited as a line needs it."""
    voice = replace(song.edits.voice, melody=song.melody)
    edits = Edits(song.edits.room, voice, song.edits.score, mix=MixEdits(prefers_score=False))
    has_voice_of_its_own = song.edits.stems.has_voice and not edits.voice.stem
    return song.with_edits(replace(edits, stems=song.edits.stems) if has_voice_of_its_own else edits)
