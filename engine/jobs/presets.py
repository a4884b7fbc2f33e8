"""A preset run over recordings."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from engine.audio.encoding import fitted
from engine.audio.export_settings import STEMS_KEEP_LEVELS, ExportSettings
from engine.audio.formats import format_of, own_suffix
from engine.audio.listing import recordings_in
from engine.audio.reader import read_recording
from engine.errors import SettingError
from engine.jobs.batch import Batch, Task, plan
from engine.mixer.stem_files import song_stem_paths
from engine.progress import Progress, share
from engine.project.export_model import export_model
from engine.project.presets import Preset
from engine.project.song import Song
from engine.project.stem_sources import stems_of


def preset_batch(
    inputs: Iterable[Path],
    folder: Path,
    preset: Preset,
    suffix: str | None,
    settings: ExportSettings,
    *,
    as_stems: bool = False,
    track: int | None = None,
    others: Iterable[Path | None] = (),
) -> Batch:
    """Without a `suffix`, a mix has its input's format and stems are WAV."""
    edits, recordings = preset.edits, recordings_in(inputs)
    if as_stems and settings.loudness_lufs is not None:
        raise SettingError(STEMS_KEEP_LEVELS)
    if not recordings:
        raise SettingError("There are no recordings to work on.")

    def outputs_for(path: Path, name: str) -> list[Path]:
        if as_stems:
            return song_stem_paths(folder, name, stems_of(edits), edits.mix, suffix or ".wav")
        return [folder / f"{name}{suffix or own_suffix(path)}"]

    def treat(task: Task, progress: Progress) -> list[str]:
        from engine.audio.writer import check_audio_outputs, write_audio
        from engine.project.render import render_stems, render_whole

        song = Song(read_recording(task.input, share(progress, 0, 0.05), track), edits=edits)
        like, analysing = replace(export_model(song), is_stem=as_stems), share(progress, 0.05, 0.5)
        own = settings if suffix else fitted(settings, format_of(task.outputs[0]), like)
        check_audio_outputs(task.outputs, like, own)
        sounds = render_stems(song, progress=analysing).values() if as_stems else [render_whole(song, analysing)]
        outputs = dict(zip(task.outputs, sounds, strict=True))
        return [*like.notices, *write_audio(outputs, like, share(progress, 0.5, 1), own)]

    return Batch(plan(recordings, outputs_for), treat, ("preset", preset, settings, track), others)
