"""What is heard: the room, pitch, balance, and last speed and key. Playback, export and the commands all read this."""

from dataclasses import replace

import numpy as np

from engine.audio.audio import Audio
from engine.mixer.balance import Balance, through_strip, with_changes
from engine.mixer.edits import Strip
from engine.mixer.stem import ROOM, Stem
from engine.mixer.stem_filter import LineChange
from engine.mixer.strips import at_rest, with_strip
from engine.practice.last_stage import Singled
from engine.progress import Progress, silent
from engine.project.analyses import analysed
from engine.project.line_sound import LineSound
from engine.project.lines import lines_of
from engine.project.needed_analyses import heard_analyses
from engine.project.room_stage import measured_room, room_analysis, treated_sound, treated_stem, with_recorded_room
from engine.project.song import Song
from engine.project.speed_and_key import Span, at_speed_and_key, singing_stems, untransposed_stems
from engine.project.stem_sources import is_balanced, source_of, stems_of
from engine.room.amount_interpolation import anchors_round
from engine.room.edits import MadeRoom
from engine.room.render import with_room


def render(song: Song) -> Audio:
    """Return the edited sound in the recording's own time and key. It is made as it is read.

    An edit whose analysis is not ready is not heard yet.
    """
    balance = balance_of(song) if is_balanced(song.edits) else None
    sound = balance.mixed() if balance else _with_pitch(song)
    return through_strip(sound, Strip(song.edits.mix.master_db))


def render_whole(song: Song, progress: Progress = silent, *, span_s: Span | None = None) -> Audio:
    """Return what an export holds, at the chosen speed and key, after running any analysis that it still lacks."""
    song = analysed(song, heard_analyses(song), progress)
    return at_speed_and_key(song, render(song), span_s, singled=render_singled(song))


def render_singled(song: Song) -> Singled:
    """Return the parts of `render` that a change of key treats in their own way."""
    return Singled(*(_share_of(song, stems(song.edits)) for stems in (untransposed_stems, singing_stems)))


def _share_of(song: Song, stems: tuple[Stem, ...]) -> Audio | None:
    """What these stems give to the render, or None until they are separated."""
    if not stems or source_of(song.edits).stem_filter(song) is None:
        return None
    mix = song.edits.mix
    for stem in stems:
        mix = with_strip(mix, stem, mute=True)
    return render(song).minus(render(song.with_edits(replace(song.edits, mix=mix))))


def render_stems(song: Song, *, room_apart: bool = False, progress: Progress = silent) -> dict[Stem, Audio]:
    """Return each strip's sound with the room and pitch edits, but with the mixer at rest, so that they add up.

    Each keeps its own reverb, unless `room_apart` asks for dry stems and one more that holds all of the room.
    They are at the chosen speed and key, away from which they add up only by ear.
    """
    song = song.with_edits(replace(song.edits, mix=at_rest(song.edits.mix, stems_of(song.edits))))
    song = analysed(
        song,
        (*heard_analyses(song), *source_of(song.edits).analyses, *[room_analysis(song.edits)] * room_apart),
        progress,
    )
    dry = song.with_edits(song.edits.with_mix(room=Strip(mute=True)))
    balance = balance_of(dry if room_apart else song)
    assert balance is not None
    stems = dict(zip(balance.stems, balance.sounds(), strict=True))
    if room_apart:
        stems[ROOM] = _with_pitch(song).minus(_with_pitch(dry))
    drums, voices = untransposed_stems(song.edits), singing_stems(song.edits)

    def singled(stem: Stem, sound: Audio) -> Singled:
        return Singled(sound if stem in drums else None, sound.times(float(stem in voices)) if voices else None)

    return {
        stem: at_speed_and_key(song, sound, singled=singled(stem, sound), has_click=False)
        for stem, sound in stems.items()
    }


def balance_of(song: Song) -> Balance | None:
    """Return the strips that are in force, or None until the analysis that parts them is ready."""
    roomed, changes, stem = _roomed(song), _line_changes(song), treated_stem(song.edits)
    if stem is None or stem not in stems_of(song.edits):
        return _balance(song, roomed, changes)
    # All that is done to one stem's room goes through its strip, or a muted singer would leave their reverb, inverted.
    untreated = with_recorded_room(song, replace(song.edits.room, amount=0.0, curve=()))
    return _balance(
        song, untreated, (LineChange(roomed.minus(untreated), stem.id, stem.part, np.zeros((0, 3))), *changes)
    )


def pitch_sources(song: Song) -> dict[float, Audio]:
    """Return the sounds that the notes' edits are made from, by their room amount.

    An edit is slow to make, but nearly linear in the amount. So it is made at a few fixed amounts and mixed for
    those between, and the room's slider is heard at once however many notes are edited.
    """
    room = song.edits.room
    if measured_room(song) is None or not room.needs_analysis:
        return {0.0: _roomed(song)}
    return {
        amount: _roomed(song.with_edits(song.edits.with_room(amount=amount, curve=())))
        for amount in anchors_round(room)
    }


def room_strip_sound(song: Song) -> Audio:
    """Return the reverb that is left at the room's amount, with any made room, after the Room's pan and mute."""
    return through_strip(in_room(song).minus(_dry(song)), song.edits.mix.room, song.recording.speakers)


def _roomed(song: Song) -> Audio:
    strip = song.edits.mix.room
    if strip.is_neutral:
        return in_room(song)
    return room_strip_sound(song) if strip.solo else _dry(song).plus(room_strip_sound(song))


def in_room(song: Song) -> Audio:
    """A made room is fed only by strips that are heard. Its tails are not in the recording, so no mask knows them."""
    edits = song.edits.room
    feed = recorded = with_recorded_room(song, edits)
    if not edits.made_room.level:
        return recorded
    if treated_stem(song.edits):
        if (stem := treated_sound(song)) is None:
            return recorded
        feed = with_room(stem, measured_room(song), replace(edits, made_room=MadeRoom()), song.memo)
    elif is_balanced(song.edits) and (balance := _balance(song, recorded, ())):
        feed = balance.without_silenced()
    with_made = with_room(feed, None, edits, song.memo)
    return with_made if feed is recorded else recorded.plus(with_made.minus(feed))


def _dry(song: Song) -> Audio:
    return with_recorded_room(song, replace(song.edits.room, amount=1.0, curve=()))


def _with_pitch(song: Song) -> Audio:
    return with_changes(_roomed(song), _line_changes(song))


def _line_changes(song: Song) -> tuple[LineChange, ...]:
    changes = []
    for line in lines_of(song.edits):
        if line.is_edited(song.edits) and (melody := line.melody(song)):
            notes = np.array([(note.start_s, note.end_s, note.midi_pitch) for note in melody.notes], float)
            if change := LineSound(song, line, melody, pitch_sources(song)).change():
                changes.append(LineChange(change, line.stem, line.part, notes.reshape(-1, 3)))
    return tuple(changes)


def _balance(song: Song, source: Audio, changes: tuple[LineChange, ...]) -> Balance | None:
    stem_filter = source_of(song.edits).stem_filter(song)
    if stem_filter is None:
        return None
    return Balance(source, changes, stem_filter, stems_of(song.edits), song.edits.mix, song.recording.speakers)
