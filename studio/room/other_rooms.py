"""Adding a room from an impulse response, or from another recording."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from engine.progress import Progress, share
from engine.room.edits import USUAL_MADE_LEVEL, MadeRoom
from studio.widgets import dialogs
from studio.widgets.actions import action
from studio.workbench import Workbench

JOB = "Reading the other room"


class OtherRoomActions(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench, self._document = bench, bench.document
        self.from_response = action(
            self,
            "Add an impulse res&ponse…",
            "Add the room that a file holds the response of",
            partial(self._choose, True),
        )
        self.from_recording = action(
            self,
            "Add the room of an&other recording…",
            "Measure the room in another recording and add it to this one, so that a patch matches its concert",
            partial(self._choose, False),
        )
        self.synthetic = action(
            self, "Use the synthetic room", "Go back to the room with a decay time to set", self._forget
        )
        bench.document.changed.connect(self._follow)
        self._follow()

    def _choose(self, is_response: bool) -> None:
        title = "Add an impulse response" if is_response else "Add the room of another recording"
        if path := dialogs.choose_input(self._bench.settings, title, {"Recordings": dialogs.RECORDINGS}):
            level = self._document.committed.room.made_room.level or USUAL_MADE_LEVEL
            work = partial(_read_room, path, level if is_response else None)
            self._bench.jobs.start(JOB, work, partial(self._use, title), title=JOB)

    def _use(self, label: str, found: MadeRoom) -> None:
        edits = self._document.committed
        made = replace(edits.room.made_room, level=found.level, response=found.response)
        self._document.commit(label, edits.with_room(made_room=made))

    def _forget(self) -> None:
        self._use("Use the synthetic room", MadeRoom(self._document.committed.room.made_room.level))

    def _follow(self) -> None:
        self.synthetic.setEnabled(self._document.edits.room.made_room.response is not None)


def _read_room(path: Path, response_level: float | None, progress: Progress) -> MadeRoom:
    from engine.audio.reader import read_recording
    from engine.room.other_rooms import response_in, room_of

    other = read_recording(path, share(progress, 0, 0.3))
    if response_level is None:
        return room_of(other, share(progress, 0.3, 1))
    return MadeRoom(response_level, response=response_in(other))
