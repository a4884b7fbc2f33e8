"""A recording at another speed and key, and a practice track for each of its parts."""

from dataclasses import replace
from pathlib import Path

from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.errors import SettingError
from engine.mixer.edits import NoteMarks
from engine.mixer.stem import OUTSIDE, Stem
from engine.mixer.stem_files import stem_paths
from engine.practice.beat_grid import BeatGrid
from engine.practice.edits import Click, PracticeEdits
from engine.practice.tracks import KINDS
from engine.progress import Progress, share, silent
from engine.project.analyses import analysed
from engine.project.beats import BEATS, beat_grid
from engine.project.edits import Edits
from engine.project.needed_analyses import heard_analyses
from engine.project.song import Song
from engine.project.stem_sources import source_of, stems_of
from engine.project.tonality import TONALITY, tuned_semitones


def practice_edits(
    speed: float, semitones: float, *, keeps_formants: bool = True, click: bool = False, count_in_bars: float = 0
) -> PracticeEdits:
    if not float(count_in_bars).is_integer():
        raise SettingError(f"The count-in must be a whole number of bars, not {count_in_bars:g}.")
    metronome = Click(click, count_in_bars=int(count_in_bars), is_exported=True)
    return PracticeEdits(speed, semitones, keeps_formants, metronome)


def stretched_song(
    recording: Recording, practice: PracticeEdits, *, a440: bool = False, progress: Progress = silent
) -> tuple[Song, list[str]]:
    """Return the song and notices for the user. With `a440` the change of key counts from concert pitch."""
    song = Song(recording, edits=Edits(practice=practice))
    if a440:
        song = analysed(song, [TONALITY], share(progress, 0, 0.5))
        song = song.with_edits(song.edits.with_practice(semitones=tuned_semitones(song, practice.semitones)))
    if not practice.click.is_heard:
        return song, []
    song, grid = with_beats(song, share(progress, 0.5, 1))
    return song, doubts_about(grid)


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
