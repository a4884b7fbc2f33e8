"""Finding one's way: to a bar, a doubtful place, an onset or a pin."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

from PySide6.QtCore import QObject, Signal

from engine.alignment.review import Doubt
from studio.formatting import clock
from studio.score.review import Place, Places, Review, Reviewer
from studio.tool import Menu
from studio.widgets.actions import action
from studio.workbench import Workbench

CLOSE_UP_S = 20.0  # a wider view closes in on a doubtful place, so that its onsets can be seen
JUST_PASSED_S = 1.0  # while playing, "previous" skips a place that began this recently


class ScoreNavigation(QObject):
    bar_wanted = Signal()  # the user wants to type a bar's number
    doubt_reached = Signal(int)

    def __init__(self, bench: Workbench, reviewer: Reviewer) -> None:
        super().__init__(bench)
        self._bench, self._reviewer = bench, reviewer
        make = partial(action, self)
        self.ask_for_bar = make("&Go to bar…", "Type the number of a bar to go to", self.bar_wanted.emit, "G")
        self.next_doubt = make(
            "&Next doubtful place", "Select the next place worth checking", partial(self._step_doubt, 1), "N"
        )
        self.previous_doubt = make(
            "Pre&vious doubtful place", "Select the doubtful place before", partial(self._step_doubt, -1), "Shift+N"
        )
        kinds = (
            ("onset", "onsets", ".", ","),
            ("bar line", "bar_lines", "B", "Shift+B"),
            ("pin", "pins", "K", "Shift+K"),
        )
        self._steps = [
            make(
                f"{word} {name}",
                f"Choose the {word.lower()} {name}, and move the playhead to it",
                partial(self._step, attrgetter(field), way),
                key,
            )
            for name, field, *keys in kinds
            for word, way, key in zip(("Next", "Previous"), (1, -1), keys, strict=True)
        ]
        self.menu: Menu = [self.ask_for_bar, self.next_doubt, self.previous_doubt, ("C&hoose", [*self._steps])]
        reviewer.changed.connect(self._enable)

    def go_to(self, time_s: float) -> None:
        self._bench.player.seek(time_s)
        self._bench.canvas.view.reveal(time_s)

    def go_to_place(self, place: Place) -> None:
        self._reviewer.choose(place)
        self.go_to(place.audio_s)

    def go_to_bar(self, number: int) -> None:
        """Asking again for a bar that is played more than once goes on to its next playing."""
        review, chosen = self._reviewer.review, self._reviewer.chosen
        if review is None:
            return
        places = [review.bar_lines[index] for index in (review.bar_numbers == number).nonzero()[0]]
        if not places:
            is_written = any(bar.number == number for bar in review.score.bars)
            self._bench.messages.tell(f"Bar {number} is not played." if is_written else f"There is no bar {number}.")
            return
        playing = (places.index(chosen) + 1) % len(places) if chosen in places else 0
        self.go_to_place(places[playing])
        which = f": playing {playing + 1} of {len(places)}. Ask again for the next" if len(places) > 1 else ""
        self._bench.messages.tell(f"Bar {number}, at {clock(places[playing].audio_s)}{which}.")

    def go_to_doubt(self, doubt: Doubt) -> None:
        view = self._bench.canvas.view
        span_s = max(min(view.span_s, CLOSE_UP_S), 1.3 * (doubt.end_s - doubt.start_s))
        middle_s = (doubt.start_s + doubt.end_s) / 2
        view.show_times(middle_s - span_s / 2, middle_s + span_s / 2)
        self._reviewer.choose(None)
        self._bench.document.select((doubt.start_s, doubt.end_s))
        self._bench.player.seek(doubt.start_s)

    def _from_s(self, way: int) -> float:
        player = self._bench.player
        return player.position_s - (JUST_PASSED_S if way < 0 and player.is_playing else 0.0)

    def _step_doubt(self, way: int) -> None:
        doubts = self._reviewer.review.doubts if self._reviewer.review else ()
        if not doubts:
            return
        order, now_s = range(len(doubts))[::way], self._from_s(way)

        def lies_ahead(doubt: Doubt) -> bool:
            is_reached = self._bench.document.selection == (doubt.start_s, doubt.end_s)
            return way * (doubt.start_s - now_s) > 0 or (doubt.start_s == now_s and not is_reached)

        index = next((index for index in order if lies_ahead(doubts[index])), order[0])
        self.go_to_doubt(doubts[index])
        self.doubt_reached.emit(index)
        self._bench.messages.tell(f"Doubtful place {index + 1} of {len(doubts)}: {doubts[index].place.lower()}.")

    def _step(self, places_of: Callable[[Review], Places], way: int) -> None:
        review, now_s = self._reviewer.review, self._from_s(way)
        if review is None:
            return
        place = places_of(review).beyond(now_s, way)
        if self._reviewer.chosen is None:  # one that lies right at the playhead has not been passed yet
            place = places_of(review).nearest(now_s, 0.0) or place
        if place:
            self.go_to_place(place)
            self._bench.messages.tell(f"{review.name(place).capitalize()}, at {clock(place.audio_s, 2)}.")

    def _enable(self) -> None:
        review = self._reviewer.review
        self.ask_for_bar.setEnabled(bool(review and len(review.bar_lines)))
        for each in (self.next_doubt, self.previous_doubt):
            each.setEnabled(bool(review and review.doubts))
        for each in self._steps:
            each.setEnabled(review is not None)
