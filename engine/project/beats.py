"""A song's beats and bars: its score's, or those that the user has corrected, or those found in the recording."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from engine.alignment.alignment import played_bars
from engine.arrays import Doubles
from engine.practice.beat_grid import BeatGrid
from engine.progress import Progress, silent
from engine.project.analyses import ALIGNMENT, Analysis, Partial, analysed
from engine.project.song import Song
from engine.score.score import Bar
from engine.values import fingerprint

if TYPE_CHECKING:
    from engine.practice.pulse import Pulse

_grid_of_score = lru_cache(maxsize=2)(BeatGrid.of_score)


def beat_grid(song: Song) -> BeatGrid | None:
    """Return None until the beats are known, and for a recording that has none."""
    score, grid = song.edits.score.score, song.edits.practice.grid
    if score is not None:
        grid = None if song.alignment is None else _grid_of_score(score, song.alignment)
    elif grid is None:
        grid = song.found.get(_key(song))
    return grid if grid is not None and len(grid) > 1 else None


def beat_times_s(song: Song) -> Doubles | None:
    """Return each beat in the recording's time, or None until `BEATS` has found some."""
    grid = beat_grid(song)
    return None if grid is None else grid.time_s


def bars_of(song: Song, progress: Progress = silent) -> tuple[Bar, ...]:
    """Return the bars in the recording's time, as a MIDI file needs them, after finding the beats if need be."""
    song = analysed(song, [BEATS], progress)
    if song.edits.score.score and song.alignment:
        return played_bars(song.edits.score.score, song.alignment)
    if (grid := beat_grid(song)) is None:
        return ()
    bars = zip(grid.bar[grid.bar_starts].tolist(), np.split(grid.time_s, grid.bar_starts[1:]), strict=True)
    return tuple(Bar(number, float(beats_s[0]), tuple(beats_s.tolist())) for number, beats_s in bars)


def with_pins(song: Song, pins_s: Sequence[float], progress: Progress = silent) -> BeatGrid:
    """Return the beats found again through these pins, at the tempo and in the bars that they have now."""
    from engine.practice.beat_tracker import track_beats

    return track_beats(_pulse(song, progress), like=beat_grid(song), pins_s=pins_s)


def with_taps(song: Song, bpm: float, taps_s: Sequence[float], progress: Progress = silent) -> BeatGrid:
    """Return the beats found again near this tempo, in step with any taps that were made along with the sound."""
    from engine.practice.beat_tracker import track_beats

    grid = beat_grid(song)
    return track_beats(_pulse(song, progress), like=grid, bpm=bpm, pins_s=grid.pins_s if grid else (), taps_s=taps_s)


def _key(song: Song) -> str | None:
    if song.edits.score.score is not None:
        return song.alignment_key  # so the beats are done when the alignment is
    return fingerprint("beats", song.audio.key) if song.edits.practice.grid is None else None


def _pulse(song: Song, progress: Progress) -> "Pulse":
    from engine.practice.pulse import Pulse, find_pulse

    key = fingerprint("pulse", song.audio.key)
    return song.memo.recall_lasting(key, Pulse, lambda: find_pulse(song.audio, song.memo, progress))


def _find_beats(song: Song, on_partial: Partial, progress: Progress) -> BeatGrid:
    from engine.practice.beat_tracker import track_beats

    return song.memo.recall_lasting(str(_key(song)), BeatGrid, lambda: track_beats(_pulse(song, progress)))


BEATS = Analysis("Finding the beats", _key, _find_beats, lambda song: (ALIGNMENT,) if song.edits.score.score else ())
