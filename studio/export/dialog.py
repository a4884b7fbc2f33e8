"""Asking how to export, and where."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication, QDialog

from engine.audio.audio import Audio
from engine.audio.encoding import fitted, why_no_video
from engine.audio.export_settings import TRUE_PEAK_CEILING_DB
from engine.audio.formats import FORMATS, VIDEO_FORMATS, format_of
from engine.audio.loudness_meter import Loudness, measure_loudness
from engine.audio.recording import Recording
from engine.errors import Cancelled
from engine.files import safe_name
from engine.progress import Progress, share
from engine.project.export_model import export_model
from engine.project.song import Song
from studio.document import Span
from studio.export.fields import ExportChoice, ExportFields
from studio.messages import describe
from studio.widgets import dialogs
from studio.widgets.basics import button, column, row
from studio.widgets.message_label import MessageLabel
from studio.workbench import Workbench

MEASURING = "export loudness"
WIDTH = 460
MakeSound = Callable[[Song, Progress], Audio]


class ExportDialog(QDialog):
    """With no `make` it is for a set of files, and measures nothing."""

    def __init__(self, bench: Workbench, title: str, like: Recording, make: MakeSound | None) -> None:
        super().__init__(QApplication.activeWindow())
        self.setWindowTitle(title)
        self._like, self._loudness = like, list[Loudness]()
        self.fields = ExportFields(bench.settings, "mix" if make else "set", like, is_mix=not like.is_stem)
        self.measured = MessageLabel(
            1, "", "Measuring the loudness…" if make else "Stems keep their levels, so that they add up." * like.is_stem
        )
        self.effect, self.note = MessageLabel(2), MessageLabel(2, "warning")
        self.go = button("Export…", "Choose where to write it", self.accept, "primary")
        cancel = button("Cancel", "Write nothing", self.reject)
        layout = column(self.fields, self.measured, self.effect, self.note, row(None, cancel, self.go))
        layout.setContentsMargins(14, 14, 14, 14)
        layout.insertSpacing(1, 8)
        self.setLayout(layout)
        self.go.setDefault(True)
        self.setFixedWidth(WIDTH)
        self.fields.changed.connect(self._explain)
        self.accepted.connect(self.fields.remember)
        self._explain()
        if make:
            work = partial(_measure, bench.scheduler.finished_song(), make)
            bench.jobs.start(MEASURING, work, self._show_loudness, failed=self._show_failure)

    def _show_loudness(self, loudness: Loudness) -> None:
        self._loudness = [loudness]
        peak = f"true peak {loudness.true_peak_db:+.1f} dBTP"
        text = "It is silent." if loudness.lufs == -math.inf else f"Loudness {loudness.lufs:.1f} LUFS, {peak}"
        self.measured.setText(text.replace("-", "−"))
        self._explain()

    def _show_failure(self, error: Exception) -> None:
        self.measured.setText("The loudness could not be measured.")
        self.effect.setText("" if isinstance(error, Cancelled) else describe(error))

    def _explain(self) -> None:
        streams, refusal = self._like.streams, self.fields.refusal
        cause = why_no_video(self._like) if streams and streams.has_picture else ""
        self.note.setText(refusal or (cause and f"Only the sound can be exported, because {cause}."))
        self.go.setEnabled(not refusal)
        for loudness in self._loudness:
            self.effect.setText(_effect(loudness, self.fields.choice))


def ask_and_export(bench: Workbench, title: str, ending: str, make: MakeSound, span: Span | None = None) -> None:
    """Ask how and where, and write what `make` gives. The suggested name is the song's, with this `ending`."""
    bench.take_typed()
    like = export_model(bench.document.song, span)
    if (choice := _ask(bench, title, like, make)) is None:
        return
    kinds = dialogs.WRITTEN_SOUNDS
    if (like.streams and like.streams.has_picture) or choice.suffix in VIDEO_FORMATS:
        kinds = {**kinds, "Video": sorted(VIDEO_FORMATS, key=lambda suffix: suffix != choice.suffix)}
    name = f"{safe_name(f'{bench.document.path.stem} {ending}')}{choice.suffix}"
    if (path := dialogs.choose_output(bench.settings, title, name, kinds)) is None:
        return
    settings = choice.settings
    if format_of(path) is not FORMATS[choice.suffix or ""]:  # the name that was typed has the last word
        settings = fitted(settings, format_of(path), like)
    bench.export_audio(path, lambda song, progress: {path: make(song, progress)}, settings, span=span)


def ask_for_set(bench: Workbench, title: str, *, are_mixes: bool = False) -> ExportChoice | None:
    """Ask how to write a set of stems, or of mixes."""
    bench.take_typed()
    return _ask(bench, title, replace(export_model(bench.document.song), streams=None, is_stem=not are_mixes), None)


def in_format(paths: list[Path], choice: ExportChoice) -> list[Path]:
    return [path.with_suffix(choice.suffix or path.suffix) for path in paths]


def _ask(bench: Workbench, title: str, like: Recording, make: MakeSound | None) -> ExportChoice | None:
    dialog = ExportDialog(bench, title, like, make)
    try:
        return dialog.fields.choice if dialog.exec() else None
    finally:
        bench.jobs.drop(MEASURING)
        dialog.deleteLater()


def _measure(song: Song, make: MakeSound, progress: Progress) -> Loudness:
    return measure_loudness(make(song, share(progress, 0, 0.3)), song.recording.speakers, share(progress, 0.3, 1))


def _effect(loudness: Loudness, choice: ExportChoice) -> str:
    target_lufs = choice.settings.loudness_lufs
    if target_lufs is not None and loudness.lufs > -math.inf:
        gain_db = target_lufs - loudness.lufs
        over_db = loudness.true_peak_db + gain_db - TRUE_PEAK_CEILING_DB
        turned = f"It will be turned {'up' if gain_db > 0 else 'down'} by {abs(gain_db):.1f} dB"
        return turned + f", and its peaks limited by about {over_db:.1f} dB" * (over_db > 0.05) + "."
    if loudness.sample_peak <= 1:
        return "No sample passes full scale, so the level stays as it is."
    fact = f"It passes full scale by {20 * math.log10(loudness.sample_peak):.1f} dB."
    return fact + " Only those moments will be turned down." * choice.settings.limits
