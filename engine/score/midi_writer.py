"""Writing a score as a MIDI file whose bar lines and beats fall at the score's own times."""

import math
import struct
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from engine.arrays import Ints
from engine.files import replacing
from engine.score import midi_tracks as midi
from engine.score.draft import PLAIN_QUARTER_S, accumulate
from engine.score.instruments import DRUM_CHANNEL
from engine.score.score import Bar, Notes, Part, Score

QUARTER_TICKS = 1920
LONGEST_QUARTER_S = 16  # a tempo event holds no more
SHORTEST_BEAT_S = 0.001
MOST_BEATS_IN_BAR = 64
PITCHED_CHANNELS = [channel for channel in range(16) if channel != DRUM_CHANNEL]

Event = tuple[int, bytes]


def write_midi(path: Path, score: Score) -> None:
    """Write each part as a named track. Pitches are rounded to the nearest key."""
    conductor, ticks_per_s = _conduct(score.bars)
    times_s = np.maximum([score.notes.start_s, score.notes.end_s], 0)
    ticks = accumulate(ticks_per_s, QUARTER_TICKS / PLAIN_QUARTER_S, times_s).round().astype(np.int64)
    tracks = [[(0, _meta(midi.TRACK_NAME, score.name.encode(errors="replace"))), *conductor]]
    pitched = 0
    for index, part in enumerate(score.parts):
        port, slot = divmod(pitched, len(PITCHED_CHANNELS))
        pitched += not part.is_drums
        own = score.notes.part == index
        channel = DRUM_CHANNEL if part.is_drums else PITCHED_CHANNELS[slot]
        tracks.append(_part_events(part, port, channel) + _note_events(score.notes[own], ticks[:, own], channel))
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
            micro = max(round((end_s - time_s) * 1e6 * unit / 4), 1)
            if abs(micro - last_micro) > 1:  # a steady tempo stays one event, whatever the rounding
                last_micro = micro
                events.append((tick, _meta(midi.TEMPO, micro.to_bytes(3))))
                ticks_per_s[time_s] = QUARTER_TICKS * 1e6 / micro
            tick, time_s = tick + QUARTER_TICKS * 4 // unit, time_s + last_micro / 1e6 * 4 / unit
    return events, ticks_per_s


def _grid(bars: tuple[Bar, ...]) -> Iterator[tuple[list[float], int]]:
    """Yield each bar to write as the times when its beats end, and its beat unit."""
    kept: list[tuple[list[float], int]] = []
    latest_s = -SHORTEST_BEAT_S
    for bar in bars:
        times_s = []
        for time_s in (bar.start_s, *bar.beats_s):
            if time_s >= latest_s + SHORTEST_BEAT_S:
                times_s.append(latest_s := time_s)
        if times_s:
            kept.append((times_s, 2 ** (bar.beat_unit.bit_length() - 1)))
    starts_s = [time_s for times_s, _ in kept for time_s in times_s]
    if not starts_s:
        yield [PLAIN_QUARTER_S * beat for beat in range(1, 5)], 4
        return
    last_beat_s = starts_s[-1] - starts_s[-2] if len(starts_s) > 1 else PLAIN_QUARTER_S
    if starts_s[0] >= SHORTEST_BEAT_S:
        lead_in = max(round(starts_s[0] / PLAIN_QUARTER_S), 1)
        kept.insert(0, (np.linspace(0, starts_s[0], lead_in, endpoint=False).tolist(), 4))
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
        (0, bytes([midi.PROGRAM | channel, part.program])),
    ]


def _note_events(notes: Notes, ticks: Ints, channel: int) -> list[Event]:
    keys = notes.midi_pitch.round().clip(0, 127).astype(int).tolist()
    events = []
    for start, end, key, velocity in zip(*ticks.tolist(), keys, notes.velocity.clip(1, 127).tolist(), strict=True):
        events.append((start, bytes([midi.NOTE_ON | channel, key, velocity])))
        events.append((max(end, start + 1), bytes([midi.NOTE_OFF | channel, key, 64])))
    return sorted(events)  # at one tick a key is let go before it is struck again


def _meta(kind: int, body: bytes) -> bytes:
    return bytes([midi.META, kind]) + _variable_length(len(body)) + body


def _variable_length(number: int) -> bytes:
    groups = [number & 0x7F]
    while number := number >> 7:
        groups.append(number & 0x7F | 0x80)
    return bytes(reversed(groups))


def _chunk(events: list[Event]) -> bytes:
    timed = (_variable_length(tick - before) + event for (before, _), (tick, event) in pairwise([(0, b""), *events]))
    body = b"".join(timed) + b"\0" + _meta(midi.END_OF_TRACK, b"")
    return b"MTrk" + len(body).to_bytes(4) + body
