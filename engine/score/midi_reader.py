"""Scores from MIDI files. A part is a track and channel that has notes."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Doubles, spans
from engine.score.draft import MOST_EVENTS, NEARLY, NOTES_AT_ONCE, PLAIN_QUARTER_S, BadScore, Draft, accumulate
from engine.score.events import ALL_PARTS, CONTROL, KEY, PROGRAM, SOSTENUTO, SUSTAIN, Row
from engine.score.instruments import DRUM_CHANNEL
from engine.score.midi_tracks import INSTRUMENT_NAME, TRACK_NAME, MidiTrack, read_tracks
from engine.score.score import Part, Score
from engine.text import as_label, decode_text

HEADER = b"MThd\0\0\0"
HEADER_BYTES = 14
SEQUENCES = 2  # the type of file whose tracks play one after another

Control = tuple[int, int, bytes]


def read_midi(content: bytes, name: str) -> Score:
    start = content.index(HEADER)
    kind, division = (int.from_bytes(content[start + at : start + at + 2]) for at in (8, 12))
    tracks = read_tracks(content, start + HEADER_BYTES)
    lengths = [track.length if kind == SEQUENCES else 0 for track in tracks]
    placed = list(zip(tracks, np.cumsum([0, *lengths]).tolist(), strict=False))
    tempos = {float(offset + tick): micro / 1e6 for track, offset in placed for tick, micro in track.tempos}
    metres = {offset + tick: (beats, unit) for track, offset in placed for tick, beats, unit in track.metres}
    in_quarters = _quarter_counter(division, tempos)

    draft = Draft(name, quarter_s=dict(zip(in_quarters(list(tempos)).tolist(), tempos.values(), strict=True)))
    shared_programs = {channel: changes for track in reversed(tracks) for channel, changes in track.programs.items()}
    is_one_track = sum(bool(track.notes) for track in tracks) == 1
    ticks = []
    events: list[Row] = []
    shared = _shared_controls(tracks if kind != SEQUENCES else [])
    for track, offset in placed:
        singer = len(draft.parts) if len(track.notes) == 1 else ALL_PARTS
        events += [
            (offset + tick, ALL_PARTS if sign == KEY else singer, sign, data) for tick, sign, data in track.signs
        ]
        # One track that holds every channel bears the piece's name, not a part's.
        label = "" if is_one_track and len(track.notes) > 1 else _label(track)
        for channel, notes in sorted(track.notes.items()):
            ticks += [(offset + note[0], offset + note[1]) for note in notes]
            draft.notes += [[0, 0, note[2], note[3], len(draft.parts), 0] for note in notes]
            program = _program_at(notes[0][0], track.programs.get(channel) or shared_programs.get(channel, []))
            if len(events) < MOST_EVENTS:
                controls = _controls(track.controls.get(channel, []), shared.get(channel, []), notes[0][0])
                events += [(offset + tick, len(draft.parts), *message) for tick, *message in controls]  # type: ignore[misc]
            draft.parts.append(Part(label, program, channel == DRUM_CHANNEL or channel in track.drum_channels))
    for first, last in spans(len(ticks), NOTES_AT_ONCE):
        for note, span in zip(draft.notes[first:last], in_quarters(ticks[first:last]).tolist(), strict=True):
            note[:2] = span
    draft.check_limits()
    positions = in_quarters([row[0] for row in events]).tolist()
    draft.events = [(position, *row[1:]) for position, row in zip(positions, events, strict=True)]
    _add_bars(draft, dict(zip(in_quarters(list(metres)).tolist(), metres.values(), strict=True)))
    return draft.finish()


def _quarter_counter(division: int, tempos: dict[float, float]) -> Callable[[ArrayLike], Doubles]:
    """Return what turns ticks into quarter notes."""
    if 0 < division < 0x8000:
        return lambda ticks: np.asarray(ticks, float) / division
    frames_per_s, ticks_per_frame = 256 - (division >> 8), division & 0xFF
    if not ticks_per_frame:
        raise BadScore("is a damaged MIDI file: its header gives no unit of time")
    tick_s = 1 / ((29.97 if frames_per_s == 29 else frames_per_s) * ticks_per_frame)
    return partial(accumulate, {tick: tick_s / length_s for tick, length_s in tempos.items()}, tick_s / PLAIN_QUARTER_S)


def _shared_controls(tracks: list[MidiTrack]) -> dict[int, list[Control]]:
    """Return, by channel, what a track sends on behalf of others: pedals, and all where it has no notes itself."""
    shared: dict[int, list[Control]] = {}
    for track in tracks:
        for channel, controls in track.controls.items():
            shared.setdefault(channel, []).extend(filter(_is_pedal, controls) if channel in track.notes else controls)
    return shared


def _controls(own: list[Control], shared: list[Control], first_note: int) -> list[Control]:
    """A part with a pedal of its own takes no other's. Its first program is the part's, and no event."""
    has_pedal = any(map(_is_pedal, own))
    controls = own + [control for control in shared if not (has_pedal and _is_pedal(control))]
    return [control for control in controls if control[1] != PROGRAM or control[0] > first_note]


def _is_pedal(control: Control) -> bool:
    return control[1] == CONTROL and control[2][0] in (SUSTAIN, SOSTENUTO)


def _label(track: MidiTrack) -> str:
    return as_label(decode_text(track.names.get(TRACK_NAME) or track.names.get(INSTRUMENT_NAME, b"")))


def _program_at(first_note: int, changes: list[tuple[int, int]]) -> int:
    in_time = [program for tick, program in changes if tick <= first_note]
    return in_time[-1] if in_time else changes[0][1] if changes else 0


def _add_bars(draft: Draft, metres: dict[float, tuple[int, int]]) -> None:
    """Lay bars up to the last note's end. Every time signature begins a bar."""
    end = max(max(note[1], note[0] + 2 * NEARLY) for note in draft.notes)
    changes = sorted(item for item in {0.0: (4, 4), **metres}.items() if item[0] < end)
    stops = [position for position, _ in changes[1:]]
    lengths = [beats * 4 / unit for _, (beats, unit) in changes]
    # Notation programs write an upbeat as one short bar with a signature of its own.
    has_upbeat = bool(stops) and stops[0] <= lengths[0] + NEARLY and stops[0] < lengths[1] - NEARLY
    number = 0 if has_upbeat else 1
    for (start, (_, unit)), length, stop in zip(changes, lengths, [*stops, np.inf], strict=True):
        while start < min(stop, end) - NEARLY:
            draft.add_bar(number, start, min(length, stop - start), unit)
            start, number = start + length, number + 1
