"""The alignment method, and the room method that dries the recording for it."""

from functools import partial

from PySide6.QtWidgets import QWidget

from engine.alignment.methods import METHODS
from engine.room.methods import METHODS as ROOM_METHODS
from studio.widgets.basics import Choice, Section, label
from studio.workbench import Workbench


def advanced_section(bench: Workbench, times: QWidget) -> Section:
    document = bench.document
    method = Choice("Method", "How the score is lined up", ((key, one.title) for key, one in METHODS.items()))
    dereverb = Choice(
        "Take the room out first",
        "Line the score up with a dried copy of the recording. What you hear does not change.",
        [(None, "No"), *((key, one.title) for key, one in ROOM_METHODS.items())],
    )

    def change(field: str, value: str | None) -> None:
        edits = document.committed.score
        if value != getattr(edits, field):
            document.commit("Alignment method", document.committed.with_score(alignment=None, **{field: value}))
            if edits.alignment and edits.alignment.pins:
                bench.messages.tell("Another method starts without pins. Undo brings them back.")

    def follow() -> None:
        method.show_value(document.edits.score.method)
        dereverb.show_value(document.edits.score.dereverb)

    method.chosen.connect(partial(change, "method"))
    dereverb.chosen.connect(partial(change, "dereverb"))
    document.changed.connect(follow)
    note = label("The others are published methods. They follow no repeat, cut or change of key.", "hint")
    return Section(
        "Advanced",
        label("Method"),
        method,
        note,
        label("Take the room out first"),
        dereverb,
        label("Score time against recording time"),
        times,
        folded=True,
    )
