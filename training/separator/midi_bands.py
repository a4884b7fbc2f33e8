"""Excerpts of MIDI songs through FluidSynth, with other instruments, keys, balances and bends than were written."""

import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from training.separator.effects import LENGTH, RATE

DRUMS, TICKS_PER_S = 9, 960
LEAD_IN_S, CLIP_S, SLOT_S = 0.5, LENGTH / RATE, 6.75
SUNG_PROGRAMS = (52, 53, 54, 85, 91)  # choirs, and synthesisers made from them
BASSES = range(32, 40)
POP_PROGRAMS: tuple[int, ...] = (
    0,
    0,
    0,
    1,
    2,
    4,
    5,
    16,
    17,
    18,
    21,
    22,
    24,
    25,
    25,
    25,
    26,
    27,
    27,
    28,
    29,
    29,
    30,
    30,
    30,
    40,
    48,
    49,
)
POP_PROGRAMS += (50, 56, 61, 62, 65, 66, 80, 81, 81, 87, 88, 89, 90, 95)
KITS = (0, 0, 8, 16, 24, 25, 32, 40)

Event = tuple[float, mido.Message]


@dataclass(frozen=True)
class Track:
    is_drums: bool
    program: int
    notes: NDArray  # rows of start, end, key and velocity


def read_tracks(path: Path) -> list[Track]:
    time_s, programs, notes = 0.0, {}, defaultdict(list)
    sounding: dict[tuple[int, int], tuple[float, int]] = {}
    for message in mido.MidiFile(path, clip=True):
        time_s += message.time
        if message.type == "program_change":
            programs[message.channel] = message.program
        elif message.type in ("note_on", "note_off"):
            if began := sounding.pop((message.channel, message.note), None):
                notes[message.channel].append((began[0], time_s, message.note, began[1]))
            if message.type == "note_on" and message.velocity:
                sounding[message.channel, message.note] = time_s, message.velocity
    return [Track(channel == DRUMS, programs.get(channel, 0), np.array(rows)) for channel, rows in notes.items()]


def render_excerpts(songs: Sequence[list[Track]], font: Path, count: int, random: Generator) -> NDArray:
    """Return (excerpts, frames, 2) as float16."""
    events = [
        (number * SLOT_S + time_s, message)
        for number in range(count)
        for time_s, message in _excerpt(songs[int(random.integers(len(songs)))], random)
    ]
    track, tick = mido.MidiTrack(), 0
    for time_s, message in sorted(events, key=lambda event: event[0]):
        message.time = round(time_s * TICKS_PER_S) - tick
        tick += message.time
        track.append(message)
    with tempfile.TemporaryDirectory() as folder:
        score, sound = Path(folder, "excerpts.mid"), Path(folder, "excerpts.raw")
        mido.MidiFile(ticks_per_beat=TICKS_PER_S // 2, tracks=[track]).save(score)
        flags = f"-niq -R0 -C0 -g0.5 -r{RATE} -Traw -Ofloat -o synth.polyphony=96 -F".split()
        subprocess.run(["fluidsynth", *flags, sound, font, score], check=True, capture_output=True)
        samples = np.fromfile(sound, np.float32).reshape(-1, 2)
    starts = (round((number * SLOT_S + LEAD_IN_S) * RATE) for number in range(count))
    return np.array([samples[start : start + LENGTH] for start in starts], np.float16)


def _excerpt(song: list[Track], random: Generator) -> Iterator[Event]:
    start_s = random.choice(song[random.integers(len(song))].notes[:, 0]) - 1
    stretch, semitones, end_s = random.uniform(0.8, 1.6), random.integers(-6, 5), LEAD_IN_S + CLIP_S
    kept_share, free = random.choice([0.5, 0.8, 1]), [channel for channel in range(16) if channel != DRUMS]
    for channel in range(16):
        yield end_s + 0.1, mido.Message("control_change", channel=channel, control=120)  # all sound off
    for track in song:
        times_s = (track.notes[:, :2] - start_s) * stretch
        heard = (times_s[:, 1] > 0.1) & (times_s[:, 0] < end_s - 0.1)
        if not heard.any() or random.random() > kept_share or not (free or track.is_drums):
            continue
        channel = DRUMS if track.is_drums else free.pop()
        yield from _settings(track, channel, random)
        times_s = (times_s[heard] + random.normal(0, 0.005, (heard.sum(), 1))).clip(0.01, end_s)
        is_held = not track.is_drums and track.program not in BASSES and random.random() < 0.25
        for (on_s, off_s), (key, velocity) in zip(times_s, track.notes[heard, 2:], strict=True):
            note = int(np.clip(key + semitones * (not track.is_drums), 0, 127))
            velocity = int(np.clip(velocity + random.normal(0, 7), 20, 127))
            yield on_s, mido.Message("note_on", channel=channel, note=note, velocity=velocity)
            yield min(off_s + 0.4 * is_held, end_s), mido.Message("note_off", channel=channel, note=note)
        if not track.is_drums and random.random() < 0.2:
            yield from _bends(np.unique(times_s[:, 0].round(1)), channel, random)


def _settings(track: Track, channel: int, random: Generator) -> Iterator[Event]:
    program, is_central = track.program, track.is_drums or track.program in BASSES
    if is_central:
        program = random.choice(KITS if track.is_drums else BASSES)
    elif program in SUNG_PROGRAMS or program > 111 or random.random() < 0.6:
        program = random.choice(POP_PROGRAMS)
    pan = 64 if is_central or random.random() < 0.35 else random.integers(128)
    vibrato = 0 if is_central or random.random() < 0.8 else random.integers(20, 100)
    yield 0, mido.Message("program_change", channel=channel, program=int(program))
    yield 0, mido.Message("pitchwheel", channel=channel, pitch=0 if is_central else int(random.normal(0, 200)))
    for control, value in ((7, random.integers(70, 120)), (10, pan), (1, vibrato)):
        yield 0, mido.Message("control_change", channel=channel, control=control, value=int(value))


def _bends(onsets_s: NDArray, channel: int, random: Generator) -> Iterator[Event]:
    """Scoops, so that a pitch that moves is not enough to make a voice."""
    for onset_s in onsets_s[random.random(len(onsets_s)) < 0.4]:
        depth, length_s = random.choice([-8000, -4000, 4000], p=[0.4, 0.5, 0.1]), random.uniform(0.05, 0.22)
        for done in np.linspace(0, 1, 16):
            yield onset_s + done * length_s, mido.Message("pitchwheel", channel=channel, pitch=int(depth * (1 - done)))
