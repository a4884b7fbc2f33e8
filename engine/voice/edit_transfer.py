"""Carrying a user's edits over to a melody that was found anew."""

from dataclasses import replace

from engine.voice.editing.curves import centre_pitch, length_s
from engine.voice.editing.operations import draw, notes_between
from engine.voice.melody import Melody, Note
from engine.voice.note_corrections import split_note

SAME_EDGE_S = 0.1  # two analyses may differ by this much about one edge


def carry_edits(edited: Melody, found: Melody) -> tuple[Melody, int]:
    """Return `found` with each edit on its notes at the same times, and how many edits met no note there.

    A note that reaches well beyond an edited one is split, so that an edit never spreads over its neighbours.
    """
    lost = 0
    for old in edited.notes:
        if old.edit.is_neutral:
            continue
        for edge_s in (old.start_s, old.end_s):
            for index in notes_between(found, edge_s, edge_s):
                if min(edge_s - found.notes[index].start_s, found.notes[index].end_s - edge_s) > SAME_EDGE_S:
                    found = split_note(found, index, edge_s)
        heirs = [index for index in notes_between(found, old.start_s, old.end_s) if _lies_in(found.notes[index], old)]
        lost += not heirs
        found = _handed_on(found, heirs, old)
    return found, lost


def _lies_in(note: Note, old: Note) -> bool:
    shared_s = min(note.end_s, old.end_s) - max(note.start_s, old.start_s)
    return note.edit.is_neutral and shared_s >= min(length_s(note), length_s(old)) / 2


def _handed_on(melody: Melody, heirs: list[int], old: Note) -> Melody:
    """The first heir takes the scoop, and the last the fall and the glide. Pencil lines stay where they were drawn."""
    for index in heirs:
        note = melody.notes[index]
        edit = old.edit.adjusted(pencil=(), **old.delays_for(note.start_s, note.end_s))
        edit = edit if index == heirs[0] else replace(edit, scoop=None)
        edit = edit if index == heirs[-1] else replace(edit, fall=None, glide=None)
        heir = replace(note, edit=edit)
        melody = replace(melody, notes=(*melody.notes[:index], heir, *melody.notes[index + 1 :]))
    for stroke in old.edit.pencil if heirs else ():
        time_s = old.start_s + stroke.positions * length_s(old)
        inside = (time_s >= melody.notes[heirs[0]].start_s) & (time_s <= melody.notes[heirs[-1]].end_s)
        melody = draw(melody, time_s[inside], centre_pitch(old) + stroke.cents[inside] / 100)
    return melody
