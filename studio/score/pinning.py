"""Setting and removing pins. Each realigns on a worker, one after another, so that none is lost."""

from collections import deque
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine.alignment.alignment import SAME_TIME_S, Alignment, Pin
from engine.alignment.pins import pin_limits, with_pin, without_pin
from engine.errors import Cancelled
from engine.progress import Progress, share
from engine.project.analyses import aligned_audio
from engine.project.song import Song
from engine.values import fingerprint
from studio.messages import describe
from studio.score.review import Place, Reviewer
from studio.tool import Menu
from studio.widgets.actions import action
from studio.workbench import Workbench

JOB = "pin"
NUDGE_S = 0.01


@dataclass(frozen=True)
class PinRequest:
    place: Place
    to_s: float | None  # None removes the place's pin
    passages: int  # how many the alignment had, which shows whether `place.passage` still means the same
    is_nudge: bool = False


class Pinning(QObject):
    changed = Signal()  # `waiting`

    def __init__(self, bench: Workbench, reviewer: Reviewer) -> None:
        super().__init__(bench)
        self._bench, self._reviewer = bench, reviewer
        self.waiting: deque[PinRequest] = deque()  # the first is being worked on
        make = partial(action, self)
        self.pin_here = make(
            "&Pin at the playhead", "Pin the chosen onset or bar line, or else the nearest, here", self._pin_here, "P"
        )
        self.nudges = [
            make("Pin a little earlier", "Pin the chosen place 10 ms earlier", partial(self._nudge, -1), "Shift+Left"),
            make("Pin a little later", "Pin the chosen place 10 ms later", partial(self._nudge, 1), "Shift+Right"),
        ]
        self.remove = make("&Remove the pin", "Remove the chosen pin", self._remove_chosen, "Del", "Backspace")
        self.remove_all = make("Remove all pins", "Go back to the alignment as it was found", self._remove_all)
        self.menu: Menu = [self.pin_here, *self.nudges, self.remove, self.remove_all]
        reviewer.score_changed.connect(self._give_up)
        reviewer.changed.connect(self._enable)
        reviewer.chosen_changed.connect(self._enable)

    def allowed_s(self, place: Place, time_s: float) -> float:
        """The nearest time at which a pin for this place would cross no other."""
        review = self._reviewer.review
        if review and place.passage < len(review.alignment.passages):
            earliest_s, latest_s = pin_limits(review.alignment, place.passage, place.score_s)
            time_s = min(max(time_s, earliest_s), latest_s)
        return min(max(time_s, 0.0), self._bench.document.seconds)

    def pin(self, place: Place, time_s: float) -> None:
        self._ask(place, self.allowed_s(place, time_s))

    def unpin(self, place: Place) -> None:
        self._ask(place, None)

    def _ask(self, place: Place, to_s: float | None, *, is_nudge: bool = False) -> None:
        if review := self._reviewer.review:
            if len(self.waiting) > 1 and self.waiting[-1].place == place:
                self.waiting.pop()  # a held key asks faster than it can be answered
            self.waiting.append(PinRequest(place, to_s, len(review.alignment.passages), is_nudge))
            if len(self.waiting) == 1:
                self._start()
            self.changed.emit()

    def _start(self) -> None:
        song = self._bench.document.song
        if song.alignment is None:
            self._give_up()
        elif self.waiting:
            work, done = partial(_digested, song, self.waiting[0]), partial(self._finish, song.alignment)
            self._bench.jobs.start(JOB, work, done, title="Realigning", failed=self._fail)

    def _finish(self, before: Alignment, after: Alignment | None) -> None:
        document = self._bench.document
        if document.song.alignment is before:  # otherwise an undo came between, and the work is done again
            request = self.waiting.popleft()
            label = "Remove a pin" if request.to_s is None else "Nudge a pin" if request.is_nudge else "Pin"
            document.commit(label, document.committed.with_score(alignment=after), merge=request.is_nudge)
        self._start()
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        if isinstance(error, Cancelled):
            self._give_up()
            return
        self._bench.messages.warn(describe(error))
        self.waiting.popleft()
        self._start()
        self.changed.emit()

    def _give_up(self) -> None:
        self._bench.jobs.drop(JOB)
        self.waiting.clear()
        self.changed.emit()

    def _pin_here(self) -> None:
        review, now_s = self._reviewer.review, self._bench.player.position_s
        if review and (place := self._reviewer.chosen or review.onsets.nearest(now_s)):
            if self.allowed_s(place, now_s) == now_s:
                self.pin(place, now_s)
            else:
                self._bench.messages.tell(
                    "Pins cannot cross. Remove the pin between this place and the playhead first."
                )

    def _nudge(self, way: int) -> None:
        if place := self._reviewer.chosen:
            self._ask(place, self.allowed_s(place, self._latest_s(place) + way * NUDGE_S), is_nudge=True)

    def _latest_s(self, place: Place) -> float:
        """Where the place will be once the pins asked for are set. The review lags behind those."""
        for request in reversed(self.waiting):
            if request.to_s is not None and request.place.score_s == place.score_s:
                return request.to_s
        pin = _pin_of(self._bench.document.song.alignment, place)
        return pin.audio_s if pin else place.audio_s

    def _remove_chosen(self) -> None:
        if self._reviewer.chosen:
            self.unpin(self._reviewer.chosen)

    def _remove_all(self) -> None:
        self._give_up()
        self._bench.document.commit("Remove all pins", self._bench.document.committed.with_score(alignment=None))

    def _enable(self) -> None:
        review, chosen = self._reviewer.review, self._reviewer.chosen
        self.pin_here.setEnabled(review is not None)
        for nudge in self.nudges:
            nudge.setEnabled(chosen is not None)
        self.remove.setEnabled(bool(review and chosen and review.pin_at(chosen)))
        self.remove_all.setEnabled(bool(review and len(review.pins)))


def _pin_of(alignment: Alignment | None, place: Place) -> Pin | None:
    if alignment is None or place.passage >= len(alignment.passages):
        return None
    passage = alignment.passages[place.passage]
    pins = (pin for pin in alignment.pins if abs(pin.score_s - place.score_s) <= SAME_TIME_S)
    return next(filter(passage.has_pin, pins), None)


def _digested(song: Song, request: PinRequest, progress: Progress) -> Alignment | None:
    alignment = _realigned(song, request, progress)
    fingerprint(alignment)  # it keeps its digest, which the commit would otherwise make on the GUI thread
    return alignment


def _realigned(song: Song, request: PinRequest, progress: Progress) -> Alignment | None:
    """Return the alignment for the edits to hold. None gives back the one that was found."""
    score, alignment, place = song.edits.score.score, song.alignment, request.place
    assert score is not None and alignment is not None
    audio, progress = aligned_audio(song, share(progress, 0, 0.1)), share(progress, 0.1, 1)
    if request.to_s is not None:
        passage = place.passage if place.passage < request.passages == len(alignment.passages) else None
        return with_pin(audio, score, alignment, Pin(place.score_s, request.to_s), song.memo, progress, passage=passage)
    pin = _pin_of(alignment, place)
    if pin is None:
        return song.edits.score.alignment
    if len(alignment.pins) == 1 and song.with_edits(song.edits.with_score(alignment=None)).alignment:
        return None
    return without_pin(audio, score, alignment, pin, song.memo, progress)
