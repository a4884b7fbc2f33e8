"""The Score tool's panel."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QLabel, QLayout, QScrollArea, QSizePolicy, QWidget

from engine.project.analyses import ALIGNMENT
from studio import theme
from studio.formatting import as_tooltip, clock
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
from studio.widgets.analysis_note import AnalysisNote
from studio.widgets.basics import Section, action_button, button, check_box, column, holding, label, row
from studio.widgets.numbers import NumberField, NumberSlider
from studio.workbench import Workbench

HIGHEST_BAR = 99999


class ScorePanel(QWidget):
    def __init__(
        self,
        bench: Workbench,
        reviewer: Reviewer,
        open_save: ScoreFileActions,
        moving: ScoreNavigation,
        pinning: Pinning,
        monitor_actions: ScoreMonitor,
        playing: PlayingSection,
    ) -> None:
        super().__init__()
        self._bench, self._reviewer, self._moving = bench, reviewer, moving
        self.advice, self.title = label(role="hint"), _Title()
        self.parts = PartList(reviewer)
        self.note = AnalysisNote(bench.scheduler, ALIGNMENT)
        self._opening = action_button(open_save.choose, "Open a score…", "primary")
        heading = row(self.title, action_button(open_save.choose, "Open…"), action_button(open_save.remove, "Remove"))
        heading.setStretch(0, 1)
        self._with_score = holding(column(heading, self.note))
        exports = [action_button(each, f"{name[0].upper()}{name[1:]}…") for name, each in open_save.exports.items()]
        times = MapPlot(bench.document, reviewer)
        times.clicked.connect(moving.go_to)
        self.form, self.playing = FormSection(bench, reviewer, moving.go_to), playing
        pages = (
            Section("Check and correct", self._doubts(), *_monitoring(monitor_actions), *self._pins(pinning)),
            Section("Form", self.form, folded=True),
            Section("How it was played", playing, _switch(open_save.velocities), folded=True),
            _parts(self.parts, open_save.voices),
        )
        advanced = advanced_section(bench, times)
        for page in (*pages, advanced):
            page.heading.toggled.connect(partial(_fold_others, page, (*pages, advanced)))
        exporting = row(label("Export", wrap=False), *exports[:3]), row(label(wrap=False), *exports[3:])
        for line in exporting:
            for place in range(4):
                line.setStretch(place, 4 if place else 3)
        self._with_review = holding(column(*exporting, self._findings(), *pages))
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
        self.as_written = label("It is played as written.")
        self.bar = NumberField("Go to bar", "Type a bar's number and press Enter (G)", 0, HIGHEST_BAR)
        self.bar.show_value(1)
        self.bar.lineEdit().returnPressed.connect(self._go_to_bar)
        self._moving.bar_wanted.connect(self._ask_for_bar)
        go = button("Go", "Go to this bar", self._go_to_bar)
        return holding(column(self.as_written, self.findings, row(label("Go to bar"), None, self.bar, go)))

    def _doubts(self) -> QLayout:
        moving = self._moving
        self.doubts = PlaceList("Doubtful places", "Where the alignment is unsure. Click one to select it.")
        self.doubts.picked.connect(lambda index: moving.go_to_doubt(self._review.doubts[index]))
        moving.doubt_reached.connect(self.doubts.setCurrentRow)
        self.doubt_count = label(role="hint", wrap=False)
        steps = action_button(moving.previous_doubt, "Previous"), action_button(moving.next_doubt, "Next")
        return column(row(self.doubt_count, None, *steps), self.doubts)

    def _pins(self, pinning: Pinning) -> tuple[QWidget | QLayout, ...]:
        self.pins = PlaceList("Pins", "The places that you have pinned. Click one to choose it.")
        self.pins.picked.connect(lambda index: self._moving.go_to_place(self._review.pins[index]))
        advice = label("Drag a note's left edge or a bar line to where it is played.", "hint")
        buttons = row(action_button(pinning.remove), action_button(pinning.remove_all))
        return advice, buttons, self.pins

    @property
    def _review(self) -> Review:
        """For the controls that are hidden while there is none."""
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
        self._with_score.setVisible(score is not None)
        self._with_review.setVisible(review is not None)
        self.title.show_name(score.name if score else "")
        is_stuck = self._bench.scheduler.trouble(ALIGNMENT) is not None
        self.note.text.setStyleSheet(f"color: {theme.WARNING}" if is_stuck else "")
        if score is None:
            advice = "Open a MIDI or MusicXML score of this piece, or drop one on the window."
        elif review is None:
            advice = "This score is not lined up. Open another?" if is_stuck else "You can play while you wait."
        else:
            advice = (
                "Press N to check the next doubtful place." if review.doubts else "Play it with clicks to check it."
            )
        self.advice.setText(advice)

    def _show_review(self) -> None:
        if review := self._reviewer.review:
            self.findings.show_lines([finding.text for finding in review.findings])
            self.as_written.setVisible(not review.findings)
            self.doubts.show_lines([f"{clock(doubt.start_s)}   {doubt.place}" for doubt in review.doubts])
            now_s = self._bench.player.position_s
            here = (index for index, doubt in enumerate(review.doubts) if doubt.start_s <= now_s < doubt.end_s)
            self.doubts.setCurrentRow(next(here, -1))
            self.doubt_count.setText(f"Doubtful places: {len(review.doubts) or 'none'}")
            pins = (review.pins[index] for index in range(len(review.pins)))
            self.pins.show_lines([f"{clock(pin.audio_s, 2)}   {review.name(pin).capitalize()}" for pin in pins])
            self._show_chosen()

    def _show_chosen(self) -> None:
        review, chosen = self._reviewer.review, self._reviewer.chosen
        pin = review and chosen and review.pin_at(chosen)
        self.pins.setCurrentRow(review.pins.between(pin.audio_s, pin.audio_s).start if review and pin else -1)


class _Title(QLabel):
    """The score's name, cut short where it would widen the panel."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self._name = ""
        self.setProperty("role", "heading")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def show_name(self, name: str) -> None:
        self._name = name
        self.setText(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, self.width()))
        self.setToolTip(as_tooltip(name))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_name(self._name)


def _fold_others(opened: Section, sections: tuple[Section, ...], is_open: bool) -> None:
    """One is open at a time, so that the panel fits a small screen."""
    for section in sections if is_open else ():
        section.heading.setChecked(section is opened)


def _switch(switching: QAction) -> QCheckBox:
    box = check_box(switching.iconText(), switching.toolTip(), lambda _: switching.trigger())
    switching.changed.connect(lambda: box.setChecked(switching.isChecked()))
    switching.changed.connect(lambda: box.setEnabled(switching.isEnabled()))
    return box


def _parts(parts: PartList, voices: QAction) -> Section:
    buttons = row(action_button(parts.show_all, "Show all"), action_button(parts.hide_all, "Hide all"))
    return Section("Parts", parts, buttons, _switch(voices), folded=True)


def _monitoring(monitor_actions: ScoreMonitor) -> tuple[QLayout, QWidget]:
    tip = "From the recording alone, at 0, to the clicks or notes alone."
    balance = NumberSlider("Balance", tip, 0, 100, default=100 * EVEN, unit="%")
    for signal in (balance.previewed, balance.committed):
        signal.connect(lambda value: monitor_actions.set_balance(value / 100))
    monitor_actions.changed.connect(lambda: balance.setEnabled(monitor_actions.aid is not NONE))
    choices = (action_button(each, aid.caption) for each, aid in zip(monitor_actions.actions, AIDS, strict=True))
    return row(*choices), balance
