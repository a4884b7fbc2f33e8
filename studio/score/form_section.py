"""The form as it is played, and the ways to correct it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from engine.alignment.alignment import Alignment
from engine.alignment.form import Detour
from engine.alignment.form_change import with_bar_at, with_detour
from engine.progress import Progress, share
from engine.project.analyses import aligned_audio
from engine.project.song import Song
from engine.values import fingerprint
from studio.formatting import clock
from studio.score.lists import PlaceList
from studio.score.review import Reviewer
from studio.widgets.basics import Choice, button, column, described, label, row
from studio.workbench import Workbench

JOB = "change the form"


class FormSection(QWidget):
    def __init__(self, bench: Workbench, reviewer: Reviewer, go_to: Callable[[float], object]) -> None:
        super().__init__()
        self._bench, self._reviewer, self._go_to = bench, reviewer, go_to
        self.sections = PlaceList(
            "Form", "The sections in the order played. Click one to go there, or to change it.", rows=4
        )
        self.sections.picked.connect(self._pick)
        self.sections.currentRowChanged.connect(self._offer)
        self.detours = Choice("Change the form", "Take or leave a repeat, or choose an ending, at the chosen section")
        self.detours.chosen.connect(self._take_detour)
        self.bar = QLineEdit(maxLength=12, placeholderText="28")
        self.bar.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        described(self.bar, "Bar at the playhead", "The printed number of the bar that begins at the playhead")
        self.bar.returnPressed.connect(self._pin_bar)
        pin = button("Pin", "Pin this bar at the playhead, even if it was thought not to be played", self._pin_bar)
        self.setLayout(
            column(self.sections, self.detours, row(label("The playhead is at bar", wrap=False), self.bar, pin))
        )
        reviewer.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        form = self._reviewer.review.form if self._reviewer.review else ()
        self.sections.show_lines([f"{clock(section.start_s, 0)}   {section.title}" for section in form])
        self._offer()

    def _pick(self, index: int) -> None:
        if review := self._reviewer.review:
            self._go_to(review.form[index].start_s)

    def _offer(self) -> None:
        form, index = self._reviewer.review.form if self._reviewer.review else (), self.sections.currentRow()
        detours = form[index].detours if 0 <= index < len(form) else ()
        if detours:
            prompt = "Change what is played here…"
        elif not any(section.detours for section in form):
            prompt = "The score has no repeat signs"
        else:
            prompt = "Choose a section to change" if index < 0 else "No repeat or ending here"
        self.detours.set_options([(None, prompt), *((detour, detour.title) for detour in detours)])
        self.detours.setCurrentIndex(0)
        self.detours.setEnabled(bool(detours))

    def _take_detour(self, detour: Detour | None) -> None:
        review = self._reviewer.review
        if detour and review and review.alignment is self._bench.document.song.alignment:
            self._change("Change the form", partial(with_detour, detour=detour))
        self._offer()

    def _pin_bar(self) -> None:
        if name := self.bar.text().strip():
            self._change("Pin a bar", partial(with_bar_at, name=name, audio_s=self._bench.player.position_s))
            self._bench.canvas.setFocus()

    def _change(self, title: str, change: Callable[..., Alignment]) -> None:
        document = self._bench.document
        song = document.song

        def finish(alignment: Alignment) -> None:
            if document.song.alignment is song.alignment:
                document.commit(title, document.committed.with_score(alignment=alignment))
            else:
                self._bench.messages.tell("The alignment changed meanwhile. Please make that change again.")

        if song.alignment is not None:
            self._bench.jobs.start(JOB, partial(_changed, song, change), finish, title="Realigning")


def _changed(song: Song, change: Callable[..., Alignment], progress: Progress) -> Alignment:
    audio = aligned_audio(song, share(progress, 0, 0.1))
    alignment = change(audio, song.edits.score.score, song.alignment, memo=song.memo, progress=share(progress, 0.1, 1))
    fingerprint(alignment)  # it keeps its digest, which the commit would otherwise make on the GUI thread
    return alignment
