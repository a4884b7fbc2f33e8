"""What the mouse can do to the sound, in the order of the keys 1 to 0."""

from functools import partial

from PySide6.QtCore import Qt

from studio.voice.pointers import PointerKind
from studio.voice.shaping.gestures import DrawWave, Eraser, Nudge, Pencil, Slide
from studio.voice.shaping.moving import MoveNote

_UPRIGHT, _CROSS = Qt.CursorShape.SizeVerCursor, Qt.CursorShape.CrossCursor

POINTERS = (
    PointerKind(
        "Move",
        "Drag a note up, down or sideways, or drag an end. Ctrl or Alt frees it; a double click tunes it.",
        "M3 12h18M12 3v18M9 5.5l3-3 3 3M9 18.5l3 3 3-3M5.5 9l-3 3 3 3M18.5 9l3 3-3 3",
        Qt.CursorShape.SizeAllCursor,
        MoveNote,
        page="Note",
    ),
    PointerKind(
        "Vibrato",
        "Drag across a note to draw a vibrato, then shape it by its handles.",
        "M2 12h3q1.5-6 3 0t3 0q1.7-13 3.4 0t3.4 0q1.7-13 3.4 0",
        _CROSS,
        partial(DrawWave, "vibrato"),
        needs_note=False,
        page="Vibrato",
    ),
    PointerKind(
        "Slide",
        "Drag from a note to the next for a glissando, or off its start or end for a scoop or a fall.",
        "M2 18h4c7 0 5-12 12-12h4",
        _CROSS,
        Slide,
        page="Slides",
    ),
    PointerKind(
        "Tremolo",
        "Drag across a note to draw a tremolo, then shape it by its handles.",
        "M3 10v4M7.5 5v14M12 10v4M16.5 5v14M21 10v4",
        _CROSS,
        partial(DrawWave, "tremolo"),
        needs_note=False,
        page="Tremolo",
    ),
    PointerKind(
        "Pencil",
        "Draw the pitch that the notes should follow. Shift draws a straight line.",
        "M4 20l1-5L16 4l4 4L9 19zM13.5 6.5l4 4",
        _CROSS,
        Pencil,
        needs_note=False,
        page="Line",
    ),
    PointerKind(
        "Steady",
        "Drag a note down to flatten the singer's own vibrato, or up to widen it.",
        "M2 12q1.7-14 3.4 0t3.4 0q1.5-6 3 0t3 0H22",
        _UPRIGHT,
        partial(Nudge, "own_vibrato", 1.25),
        page="Note",
    ),
    PointerKind(
        "Drift",
        "Drag a note down to take out its slow drift, or up to add to it.",
        "M2 17C8 17 9 6 22 6M2 12h2M14 12h2M20 12h2",
        _UPRIGHT,
        partial(Nudge, "own_drift", 1.25),
        page="Note",
    ),
    PointerKind(
        "Level",
        "Drag a note up to make it louder, or down to make it softer.",
        "M3 9.5h4L12 5v14l-5-4.5H3zM16 9q2.5 3 0 6M19 6q5 6 0 12",
        _UPRIGHT,
        partial(Nudge, "level_db", 0.1),
        page="Note",
    ),
    PointerKind(
        "Formant",
        "Drag a note up for a brighter voice, or down for a darker one. Its pitch stays.",
        "M2 19c3 0 2.5-14 5.5-14S10 15 12.5 15s1.5-5 4-5 2 9 5.5 9",
        _UPRIGHT,
        partial(Nudge, "formant_cents", 5),
        page="Note",
    ),
    PointerKind(
        "Eraser",
        "Drag over a stretch to bring back the pitch as sung. A click restores a whole note.",
        "M9 20l-5.5-5.5L14 4l7 7-9 9zM8.5 9.5l7 7M12 20h9",
        _CROSS,
        Eraser,
        needs_note=False,
        page="Line",
    ),
)
