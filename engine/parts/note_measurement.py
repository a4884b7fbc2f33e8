"""Measuring every note of a score in its own separated part, a stretch of the recording at a time."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Doubles, Floats, Ints
from engine.audio.audio import Audio
from engine.audio.convert import at_rate, in_mono
from engine.parallel import in_parallel
from engine.parts.note_tracks import (
    FRAME_S,
    RATE,
    SPREAD_REACH_S,
    START_REACH_S,
    STFT,
    NoteTrack,
    end_of,
    start_of,
    track_note,
)
from engine.parts.performance import SILENT_DB, PartTrack, Performance
from engine.parts.separator import PartSeparator
from engine.parts.wrong_notes import heard_instead
from engine.progress import Progress, silent
from engine.score.instruments import STRUCK_PROGRAMS
from engine.score.score import ARPEGGIO, RESTRUCK, Notes
from engine.score.sounding import are_freely_timed

STRETCH_S, LONGEST_S = 12.0, 20.0  # a longer note is measured by its beginning
BEFORE_S, AFTER_S = 0.45, 0.3
OVERHANG_S, ECHO_S = 0.15, 0.4  # how long a note may outlast its written end, and still be heard after it
HELD = (0.2, 0.85)  # of a note's length: after the attack, and before the release
SHORTEST_HELD_FRAMES, SHORTEST_JUDGED_FRAMES = 3, 10
LEAST_OWN, MOST_SCATTER_CENTS = 0.25, 45.0
NEXT_NOTE_CENTS = 70
ABSENT_DB, LOST_DB = 6.0, 22.0  # below the part's usual level: a note with no partials of its own, and any note
NEIGHBOURS = 6  # notes on each side, whose median is that usual level
COLUMNS = 7  # of `_row`


def measure_notes(
    separator: PartSeparator, notes: Notes, progress: Progress = silent, *, parts: Collection[int] | None = None
) -> tuple[Performance, PartTrack]:
    """Measure these notes, which are in recording time, or just those of some `parts`.

    The track is of use for a single part that plays one note at a time.
    """
    audio = in_mono(separator.audio)
    notes = replace(notes, marks=notes.marks | ARPEGGIO * are_freely_timed(notes, separator.parts))
    is_wanted = np.isin(notes.part, list(range(len(separator.parts)) if parts is None else parts))
    table = np.zeros((COLUMNS, len(notes)))
    table[0], table[1], table[3] = notes.start_s, notes.end_s, SILENT_DB
    track = PartTrack.silent(int(audio.seconds / FRAME_S) + 1)
    stretches = (notes.start_s // STRETCH_S).astype(np.int64)

    def magnitudes(sound: Audio, first: int, last: int) -> Floats:
        mono = at_rate(sound, RATE)
        return np.abs(STFT.analyse(mono.read, first, last)[:, 0]) * np.float32(4 / STFT.size)

    def measure(stretch: int) -> None:
        chosen = np.flatnonzero(is_wanted & (stretches == stretch))
        first, last = _frames(notes[chosen])
        mix = magnitudes(audio, first, last)
        heard = separator.notes
        heard = heard[(heard.start_s < last * FRAME_S) & (heard.end_s > first * FRAME_S - ECHO_S)]
        for number in np.unique(notes.part[chosen]).tolist():
            own = chosen[notes.part[chosen] == number]
            start, stop = _frames(notes[own])
            alone, part = (
                magnitudes(in_mono(separator.sound_of(number), like=separator.audio), start, stop),
                separator.parts[number],
            )
            for index in own.tolist():
                note = notes[index : index + 1]
                begin, end = _frames(note)
                here, around = alone[begin - start : end - start], mix[begin - first : end - first]
                if part.is_drums:
                    table[:, index] = _drum_row(note, here, begin)
                    continue
                found = track_note(here, around, float(note.midi_pitch[0]))
                table[:, index] = _row(note, found, around, begin, heard, part.program in STRUCK_PROGRAMS)
                if parts is not None:
                    tracks[index] = found, begin

    tracks: dict[int, tuple[NoteTrack, int]] = {}
    for _ in in_parallel(measure, np.unique(stretches[is_wanted]).tolist(), progress, may_wait=True):
        pass
    performance = _judged(notes, table)
    for index in sorted(tracks, key=lambda index: (notes.start_s[index], notes.midi_pitch[index])):
        _draw(track, *tracks[index], notes.midi_pitch[index], performance.start_s[index], performance.end_s[index])
    return performance, track


def _frames(notes: Notes) -> tuple[int, int]:
    end_s = np.minimum(notes.end_s, notes.start_s + LONGEST_S).max() + AFTER_S
    return int(np.floor((notes.start_s.min() - BEFORE_S) / FRAME_S)), int(end_s / FRAME_S) + 1


def _row(note: Notes, track: NoteTrack, mix: Floats, first: int, heard: Notes, is_struck: bool) -> list[float]:
    """Return start, end, cents, level, confidence, whether it is measured, and what `heard_instead` says."""
    (start_s,), (end_s,), (pitch,), (marks,) = note.start_s, note.end_s, note.midi_pitch, note.marks
    expected, written_end = start_s / FRAME_S - first, min(end_s, start_s + LONGEST_S) / FRAME_S - first
    is_free = bool(marks & ARPEGGIO)
    reach = (
        min(SPREAD_REACH_S if is_free else START_REACH_S, max((0.8 if is_free else 0.4) * (end_s - start_s), 0.03))
        / FRAME_S
    )
    start = min(start_of(track.level, expected, reach, -first), max(written_end - 1, expected))
    end = max(end_of(track.level, start, written_end + OVERHANG_S / FRAME_S, is_struck=is_struck), start + 1)
    begin, stop = (round(start + share * (min(end, max(written_end, start + 1)) - start)) for share in HELD)
    held = slice(begin, max(stop, begin + 1))
    cents, own = float(np.median(track.cents[held])), float(np.median(track.own[held]))
    scatter = float(np.median(abs(track.cents[held] - cents)))
    level = track.level[round(start) : held.stop].max() if is_struck else np.quantile(track.level[held], 0.7)
    is_plain = not note.neighbour[0] or not marks & RESTRUCK
    is_measured = is_plain and stop - begin >= SHORTEST_HELD_FRAMES and own > LEAST_OWN and scatter < MOST_SCATTER_CENTS
    confidence = own * np.interp(stop - begin, [0, SHORTEST_JUDGED_FRAMES], [0.3, 1])

    instead: int | None = 0
    begin, stop = (round(expected + share * (written_end - expected)) for share in HELD)
    if stop - begin >= SHORTEST_JUDGED_FRAMES and not note.neighbour[0] and not is_free:
        stop = min(stop, begin + 4 * SHORTEST_JUDGED_FRAMES) if is_struck else stop
        is_near = (heard.start_s < (first + stop + 3) * FRAME_S) & (heard.end_s + ECHO_S > (first + begin) * FRAME_S)
        is_itself = (heard.part == note.part[0]) & (abs(heard.midi_pitch - pitch) < 0.5)
        instead = heard_instead(mix[begin:stop].mean(axis=0), pitch, heard.midi_pitch[is_near & ~is_itself])
    end_s = end_s if end_s - start_s > LONGEST_S else (first + end) * FRAME_S
    verdict = np.nan if instead is None else instead
    return [(first + start) * FRAME_S, end_s, cents, 20 * np.log10(level + 1e-6), confidence, is_measured, verdict]


def _drum_row(note: Notes, part: Floats, first: int) -> list[float]:
    level = np.sqrt(np.square(part).sum(axis=1) / 3)
    start = start_of(level, note.start_s[0] / FRAME_S - first, 0.05 / FRAME_S, -first)
    start_s, peak = (first + start) * FRAME_S, level[round(start) :][:8].max()
    return [start_s, start_s + note.end_s[0] - note.start_s[0], 0, 20 * np.log10(peak + 1e-6), 0.5, False, 0]


def _judged(notes: Notes, table: Doubles) -> Performance:
    start_s, end_s, cents, level_db, confidence, is_measured, verdict = table
    usual_db = np.zeros(len(notes))
    for part in np.unique(notes.part):
        own = np.flatnonzero(notes.part == part)
        usual_db[own] = _running_level_db(level_db[own])
        end_s[own] = _until_next(notes[own], start_s[own], end_s[own])
    is_missing = level_db < usual_db - np.where(np.isnan(verdict), ABSENT_DB, LOST_DB)
    wrong_by = np.nan_to_num(verdict).astype(np.int64)
    wrong_by += ((wrong_by == 0) & (is_measured > 0) & (abs(cents) > NEXT_NOTE_CENTS)) * np.sign(cents).astype(np.int64)
    wrong_by *= level_db >= usual_db - LOST_DB
    is_missing &= wrong_by == 0
    is_right = ~is_missing & (wrong_by == 0)
    is_measured = (is_measured > 0) & is_right
    start_s, end_s = np.where(is_right, start_s, notes.start_s), np.where(is_right, end_s, notes.end_s)
    return Performance(
        start_s, end_s, cents * is_measured, is_measured, level_db.copy(), confidence * is_right, wrong_by, is_missing
    )


def _running_level_db(level_db: Doubles) -> Doubles:
    return np.median(sliding_window_view(np.pad(level_db, NEIGHBOURS, "symmetric"), 2 * NEIGHBOURS + 1), axis=1)


def _until_next(notes: Notes, start_s: Doubles, end_s: Doubles) -> Doubles:
    """What rings on after the part's next note has begun is the room's, unless the score holds it so long."""
    following: Ints = np.searchsorted(notes.start_s, notes.end_s - 1e-3)
    return np.maximum(np.minimum(end_s, np.append(start_s, np.inf)[following]), start_s + FRAME_S)


def _draw(track: PartTrack, note: NoteTrack, first: int, midi_pitch: float, start_s: float, end_s: float) -> None:
    """A later note draws over what an earlier one has left."""
    start, stop = max(round(start_s / FRAME_S), 0), min(round(end_s / FRAME_S), len(track.own))
    if start < stop:
        frames = (np.arange(start, stop) - first).clip(0, len(note.own) - 1)
        track.midi_pitch[start:stop] = midi_pitch + note.cents[frames] / 100
        track.level[start:stop], track.own[start:stop] = note.level[frames], note.own[frames].clip(0.01)
