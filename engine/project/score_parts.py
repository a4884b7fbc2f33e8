"""The analyses that listen to each part of a score: how its notes are played, and the line that it makes."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from engine.alignment.alignment import played_notes
from engine.audio.audio import Audio
from engine.dsp.pitch import to_hz
from engine.parts.performance import PartTrack, Performance
from engine.progress import Progress
from engine.project.analyses import ALIGNMENT, Analysis, Partial, played_score
from engine.project.song import Song
from engine.score.score import Notes
from engine.score.voices import OF_PART
from engine.values import fingerprint
from engine.voice.melody import STEP_S, Contour, Melody, Note

if TYPE_CHECKING:
    from engine.parts.separator import PartSeparator

BLOCK_S = 2.0
SHORTEST_NOTE_S = 0.02


def part_separator(song: Song) -> "PartSeparator | None":
    from engine.parts.separator import PartSeparator

    played = played_score(song)
    return None if played is None else PartSeparator(song.audio, played.notes, played.score.parts, song.memo)


def _measure(song: Song, progress: Progress, parts: list[int] | None = None) -> tuple[Notes, Performance, PartTrack]:
    from engine.parts.note_measurement import measure_notes

    score, alignment, separator = song.edits.score.score, song.alignment, part_separator(song)
    assert score and alignment and separator
    notes = played_notes(score, alignment)
    return notes, *measure_notes(separator, notes, progress, parts=parts)


def _performance_key(song: Song) -> str | None:
    return fingerprint("performance", song.audio.key, song.edits.score) if song.edits.score.score else None


def _find_performance(song: Song, on_partial: Partial, progress: Progress) -> Performance:
    key = fingerprint("performance", song.audio.key, song.edits.score.score, song.alignment)
    return song.memo.recall_lasting(key, Performance, lambda: _measure(song, progress)[1])


PERFORMANCE = Analysis("Measuring each note", _performance_key, _find_performance, lambda song: (ALIGNMENT,))


def performance_of(song: Song) -> Performance | None:
    return song.found.get(_performance_key(song))


def _part_number(song: Song, name: str) -> int | None:
    parts = song.edits.score.score.parts if song.edits.score.score else ()
    return next((number for number, part in enumerate(parts) if part.name == name), None)


@lru_cache(maxsize=256)  # the scheduler knows an analysis by its identity
def part_analysis(name: str) -> Analysis:
    def key(song: Song) -> str | None:
        if _part_number(song, name) is None or song.edits.voice.melody_of(OF_PART + name):
            return None
        return fingerprint("part", name, _performance_key(song))

    def find(song: Song, on_partial: Partial, progress: Progress) -> Melody:
        number = _part_number(song, name)
        assert number is not None
        lasting = fingerprint("part", song.audio.key, song.edits.score.score, song.alignment, number)
        return song.memo.recall_lasting(lasting, Melody, lambda: _melody(song, number, progress))

    return Analysis(f"Following {name}", key, find, lambda song: (ALIGNMENT,))


def part_melody(name: str, song: Song) -> Melody | None:
    return song.edits.voice.melody_of(OF_PART + name) or song.found.get(part_analysis(name).key(song))


def part_alone(number: int, song: Song) -> Audio | None:
    """Return the sound that an edit of this part takes out of the mix."""
    separator = part_separator(song)
    if separator is None:
        return None
    return separator.locked_sound_of(number).in_blocks(round(BLOCK_S * song.audio.rate), song.memo)


def _melody(song: Song, number: int, progress: Progress) -> Melody:
    """The notes are the score's, each where and as high as it is played. Of a double stop, the upper one is taken."""
    written, played, track = _measure(song, progress, [number])
    assert song.alignment is not None
    pitches = written.midi_pitch + played.cents / 100 + played.wrong_by
    notes: list[Note] = []
    free_until_s, own = len(track.own) * STEP_S, np.flatnonzero((written.part == number) & ~played.is_missing)
    for index in own[np.lexsort((pitches[own], written.start_s[own]))][::-1].tolist():
        start_s, end_s = max(float(played.start_s[index]), 0.0), min(float(played.end_s[index]), free_until_s)
        if end_s - start_s >= SHORTEST_NOTE_S:
            notes.append(Note(start_s, end_s, float(pitches[index].clip(0, 127))))
            free_until_s = start_s
    is_played = track.own > 0
    frames = np.flatnonzero(is_played)
    midi_pitch = (
        np.interp(np.arange(len(is_played)), frames, track.midi_pitch[frames]) if len(frames) else 60 + track.own
    )
    f0_hz, level_db = to_hz(midi_pitch).clip(20, 5000).astype(np.float32), 20 * np.log10(track.level + np.float32(1e-6))
    confidence = (is_played * (0.5 + 0.45 * track.own)).astype(np.float32)
    return Melody(Contour(f0_hz, is_played, confidence, level_db), tuple(notes[::-1]), song.alignment.tuning_cents)
