"""The Score tool's panel."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLayout, QScrollArea, QWidget

from engine.project.analyses import ALIGNMENT
from engine.project.score_parts import PERFORMANCE
from studio.formatting import clock
from studio.score.advanced import advanced_section
from studio.score.file_actions import ScoreFileActions
from studio.score.form_section import FormSection
from studio.score.lists import PartList, PlaceList
from studio.score.monitor import AIDS, EVEN, NONE, ScoreMonitor
from studio.score.navigation import ScoreNavigation
from studio.score.pinning import Pinning
from studio.score.playing_section import PlayingSection
from studio.score.plots import MapPlot
from studio.score.review import Review, Reviewer
from studio.widgets.advice import Advice
from studio.widgets.basics import Section, action_box, action_button, button, column, holding, label, row
from studio.widgets.message_label import MessageLabel
from studio.widgets.numbers import NumberField, NumberSlider
from studio.workbench import Workbench

HIGHEST_BAR = 99999


class ScorePanel(QWidget):
    def __init__(
        self,
        bench: Workbench,
        reviewer: Reviewer,
        files: ScoreFileActions,
        moving: ScoreNavigation,
        pinning: Pinning,
        monitor_actions: ScoreMonitor,
        playing: PlayingSection,
    ) -> None:
        super().__init__()
        self._bench, self._reviewer, self._moving = bench, reviewer, moving
        self.advice, self.title = (
            Advice(bench.scheduler, lambda: (ALIGNMENT, PERFORMANCE)),
            MessageLabel(role="heading"),
        )
        self.parts = PartList(reviewer)
        self._opening = action_button(files.choose, "Open a score…", "primary")
        heading = row(self.title, action_button(files.choose, "Open…"), action_button(files.remove, "Remove"))
        self._with_score = holding(heading)
        exports = [action_button(each, f"{name[0].upper()}{name[1:]}…") for name, each in files.exports.items()]
        times = MapPlot(bench.document, reviewer)
        times.clicked.connect(moving.go_to)
        self.form, self.playing = FormSection(bench, reviewer, moving.go_to), playing
        pages = (
            Section("Check and correct", self._doubts(), *_monitoring(monitor_actions), *self._pins(pinning)),
            Section("Form", self.form, folded=True),
            Section("How it was played", playing, folded=True),
            _parts(self.parts, files.voices),
            Section("Export", row(*exports[:3]), row(*exports[3:]), action_box(files.velocities), folded=True),
        )
        advanced = advanced_section(bench, times)
        for page in (*pages, advanced):
            page.heading.toggled.connect(partial(_fold_others, page, (*pages, advanced)))
        self._with_review = holding(column(self._findings(), *pages))
        self.setLayout(column(self.advice, self._opening, self._with_score, self._with_review, advanced))
        for signal in (reviewer.changed, bench.scheduler.changed):
            signal.connect(self._show_stage)
        reviewer.changed.connect(self._show_review)
        reviewer.chosen_changed.connect(self._show_chosen)
        self._show_stage()

    def _findings(self) -> QWidget:
        self.findings = PlaceList(
            "Findings", "How the performance departs from the score. Click to go there.", wraps=True
        )
        self.findings.picked.connect(self._go_to_finding)
        self.bar = NumberField("Go to bar", "Type a bar's number and press Enter (G)", 0, HIGHEST_BAR)
        self.bar.show_value(1)
        self.bar.lineEdit().returnPressed.connect(self._go_to_bar)
        self._moving.bar_wanted.connect(self._ask_for_bar)
        go = button("Go", "Go to this bar", self._go_to_bar)
        return holding(column(self.findings, row(label("Go to bar"), None, self.bar, go)))

    def _doubts(self) -> QLayout:
        moving = self._moving
        self.doubts = PlaceList("Doubtful places", "Where the alignment is unsure. Click one to select it.")
        self.doubts.picked.connect(lambda index: moving.go_to_doubt(self._review.doubts[index]))
        moving.doubt_reached.connect(self.doubts.setCurrentRow)
        self.doubt_count = MessageLabel(role="")
        steps = action_button(moving.previous_doubt, "Previous"), action_button(moving.next_doubt, "Next")
        return column(row(self.doubt_count, *steps), self.doubts)

    def _pins(self, pinning: Pinning) -> tuple[QWidget | QLayout, ...]:
        self.pins = PlaceList("Pins", "The places that you have pinned. Click one to choose it.")
        self.pins.picked.connect(lambda index: self._moving.go_to_place(self._review.pins[index]))
        buttons = row(action_button(pinning.remove), action_button(pinning.remove_all))
        return self.pins, buttons

    @property
    def _review(self) -> Review:
        """For the controls that are off while there is none."""
        assert self._reviewer.review is not None
        return self._reviewer.review

    def _go_to_finding(self, index: int) -> None:
        if (time_s := self._review.findings[index].audio_s) is not None:
            self._moving.go_to(time_s)

    def _ask_for_bar(self) -> None:
        self._bench.jobs.post(self._focus_bar)  # once the menu has closed and this panel is in front

    def _focus_bar(self) -> None:
        for page in self.window().findChildren(QScrollArea):
            if page.isAncestorOf(self):
                page.ensureWidgetVisible(self.bar)
        self.bar.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self.bar.selectAll()

    def _go_to_bar(self) -> None:
        self.bar.interpretText()
        self._moving.go_to_bar(round(self.bar.value()))

    def _show_stage(self) -> None:
        score, review = self._reviewer.score, self._reviewer.review
        self._opening.setVisible(score is None)
        for widget in (self._with_score, self._with_review):
            widget.setVisible(score is not None)
        self._with_review.setEnabled(review is not None)
        self.title.setText(score.name if score else "")
        if score is None:
            advice = "Open a MIDI or MusicXML score of this piece, or drop one on the window."
        elif review is None:
            advice = "You can play while you wait."
        elif review.doubts:
            advice = "Press N to check the next doubtful place, and Shift+Space to play it."
        else:
            advice = "To check it, press Beats or Notes under Listen, and play."
        self.advice.advise(advice)

    def _show_review(self) -> None:
        if (review := self._reviewer.review) is None:
            for places in (self.findings, self.doubts, self.pins):
                places.show_lines([])
            self.doubt_count.setText("Doubtful places")
            return
        self.findings.show_lines([finding.text for finding in review.findings], "It is played as written.")
        self.doubts.show_lines([f"{clock(doubt.start_s)}   {doubt.place}" for doubt in review.doubts])
        now_s = self._bench.player.position_s
        here = (index for index, doubt in enumerate(review.doubts) if doubt.start_s <= now_s < doubt.end_s)
        self.doubts.setCurrentRow(next(here, -1))
        self.doubt_count.setText(f"Doubtful places: {len(review.doubts) or 'none'}")
        pins = (review.pins[index] for index in range(len(review.pins)))
        self.pins.show_lines(
            [f"{clock(pin.audio_s, 2)}   {review.name(pin).capitalize()}" for pin in pins],
            "No pins. To correct a place, drag a note's left edge or a bar line to where it is played.",
        )
        self._show_chosen()

    def _show_chosen(self) -> None:
        review, chosen = self._reviewer.review, self._reviewer.chosen
        pin = review and chosen and review.pin_at(chosen)
        self.pins.setCurrentRow(review.pins.between(pin.audio_s, pin.audio_s).start if review and pin else -1)


def _fold_others(opened: Section, sections: tuple[Section, ...], is_open: bool) -> None:
    """One is open at a time, so that the panel fits a small screen."""
    for section in sections if is_open else ():
        section.heading.setChecked(section is opened)


def _parts(parts: PartList, voices: QAction) -> Section:
    buttons = row(action_button(parts.show_all, "Show all"), action_button(parts.hide_all, "Hide all"))
    return Section("Parts", parts, buttons, action_box(voices), folded=True)


def _monitoring(monitor_actions: ScoreMonitor) -> tuple[QLayout, QWidget]:
    tip = "From the recording alone, at 0, to the clicks or notes alone."
    balance = NumberSlider("Balance", tip, 0, 100, default=100 * EVEN, unit="%")
    for signal in (balance.previewed, balance.committed):
        signal.connect(lambda value: monitor_actions.set_balance(value / 100))
    monitor_actions.changed.connect(lambda: balance.setEnabled(monitor_actions.aid is not NONE))
    choices = (action_button(each, aid.caption) for each, aid in zip(monitor_actions.actions, AIDS, strict=True))
    return row(label("Listen", wrap=False), *choices), balance
