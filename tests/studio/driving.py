"""Using the real window as a person does: with mouse and key events, and by answering its questions."""

import time
from itertools import pairwise

import soundfile
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QScrollArea, QWidget

from studio.export.dialog import ExportDialog
from studio.widgets import dialogs
from studio.widgets.basics import Section
from studio.window.window import Window
from tests.studio.cards import MemoryCard

LEFT, NO_BUTTON, NO_KEY = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
PATIENCE_S = 240


class Editor:
    def __init__(self, qtbot, monkeypatch, folder, **options):
        self.folder, self.card = folder, options.pop("card", None) or MemoryCard()
        self.answers, self.questions, self.files, self.warnings = [], [], [], []
        self.in_export_dialog = []
        monkeypatch.setattr(dialogs, "ask", self._answer)
        monkeypatch.setattr(ExportDialog, "exec", lambda dialog: self._use_export_dialog(dialog))
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (str(self.files.pop(0)), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_, **__: str(self.files.pop(0)))
        self.window = Window(self.card, **options)
        self.bench = bench = self.window.bench
        self.document, self.canvas, self.view, self.player = (
            bench.document,
            bench.canvas,
            bench.canvas.view,
            bench.player,
        )
        bench.messages.warned.connect(self.warnings.append)
        with qtbot.waitExposed(self.window):
            self.window.show()
        self.activate()

    def activate(self):
        self.window.activateWindow()
        self.wait_until(self.window.isActiveWindow)

    def _answer(self, question, detail, answers, *, default, escape):
        """Takes the next of `self.answers`, or presses Enter."""
        self.questions.append(question)
        answer = self.answers.pop(0) if self.answers else default
        assert answer in answers
        return answer

    def _use_export_dialog(self, dialog):
        """Hands it to the next of `self.in_export_dialog`, if there is one, and then presses Export."""
        if self.in_export_dialog:
            dialog.show()
            self.in_export_dialog.pop(0)(dialog)
        dialog.go.click()
        dialog.hide()
        return dialog.result()

    def close(self):
        self.window.shut_down()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def wait_until(self, holds, patience_s=PATIENCE_S):
        deadline = time.monotonic() + patience_s
        while True:
            QApplication.processEvents()
            if holds():
                return
            assert time.monotonic() < deadline, f"waited in vain; warnings: {self.warnings}"
            time.sleep(0.005)  # unlike Qt's own wait, this lets worker threads have the interpreter

    def wait(self, seconds):
        end = time.monotonic() + seconds
        self.wait_until(lambda: time.monotonic() > end)

    def settle(self):
        """Wait until no job is running."""
        self.wait_until(lambda: self.bench.jobs.is_idle)

    def open(self, path):
        self.files.append(path)
        self.keys("Ctrl+O")
        self.settle()

    def open_samples(self, samples, rate, name="song.wav"):
        soundfile.write(self.folder / name, samples, rate, "FLOAT")
        self.open(self.folder / name)

    def tool(self, name):
        """Click a tool's tab, wait for its analysis, and return it."""
        side = self.window.side
        index = [tool.name for tool in side.tools].index(name)
        QTest.mouseClick(side.tabs, LEFT, pos=side.tabs.tabRect(index).center())
        self.settle()
        return side.tools[index]

    def control(self, name, kind=QWidget):
        """Find a control of the open tool by the name that a screen reader gives it, and bring it into view."""
        panel = self.window.side.current.panel
        widget = next(each for each in panel.findChildren(kind) if each.accessibleName() == name)
        for section in panel.findChildren(Section):
            if section.body.isAncestorOf(widget) and not section.heading.isChecked():
                QTest.mouseClick(section.heading, LEFT)
        QApplication.processEvents()
        for page in self.window.side.findChildren(QScrollArea):
            if page.isAncestorOf(widget):
                page.ensureWidgetVisible(widget)
        return widget

    def press(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT, pos=QPoint(8, widget.height() // 2))

    def type_number(self, field, text, *, enter=True):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, str(text))
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)

    def keys(self, *shortcuts):
        for shortcut in shortcuts:
            combination = QKeySequence(shortcut)[0]
            QTest.keyClick(self.focus(), combination.key(), combination.keyboardModifiers())

    def focus(self):
        return QApplication.focusWidget() or self.window

    def mouse(self, kind, widget, point, held=NO_KEY, *, is_down=True):
        button = NO_BUTTON if kind == QEvent.Type.MouseMove else LEFT
        buttons = LEFT if is_down and kind != QEvent.Type.MouseButtonRelease else NO_BUTTON
        point = QPointF(point)
        QApplication.sendEvent(widget, QMouseEvent(kind, point, widget.mapToGlobal(point), button, buttons, held))
        QApplication.processEvents()

    def drag_pixels(self, widget, *points, held=NO_KEY, release=True):
        points = [QPointF(point) for point in points]
        self.mouse(QEvent.Type.MouseMove, widget, points[0], held, is_down=False)
        self.mouse(QEvent.Type.MouseButtonPress, widget, points[0], held)
        for start, end in pairwise(points):
            for step in (0.25, 0.5, 0.75, 1.0):
                self.mouse(QEvent.Type.MouseMove, widget, start + (end - start) * step, held)
        if release:
            self.mouse(QEvent.Type.MouseButtonRelease, widget, points[-1], held)

    def point(self, time_s, midi_pitch):
        return QPointF(self.view.x(time_s), self.view.y(midi_pitch))

    def drag(self, *places, held=NO_KEY, release=True):
        """Drag on the canvas through these (time_s, midi_pitch) places. With one place, it is a click."""
        self.canvas.setFocus()
        self.drag_pixels(self.canvas.roll, *(self.point(*place) for place in places), held=held, release=release)

    def double_click(self, widget, point):
        self.drag_pixels(widget, point)
        self.mouse(QEvent.Type.MouseButtonDblClick, widget, point)
        self.mouse(QEvent.Type.MouseButtonRelease, widget, point)

    def slide(self, slider, share, *, release=True):
        """Drag a horizontal slider from its handle to this share of its length."""
        now = (slider.value() - slider.minimum()) / (slider.maximum() - slider.minimum())
        size = slider.handle_rect().width()
        points = (QPointF(size / 2 + part * (slider.width() - size), slider.height() / 2) for part in (now, share))
        self.drag_pixels(slider, *points, release=release)

    def wheel(self, widget, point, notches, held=NO_KEY):
        point, turn = QPointF(point), QPoint(0, 120 * notches)
        phase = Qt.ScrollPhase.NoScrollPhase
        QApplication.sendEvent(widget, QWheelEvent(point, point, QPoint(), turn, NO_BUTTON, held, phase, False))

    def heard(self):
        """The samples that would go to the speakers."""
        self.settle()
        return self.bench.monitoring.heard.samples()

    def export(self, name="export.wav"):
        self.files.append(self.folder / name)
        self.keys("Ctrl+Shift+E")
        self.settle()
        return soundfile.read(self.folder / name, dtype="float32", always_2d=True)[0]

    def screenshot(self, path):
        self.wait_until(lambda: self.bench.jobs.is_idle and self.canvas.spectrogram.is_complete)
        self.window.grab().save(str(path))
