"""Parting a duet into two lines, and choosing which of them is the lead."""

from dataclasses import replace

import numpy as np

from engine.arrays import spans
from engine.audio.audio import Audio
from engine.dsp.pitch import to_midi
from engine.errors import SeccoError
from engine.parallel import in_parallel
from engine.progress import Progress, silent
from engine.voice.corrections import with_piece
from engine.voice.expression import AS_SUNG
from engine.voice.melody import STEP_S, Contour, Melody
from engine.voice.pitch.analysis import BLOCK_FRAMES, MARGIN_FRAMES
from engine.voice.pitch.excerpt import PitchFrontEnd
from engine.voice.pitch.other_singers import other_singers
from engine.voice.pitch.voice_assignment import by_singer

POINTED_S, POINTED_SEMITONES = 0.15, 2.0  # how near a singer the user must point


def find_singers(
    audio: Audio, melody: Melody, start_s: float, end_s: float, progress: Progress = silent
) -> tuple[Contour, Contour]:
    """Return a contour for each of two singers in this span. The first is the one whom `melody` follows most."""
    first, last = melody.contour.frames_in(start_s, end_s)
    listener = PitchFrontEnd.to(audio, has_singer=True)

    def block(span: tuple[int, int]) -> Contour:
        start, stop = first + span[0], first + span[1]
        begin, end = max(start - MARGIN_FRAMES, 0), min(stop + MARGIN_FRAMES, len(melody.contour))
        known = melody.contour[begin:end]
        return next(other_singers(listener.excerpt(begin, end), known), _at_rest(known))[start - begin : stop - begin]

    if last > first:
        other = Contour.joined(in_parallel(block, spans(last - first, BLOCK_FRAMES), progress))
        singers = by_singer(melody.contour[first:last], other)
        if all(singer.voiced.any() for singer in singers):
            return singers
    raise SeccoError("Secco hears no second singer there. To follow another line, drag a box round it.")


def pointed_first(
    singers: tuple[Contour, Contour], start_s: float, time_s: float, midi_pitch: float
) -> tuple[Contour, Contour]:
    """Return two contours that begin at `start_s`, with the one that passes this point first."""
    near = slice(*singers[0].frames_in(time_s - start_s - POINTED_S, time_s - start_s + POINTED_S))
    distances = [
        np.abs(to_midi(singer.f0_hz[near]) - midi_pitch)[singer.voiced[near]].min(initial=np.inf) for singer in singers
    ]
    if min(distances) > POINTED_SEMITONES:
        raise SeccoError("Secco hears nobody at that pitch. Point at the lowest line of the singer's harmonics.")
    return singers if distances[0] <= distances[1] else (singers[1], singers[0])


def with_singers(
    lead: Melody, second: Melody | None, start_s: float, singers: tuple[Contour, Contour]
) -> tuple[Melody, Melody]:
    """Return both lines with these contours from `start_s` on. An edit stays with the singer whose note it is."""
    first = round(start_s / STEP_S)
    if second is None:
        second = Melody(_at_rest(lead.contour), (), lead.tuning_cents)
    edited = [note for note in (*lead.notes, *second.notes) if not note.edit.is_neutral]

    def renewed(line: Melody, contour: Contour) -> Melody:
        line = with_piece(line, first, contour)
        notes = list(line.notes)
        for index, note in enumerate(notes):
            if note.end_s > start_s and note.start_s < (first + len(contour)) * STEP_S:
                middle_s = (note.start_s + note.end_s) / 2
                edits = (
                    old.edit
                    for old in edited
                    if old.start_s <= middle_s < old.end_s and abs(old.midi_pitch - note.midi_pitch) < 1
                )
                notes[index] = replace(note, edit=next(edits, AS_SUNG))
        return replace(line, notes=tuple(notes))

    return renewed(lead, singers[0]), renewed(second, singers[1])


def _at_rest(contour: Contour) -> Contour:
    return replace(contour, voiced=np.zeros_like(contour.voiced), confidence=np.full_like(contour.confidence, 1e-6))
