"""Writing a score as a MIDI file whose bar lines and beats fall at the score's own times."""

import math
import struct
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Ints
from engine.files import replacing
from engine.score import midi_tracks as midi
from engine.score.draft import PLAIN_QUARTER_S, accumulate
from engine.score.events import ALL_PARTS, PROGRAM
from engine.score.instruments import DRUM_CHANNEL
from engine.score.score import SHORTEST_BEAT_UNIT, Bar, Notes, Part, Score

QUARTER_TICKS = 1920
# A DAW holds tempos from 20 to 999, and moves all that follows one that it has to clip.
SHORTEST_QUARTER_S, LONGEST_QUARTER_S = 60 / 998, 60 / 20.001
MOST_BEATS_IN_BAR = 64
PITCHED_CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]

Event = tuple[int, bytes]


def write_midi(path: Path, score: Score) -> None:
    """Write each part as a named track. Pitches are rounded to the nearest key."""
    conductor, ticks_per_s = _conduct(score.bars)

    def in_ticks(times_s: ArrayLike) -> Ints:
        return accumulate(ticks_per_s, QUARTER_TICKS / PLAIN_QUARTER_S, np.maximum(times_s, 0)).round().astype(np.int64)

    ticks, messages = in_ticks([score.notes.start_s, score.notes.end_s]), defaultdict(list)
    for tick, (_, owner, kind, data) in zip(in_ticks(score.events.time_s).tolist(), score.events.rows(), strict=True):
        messages[owner].append((tick, kind, data))
    name = 0, _meta(midi.TRACK_NAME, score.name.encode(errors="replace"))
    tracks = [[name, *conductor, *_other_events(messages[ALL_PARTS], 0)]]
    pitched = 0
    for index, part in enumerate(score.parts):
        port, slot = divmod(pitched, len(PITCHED_CHANNELS))
        pitched += not part.is_drums
        own = score.notes.part == index
        channel = DRUM_CHANNEL if part.is_drums else PITCHED_CHANNELS[slot]
        notes = _note_events(score.notes[own], ticks[:, own], channel)
        tracks.append(_part_events(part, port, channel) + _other_events(messages[index], channel) + notes)
    header = struct.pack(">4sIHHH", b"MThd", 6, 1, len(tracks), QUARTER_TICKS)
    with replacing(path) as temporary:
        temporary.write_bytes(header + b"".join(map(_chunk, tracks)))


def _conduct(bars: tuple[Bar, ...]) -> tuple[list[Event], dict[float, float]]:
    """Return the tempo and time signature events, and the ticks to a second from each time on."""
    events, ticks_per_s = [], {}
    tick, time_s, last_metre, last_micro = 0, 0.0, b"", 0
    for beat_ends_s, unit in _grid(bars):
        metre = _meta(midi.METRE, bytes([len(beat_ends_s), unit.bit_length() - 1, 24, 8]))
        if metre != last_metre:
            events.append((tick, last_metre := metre))
        for end_s in beat_ends_s:
            micro = round(1e6 * min(max((end_s - time_s) * unit / 4, SHORTEST_QUARTER_S), LONGEST_QUARTER_S))
            if abs(micro - last_micro) > 1:  # a steady tempo stays one event, whatever the rounding
                last_micro = micro
                events.append((tick, _meta(midi.TEMPO, micro.to_bytes(3))))
                ticks_per_s[time_s] = QUARTER_TICKS * 1e6 / micro
            tick, time_s = tick + QUARTER_TICKS * 4 // unit, time_s + last_micro / 1e6 * 4 / unit
    return events, ticks_per_s


def _grid(bars: tuple[Bar, ...]) -> Iterator[tuple[list[float], int]]:
    """Yield each bar to write as the times when its beats end, and its beat unit."""
    kept: list[tuple[list[float], int]] = []
    free_s = 0.0
    for bar in bars:
        times_s, unit = [], 2 ** (bar.beat_unit.bit_length() - 1)
        for time_s in (bar.start_s, *bar.beats_s):
            if time_s >= free_s:  # a beat that is too quick joins the one before
                times_s.append(time_s)
                free_s = time_s + SHORTEST_QUARTER_S * 4 / unit
        if times_s:
            kept.append((times_s, unit))
    starts_s = [time_s for times_s, _ in kept for time_s in times_s]
    if not starts_s:
        yield [PLAIN_QUARTER_S * beat for beat in range(1, 5)], 4
        return
    last_beat_s = starts_s[-1] - starts_s[-2] if len(starts_s) > 1 else PLAIN_QUARTER_S
    if starts_s[0] >= SHORTEST_QUARTER_S * 4 / SHORTEST_BEAT_UNIT:
        lead_in = max(round(starts_s[0] / PLAIN_QUARTER_S), 1)
        unit = 4 if starts_s[0] >= SHORTEST_QUARTER_S else SHORTEST_BEAT_UNIT
        kept.insert(0, (np.linspace(0, starts_s[0], lead_in, endpoint=False).tolist(), unit))
    ends_s = [times_s[0] for times_s, _ in kept[1:]] + [starts_s[-1] + last_beat_s]
    for (times_s, unit), bar_end_s in zip(kept, ends_s, strict=True):
        beat_ends_s = []
        for start_s, end_s in pairwise([*times_s, bar_end_s]):
            pieces = math.ceil((end_s - start_s) * unit / 4 / LONGEST_QUARTER_S)  # a long pause takes several beats
            beat_ends_s += [start_s + (end_s - start_s) * (piece + 1) / pieces for piece in range(pieces)]
        for first in range(0, len(beat_ends_s), MOST_BEATS_IN_BAR):
            yield beat_ends_s[first : first + MOST_BEATS_IN_BAR], unit


def _part_events(part: Part, port: int, channel: int) -> list[Event]:
    return [
        (0, _meta(midi.TRACK_NAME, part.name.encode(errors="replace"))),
        (0, _meta(midi.PORT, bytes([port % 128]))),
        (0, bytes([PROGRAM | channel, part.program])),
    ]


def _other_events(messages: list[tuple[int, int, bytes]], channel: int) -> list[Event]:
    return [
        (tick, _meta(kind, data) if kind < midi.NOTE_OFF else bytes([kind | channel, *(byte & 0x7F for byte in data)]))
        for tick, kind, data in messages
    ]


def _note_events(notes: Notes, ticks: Ints, channel: int) -> list[Event]:
    keys = notes.midi_pitch.round().clip(0, 127).astype(int).tolist()
    events = []
    for start, end, key, velocity in zip(*ticks.tolist(), keys, notes.velocity.clip(1, 127).tolist(), strict=True):
        events.append((start, bytes([midi.NOTE_ON | channel, key, velocity])))
        events.append((max(end, start + 1), bytes([midi.NOTE_OFF | channel, key, 64])))
    return sorted(events)


def _meta(kind: int, body: bytes) -> bytes:
    return bytes([midi.META, kind]) + _variable_length(len(body)) + body


def _variable_length(number: int) -> bytes:
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.append(number & 0x7F | 0x80)
    return bytes(reversed(groups))


def _chunk(events: list[Event]) -> bytes:
    # At one tick, keys come up, then pedals and controllers move, and then keys go down.
    events = sorted(
        events, key=lambda event: (event[0], {midi.NOTE_OFF: -1, midi.NOTE_ON: 1}.get(event[1][0] & 0xF0, 0))
    )
    timed = (_variable_length(tick - before) + event for (before, _), (tick, event) in pairwise([(0, b""), *events]))
    body = b"".join(timed) + b"\0" + _meta(midi.END_OF_TRACK, b"")
    return b"MTrk" + len(body).to_bytes(4) + body
