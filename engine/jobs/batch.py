"""One job over many recordings. A bad one does not stop the rest, and a batch that was stopped goes on."""

import json
import logging
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from engine import VERSION
from engine.audio.formats import FORMATS
from engine.errors import Cancelled, FileError, SeccoError
from engine.files import check_outputs, is_folder, make_folder, replacing
from engine.folders import data_folder
from engine.progress import Progress, silent
from engine.values import fingerprint

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Task:
    input: Path
    outputs: tuple[Path, ...]


@dataclass(frozen=True)
class Outcome:
    state: Literal["done", "done before", "failed"]
    notices: tuple[str, ...] = ()  # or the cause of the failure


Treat = Callable[[Task, Progress], list[str]]
"""Writes all of a task's outputs or none, and returns notices for the user."""


def plan(inputs: Iterable[Path], outputs_for: Callable[[Path, str], Sequence[Path]]) -> list[Task]:
    """`outputs_for` gets an input, and the name for its outputs: "song", or "song (flac)" if another took that."""
    tasks, makers = [], dict[str, Path]()
    for path in inputs:
        outputs = outputs_for(path, path.stem)
        if makers.setdefault(str(outputs[0]).casefold(), path).suffix != path.suffix:
            outputs = outputs_for(path, f"{path.stem} ({path.suffix[1:]})")
        tasks.append(Task(path, tuple(outputs)))
    return tasks


def check_folder(folder: Path) -> None:
    if folder.suffix.lower() in FORMATS and not is_folder(folder):
        raise FileError(folder, "names one recording, but a folder is needed")


class Batch:
    """`recipe` holds all that the outputs depend on beside their inputs. `others` are further files to keep safe."""

    def __init__(self, tasks: Sequence[Task], treat: Treat, recipe: object, others: Iterable[Path | None] = ()) -> None:
        self.tasks, self._treat, self._recipe = tasks, treat, fingerprint(VERSION, recipe)
        self._taken = [*(task.input for task in tasks), *others]
        self._folders = list(dict.fromkeys(path.parent for task in tasks for path in task.outputs))
        # It lies with Secco's own files, so that the outputs' folder holds nothing but them.
        self._journal_path = data_folder() / "batches" / f"{fingerprint(os.path.realpath(self._folders[0]))}.json"
        self._journal: dict[str, Any] = {}
        with suppress(OSError, ValueError, TypeError):
            self._journal = dict(json.loads(self._journal_path.read_bytes()))

    def make_folders(self) -> None:
        for folder in self._folders:
            check_folder(folder)
        for folder in self._folders:
            make_folder(folder)

    def is_done(self, task: Task) -> bool:
        """Whether this very input, with these settings, made the outputs that are there now."""
        entry, seal = self._journal.get(task.outputs[0].name), self._seal(task)
        return seal is not None and isinstance(entry, list) and entry[:1] == [seal]

    def run(self, task: Task, progress: Progress = silent, *, again: bool = False) -> Outcome:
        try:
            check_outputs(task.outputs, self._taken if any(map(os.path.lexists, task.outputs)) else [])
            if self.is_done(task) and not again:
                outcome = Outcome("done before", tuple(map(str, self._journal[task.outputs[0].name][1:])))
            else:
                outcome = Outcome("done", tuple(self._treat(task, progress)))
                self._note(task, outcome)
        except Cancelled:
            raise
        except SeccoError as error:
            is_named = isinstance(error, FileError) or str(task.input) in str(error)
            return Outcome("failed", (str(error) if is_named else f"{task.input}: {error}",))
        except Exception as error:
            log.exception("A batch failed on %s", task.input)
            return Outcome("failed", (f"{task.input}: something went wrong ({type(error).__name__}: {error})",))
        self._taken += task.outputs
        return outcome

    def _seal(self, task: Task) -> str | None:
        try:
            statuses = [path.stat() for path in (task.input, *task.outputs)]
        except (OSError, ValueError):
            return None
        stamps = [(status.st_size, status.st_mtime_ns) for status in statuses]
        return fingerprint(self._recipe, os.path.realpath(task.input), stamps)

    def _note(self, task: Task, outcome: Outcome) -> None:
        self._journal[task.outputs[0].name] = [self._seal(task), *outcome.notices]
        with suppress(FileError):  # without it, the file is only done again
            make_folder(self._journal_path.parent)
            with replacing(self._journal_path) as temporary:
                temporary.write_text(json.dumps(self._journal))
