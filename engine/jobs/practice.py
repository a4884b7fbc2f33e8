"""A recording at another speed and key, and a practice track for each of its parts."""

from dataclasses import replace
from pathlib import Path

from engine.audio.audio import Audio
from engine.errors import SettingError
from engine.mixer.edits import NoteMarks
from engine.mixer.stem import OUTSIDE, Stem
from engine.mixer.stem_files import stem_paths
from engine.practice.beat_grid import BeatGrid
from engine.practice.edits import Click, PracticeEdits
from engine.practice.tracks import KINDS
from engine.progress import Progress, silent
from engine.project.analyses import analysed
from engine.project.beats import BEATS, beat_grid
from engine.project.edits import Edits
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.project.stem_sources import source_of, stems_of
from engine.project.tonality import TONALITY, tuned_semitones


def practice_edits(
    speed: float, semitones: float, *, keeps_formants: bool = True, click: bool = False, count_in_bars: int = 0
) -> PracticeEdits:
    return PracticeEdits(speed, semitones, keeps_formants, Click(click, count_in_bars=count_in_bars, is_exported=True))


def tuned(song: Song, progress: Progress = silent) -> Song:
    """Return the song with its change of key counted from A = 440 Hz."""
    song = analysed(song, [TONALITY], progress)
    return song.with_edits(song.edits.with_practice(semitones=tuned_semitones(song, song.edits.practice.semitones)))


def with_beats(song: Song, progress: Progress = silent) -> tuple[Song, BeatGrid]:
    song = analysed(song, [BEATS], progress)
    if (grid := beat_grid(song)) is None:
        raise SettingError(f"No beats were found in {song.recording.path or 'the sound'}.")
    return song, grid


def doubts_about(grid: BeatGrid) -> list[str]:
    return [] if grid.is_sure else ["The beats are unsure: the tempo is free, or little marks it."]


def track_stems(edits: Edits) -> list[Stem]:
    return [stem for stem in stems_of(edits) if stem != OUTSIDE]


def track_paths(folder: Path, edits: Edits, kind: str) -> list[Path]:
    return [path.with_stem(f"{path.stem} {kind}") for path in stem_paths(folder, track_stems(edits))]


def check_kind(kind: str) -> None:
    if kind not in KINDS:
        raise SettingError(f"There is no kind of practice track named {kind!r}; choose from {', '.join(KINDS)}.")


def practice_tracks(song: Song, kind: str, progress: Progress = silent) -> dict[Stem, Audio]:
    """Return a mix for each part, with every edit but the strips' own settings."""
    from engine.project.render import render_whole

    check_kind(kind)
    song = analysed(song, (*heard_analyses(song), *source_of(song.edits).analyses), progress)
    edits, mix = song.edits, replace(song.edits.mix, notes=NoteMarks())
    return {
        stem: render_whole(song.with_edits(replace(edits, mix=KINDS[kind].mix(mix, stems_of(edits), stem))))
        for stem in track_stems(edits)
    }
