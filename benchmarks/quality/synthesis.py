"""A small corpus made from a seed, with exact labels and no download."""

import csv
import struct
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import soundfile
from numpy.random import Generator
from scipy import signal

from benchmarks.quality.corpus import Array, CorpusError
from benchmarks.quality.instruments import CONTROL_S, Note, drum, impulse_response, play, sing, speak

RATE, FULL_RATE = 16000, 44100
BEAT_S, TICKS = 0.5, 480  # MIDI's default tempo; ticks in a beat
MAJOR = (0, 2, 4, 5, 7, 9, 11)
ROOMS_T60_S = {"chamber": 0.9, "hall": 1.6}
ROOM_CASES = (
    ("speech-syllables", "chamber", 1),
    ("music-singer", "hall", 1),
    ("music-singer", "chamber", 2),
    ("music-singer+music-reed", "hall", 2),
)
PROGRAMS = {"Oboe": 68, "Piano": 0, "Bassoon": 70}


def synthesise(folder: Path, seed: int = 0) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CorpusError(f"{folder} is in use. Synthesise into a new or empty folder.")
    random = np.random.default_rng(seed)
    _write_reverb(folder / "reverb", random)
    _write_song(folder / "voice" / "karaoke", "low", 48, random)
    _write_song(folder / "voice" / "karaoke", "high", 60, random)
    _write_song(folder / "voice" / "produced", "middle", 55, random)
    pieces = {"trio-dry": "", "trio-in-room": "chamber"}
    for name, room in pieces.items():
        _write_piece(folder / "alignment" / name, room, random)
    rows = [(name, "chamber", "audio.flac", "rendered", "exact", room) for name, room in pieces.items()]
    _write_table(folder / "alignment" / "cases.csv", "name,kind,audio,sound,labels,room", rows)


def _compose(bars: int, key: int, random: Generator) -> tuple[list[Note], list[Note], list[Note]]:
    """Return a tune, chords and a bass in four-four. The tune wanders over the octave above `key`."""

    def note(beat: float, beats: float, degree: int) -> Note:
        return Note(beat * BEAT_S, (beat + 0.9 * beats) * BEAT_S, key + 12 * (degree // 7) + MAJOR[degree % 7])

    tune, chords, bass, degree = [], [], [], 4
    for bar, root in enumerate(random.permutation(np.resize([0, 3, 4, 5, 1], bars))):
        beat = 4.0 * bar
        for beats in random.choice(np.array([(1, 1, 1.5), (1.5, 0.5, 1), (0.5, 1, 2), (2, 0.5, 1)])):
            degree = random.choice([near for near in range(8) if 0 < abs(near - degree) <= 2])
            tune.append(note(beat, beats, degree))
            beat += beats
        chords += [note(4 * bar + half, 2, (root + step) % 7 - 3) for half in (0, 2) for step in (3, 5, 7)]
        bass += [note(4 * bar + step, 1, (root + 4 * (step % 2)) % 7 - 14) for step in range(4)]
    return tune, chords, bass


def _write_reverb(folder: Path, random: Generator) -> None:
    seconds = 8.0
    tune, _, bass = _compose(4, 60, random)
    dry = {
        "speech-syllables": speak(seconds, RATE, random),
        "music-singer": sing(tune, seconds, RATE, random)[0],
        "music-reed": play(bass, seconds, RATE, random, decay_s=np.inf, tilt=1),
    }
    for name, sound in dry.items():
        _write_sounds({folder / "dry" / f"{name}.flac": sound}, RATE)
    for name, t60_s in ROOMS_T60_S.items():
        _write_sounds({folder / "rooms" / f"{name}.flac": impulse_response(t60_s, RATE, random)}, RATE)
    _write_table(folder / "cases.csv", "dry,room,channels", ROOM_CASES)


def _write_song(folder: Path, name: str, key: int, random: Generator) -> None:
    """The singer is as loud as the band, which plays the first second alone."""
    is_stereo = folder.name == "produced"
    seconds, rate = 8.0, FULL_RATE if is_stereo else RATE
    tune, chords, bass = _compose(4, key, random)
    voice, f0_hz = sing([note for note in tune if note.start_s >= 1], seconds, rate, random)
    players = (
        (play(chords, seconds, rate, random, decay_s=1.2, tilt=1), (1, 0.5)),
        (play(bass, seconds, rate, random, decay_s=0.8, tilt=1.5), (0.6, 0.6)),
        (drum(np.arange(0, seconds, BEAT_S), seconds, rate, random), (0.3, 0.5)),
    )
    band = np.sum([np.outer(sound / sound.std(), gains) for sound, gains in players], axis=0)
    stems = (
        {"voice": np.outer(voice, (1, 1)), "backing": band} if is_stereo else {"voice": voice, "backing": band[:, 0]}
    )
    _write_sounds({folder / f"{name}.{stem}.flac": sound / sound.std() for stem, sound in stems.items()}, rate)
    if not is_stereo:
        rows = np.column_stack([CONTROL_S * np.arange(len(f0_hz)), f0_hz])[::2].round(3)
        _write_table(folder / f"{name}.f0.csv", "time_s,f0_hz", rows)


def _write_piece(folder: Path, room: str, random: Generator) -> None:
    """A trio that comes in late, and plays slower than written with rubato."""
    bars = 6
    parts = dict(zip(PROGRAMS, _compose(bars, 65, random), strict=True))
    beats_s = BEAT_S * np.arange(4 * bars + 1)
    pace = 1.1 + 0.2 * np.sin(beats_s + random.uniform(0, 7)) + random.normal(0, 0.06, len(beats_s))
    played_s = 0.3 + BEAT_S * np.cumsum(pace)
    stems = {}
    for number, (name, notes) in enumerate(parts.items(), 1):
        played = [Note._make([*np.interp(note[:2], beats_s, played_s), note.midi_pitch]) for note in notes]
        sound = play(
            played, played_s[-1] + 1, RATE, random, decay_s=1.2 if name == "Piano" else np.inf, tilt=0.6 + 0.3 * number
        )
        sound /= sound.std()
        if room:
            response = impulse_response(ROOMS_T60_S[room], RATE, random)
            sound = signal.fftconvolve(sound[:, None], response, axes=0)[: len(sound)]
        stems[folder / "stems" / f"{number}-{name}.flac"] = sound
    _write_sounds(stems | {folder / "audio.flac": np.sum(list(stems.values()), axis=0)}, RATE)
    onsets_s = np.unique([note.start_s for notes in parts.values() for note in notes])
    labels = np.column_stack([onsets_s, np.interp(onsets_s, beats_s, played_s)]).round(4)
    _write_table(folder / "onsets.csv", "score_s,audio_s", labels)
    tracks = [_midi_track(name, channel, notes) for channel, (name, notes) in enumerate(parts.items())]
    (folder / "score.mid").write_bytes(struct.pack(">4sIHHH", b"MThd", 6, 1, len(tracks), TICKS) + b"".join(tracks))


def _midi_track(name: str, channel: int, notes: Sequence[Note]) -> bytes:
    events = sorted(
        (round(time_s / BEAT_S * TICKS), status | channel, int(note.midi_pitch))
        for note in notes
        for time_s, status in ((note.start_s, 0x90), (note.end_s, 0x80))
    )
    body, now = bytes([0, 0xFF, 3, len(name), *name.encode(), 0, 0xC0 | channel, PROGRAMS[name]]), 0
    for tick, status, key in events:
        high, low = divmod(tick - now, 128)  # two bytes hold a wait of 34 beats
        body, now = body + bytes([0x80 | high, low, status, key, 80]), tick
    body += b"\x00\xff\x2f\x00"
    return struct.pack(">4sI", b"MTrk", len(body)) + body


def _write_sounds(sounds: dict[Path, Array], rate: int) -> None:
    """They share one gain, which leaves room for the sum of two."""
    gain = 0.45 / max(np.abs(sound).max() for sound in sounds.values())
    for path, sound in sounds.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, gain * sound, rate, "PCM_24")


def _write_table(path: Path, heading: str, rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([heading.split(","), *rows])
