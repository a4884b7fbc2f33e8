"""Choosing what separates the song: a model, fetched first if need be, or the user's own files."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from engine.errors import Cancelled
from engine.progress import Progress
from engine.project.analyses import SEPARATION, STEM_FILES
from engine.project.song import Song
from engine.stems.catalogue import BUILT_IN, CATALOGUE, Pretrained
from engine.stems.edits import ModelFile, StemEdits
from studio.analysis_scheduler import AnalysisScheduler
from studio.document import Document
from studio.jobs import APPLICATION, Jobs
from studio.messages import Messages, describe
from studio.playback.player import Player
from studio.separation import mdx_dialog
from studio.settings import Settings
from studio.widgets import dialogs

CHOOSING, DOWNLOADING = "choosing stems", f"{APPLICATION}download "


class SeparationController(QObject):
    changed = Signal()  # a model has come or gone, or a choice has come to nothing

    def __init__(
        self,
        document: Document,
        jobs: Jobs,
        messages: Messages,
        scheduler: AnalysisScheduler,
        player: Player,
        settings: Settings,
    ) -> None:
        super().__init__(document)
        self._document, self._jobs, self._messages = document, jobs, messages
        self._scheduler, self._player, self._settings = scheduler, player, settings
        self._awaited: Pretrained | None = None  # it comes into force when its download ends
        self._trouble: str | None = None
        document.opened.connect(self._start_afresh)
        scheduler.changed.connect(self._follow_trouble)
        player.moved.connect(self._follow_playhead)

    def is_downloading(self, model: Pretrained) -> bool:
        return self._jobs.is_running(DOWNLOADING + model.name)

    def use_model(self, name: str) -> None:
        if name == BUILT_IN or CATALOGUE[name].is_here:
            self._use(StemEdits(name))
        elif self.is_downloading(CATALOGUE[name]) or self._ask_and_download(CATALOGUE[name]):
            self._awaited = CATALOGUE[name]
        self.changed.emit()

    def choose_model_file(self) -> None:
        def inspect(path: Path, progress: Progress) -> tuple[ModelFile, bool]:
            from engine.stems.model_files import inspect_model

            return inspect_model(path)

        if path := dialogs.choose_input(self._settings, "Choose a separator's model", {"ONNX models": [".onnx"]}):
            self._jobs.start(CHOOSING, partial(inspect, path), self._take_model_file, title=f"Checking {path.name}")

    def choose_stem_files(self) -> None:
        if paths := dialogs.choose_inputs(self._settings, "Choose the stems", {"Recordings": dialogs.RECORDINGS}):
            self._load(paths)

    def take_files(self, paths: Sequence[Path]) -> bool:
        """Several recordings, or a folder, that are dropped on an open song are its stems."""
        sounds = [path for path in paths if path.suffix.lower() in dialogs.RECORDINGS]
        stems = sounds if len(sounds) > 1 else [path for path in paths if path.is_dir()]
        if is_taken := bool(stems) and self._document.is_open:
            self._load(stems)
        return is_taken

    def remove_model(self) -> None:
        here = {model.title: model for model in CATALOGUE.values() if model.is_here}
        if not here:
            self._messages.tell("No model has been downloaded.")
            return
        question, detail = "Which model should be deleted?", "It can be downloaded again."
        if model := here.get(dialogs.ask(question, detail, (*here, "Cancel"), default="Cancel", escape="Cancel")):
            self._jobs.start(DOWNLOADING + model.name, lambda _: model.remove(), lambda _: self.changed.emit())

    def _load(self, paths: Sequence[Path]) -> None:
        def fit(song: Song, progress: Progress) -> StemEdits:
            from engine.stems.file_sets import fit_files

            return fit_files(song.audio, paths, progress)

        def take(stems: StemEdits) -> None:
            self._use(stems)
            self._messages.tell(f"The Mix tool has a strip for {', '.join(stem.name for stem in stems.file_stems)}.")

        self._jobs.start(CHOOSING, partial(fit, self._document.song), take, title="Lining up the stem files")

    def _take_model_file(self, found: tuple[ModelFile, bool]) -> None:
        (model, is_guess), before = found, self._document.committed.stems.model_file
        if before and before.digest == model.digest and before.path != model.path:  # it has only moved
            self._use(StemEdits(model_file=replace(before, path=model.path)))
        elif settled := mdx_dialog.ask(model) if is_guess else model:
            self._use(StemEdits(model_file=settled))

    def _use(self, stems: StemEdits) -> None:
        self._awaited = None
        self._jobs.drop(CHOOSING)
        edits = replace(self._document.committed, stems=stems)
        self._document.commit("Separation", edits.with_mix(prefers_score=False) if stems.files else edits)
        for analysis in (SEPARATION, STEM_FILES):
            self._scheduler.retry(analysis)

    def _ask_and_download(self, model: Pretrained) -> bool:
        detail = f"{model.facts}\n\nIt is fetched once, and then works with no network. None of your sound is sent."
        answer = dialogs.ask(
            f"Download {model.title}?", detail, ("Download", "Cancel"), default="Download", escape="Cancel"
        )
        if answer == "Download":
            self._download(model)
        return answer == "Download"

    def _download(self, model: Pretrained) -> None:
        def fetch(progress: Progress) -> None:
            from engine.stems.download import download

            download(model, progress)

        def done(_: None) -> None:
            self._messages.tell(f"{model.title} is downloaded.")
            if self._awaited is model:
                self._use(StemEdits(model.name))
            elif self._named_model is model:
                self._scheduler.retry(SEPARATION)
            self.changed.emit()

        def failed(error: Exception) -> None:
            if isinstance(error, Cancelled):
                self._messages.tell(f"The download has stopped. Choose {model.title} again to go on with it.")
            else:
                self._messages.offer(describe(error), "Try again", partial(self._download, model))
            self.changed.emit()

        self._messages.withdraw_offer()
        self._jobs.start(DOWNLOADING + model.name, fetch, done, title=f"Downloading {model.title}", failed=failed)
        self.changed.emit()

    @property
    def _named_model(self) -> Pretrained | None:
        stems = self._document.committed.stems
        return None if stems.files or stems.model_file else CATALOGUE.get(stems.model)

    def _start_afresh(self) -> None:
        self._awaited = None
        self._jobs.post(self._offer_absent)  # after the window has cleared the last song's messages

    def _follow_trouble(self) -> None:
        before, self._trouble = self._trouble, self._scheduler.trouble(SEPARATION)
        if self._trouble and self._trouble != before:
            self._offer_absent()

    def _offer_absent(self) -> None:
        model, own = self._named_model, self._document.committed.stems.model_file
        whole = "Every edit is kept, but the strips are not heard until it is here, or you choose another Separation."
        if model and not model.is_here and not self.is_downloading(model):
            text = f"This project uses the model {model.title}, which is not on this computer. {whole}"
            self._messages.offer(text, "Download it…", partial(self._ask_and_download, model))
        elif own and not Path(own.path).exists():
            text = f"This project uses the model {own.path}, which is missing. {whole}"
            self._messages.offer(text, "Find it…", self._find_model_file)

    def _find_model_file(self) -> None:
        self._messages.withdraw_offer()
        self.choose_model_file()

    def _follow_playhead(self) -> None:
        self._document.song.memo.playhead_s = self._player.position_s
