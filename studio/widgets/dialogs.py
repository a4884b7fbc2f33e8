"""Questions that the editor asks. Call them as `dialogs.name(...)`."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from engine.audio.formats import SOUND_FORMATS
from engine.audio.reader import EXTENSIONS as SOUND_EXTENSIONS
from engine.files import free_path
from engine.score.reader import EXTENSIONS as SCORE_EXTENSIONS
from studio.settings import Settings

Kinds = Mapping[str, Sequence[str]]
"""The endings of each kind of file, by its name: {"MIDI": [".mid"]}."""

RECORDINGS, SCORES = SOUND_EXTENSIONS, SCORE_EXTENSIONS
WRITTEN_SOUNDS: Kinds = {
    own.title: [end for end in SOUND_FORMATS if SOUND_FORMATS[end] is own] for own in SOUND_FORMATS.values()
}


def ask(question: str, detail: str, answers: Sequence[str], *, default: str, escape: str) -> str:
    """Return the answer whose button was pressed."""
    box = QMessageBox(QApplication.activeWindow())
    box.setWindowTitle("Secco")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{question}\n\n{detail}" if detail else question)
    buttons = {answer: box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers}
    box.setDefaultButton(buttons[default])
    box.setEscapeButton(buttons[escape])
    box.exec()
    answer = next((answer for answer, button in buttons.items() if button is box.clickedButton()), escape)
    box.deleteLater()
    return answer


def choose_input(settings: Settings, title: str, kinds: Kinds) -> Path | None:
    filters = ";;".join([*_filters(kinds), "All files (*)"])
    name, _ = QFileDialog.getOpenFileName(QApplication.activeWindow(), title, _folder(settings, "opened"), filters)
    return _remembered(settings, "opened", name)


def choose_inputs(settings: Settings, title: str, kinds: Kinds) -> list[Path]:
    filters = ";;".join([*_filters(kinds), "All files (*)"])
    names, _ = QFileDialog.getOpenFileNames(QApplication.activeWindow(), title, _folder(settings, "opened"), filters)
    return [path for name in names if (path := _remembered(settings, "opened", name))]


def choose_folder(settings: Settings, title: str, purpose: Literal["saved", "opened"] = "saved") -> Path | None:
    name = QFileDialog.getExistingDirectory(QApplication.activeWindow(), title, _folder(settings, purpose))
    return _remembered(settings, purpose, name)


def choose_output(settings: Settings, title: str, name: str, kinds: Kinds) -> Path | None:
    """Suggest a free name, add the kind's ending if none is typed, and replace a file only on a deliberate yes."""
    suggestion = Path(_folder(settings, "saved"), name)
    endings = dict(zip(_filters(kinds), kinds.values(), strict=True))
    while True:
        typed, kind = QFileDialog.getSaveFileName(
            QApplication.activeWindow(),
            title,
            str(free_path(suggestion)),
            ";;".join(endings),
            next((kind for kind, known in endings.items() if suggestion.suffix.lower() in known), ""),
            options=QFileDialog.Option.DontConfirmOverwrite,
        )
        path = _remembered(settings, "saved", typed)
        if path is None:
            return None
        if not any(path.suffix.lower() in known for known in endings.values()):
            ending = endings.get(kind, next(iter(endings.values())))[0]
            if kinds.keys() >= WRITTEN_SOUNDS.keys() and path.suffix.lower() in RECORDINGS:  # a format was meant
                suggestion, question = path.with_suffix(ending), f"{path.name} cannot be written as {path.suffix}."
                ask(question, f"Choose from {', '.join(kinds)}.", ("OK",), default="OK", escape="OK")
                continue
            path = path.with_name(path.name + ending)
        if may_replace([path]):
            return path
        suggestion = path


def may_replace(paths: Iterable[Path]) -> bool:
    """Ask, if any of these exists. Enter keeps the old files."""
    taken = [path.name for path in paths if path.exists()]
    if not taken:
        return True
    question = f"{taken[0]} exists already." if len(taken) == 1 else f"{len(taken)} of these files exist already."
    detail = "Replacing cannot be undone." if len(taken) == 1 else "\n".join(taken[:12])
    return ask(question, detail, ("Keep", "Replace"), default="Keep", escape="Keep") == "Replace"


def _filters(kinds: Kinds) -> list[str]:
    return [f"{name} ({' '.join(f'*{ending}' for ending in endings)})" for name, endings in kinds.items()]


def _folder(settings: Settings, purpose: str) -> str:
    known = (settings.text(f"folders/{name}") for name in (purpose, "opened"))
    return next((folder for folder in known if folder and Path(folder).is_dir()), str(Path.home()))


def _remembered(settings: Settings, purpose: str, name: str) -> Path | None:
    if not name:
        return None
    path = Path(name)
    settings.keep(f"folders/{purpose}", str(path if path.is_dir() else path.parent))
    return path
