"""What must be added to a song to hear its voice edited. It is made on demand, a piece at a time."""

import math
from collections.abc import Callable, Collection
from dataclasses import fields, replace
from functools import cache, lru_cache, partial
from operator import attrgetter

import numpy as np

from engine.arrays import Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.errors import check_method
from engine.progress import Progress, silent
from engine.values import fingerprint
from engine.voice.editing.curves import FURTHEST_S, Controls, controls_at, is_changed, reach_s
from engine.voice.editing.methods import METHODS
from engine.voice.editing.operations import notes_between
from engine.voice.editing.pieces import Material, Piece, cut_into_pieces, surroundings
from engine.voice.editing.plan import Plan, Tail
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.melody import STEP_S, Melody, Note

WARMED_PIECES = 4
SILENT_DB = -200.0


def note_change(material: Material, melody: Melody, method: str = "auto") -> Audio | None:
    """Return what to add to the material's source to hear the notes' edits.

    It is None if no note is edited. It is exactly zero away from the edited notes and from any reverb that they are
    heard to leave, which is followed for a second.
    """
    if not melody.is_edited:
        return None
    recipe = fingerprint("plan", _key_of(melody))
    # Remembered, so that moving a fader does not work out again where every edit lies.
    plan = material.memo.recall(
        recipe, lambda: Plan(melody, partial(edited_frames, melody), controls_along(melody), rings_on=True)
    )
    return _change(material, method, plan, recipe)


def curve_change(material: Material, melody: Melody, curve: ShiftCurve, method: str = "auto") -> Audio:
    """Return what to add to the material's source to move its voice along the curve.

    The notes' own edits are made with it, since the two changes of one voice could not be added.
    """

    plan = Plan(melody, partial(edited_frames, melody, curve=curve), controls_along(melody, curve), rings_on=False)
    return _change(material, method, plan, (_key_of(melody), curve))


def harmonics(material: Material, method: str) -> Audio:
    """Return the voice as the editor hears it: what it would take out to silence all of the singing."""

    def silence(time_s: Doubles) -> Controls:
        return replace(Controls(*np.zeros((4, len(time_s)))), gain_db=np.full(len(time_s), SILENT_DB))

    return _of_all_singing(material, method, silence, "silence").times(-1)


def edited_harmonics(material: Material, method: str, melody: Melody, curve: ShiftCurve | None = None) -> Audio:
    """Return all of the singing alone, with these edits. Its pieces are those of `harmonics`, whatever is edited."""
    change = _of_all_singing(material, method, controls_along(melody, curve), (_key_of(melody), curve))
    return harmonics(material, method).plus(change)


def controls_along(melody: Melody, curve: ShiftCurve | None = None) -> Callable[[Doubles], Controls]:
    """Return what gives the sum of the notes' edits and the curve at any rising times."""

    def controls(time_s: Doubles) -> Controls:
        own = controls_at(melody, notes_between(melody, time_s[0] - FURTHEST_S, time_s[-1] + FURTHEST_S), time_s)
        return own if curve is None else replace(own, cents=own.cents + curve.at(time_s))

    return controls


def warm_notes(
    material: Material, melody: Melody, chosen: Collection[int], method: str = "auto", progress: Progress = silent
) -> None:
    """Do ahead the listening that an edit of these notes will need, so that a drag has only to render.

    Call it on a worker when the pointer comes to rest on a note, or the selection changes. Of a long selection
    it takes only the start.
    """
    spans_s = np.array([reach_s(melody, index) for index in chosen]).reshape(-1, 2)
    pieces = [
        piece
        for piece in cut_into_pieces(melody.contour, edited_frames(melody, chosen))
        if np.any((spans_s[:, 0] < piece.end_s) & (spans_s[:, 1] > piece.start_s))
    ][:WARMED_PIECES]
    for done, piece in enumerate(pieces):
        progress(done / len(pieces))
        METHODS[method].load().prepare(material, piece)


def _of_all_singing(material: Material, method: str, controls: Callable[[Doubles], Controls], recipe: object) -> Audio:
    """With no notes there are no tails, so the reverb stays."""
    contour = material.contour
    plan = material.memo.recall(
        fingerprint("plan of all singing", contour, recipe),
        lambda: Plan(Melody(contour, ()), lambda: np.ones(len(contour), bool), controls, rings_on=False),
    )
    return _change(material, method, plan, ("all singing", contour, recipe))


def _key_of(melody: Melody) -> str:
    edits = "".join(note.edit.key if not note.edit.is_neutral else "-" for note in melody.notes)
    return fingerprint(melody.contour, _places(melody), edits)


def _places(melody: Melody) -> Doubles:
    """Every field of each note but its edit, which has a key of its own."""
    names = [field.name for field in fields(Note) if field.name != "edit"]
    return np.array(list(map(attrgetter(*names), melody.notes)), float)


def edited_frames(melody: Melody, also: Collection[int] = (), *, curve: ShiftCurve | None = None) -> Flags:
    edited = np.zeros(len(melody.contour), bool) if curve is None else curve.at(melody.contour.time_s) != 0
    known = _reached_frames(fingerprint(melody.contour, _places(melody)))
    for index in range(len(melody.notes)):
        if index in also or is_changed(melody, index):
            if index not in known:
                known[index] = slice(*(max(math.ceil(time_s / STEP_S), 0) for time_s in reach_s(melody, index)))
            edited[known[index]] = True
    return edited


@lru_cache(maxsize=8)
def _reached_frames(places_key: str) -> dict[int, slice]:
    """By note, as far as they are worked out. They depend on no edit, so a drag need not find them all again."""
    return {}


def _change(material: Material, method: str, plan: Plan, recipe: object) -> Audio:
    check_method("editing", method, METHODS)
    rate, channels = material.source.rate, material.source.channels
    manner = method, material.with_harmonies

    @cache
    def key_of(part: Piece | Tail) -> str:
        if isinstance(part, Tail):
            return fingerprint("voice tail", material.source.key, part)
        return fingerprint("voice change", manner, surroundings(material, part), part, plan.controls_of(part))

    def render_piece(piece: Piece) -> Floats:
        if (controls := plan.controls_of(piece)).is_neutral:
            return np.zeros((0, channels), np.float32)
        return piece.faded(METHODS[method].load().render(material, piece, controls), rate)

    def render_tail(tail: Tail) -> Floats:
        from engine.voice.editing.reverb_tail import tail_change

        return tail_change(material.source, tail)

    def read(start: int, stop: int) -> Floats:
        times_s = start / rate, stop / rate
        parts = [(piece, key_of(piece), partial(render_piece, piece)) for piece in plan.pieces_in(*times_s)]
        if METHODS[method].load().MOVES_TAILS:
            parts += [(tail.piece, key_of(tail), partial(render_tail, tail)) for tail in plan.tails_in(*times_s)]
        change = np.zeros((stop - start, channels), np.float32)
        for piece, key, render in parts:
            begin = piece.samples(rate)[0]
            samples = material.memo.recall(key, render)[max(start - begin, 0) : max(stop - begin, 0)]
            change[max(begin - start, 0) :][: len(samples)] += samples
        return change

    sounds = material.recording.key, material.stem and material.stem.key, material.estimate and material.estimate.key
    return material.source.derived(read, "voice change", sounds, manner, recipe)
