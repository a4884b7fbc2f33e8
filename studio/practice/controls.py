"""The transport's controls for practising: speed, key, click, and the bar that is playing."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from engine.practice.beat_grid import SAME_PLACE_S, SURE
from engine.practice.edits import SEMITONE_RANGE, SPEED_RANGE
from engine.project.edits import Edits
from studio.practice.beat_commands import BeatCommands
from studio.practice.click_commands import COUNT_INS
from studio.practice.practice import Practice
from studio.practice.speed_commands import whole_and_cents, within
from studio.widgets.basics import Choice, action_button, label, row
from studio.widgets.numbers import NumberField, NumberSlider
from studio.workbench import Workbench

LOOP_STEPS = {0.0: "Steady loop", **{step / 100: f"+{step} % each loop" for step in (1, 2, 5, 10)}}
MOST_CENTS = 49  # at 50 it would be unclear which semitone they count from
HIGHEST_BAR = 99_999
SHORTEST_SLIDER = 40


class PracticeControls(QWidget):
    def __init__(self, bench: Workbench, practice: Practice) -> None:
        super().__init__()
        self._document = document = bench.document
        slowest, fastest = (100 * limit for limit in SPEED_RANGE)
        self.speed = NumberSlider(
            "Speed", "Slower or faster, in the same key.", slowest, fastest, default=100, unit="%"
        )
        self.speed.bind(
            document,
            lambda edits: 100 * edits.practice.speed,
            lambda edits, percent: edits.with_practice(speed=percent / 100),
        )
        self.key = NumberSlider("Key", "Lower or higher by semitones, at the same speed.", *SEMITONE_RANGE, unit="st")
        self.key.bind(document, lambda edits: whole_and_cents(edits.practice.semitones)[0], _with_whole)
        self.key.slider.setPageStep(1)
        self.cents = NumberField("Cents", "Fine tuning, added to the key", -MOST_CENTS - 1, MOST_CENTS + 1, unit="ct")
        self.cents.entered.connect(self._enter_cents)
        for slider in (self.speed, self.key):
            slider.slider.setMinimumWidth(SHORTEST_SLIDER)
            for title in slider.findChildren(QLabel):
                title.setMinimumWidth(0)
        for field, widest in ((self.speed.field, "200 %"), (self.key.field, "-12 st"), (self.cents, "-50 ct")):
            field.setFixedWidth(field.fontMetrics().horizontalAdvance(widest) + 16)
        self.tune = action_button(practice.speed.tune, "A = 440")
        self.click = action_button(practice.click.switch)
        self.count_in = Choice("Count-in", "Clicks before the song starts", COUNT_INS.items())
        self.count_in.chosen.connect(lambda bars: practice.click.change("Count-in", count_in_bars=bars))
        self.loop_step = Choice("Loop faster", "Gain speed each time round the loop, up to 100 %", LOOP_STEPS.items())
        self.loop_step.chosen.connect(lambda step: setattr(practice.speed, "loop_step", step))
        for choice in (self.count_in, self.loop_step):  # as wide as its words, but it gives way in a small window
            choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
            choice.setMinimumWidth(SHORTEST_SLIDER)
        layout = row(self.speed, self.key, self.cents, self.tune, self.click, self.count_in, self.loop_step)
        layout.setStretchFactor(self.speed, 1)
        layout.setStretchFactor(self.key, 1)
        for widget in (self.key, self.click):
            layout.insertSpacing(layout.indexOf(widget), 8)
        self.setLayout(layout)
        document.changed.connect(self._follow)

    def _enter_cents(self, cents: float) -> None:
        edits = self._document.committed
        semitones = within(whole_and_cents(edits.practice.semitones)[0] + cents / 100, SEMITONE_RANGE)
        self._document.commit("Key", edits.with_practice(semitones=semitones), merge=True)
        self._follow()

    def _follow(self) -> None:
        practice = self._document.edits.practice
        self.cents.show_value(whole_and_cents(practice.semitones)[1])
        self.count_in.show_value(practice.click.count_in_bars)


def _with_whole(edits: Edits, whole: float) -> Edits:
    cents = min(max(whole_and_cents(edits.practice.semitones)[1], -MOST_CENTS), MOST_CENTS)
    return edits.with_practice(semitones=within(whole + cents / 100, SEMITONE_RANGE))


class BarField(QWidget):
    """The bar at the playhead, which can be typed over, and the tempo that is heard there."""

    def __init__(self, bench: Workbench, beats: BeatCommands) -> None:
        super().__init__()
        self._bench, self._beats = bench, beats
        self.field = NumberField("Bar", "Type a bar's number and press Enter (Ctrl+G)", 0, HIGHEST_BAR)
        self.field.setFixedWidth(self.fontMetrics().horizontalAdvance("8888") + 16)
        self.field.lineEdit().returnPressed.connect(self._go)
        self.tempo = label(role="hint", wrap=False)
        self.tempo.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)  # its words move nothing
        self.tempo.setToolTip("Beats a minute at the playhead, at the chosen speed")
        layout = row(label("Bar", wrap=False), self.field, self.tempo)
        layout.setStretchFactor(self.tempo, 1)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        beats.bar_wanted.connect(lambda: bench.jobs.post(self._take_focus))  # once the menu has closed
        bench.player.moved.connect(self._follow)
        bench.document.changed.connect(self._follow)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint() + QSize(self.fontMetrics().horizontalAdvance("888 bpm, unsure") + 4, 0)

    def _take_focus(self) -> None:
        self.field.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self.field.selectAll()

    def _go(self) -> None:
        self.field.interpretText()
        self._beats.go_to_bar(round(self.field.value()))

    def _follow(self) -> None:
        grid, time_s = self._beats.grid, self._bench.player.position_s
        self.field.setEnabled(grid is not None)
        if grid is None:
            self.tempo.clear()
            return
        index = max(int(grid.time_s.searchsorted(time_s + SAME_PLACE_S)) - 1, 0)
        if not self.field.hasFocus():
            self.field.show_value(int(grid.bar[index]))
        bpm = 60 / grid.period_s(time_s) * self._bench.document.edits.practice.speed
        self.tempo.setText(f"{bpm:.0f} bpm{', unsure' * bool(grid.confidence[index] < SURE)}")
