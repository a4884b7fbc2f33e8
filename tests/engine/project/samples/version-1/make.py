"""How these samples, their recordings and measured.json were made. It runs on release 0.1 only, and never again."""

# ruff: noqa: I001 (the modules are those of release 0.1)
import json
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from engine.alignment.alignment import Alignment, Passage, Pin
from engine.audio.reader import read_recording
from engine.audio.recording import FileReference
from engine.memo import Memo
from engine.parts.edits import NoteMarks, PartStrip, Strip
from engine.project.edits import Edits
from engine.project.keeping import open_song
from engine.project.project_file import FORMAT_VERSION, SavedProject, write_project
from engine.project.render import render_whole
from engine.room.edits import MadeRoom
from engine.score.score import Bar, Notes, Part, Score
from engine.voice.editing.scales import Key
from engine.voice.expression import Bend, Glide, NoteEdit, Stroke, Tremolo, Vibrato
from engine.voice.melody import Contour, Melody, Note
from engine.voice.stem import VocalStem
from tests.engine.project.sample_sound import MEASURES, RATE

assert FORMAT_VERSION == 1
HERE = Path(__file__).parent
SUNG = np.array([65, 67, 67, 69, 67, 65, 68, 67])
TIME_S = np.arange(8 * RATE) / RATE
NOTE, WITHIN_S = TIME_S.astype(int), TIME_S % 1
WAVER = (NOTE == 1) * (0.4 * np.sin(2 * np.pi * 6 * WITHIN_S) + 1.6 * (WITHIN_S - 0.5))
F0_HZ = 440 * 2 ** ((SUNG[NOTE] + WAVER - 69) / 12)
GATE = ((0.4 - abs(WITHIN_S - 0.5)) / 0.02).clip(0, 1)


def held(midi_pitch):
    return np.sin(2 * np.pi * 440 * 2 ** ((midi_pitch - 69) / 12) * TIME_S)


def record():
    phase = 2 * np.pi * np.cumsum(F0_HZ) / RATE
    voice = 0.05 * GATE * sum(np.sin(n * phase) / n**1.3 for n in range(1, 7))
    backing = 0.02 * (held(40) + 0.4 * held(52)) + 0.008 * (held(75) + held(83))
    backing += 0.002 * (held(87) + held(95))
    soundfile.write(HERE.parent / "song.flac", np.outer(voice, [0.8, 0.6]) + backing[:, None], RATE)
    soundfile.write(HERE.parent / "vocal.flac", voice[RATE // 20 :], RATE)
    random = np.random.default_rng(0)
    bright = sum(np.sin(n * phase / 2) / n**0.7 for n in range(1, 35))
    bursts = (0.015 * bright * ((0.08 - abs(WITHIN_S - 0.17)) / 0.01).clip(0, 1))[: 6 * RATE, None]
    response = (
        0.02 * random.standard_normal((RATE, 2)) * 10 ** (-3 * TIME_S[:RATE, None]) * (TIME_S[:RATE, None] > 0.02)
    )
    soundfile.write(HERE.parent / "hall.flac", bursts + signal.fftconvolve(bursts, response, axes=0)[: 6 * RATE], RATE)


def reference(name):
    recording = read_recording(HERE.parent / name)
    return FileReference(f"/music/{name}", recording.file_digest, recording.audio.key)


def melody(edits):
    """A correction is saved as the contour and the notes that it leaves, so these stand for corrected ones."""
    f0_hz, gate = (np.append(values[::160], values[-1]).astype(np.float32) for values in (F0_HZ, GATE))
    notes = (Note(n + 0.1, n + 0.9, float(pitch), edits.get(n, NoteEdit())) for n, pitch in enumerate(SUNG))
    return Melody(Contour(f0_hz, gate > 0, 0.95 * gate, 50 * gate - 80), tuple(notes), tuning_cents=3.0)


def scored():
    """The score lies a tone too low, at twice the speed, with its bell an octave down. It ends halfway."""
    rows = [(n / 2 + 0.05, n / 2 + 0.45, pitch - 2, 90, 0, 0) for n, pitch in enumerate(SUNG[:4])]
    rows += [(0, 2, 73, 70, 1, 0), (0, 2, 38, 75, 1, 1), (0, 2, 69, 60, 2, 0), (1.95, 2, 42, 20, 3, 0)]
    parts = Part("Sopran", 52), Part("Orgel ü", 19), Part("Glocke", 73), Part("Becken", is_drums=True)
    bars = Bar(1, 0.0, (0.0, 1.0), 2), Bar(2, 2.0, (2.0, 3.0), 2)
    passages = tuple(Passage(times, 2 * times, np.array([1, 0.4, 0.9])) for times in np.array([[0.0, 1, 4]]))
    alignment = Alignment(passages, (Pin(1.0, 2.0),), 2, 3.0, (0, 0, 1, 0), 0.8, ((3.0, -2.0),))
    return Edits().with_score(score=Score("Four notes", parts, Notes.of(rows), bars), alignment=alignment)


def samples():
    stroke = Stroke(np.array([0.1, 0.3, 0.5]), np.array([0.0, 90.0, -40.0]), on_top=True)
    note_edits = {
        0: NoteEdit(shift_cents=200, level_db=-6),
        1: NoteEdit(own_vibrato=0.1, own_drift=-0.5),
        2: NoteEdit(vibrato=Vibrato(0.1, 0.8, 4.0, 0.45, 0.4, 0.25, 110)),
        3: NoteEdit(tremolo=Tremolo(0.05, 0.8, 4.0, 0.45, 0.4, 0.25, 9)),
        4: NoteEdit(scoop=Bend(-300, 0.35, -0.6), fall=Bend(250, 0.3, -0.5)),
        5: NoteEdit(glide=Glide(0.6, 0.7), pencil=(stroke,), scoop=Bend(-150, 0.4)),
        6: NoteEdit(formant_cents=-700),
    }
    stem = VocalStem(reference("vocal.flac"), 0.05, (0.8, 0.6))
    sung = Edits().with_voice(melody=melody({}))
    with_stem = sung.with_voice(stem=stem)
    strips = PartStrip(0, None, Strip(-6, -0.5)), PartStrip(1, 0, Strip(5)), PartStrip(1, 1, Strip(mute=True))
    none = np.zeros(0, np.int64)
    on_song = {
        "notes": Edits().with_voice(melody=melody(note_edits), key=Key(5, "Dorian")),
        "paper-methods": scored()
        .with_score(method="chroma-dtw", dereverb="lebart")
        .with_voice(melody=melody({2: NoteEdit(shift_cents=-100)}), sung_part=0)
        .with_voice(pitch_method="rpca-shs", separation_method="rpca-harmonic", edit_method="cqt"),
        "stem": scored()
        .with_voice(melody=melody({}), stem=stem)
        .with_mix(voice=Strip(-6, -0.5), backing=Strip(3, 0.4), master_db=-2, prefers_score=False),
        "stem-mute": with_stem.with_mix(voice=Strip(mute=True)),
        "backing-mute": with_stem.with_mix(backing=Strip(mute=True)),
        "backing-solo": with_stem.with_mix(backing=Strip(solo=True)),
        "voice-solo": sung.with_mix(voice=Strip(solo=True)),
        "parts": scored().with_mix(
            parts=strips, split_parts=(1,), other=Strip(-8, 0.6), notes=NoteMarks(np.array([6]), none)
        ),
        "parts-solo": scored().with_mix(
            parts=(PartStrip(2, None, Strip(solo=True)),), other=Strip(solo=True), notes=NoteMarks(none, np.array([5]))
        ),
        "other-mute": scored().with_mix(other=Strip(mute=True)),
    }
    on_hall = {
        "room": Edits().with_room(
            amount=0.9, tail_factor=1.3, smoothing_s=0.12, treat_as_reverberant=True, learn_span_s=(1.0, 6.0)
        ),
        "room-curve": Edits().with_room(curve=((2.0, 0.0), (3.0, 1.0)), band_strengths=(1, 1, 0.5, 0), method="lebart"),
        "room-mute": Edits().with_mix(room=Strip(mute=True)),
        "room-solo": Edits().with_mix(room=Strip(pan=0.5, solo=True)),
        "made-room": Edits().with_room(made_room=MadeRoom(0.6, 4.0)),
    }
    for recording, group in (("song.flac", on_song), ("hall.flac", on_hall)):
        for name, edits in group.items():
            yield name, SavedProject(reference(recording), "/music/version-1", edits)


record()
measured = {}
for name, project in samples():
    write_project(HERE / f"{name}.secco", project)
    song = open_song(HERE / f"{name}.secco", Memo())
    sounds = render_whole(song).samples(), song.audio.samples()
    measured[name] = {what: np.round(np.array(m.of(*sounds), float), 1).tolist() for what, m in MEASURES[name].items()}
lines = [f"{json.dumps(name)}: {json.dumps(values)}" for name, values in measured.items()]
(HERE / "measured.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
