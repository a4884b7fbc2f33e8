"""The Separation list."""

from engine.stems.catalogue import BUILT_IN, CATALOGUE, Pretrained
from studio.widgets.basics import Choice
from studio.workbench import Workbench

IN_USE, MODEL_FILE, STEM_FILES = "own", "choose a model", "choose stems"


class SeparationChoice(Choice):
    def __init__(self, bench: Workbench) -> None:
        super().__init__("Separation", "What parts the song into stems. The Mix and Voice tools share it")
        self._document, self._separation = bench.document, bench.separation
        self._shown: object = None
        self.chosen.connect(self._choose)
        bench.document.changed.connect(self._follow)
        bench.separation.changed.connect(self._refresh)
        self._refresh()

    def _choose(self, value: str) -> None:
        if value == MODEL_FILE:
            self._separation.choose_model_file()
        elif value == STEM_FILES:
            self._separation.choose_stem_files()
        elif value != IN_USE:
            self._separation.use_model(value)
        self._refresh()

    def _follow(self) -> None:
        if self._document.committed.stems is not self._shown:  # a drag must not look at the disk at every step
            self._refresh()

    def _refresh(self) -> None:
        self._shown = stems = self._document.committed.stems
        count = len(stems.files)
        own = f"{count} stem file{'s' * (count > 1)}" if count else stems.model_file and stems.model_file.title
        self.set_options(
            [
                (BUILT_IN, "Built in"),
                *((model.name, self._title(model)) for model in CATALOGUE.values()),
                *([(IN_USE, own)] if own else []),
                (MODEL_FILE, "Your own model…"),
                (STEM_FILES, "Your own stem files…"),
            ]
        )
        self.show_value(IN_USE if own else stems.model)

    def _title(self, model: Pretrained) -> str:
        if model.is_here:
            return model.title
        return (
            f"{model.title} ({'downloading' if self._separation.is_downloading(model) else f'get {model.size_mb} MB'})"
        )
