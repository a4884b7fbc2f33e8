"""Short random pieces with a true stem for each part, and their notes as aligned. They need mido and FluidSynth."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soundfile
from scipy import signal

from engine.arrays import Floats
from engine.score.instruments import DRUM_CHANNEL
from engine.score.score import Notes, Part

RATE, SECONDS, SLOT_S, TICKS_PER_S = 22050, 12, 16, 960
SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
# For each role: its middle pitch, General MIDI programs, notes at once, and how often it moves within a beat.
ROLES = {
    "soprano": (72, (40, 40, 73, 68, 56, 71, 64), 1, 0.2),
    "alto": (65, (71, 71, 41, 69, 65, 60, 40), 1, 0.25),
    "tenor": (59, (66, 66, 41, 42, 57, 60, 71), 1, 0.3),
    "bass": (50, (70, 70, 42, 57, 67, 58), 1, 0.35),
    "high voice": (70, (52, 53), 1, 0.3),
    "middle voice": (63, (52, 53), 1, 0.3),
    "low voice": (55, (52, 53), 1, 0.3),
    "piano": (57, (0, 0, 1), 4, 0.6),
    "right hand": (70, (0,), 2, 0.7),
    "left hand": (50, (0,), 2, 0.4),
    "chords": (60, (4, 24, 25, 27, 19, 48, 6, 46), 3, 0.4),
    "bass line": (40, (32, 33, 43), 1, 0.3),
    "drums": (0, (0,), 1, 0.9),
}
QUARTET = ("soprano", "alto", "tenor", "bass")
ENSEMBLES = (
    QUARTET,
    ("low voice", "piano"),
    QUARTET,
    ("high voice", "middle voice", "low voice", "low voice"),
    ("high voice", "piano"),
    ("soprano", "bass", "piano"),
    QUARTET,
    ("middle voice", "chords", "bass line", "drums"),
    ("right hand", "left hand"),
    (*QUARTET, "soprano", "alto", "bass line"),
)


@dataclass(frozen=True)
class Piece:
    stems: Floats  # (parts, frames, channels), at RATE
    notes: Notes
    parts: tuple[Part, ...]


def make_piece(seed: int, soundfonts: list[Path]) -> Piece:
    random, roles = np.random.default_rng(seed), ENSEMBLES[seed % len(ENSEMBLES)]
    parts = tuple(Part(role, int(random.choice(ROLES[role][1])), role == "drums") for role in roles)
    beat_s = random.uniform(0.35, 1.0)
    beats_s = 0.4 + np.cumsum([0, *beat_s * random.choice([1, 1, 1, 1, 1.05, 0.95, 2], 40)])
    beats_s = beats_s[beats_s < SECONDS - 0.8]
    key, roots = int(random.integers(12)), random.choice([0, 0, 3, 4, 4, 5, 1, 2], len(beats_s))
    rows = [row for part, role in enumerate(roles) for row in _line(random, role, part, beats_s, roots, key)]
    written = Notes.of(rows)
    dry = _played(random, written, parts, soundfonts[random.integers(len(soundfonts))])
    dry *= (10 ** (random.normal(0, 2.5, len(parts)) / 20) * 0.03 / (dry.std(axis=1) + 1e-9))[:, None]
    return Piece(_in_room(random, dry).astype(np.float32), _as_aligned(random, written), parts)


def _line(random: np.random.Generator, role: str, part: int, beats_s: np.ndarray, roots: np.ndarray, key: int) -> list:
    middle, _, at_once, motion = ROLES[role]
    rows, pitch, pitches = [], float(middle), np.arange(24, 100)
    for start_s, end_s, root in zip(beats_s, beats_s[1:], roots, strict=False):
        steps = int(random.choice([2, 2, 2, 3, 4])) if random.random() < motion else 1
        edges_s = np.linspace(start_s, end_s, steps + 1)
        for step in range(steps * (random.random() > 0.06)):
            degrees = np.arange(7) if step and at_once == 1 else (root + np.array([0, 2, 4])) % 7
            allowed = pitches[np.isin((pitches - key) % 12, SCALE[degrees])]
            aim = 0.6 * pitch + 0.4 * middle + random.normal(0, 2.5)
            distance = np.abs(allowed - aim) + random.uniform(0, 6 * (at_once - 1) + 0.1, len(allowed))
            chosen = allowed[np.argsort(distance)[: random.integers((at_once + 1) // 2, at_once + 1)]]
            pitch = chosen.mean()
            if role == "drums":
                chosen = np.array([42] if step else [42, random.choice([36, 38])])
            rows += [(edges_s[step], edges_s[step + 1], own, 80, part, 0) for own in chosen]
    return rows


def _played(random: np.random.Generator, notes: Notes, parts: tuple[Part, ...], soundfont: Path) -> np.ndarray:
    """The parts play one after another, so that one run of the synthesiser gives them all."""
    events = []
    for number, part in enumerate(parts):
        own = _part_events(random, notes[notes.part == number], part)
        events += [(number * SLOT_S + max(time_s, 0), message) for time_s, message in own]
    events.append((len(parts) * SLOT_S, mido.Message("control_change", control=120)))
    events.sort(key=lambda event: event[0])
    ticks = np.diff([round(time_s * TICKS_PER_S) for time_s, _ in events], prepend=0)
    track = mido.MidiTrack(message.copy(time=int(tick)) for (_, message), tick in zip(events, ticks, strict=True))
    with tempfile.TemporaryDirectory() as folder:
        midi, wave = Path(folder, "parts.mid"), Path(folder, "parts.wav")
        mido.MidiFile(tracks=[track], ticks_per_beat=TICKS_PER_S // 2).save(midi)
        flags = f"-niq -R 0 -C 0 -r {RATE} -O float -o synth.dynamic-sample-loading=1 -F".split()
        subprocess.run(["fluidsynth", *flags, wave, soundfont, midi], check=True, capture_output=True)
        samples = soundfile.read(wave)[0].mean(axis=1)
    return samples[: len(parts) * SLOT_S * RATE].reshape(len(parts), -1)[:, : SECONDS * RATE]


def _part_events(random: np.random.Generator, notes: Notes, part: Part) -> list[tuple[float, mido.Message]]:
    """A player is a little out of time and tune, swells, and may use vibrato, scoops or the pedal."""
    channel, is_voice = DRUM_CHANNEL * part.is_drums, "voice" in part.name
    is_held = not part.is_drums and part.program >= 40 and part.program != 46

    def message(kind: str, **fields: float) -> mido.Message:
        return mido.Message(kind, channel=channel, **{name: int(value) for name, value in fields.items()})

    events = [(0.0, message("program_change", program=part.program)), (0.0, message("pitchwheel", pitch=0))]
    events.append((0.0, message("control_change", control=11, value=110)))
    vibrato_cents = random.uniform(15, 60) if is_voice else random.uniform(0, 20) * (random.random() < 0.4)
    tuning_cents, legato = random.normal(0, 5), random.uniform(0.75, 1.05)
    for start_s, end_s, pitch in zip(notes.start_s, notes.end_s, notes.midi_pitch, strict=True):
        start_s += random.normal(-0.02, 0.025) if is_held else random.normal(0, 0.01)
        end_s = max(start_s + (end_s - start_s) * min(legato + random.normal(0, 0.05), 1) - 0.01, start_s + 0.05)
        events.append((start_s, message("note_on", note=pitch, velocity=np.clip(random.normal(75, 12), 30, 120))))
        events.append((end_s, message("note_off", note=pitch)))
        age_s = np.arange(0, end_s - start_s, 0.015) if is_held else np.zeros(0)
        cents = tuning_cents + random.normal(0, 8) + random.normal(0, 6) * age_s
        cents += vibrato_cents * (age_s / 0.3).clip(0, 1) * np.sin(2 * np.pi * random.uniform(5, 6.5) * age_s)
        cents -= random.exponential(50 if is_voice else 8) * np.exp(-age_s / 0.06)
        swell = 105 + random.normal(0, 10) * np.sin(random.uniform(1, 5) * age_s + random.uniform(0, 6))
        for after_s, bend, level in zip(age_s, cents.clip(-199, 199), swell.clip(60, 127), strict=True):
            events.append((start_s + after_s, message("pitchwheel", pitch=bend * 8192 / 200)))
            events.append((start_s + after_s, message("control_change", control=11, value=level)))
    if part.program < 2 and not part.is_drums and random.random() < 0.5:
        for change_s in np.unique(notes.start_s)[:: random.integers(2, 5)]:
            events.append((change_s + 0.02, message("control_change", control=64, value=0)))
            events.append((change_s + 0.1, message("control_change", control=64, value=127)))
    return [*events, (SECONDS, message("control_change", control=64, value=0))]


def _in_room(random: np.random.Generator, dry: np.ndarray) -> np.ndarray:
    """Mono or stereo, and dry or in a room that the parts share or that each hears from its own place."""
    channels, count = random.integers(1, 3), len(dry)
    angles = np.pi / 4 + random.uniform(-0.6, 0.6, count) * (random.random() < 0.6)
    pans = np.column_stack([np.cos(angles), np.sin(angles)]) if channels == 2 else np.ones((count, 1))
    stems = dry[:, :, None] * pans[:, None]
    if random.random() < 0.6:
        t60_s = random.uniform(0.5, 2.5)
        time_s = np.arange(round(t60_s * RATE)) / RATE
        noise = random.normal(size=(count if random.random() < 0.5 else 1, len(time_s), channels))
        tails = signal.lfilter([1], [1, -0.5], noise, axis=1) * (10 ** (-3 * time_s / t60_s) * (time_s > 0.01))[:, None]
        tails *= 10 ** (random.uniform(-10, 4) / 20) / np.sqrt((tails**2).sum(axis=(1, 2), keepdims=True))
        stems += signal.fftconvolve(dry[:, :, None], tails, axes=1)[:, : dry.shape[1]]
    return stems + random.normal(0, 10 ** random.uniform(-5, -3.7), stems.shape)


def _as_aligned(random: np.random.Generator, notes: Notes) -> Notes:
    """Mostly within 50 ms, and now and then much further off."""
    times_s = np.unique(np.concatenate([notes.start_s, notes.end_s]).round(6))
    errors_s = (random.uniform(0.01, 0.035) * random.standard_t(3, len(times_s))).clip(-0.25, 0.25)
    found_s = np.sort(times_s + errors_s + random.uniform(-0.01, 0.03))
    start_s, end_s = (np.interp(own, times_s, found_s) for own in (notes.start_s, notes.end_s))
    return Notes(start_s, np.maximum(end_s, start_s + 0.01), notes.midi_pitch, notes.velocity, notes.part, notes.staff)
