"""A user who works at random, with the mouse and the keys, on whatever the window offers."""

import random
from collections import Counter

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QListWidget,
    QPushButton,
    QSlider,
    QTabBar,
)

from engine.voice.editing.curves import centre_pitch
from studio.voice.controller import Mode
from tests.studio.driving import LEFT, NO_KEY
from tests.studio.places import controls_in

KEY = Qt.KeyboardModifier
HELD = (NO_KEY,) * 5 + (KEY.ShiftModifier, KEY.ControlModifier, KEY.AltModifier)
# Files and downloads need answers, published methods take minutes, and taps depend on the clock.
LEFT_ALONE = ("…", "Use a vocal stem", "Import a contour", "Separation", "ethod", "Take the room out first", "Tap ")
SELDOM = ("Remove", "Reset", "Hide all", "Zoom", "Scroll")  # they leave little to work on


def entries_of(menu):
    for entry in menu.actions():
        if entry.isEnabled() and not entry.isSeparator():
            yield from entries_of(entry.menu()) if entry.menu() else [entry]


class Walker:
    def __init__(self, editor, seed):
        self.editor, self.random, self.log = editor, random.Random(seed), []
        self.window, self.roll, self.uses = editor.window, editor.canvas.roll, Counter()

    @property
    def tool(self):
        return self.window.side.current

    def visit(self, name, mode=None):
        self.log.append(f"open {name} {mode or ''}")
        self.editor.tool(name)
        self.editor.canvas.setFocus()
        self.editor.keys(*[mode] * bool(mode), "Esc", "F")

    def step(self):
        moves = {
            self.use_the_canvas: 7,
            self.use_the_panel: 7,
            self.use_the_tool_s_menu: 6,
            self.use_the_ruler: 2,
            self.use_the_transport: 1.5,
            self.use_a_shared_menu: 2.5,
            self.look_round: 0.5,
        }
        if self.tool.name == "Voice" and not self.tool.controller.chosen.indices:  # most of its commands need a note
            self.editor.canvas.setFocus()
            self.editor.keys(self.random.choice(["Ctrl+Left", "Ctrl+Right"]))
        self.random.choices(list(moves), moves.values())[0]()
        self.finish_naming()
        if self.editor.player.is_playing:
            self.editor.canvas.setFocus()
            self.editor.keys("Space", "Home")
        self.editor.settle()

    def use_the_canvas(self):
        if self.tool.name == "Voice":
            self.editor.canvas.setFocus()
            self.editor.keys(
                self.random.choice("1111234567890" if self.tool.controller.mode is Mode.SHAPE else "123456")
            )
        self.gesture(self.roll, self.target())

    def use_the_ruler(self):
        ruler = self.editor.canvas.ruler
        self.gesture(ruler, self.anywhere(ruler))

    def use_the_panel(self):
        self.operate(self.tool.panel)

    def use_the_transport(self):
        self.operate(self.window.transport)

    def use_the_tool_s_menu(self):
        self.choose_from(self.window.menus.by_title[f"&{self.tool.name}"])

    def use_a_shared_menu(self):
        self.choose_from(self.window.menus.by_title[self.random.choice(["Pr&actice"] * 4 + ["&Edit", "&Play"])])

    def look_round(self):
        self.log.append("wheel")
        self.editor.wheel(self.roll, self.anywhere(self.roll), self.random.choice([-1, 1]), self.random.choice(HELD))

    def anywhere(self, widget):
        return QPointF(self.random.randrange(widget.width()), self.random.randrange(widget.height()))

    def target(self):
        """Mostly something that the open tool draws."""
        choose, places = self.random.choice, []
        if self.tool.name == "Voice":
            if (handles := getattr(self.tool.layer.canvas_mode, "handles", list)()) and self.random.random() < 0.3:
                return choose(handles).at
            places = [(note.start_s, note.end_s, centre_pitch(note)) for note in self.tool.controller.shown.notes]
        elif review := self.tool.name != "Room" and self.window.side.tools[2].reviewer.review:
            places = list(zip(review.notes.start_s, review.notes.end_s, review.notes.midi_pitch, strict=True))
        share = 0 if self.tool.name == "Score" else choose([0.02, 0.3, 0.5, 0.5, 0.7, 0.98])
        points = [self.editor.point(start_s + share * (end_s - start_s), pitch) for start_s, end_s, pitch in places]
        points = [point for point in points if self.roll.rect().contains(point.toPoint())]
        return choose(points) if points and self.random.random() < 0.85 else self.anywhere(self.roll)

    def gesture(self, widget, start):
        editor, held = self.editor, self.random.choice(HELD)
        kind = self.random.choices(["drag", "click", "double click", "broken drag"], [6, 2, 2, 1])[0]
        reach = 30 if self.tool.name == "Score" and widget is self.roll else self.random.choice([30, 120])
        path = [start + QPointF(self.random.gauss(0, reach), self.random.gauss(0, 35)) for _ in range(2)]
        self.log.append(f"{kind} on {widget.accessibleName()} at {start.toTuple()} with {held.name}")
        editor.canvas.setFocus()
        if kind == "double click":
            editor.double_click(widget, start)
        elif kind == "broken drag":
            editor.drag_pixels(widget, start, path[0], held=held, release=False)
            editor.keys(key := self.random.choice(["Esc", "Ctrl+Z", "Del", "Up", "F5", "2"]))
            self.log.append(f"  by {key}")
            editor.mouse(QEvent.Type.MouseButtonRelease, widget, path[0], held)
        else:
            editor.drag_pixels(widget, start, *path[: self.random.choice([1, 1, 2]) * (kind == "drag")], held=held)

    def pick(self, things, name_of):
        things = [thing for thing in things if not any(word in name_of(thing) for word in LEFT_ALONE)]
        weights = [0.15 if name_of(thing).startswith(SELDOM) else 1 for thing in things]
        weights = [weight / 10 ** self.uses[thing] for thing, weight in zip(things, weights, strict=True)]
        self.uses[picked := self.random.choices(things, weights)[0]] += 1
        return picked

    def choose_from(self, menu):
        entry = self.pick(entries_of(menu), lambda entry: entry.text().replace("&", ""))
        self.log.append(f"choose {entry.text()}")
        self.editor.canvas.setFocus()
        if entry.shortcuts():
            self.editor.keys(entry.shortcut().toString())
        elif "\t" not in entry.text():  # one that is held
            entry.trigger()

    def operate(self, parent):
        editor, chance = self.editor, self.random.random()
        control = self.pick(
            [each for each in controls_in(parent) if each.isEnabled()], lambda own: own.accessibleName()
        )
        self.log.append(f"use the {type(control).__name__} {control.accessibleName()} with {chance:.2f}")
        if isinstance(control, QPushButton) and control.menu():
            self.choose_from(control.menu())
        elif isinstance(control, QAbstractButton):
            editor.press(control)
        elif isinstance(control, QSlider):
            editor.slide(control, chance)
        elif isinstance(control, QAbstractSpinBox):
            near = control.value() + self.random.gauss(0, 0.1) * min(control.maximum() - control.minimum(), 200)
            editor.type_number(control, self.random.choice([f"{near:.2f}"] * 5 + ["", "-", "99999"]))
        elif isinstance(control, QComboBox):
            control.setFocus()
            editor.keys(*[self.random.choice(["Down", "Down", "Up"])] * self.random.choice([1, 2]))
        elif isinstance(control, QTabBar):
            editor.drag_pixels(control, control.tabRect(int(chance * control.count())).center())
        elif isinstance(control, QListWidget):
            QTest.mouseClick(control.viewport(), LEFT, pos=QPoint(20, int(chance * control.height())))
        elif isinstance(control, QLineEdit):
            editor.type_number(control, 1 + int(4 * chance))

    def finish_naming(self):
        """A new marker, or a double click on one, asks for its name."""
        QApplication.processEvents()
        if isinstance(focus := self.editor.focus(), QLineEdit):
            QTest.keyClicks(focus, self.random.choice(["Verse", "2", ""]))
            self.editor.keys("Return")
