"""What the mouse can do to the analysis, in the order of the keys 1 to 6."""

from PySide6.QtCore import Qt

from studio.voice.correcting.gestures import AddNote, PickOrSelect, PickSinger, Redraw, SearchBox, Split
from studio.voice.pointers import PointerKind

_CROSS = Qt.CursorShape.CrossCursor

POINTERS = (
    PointerKind(
        "Select",
        "Click a note or drag over a span to select it. Drag a note's edge to move that.",
        "M6 3v16l4.5-4 3 6 2.5-1.2-3-6H19z",
        Qt.CursorShape.ArrowCursor,
        PickOrSelect,
    ),
    PointerKind(
        "Search",
        "Drag a box round the singer's line, and Secco looks again inside it.",
        "M3 8V5h3M10 5h4M18 5h3v3M21 16v3h-3M14 19h-4M6 19H3v-3M6 13q3-5 6-1t6-1",
        _CROSS,
        SearchBox,
        needs_note=False,
    ),
    PointerKind(
        "Redraw",
        "Draw the pitch that was really sung. Shift draws a straight line.",
        "M10 15l1-4 7-7 3 3-7 7zM2 19q3-5 6-1t6 1 8-1",
        _CROSS,
        Redraw,
        needs_note=False,
    ),
    PointerKind(
        "Add",
        "Drag along a note that was missed, at its pitch.",
        "M3 14h13v5H3zM18 4v7M14.5 7.5h7",
        _CROSS,
        AddNote,
        needs_note=False,
    ),
    PointerKind(
        "Split",
        "Click a note to split it there.",
        "M2 9.5h6.5v5H2zM15.5 9.5H22v5h-6.5zM12 3v18",
        Qt.CursorShape.SplitHCursor,
        Split,
    ),
    PointerKind(
        "Singer",
        "In a duet, click the singer to follow. The other becomes a second line.",
        "M6 8a3 3 0 1 0 6 0a3 3 0 1 0-6 0M3 20q0-6 6-6t6 6M15 5a3 3 0 0 1 0 6M17 14q4 1 4 6",
        Qt.CursorShape.PointingHandCursor,
        PickSinger,
        needs_note=False,
    ),
)
