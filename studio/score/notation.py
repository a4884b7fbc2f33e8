"""The pane over the canvas that holds the notation, with its heading and scroll bars."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QGridLayout, QScrollBar, QSplitter, QWidget

from studio.score.notation_pages import NotationPages
from studio.score.notation_view import NotationView
from studio.score.note_colours import NoteColours
from studio.score.review import Reviewer
from studio.widgets.actions import action
from studio.widgets.basics import Section, described, keep_place, label
from studio.workbench import Workbench

SETTING, STEPS_PER_PAGE, HEIGHT, UNLIMITED = "score/notation", 100, 230, 2**24 - 1


class NotationPane(QWidget):
    def __init__(self, bench: Workbench, reviewer: Reviewer, colours: NoteColours) -> None:
        super().__init__()
        self._settings, self._reviewer = bench.settings, reviewer
        self._open_height = HEIGHT
        self.pages = NotationPages(bench.jobs, reviewer)
        self.view = NotationView(bench, reviewer, colours, self.pages)
        self.view.hinted.connect(bench.canvas.hinted)
        self._along, self._down = QScrollBar(Qt.Orientation.Horizontal), QScrollBar(Qt.Orientation.Vertical)
        described(self._along, "Place in the notation", "Scroll through the score")
        described(self._down, "Staves", "Scroll through the staves")
        self._along.valueChanged.connect(lambda value: self.view.scroll_to(value / STEPS_PER_PAGE))
        self._down.valueChanged.connect(lambda value: self.view.scroll_to(down=value))
        self.view.scrolled.connect(self._show_place, Qt.ConnectionType.QueuedConnection)
        self._fold, self.caption = Section("Notation"), label(role="hint", wrap=False)
        self.shown = action(
            self,
            "Show the n&otation",
            "Show or fold away the engraved score",
            self._fold.heading.toggle,
            "T",
            checkable=True,
        )
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        for column, widget in enumerate((self._fold.heading, self.caption, self._along)):
            grid.addWidget(widget, 0, column)
        self.caption.setContentsMargins(8, 0, 8, 0)
        grid.addWidget(self.view, 1, 0, 1, 3)
        grid.addWidget(self._down, 1, 3)
        keep_place(self._down)
        grid.setColumnStretch(2, 1)
        grid.setRowStretch(1, 1)
        self._fold.heading.setChecked(bench.settings.text(SETTING) != "folded")
        self._fold.heading.toggled.connect(self._unfold)
        reviewer.score_changed.connect(self._show_kind)
        self._unfold(self._fold.heading.isChecked())

    def sizeHint(self) -> QSize:
        return QSize(300, HEIGHT)

    def _unfold(self, is_open: bool) -> None:
        if not is_open and self.isVisible():
            self._open_height = self.height()
        self._settings.keep(SETTING, "open" if is_open else "folded")
        self.shown.setChecked(is_open)
        self.view.setVisible(is_open)
        self._along.setVisible(is_open)
        self._show_place()
        self.setMaximumHeight(UNLIMITED if is_open else self._fold.heading.sizeHint().height())
        if isinstance(splitter := self.parentWidget(), QSplitter):  # which would keep the room that it had given
            height = self._open_height if is_open else self.maximumHeight()
            splitter.setSizes([height, sum(splitter.sizes()) - height])

    def _show_kind(self) -> None:
        score = self._reviewer.score
        self.caption.setText("Plain engraving, quantised as from MIDI" if score and not score.source else "")

    def _show_place(self) -> None:
        view = self.view
        for bar, highest, step, value in (
            (self._along, STEPS_PER_PAGE * len(self.pages.pages), STEPS_PER_PAGE // 3, STEPS_PER_PAGE * view.place),
            (self._down, view.hidden_height, view.height() / view.space, view.down),
        ):
            if not bar.isSliderDown():
                bar.blockSignals(True)
                bar.setRange(0, round(highest))
                bar.setPageStep(round(step))
                bar.setValue(round(value))
                bar.blockSignals(False)
        self._down.setVisible(self.shown.isChecked() and view.hidden_height >= 1)
