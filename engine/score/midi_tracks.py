"""The bytes of a Standard MIDI File, read as tolerantly as a player does."""

from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from engine.score.draft import MOST_EVENTS, check_note_count
from engine.score.events import CONTROL, DATA_BYTES, KEY, PRESSURE, PROGRAM, WORDS

NOTE_OFF, NOTE_ON = 0x80, 0x90
SYSTEM, ESCAPE, META = 0xF0, 0xF7, 0xFF
TRACK_NAME, INSTRUMENT_NAME, PORT, END_OF_TRACK, TEMPO, METRE = 0x03, 0x04, 0x21, 0x2F, 0x51, 0x58
SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
BANK_SELECT, DRUM_BANKS = 0, (120, 127)  # General MIDI 2's and XG's


@dataclass
class MidiTrack:
    """Times are in ticks from the start of the track."""

    names: dict[int, bytes] = field(default_factory=dict)  # by kind of event
    notes: dict[int, list[list[int]]] = field(default_factory=dict)  # by channel: start, end, key, velocity
    programs: dict[int, list[tuple[int, int]]] = field(default_factory=dict)  # by channel: tick, program
    drum_channels: set[int] = field(default_factory=set)
    tempos: list[tuple[int, int]] = field(default_factory=list)  # tick, microseconds to a quarter note
    metres: list[tuple[int, int, int]] = field(default_factory=list)  # tick, beats, beat unit
    controls: dict[int, list[tuple[int, int, bytes]]] = field(default_factory=dict)  # by channel: tick, kind, data
    signs: list[tuple[int, int, bytes]] = field(default_factory=list)  # the same, of keys, lyrics and markers
    length: int = 0


def read_tracks(content: bytes, position: int) -> list[MidiTrack]:
    """Return the tracks that follow `position`. One that breaks off keeps what came before."""
    tracks, note_count = [], 0
    for chunk in _track_chunks(content, position):
        reader = _TrackReader(note_count)
        with suppress(IndexError):
            reader.read(chunk)
        tracks.append(reader.finish())
        note_count = reader.note_count
    return tracks


def _track_chunks(content: bytes, position: int) -> Iterator[bytes]:
    start = content.find(b"MTrk", position)
    for _ in range(0xFFFF):  # the most that a header can count
        if start < 0:
            return
        stop = start + 8 + int.from_bytes(content[start + 4 : start + 8])
        is_right = stop <= len(content) and content[stop : stop + 4] == b"MTrk"
        following = stop if is_right else content.find(b"MTrk", start + 8)  # past a wrong length or a foreign chunk
        yield content[start + 8 : following if following >= 0 else None]
        start = following


def _variable_length(chunk: bytes, position: int) -> tuple[int, int]:
    """Return the number that stands at `position`, and the position after it."""
    number = 0
    for index in range(position, position + 4):
        number = number << 7 | chunk[index] & 0x7F
        if chunk[index] < 0x80:
            break
    return number, index + 1


class _TrackReader:
    def __init__(self, earlier_notes: int) -> None:
        self.note_count = earlier_notes
        self._track = MidiTrack()
        self._held: dict[tuple[int, int], deque[list[int]]] = defaultdict(deque)

    def read(self, chunk: bytes) -> None:
        position = running = tick = 0
        while True:
            if chunk[position] < 0x80:
                tick, position = tick + chunk[position], position + 1
            else:
                delta, position = _variable_length(chunk, position)
                tick += delta
            status = chunk[position]
            self._track.length = tick
            if status < 0x80:
                status = running
            else:
                position += 1
            if status == META:
                kind = chunk[position]
                if kind == END_OF_TRACK:
                    return
                size, position = _variable_length(chunk, position + 1)
                self._meta(tick, kind, chunk[position : position + size])
                position += size
            elif status in (SYSTEM, ESCAPE):
                size, position = _variable_length(chunk, position)
                position += size
            elif status > SYSTEM:
                position += SYSTEM_DATA_BYTES.get(status, 0)
            elif status:
                running = status
                size = 1 if PROGRAM <= status < PRESSURE + 16 else 2
                self._message(tick, status, min(chunk[position], 127), min(chunk[position + size - 1], 127))
                position += size
            else:
                position += 1

    def finish(self) -> MidiTrack:
        for notes in self._held.values():
            for note in notes:
                note[1] = self._track.length
        return self._track

    def _message(self, tick: int, status: int, first: int, second: int) -> None:
        kind, channel = status & 0xF0, status & 0x0F
        if kind in DATA_BYTES and len(controls := self._track.controls.setdefault(channel, [])) < MOST_EVENTS:
            controls.append((tick, kind, bytes([first, second][: DATA_BYTES[kind]])))
        if kind == NOTE_ON and second:
            self.note_count += 1
            check_note_count(self.note_count)
            note = [tick, tick, first, second]
            self._track.notes.setdefault(channel, []).append(note)
            self._held[channel, first].append(note)
        elif kind <= NOTE_ON:
            if held := self._held.get((channel, first)):
                held.popleft()[1] = tick
        elif kind == PROGRAM:
            self._track.programs.setdefault(channel, []).append((tick, first))
        elif kind == CONTROL and first == BANK_SELECT and second in DRUM_BANKS:
            self._track.drum_channels.add(channel)

    def _meta(self, tick: int, kind: int, body: bytes) -> None:
        if kind in (TRACK_NAME, INSTRUMENT_NAME) and body.strip(b" \0"):
            self._track.names.setdefault(kind, body.strip(b"\0").partition(b"\0")[0])
        elif kind in WORDS or (kind == KEY and len(body) == 2 and (body[0] + 7) % 256 <= 14 and body[1] <= 1):
            self._track.signs.append((tick, kind, body))
        elif kind == TEMPO and len(body) >= 3 and any(body[:3]):
            self._track.tempos.append((tick, int.from_bytes(body[:3])))
        elif kind == METRE and len(body) >= 2 and body[0] and body[1] <= 6:
            self._track.metres.append((tick, body[0], 2 ** body[1]))
