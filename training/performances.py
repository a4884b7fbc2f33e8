"""Made-up performances of scores, with known onsets, for fitting the aligner. They need mido and FluidSynth."""

import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import mido
import numpy as np
import soundfile
from numpy.random import Generator
from scipy import signal

from engine.alignment.features import RATE
from engine.alignment.smoothing import smoothed
from engine.arrays import Doubles, Floats
from engine.score.instruments import DRUM_CHANNEL, STRUCK_PROGRAMS, SUNG_PROGRAMS
from engine.score.score import Notes, Part, Score

SECONDS, LEAD_IN_S = 24.0, 1.0
ATTACK_S = 0.03  # a held sound is heard to begin this long after it does
MOST_PARTS, TICKS_PER_S = 9, 1000
STRINGS, WINDS, BRASS = (40, 40, 41, 42), (73, 68, 71, 65, 66, 70), (56, 60, 57, 58)
ENSEMBLES = {
    "piano": 0.2,
    "chamber": 0.2,
    "orchestra": 0.3,
    "choir": 0.1,
    "song": 0.08,
    "solo": 0.04,
    "band": 0.08,
}


@dataclass(frozen=True)
class Performance:
    ensemble: str
    samples: Floats  # in mono at the aligner's rate
    score: Score  # at about the pace played
    onsets_s: Doubles  # when each distinct start in the score is heard


def perform(score: Score, soundfont: Path, random: Generator) -> Performance:
    ensemble = str(random.choice(list(ENSEMBLES), p=list(ENSEMBLES.values())))
    score = _arranged(_excerpt(score, random), ensemble, random)
    notes, is_held = score.notes, np.array([not p.is_drums and p.program not in STRUCK_PROGRAMS for p in score.parts])
    grid_s = np.arange(0, score.seconds + 1, 0.05)
    played_s = LEAD_IN_S + np.cumsum(0.05 * _slowness(len(grid_s), random))
    starts_s, owners = np.unique(notes.start_s, return_inverse=True)
    unevenness_s, raggedness_s = random.uniform(0.003, 0.02), random.uniform(0.003, 0.025)
    start_s = np.interp(notes.start_s, grid_s, played_s) + random.normal(0, unevenness_s, len(starts_s))[owners]
    start_s += random.normal(0, raggedness_s, len(notes))
    held_for = random.uniform(0.75, 1.05) * np.where(random.random(len(notes)) < random.beta(0.4, 1.5), 0.55, 1)
    end_s = start_s + np.maximum((np.interp(notes.end_s, grid_s, played_s) - start_s) * held_for, 0.05)
    velocity = random.uniform(55, 95) + 18 * _wander(len(grid_s), 40, random)[np.searchsorted(grid_s, notes.start_s)]
    velocity += random.normal(0, 8, len(notes)) + random.normal(0, 7, len(score.parts))[notes.part]
    early_s = ATTACK_S * is_held[notes.part]
    played = replace(
        notes, start_s=start_s - early_s, end_s=end_s - early_s, velocity=velocity.clip(20, 127).astype(int)
    )
    dry = _rendered(played[random.random(len(notes)) > 0.01], score.parts, soundfont, random)
    if random.random() < 0.15:  # many files name no instruments
        score = replace(score, parts=tuple(replace(part, program=0) for part in score.parts))
    onsets_s = np.array([np.median(start_s[owners == onset]) for onset in range(len(starts_s))])
    return Performance(ensemble, _recorded(dry, ensemble, random), score, onsets_s)


def _wander(count: int, deviation: float, random: Generator) -> Doubles:
    return smoothed(random.standard_normal(count), deviation) * np.sqrt(3.5 * deviation)


def _slowness(count: int, random: Generator) -> Doubles:
    rubato = random.uniform(0.02, 0.13)
    breaths = smoothed((random.random(count) < 0.004) * random.exponential(5, count), 2)
    return np.exp(rubato * (_wander(count, 30, random) + 0.7 * _wander(count, 5, random))) + breaths


def _excerpt(score: Score, random: Generator) -> Score:
    notes = score.notes[np.array([not part.is_drums for part in score.parts])[score.notes.part]]
    starts_s = np.unique(notes.start_s.round(3))
    first = random.integers(max(len(starts_s) - 60, 1))
    stretch = np.exp(random.uniform(np.log(0.12), np.log(0.55))) / np.diff(starts_s[first : first + 60]).mean()
    start_s, end_s = ((times_s.round(3) - starts_s[first]) * stretch for times_s in (notes.start_s, notes.end_s))
    moved = replace(
        notes,
        start_s=start_s,
        end_s=np.minimum(end_s, SECONDS + 1),
        midi_pitch=notes.midi_pitch + random.integers(-4, 4),
    )
    return replace(score, notes=moved[(start_s >= 0) & (start_s < SECONDS)], bars=())


def _arranged(score: Score, ensemble: str, random: Generator) -> Score:
    """Give each staff to one or more instruments of the ensemble."""
    staves = 10 * score.notes.part + score.notes.staff
    lines = sorted(
        (score.notes[staves == staff] for staff in np.unique(staves)), key=lambda own: -own.midi_pitch.mean()
    )

    def of_range(family: tuple[int, ...], line: Notes) -> int:
        depth = (76 - line.midi_pitch.mean() + random.normal(0, 3)) / 26
        return family[int(np.clip(depth * len(family), 0, len(family) - 1))]

    players: list[tuple[Notes, int, int]] = []  # with a program and a shift in semitones
    for number, line in enumerate(lines[: 1 if ensemble == "solo" else MOST_PARTS]):
        family = (STRINGS, STRINGS, WINDS, WINDS, BRASS)[random.integers(5)]
        program = {
            "piano": 0,
            "orchestra": random.choice([48, 48, 49, 45, *[of_range(STRINGS, line)] * 5]),
            "choir": random.choice([52, 52, 53]),
            "song": 0 if number else random.choice([52, 53, 53, 54]),
            "band": random.choice([4, 6, 11, 16, 19, 21, 24, 25, 27, 32, 46, 61, 65, 74]),
        }.get(ensemble, of_range(family, line))
        players.append((line, int(program), 0))
    while ensemble == "orchestra" and len(players) < MOST_PARTS:
        line = lines[random.integers(len(lines))]
        joins = _wander(int(SECONDS) + 1, 2, random)[line.start_s.astype(int)] > -0.4
        octave = -1 if line.midi_pitch.mean() < 55 else 1
        program = of_range(WINDS if random.random() < 0.7 else BRASS, line)
        players.append((line[joins], program, 12 * octave * int(random.integers(2))))
    rows = [
        (start_s, end_s, pitch + shift, 80, number, 0)
        for number, (line, _, shift) in enumerate(players)
        for start_s, end_s, pitch in zip(line.start_s, line.end_s, line.midi_pitch, strict=True)
    ]
    parts = [Part("", program) for _, program, _ in players]
    if ensemble == "band" and random.random() < 0.7:
        starts_s = np.unique(score.notes.start_s)
        halves_s = (starts_s[:-1] + np.diff(starts_s) / 2)[np.diff(starts_s) > 0.25]
        hits_s = [at_s for at_s in (*starts_s, *halves_s) if random.random() < 0.7]
        rows += [(at_s, at_s + 0.1, random.choice([36, 38, 42, 42, 51]), 80, len(parts), 0) for at_s in hits_s]
        parts.append(Part("", is_drums=True))
    return replace(score, parts=tuple(parts), notes=Notes.of(rows))


def _rendered(notes: Notes, parts: tuple[Part, ...], soundfont: Path, random: Generator) -> Floats:
    events, seconds = [], notes.end_s.max() + 1.5
    pedal_s = np.cumsum(random.uniform(0.4, 1.6, 40)) if random.random() < 0.6 else np.zeros(0)
    for number, part in enumerate(parts):
        own, channel = notes[notes.part == number], DRUM_CHANNEL if part.is_drums else number
        events.append((0.0, mido.Message("program_change", channel=channel, program=part.program)))
        for index, (start_s, key) in enumerate(zip(own.start_s, own.midi_pitch.astype(int), strict=True)):
            again_s = own.start_s[(own.midi_pitch == key) & (own.start_s > start_s + 0.03)].min(initial=np.inf)
            events.append((start_s, mido.Message("note_on", channel=channel, note=key, velocity=own.velocity[index])))
            events.append((min(own.end_s[index], again_s - 0.005), mido.Message("note_off", channel=channel, note=key)))
        if part.program == 0 and not part.is_drums:
            for at_s in pedal_s[pedal_s < seconds]:
                for delay_s, value in ((0.0, 0), (0.1, 127)):
                    events.append(
                        (at_s + delay_s, mido.Message("control_change", channel=channel, control=64, value=value))
                    )
        elif len(own) and not part.is_drums and part.program not in STRUCK_PROGRAMS:
            times_s = np.arange(0, seconds, 0.025)
            for at_s, cents in zip(times_s, _intonation(times_s, own, part, random), strict=True):
                events.append(
                    (at_s, mido.Message("pitchwheel", channel=channel, pitch=int(np.clip(cents * 41, -8000, 8000))))
                )
    events.sort(key=lambda event: event[0])
    ticks = np.diff([round(max(at_s, 0) * TICKS_PER_S) for at_s, _ in events], prepend=0).tolist()
    track = mido.MidiTrack(
        message.copy(skip_checks=True, time=tick) for tick, (_, message) in zip(ticks, events, strict=True)
    )
    with tempfile.TemporaryDirectory() as folder:
        midi, sound = Path(folder, "played.mid"), Path(folder, "played.wav")
        mido.MidiFile(tracks=[track], ticks_per_beat=TICKS_PER_S // 2).save(midi)
        flags = (
            f"-niq -R0 -C0 -O float -r {RATE * 3 // 2} -o synth.dynamic-sample-loading=1 -o synth.lock-memory=0".split()
        )
        subprocess.run(["fluidsynth", *flags, "-F", sound, soundfont, midi], check=True, capture_output=True)
        return signal.resample_poly(soundfile.read(sound)[0].mean(axis=1), 2, 3)[: int((seconds + 1) * RATE)]


def _intonation(times_s: Doubles, notes: Notes, part: Part, random: Generator) -> Doubles:
    """Return cents: each note a little out of tune, with vibrato and, for a voice, a scoop."""
    is_sung = part.program in SUNG_PROGRAMS
    starts_s = np.sort(notes.start_s)
    current = (np.searchsorted(starts_s, times_s + 0.02) - 1).clip(0)
    age_s = (times_s - starts_s[current]).clip(0)
    depth = random.uniform(0, 70 if is_sung else 25) * (random.random() < 0.7)
    cents = depth * np.sin(2 * np.pi * random.uniform(4.8, 6.5) * times_s) * np.minimum(age_s / 0.3, 1)
    cents += random.normal(0, 6) + random.normal(0, 12 if is_sung else 6, len(notes))[current]
    return cents - is_sung * random.uniform(-20, 90, len(notes))[current] * np.exp(-age_s / 0.06)


def _recorded(dry: Floats, ensemble: str, random: Generator) -> Floats:
    """Add a room whose highs die sooner, a microphone's colour and noise."""
    sound = dry
    if random.random() < (0.95 if ensemble in ("orchestra", "choir") else 0.75):
        t60_s, times_s = np.exp(random.uniform(np.log(0.6), np.log(4.0))), np.arange(3 * RATE) / RATE
        noise = random.standard_normal(len(times_s))
        lows = signal.lfilter(*signal.butter(1, 1500, fs=RATE), noise)
        tail = lows * 1e-3 ** (times_s / t60_s) + (noise - lows) * 1e-3 ** (times_s / t60_s / random.uniform(0.5, 1))
        tail *= 1 - np.exp(-(times_s - random.uniform(0.003, 0.02)).clip(0) / random.uniform(0.002, 0.03))
        tail *= 10 ** (random.uniform(-4, 13) / 20) / np.linalg.norm(tail)
        tail[0] = 1
        sound = signal.oaconvolve(dry, tail)[: len(dry)]
    colour = signal.firwin2(65, np.linspace(0, 1, 9) ** 2, 10 ** (random.normal(0, 4, 9) / 20))
    sound = signal.oaconvolve(sound, colour, "same")
    hiss = signal.lfilter([1], [1, -random.uniform(0, 0.98)], random.standard_normal(len(sound)))
    return (sound / sound.std() + hiss / hiss.std() * 10 ** (random.uniform(-70, -25) / 20)).astype(np.float32)
