"""The panel's lower sections: help for the analysis, the exports and the methods."""

from collections.abc import Mapping
from functools import partial
from pathlib import PureWindowsPath

from PySide6.QtWidgets import QLayout, QWidget

from engine.methods import Method
from engine.voice.editing.methods import METHODS as EDIT_METHODS
from engine.voice.pitch.methods import METHODS as PITCH_METHODS
from engine.voice.separation.methods import METHODS as SEPARATION_METHODS
from studio.separation.choice import SeparationChoice
from studio.voice.controller import VoiceController
from studio.voice.exporting import Exporting
from studio.voice.sources import Sources
from studio.widgets.basics import Choice, Section, action_box, action_button, column, label, row
from studio.widgets.message_label import MessageLabel
from studio.widgets.numbers import NAME_WIDTH

METHODS: dict[str, tuple[str, str, Mapping[str, Method]]] = {
    "pitch_method": ("Pitch", "How the singer's pitch is found", PITCH_METHODS),
    "separation_method": (
        "Separation",
        "How the built-in separator parts the voice from the backing",
        SEPARATION_METHODS,
    ),
    "edit_method": ("Editing", "How the voice is moved", EDIT_METHODS),
}


class Sections(QWidget):
    def __init__(self, controller: VoiceController, sources: Sources, exporting: Exporting) -> None:
        super().__init__()
        self._controller, self._sources = controller, sources
        self._stem = MessageLabel()
        self._part = Choice("Sung part", "With a score loaded, the analysis follows the part that you name here")
        self._part.chosen.connect(lambda part: sources.change("Name the sung part", sung_part=part))
        self._methods = {}
        for field, (name, tip, table) in METHODS.items():
            choice = Choice(f"{name} method", tip, ((key, method.title) for key, method in table.items()))
            choice.chosen.connect(partial(self._choose_method, field))
            self._methods[field] = choice
        helping = Section(
            "Help the analysis",
            _named("Separation", SeparationChoice(controller.bench)),
            row(action_button(sources.use_stem), action_button(sources.remove_stem, "Remove it")),
            self._stem,
            _named("Sung part", self._part),
            row(action_button(sources.import_contour), None),
            folded=True,
        )
        exports = zip(
            (exporting.stems, exporting.contour, exporting.notes), ("Stems…", "Contour…", "Notes…"), strict=True
        )
        as_edited = action_box(exporting.as_edited, "Contour and notes as edited")
        methods = (_named(METHODS[field][0], choice) for field, choice in self._methods.items())
        self.setLayout(
            column(
                helping,
                Section("Export", row(*(action_button(*each) for each in exports)), as_edited, folded=True),
                Section("Advanced", *methods, folded=True),
            )
        )
        self.layout().setSpacing(0)  # type: ignore[union-attr]
        for signal in (controller.document.changed, controller.bench.jobs.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _choose_method(self, field: str, method: str) -> None:
        document, step = self._controller.document, f"{METHODS[field][0]} method"
        if field == "pitch_method":
            self._sources.change(step, pitch_method=method)
        else:
            document.commit(step, document.committed.with_voice(**{field: method}))

    def _refresh(self) -> None:
        if self._controller.document.is_previewing:
            return
        edits = self._controller.document.edits.with_voice(**self._sources.pending)
        voice, parts = edits.voice, edits.score.score.parts if edits.score.score else ()
        for field, choice in self._methods.items():
            choice.show_value(getattr(voice, field))
        sung = [(index, part.name or f"Part {index + 1}") for index, part in enumerate(parts) if not part.is_drums]
        self._part.set_options([(None, "None" if parts else "Load a score first"), *sung])
        self._part.show_value(voice.sung_part if voice.sung_part in dict(sung) else None)
        self._part.setEnabled(bool(parts))
        name = PureWindowsPath(voice.stem.file.path).name if voice.stem else ""  # which knows both kinds of slash
        self._stem.setText(
            f"Using {name}, from {voice.stem.offset_s:.3f} s" if voice.stem else "No vocal stem is in use."
        )


def _named(name: str, choice: Choice) -> QLayout:
    title = label(name, wrap=False)
    title.setFixedWidth(NAME_WIDTH)
    return row(title, choice)
