"""A short song whose every pitch is known, and a user who works on it."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QDoubleSpinBox, QTabBar

from engine.voice.melody import STEP_S, Contour, Melody, Note
from studio.voice.tool import VoiceTool
from studio.window.side_panel import actions_in
from tests.measuring import follow_partial

RATE, SECONDS = 16000, 5.6
ALT, SHIFT, CONTROL = (getattr(Qt.KeyboardModifier, f"{name}Modifier") for name in ("Alt", "Shift", "Control"))
# (start_s, end_s, midi_pitch): two that are joined, one with a vibrato, and a short one that drifts and is sharp.
NOTES = ((0.3, 1.5, 57), (1.5, 2.5, 60), (2.8, 3.9, 62), (4.6, 5.2, 59.3))
OWN_VIBRATO_CENTS, DRIFT_CENTS = 40, 50
TIME_S = np.arange(round(SECONDS * RATE)) / RATE


def hertz(midi_pitch):
    return 440 * 2 ** ((midi_pitch - 69) / 12)


def sung(tuning_cents=0, *, lively=False):
    """(midi_pitch, level) at every sample. A lively voice has its vibrato on every note."""
    edges_s = [time_s for start_s, end_s, _ in NOTES for time_s in (start_s + 0.015, end_s - 0.015)]
    pitch = np.interp(TIME_S, edges_s, np.repeat([note[2] for note in NOTES], 2)) + tuning_cents / 100
    pitch += OWN_VIBRATO_CENTS / 100 * np.sin(2 * np.pi * 6 * TIME_S) * (lively | (np.abs(TIME_S - 3.35) < 0.6))
    pitch += DRIFT_CENTS / 100 * ((TIME_S - 4.9) / 0.6).clip(-0.5, 0.5) * (TIME_S > 4.3)
    phrases = ((0.3, 2.5), NOTES[2][:2], NOTES[3][:2])
    return pitch, sum((np.minimum(TIME_S - start_s, end_s - TIME_S) / 0.02).clip(0, 1) for start_s, end_s in phrases)


def voice(tuning_cents=0, *, lively=False):
    pitch, level = sung(tuning_cents, lively=lively)
    phase = 2 * np.pi * np.cumsum(hertz(pitch)) / RATE
    return 0.1 * level * sum(np.sin(number * phase) / number for number in range(1, 17))


def true_melody(tuning_cents=0):
    """What a faultless analysis would find."""
    pitch, level = (each[:: round(STEP_S * RATE)].astype(np.float32) for each in sung(tuning_cents))
    contour = Contour(hertz(pitch), level > 0, np.float32(0.95) * (level > 0), 40 * (level - 1))
    notes = tuple(Note(start_s, end_s, pitch + tuning_cents / 100) for start_s, end_s, pitch in NOTES)
    return Melody(contour, notes, tuning_cents)


def backing():
    """Clear of the voice's fundamental, which the tests follow."""
    struck = np.exp(-3 * (TIME_S % 0.5))
    return 0.02 * struck * sum(np.sin(2 * np.pi * frequency_hz * TIME_S) for frequency_hz in (65, 1245, 1865))


def during(samples, start_s, end_s):
    return samples[round(start_s * RATE) : round(end_s * RATE)]


def pitch_path(samples, about, reach_hz=45):
    """The MIDI pitch, at every sample, of the partial near this pitch."""
    return 69 + 12 * np.log2(follow_partial(samples, RATE, hertz(about), reach_hz)[0].clip(min=1) / 440)


def pitch_in(samples, start_s, end_s, about):
    return np.mean(during(pitch_path(samples, about), start_s, end_s))


def level_path_db(samples, about):
    return 20 * np.log10(follow_partial(samples, RATE, hertz(about), 45)[1] + 1e-9)


def swing(path, start_s, end_s):
    """(rate_hz, depth) of the sine that fits this stretch best."""
    values, time_s = during(path, start_s, end_s)[::40], during(TIME_S, start_s, end_s)[::40]
    fits = []
    for rate_hz in np.arange(2.5, 12, 0.05):
        waves = np.column_stack([np.sin(2 * np.pi * rate_hz * time_s), np.cos(2 * np.pi * rate_hz * time_s), time_s**0])
        weights, error, *_ = np.linalg.lstsq(waves, values, rcond=None)
        fits.append((error[0], rate_hz, np.hypot(*weights[:2])))
    return min(fits)[1:]


class Singer:
    """The window on that song, with the Voice tool open."""

    def __init__(self, make_editor, samples, rate=RATE):
        self.editor = editor = make_editor(tools=[VoiceTool])
        editor.open_samples(samples, rate)
        self.tool = editor.tool("Voice")
        self.drag, self.keys, self.document = editor.drag, editor.keys, editor.document
        self.original = self.document.song.audio.samples()

    @property
    def melody(self):
        self.editor.settle()
        return self.document.song.melody

    @property
    def steps(self):
        self.editor.settle()
        history = self.document.history
        return [history.text(number) for number in range(history.index())]

    @property
    def chosen(self):
        return self.tool.controller.chosen.indices

    def heard(self):
        return self.editor.heard()

    def place(self, index, share=0.5):
        note = self.melody.notes[index]
        return note.start_s + share * (note.end_s - note.start_s), note.midi_pitch + note.edit.shift_cents / 100

    def click(self, index, **options):
        self.drag(self.place(index), **options)

    def lift(self, index, semitones, **options):
        time_s, pitch = self.place(index)
        self.drag((time_s, pitch), (time_s, pitch + semitones), **options)

    def select(self, start_s, end_s):
        self.drag((start_s, 67), (end_s, 67))

    def pull(self, part, field, *, seconds=0.0, semitones=0.0, which=0):
        """Drag one of the handles that the canvas shows."""
        view = self.editor.view
        at = [each.at for each in self.tool.layer.canvas_mode.handles() if (each.part, each.field) == (part, field)][
            which
        ]
        time_s, pitch = view.time_at(at.x()), view.pitch_at(at.y())
        self.drag((time_s, pitch), (time_s + seconds, pitch + semitones))

    def press(self, name):
        self.editor.press(self.editor.control(name, QAbstractButton))

    def field(self, name):
        return self.editor.control(name, QDoubleSpinBox)

    def turn_to(self, page, bar="Inspector"):
        tabs = self.editor.control(bar, QTabBar)
        number = [tabs.tabText(number) for number in range(tabs.count())].index(page)
        self.editor.drag_pixels(tabs, tabs.tabRect(number).center())

    def type(self, name, text, page=None):
        if page:
            self.turn_to(page)
        assert self.field(name).isVisible() and self.field(name).isEnabled()
        self.editor.type_number(self.field(name), text)

    def pick(self, name, title):
        choice = self.editor.control(name, QComboBox)
        choice.showPopup()
        choice.view().setCurrentIndex(
            choice.model().index([*map(choice.itemText, range(choice.count()))].index(title), 0)
        )
        QTest.keyClick(choice.view(), Qt.Key.Key_Return)
        self.editor.window.activateWindow()
        self.editor.canvas.setFocus()

    def menu(self, text):
        entry = next(each for each in actions_in(self.tool.menu) if each.text() == text and each.isEnabled())
        entry.trigger()
