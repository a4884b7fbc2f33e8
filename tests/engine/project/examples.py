"""Edits that use much of the project format."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.alignment.alignment import Alignment, Passage, Pin
from engine.audio.recording import FileReference
from engine.mixer.edits import NoteMarks, StemName, StemStrip, Strip
from engine.practice.beat_grid import BeatGrid
from engine.practice.edits import Click, Marker, PracticeEdits
from engine.project.edits import Edits
from engine.project.project_file import read_project
from engine.room.edits import MadeRoom
from engine.room.impulse_response import ImpulseResponse
from engine.score.events import CONTROL, Events
from engine.score.score import FERMATA, Bar, Notes, Part, Score, Source
from engine.stems.edits import ModelFile, StemEdits, StemFile
from engine.voice.editing.scales import Key
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.editing.time_map import TimeMap
from engine.voice.edits import Harmony, LineEdits
from engine.voice.expression import Bend, Glide, NoteEdit, Stroke, Tremolo, Vibrato
from engine.voice.stem import VocalStem
from engine.voice.unvoiced.sounds import UnvoicedSound


def with_note_edits(melody, *edits):
    return replace(
        melody, notes=tuple(replace(note, edit=edit) for note, edit in zip(melody.notes, edits, strict=True))
    )


def every_edit(melody):
    """For the song of `three_notes`."""
    pencil = (Stroke(np.array([0.2, 0.5]), np.array([0.0, 40.0])),)
    melody = with_note_edits(
        melody,
        NoteEdit(shift_cents=200, scoop=Bend(length_s=0.1), glide=Glide(length_s=0.1)),
        NoteEdit(vibrato=Vibrato(depth_cents=60), tremolo=Tremolo(), level_db=-2, formant_cents=50),
        NoteEdit(own_vibrato=0.5, own_drift=0.2, fall=Bend(cents=-300), pencil=pencil),
    )
    notes = Notes.of([(0, 0.5, 57, 80, 0, 0), (0.5, 1, 60, 80, 0, 0), (1, 1.5, 64, 80, 0, 0), (1, 1.5, 45, 60, 1, 1)])
    score = Score("Three notes", (Part("Sopran", 52), Part("Klavier ü")), notes, (Bar(1, 0.0, (0.0, 0.5, 1.0)),))
    passage = Passage(np.array([0, 0.5, 1, 1.5]), np.array([0.0, 1, 2, 3]), np.array([1, 1, 0.4, 1]))
    return (
        Edits()
        .with_room(amount=0.5, curve=((0.0, 0.2), (2.0, 0.8)), band_strengths=(1, 0.5, 1, 2), learn_span_s=(0.5, 2.5))
        .with_room(tail_factor=1.5, smoothing_s=0.2, made_room=MadeRoom(0.05, 0.8))
        .with_voice(melody=melody, sung_part=0, key=Key(9, "Minor"), stem_follows_contour=True)
        .with_score(score=score, alignment=Alignment((passage,), (Pin(0.5, 1.0),), tuning_cents=2.0))
        .with_mix(
            strips=(StemStrip("backing", Strip(mute=True)), StemStrip("voice", Strip(2, -0.3))),
            master_db=-3,
            prefers_score=False,
        )
        .with_mix(notes=NoteMarks(np.array([3]), np.array([0, 1])))
    )


def with_source(score):
    """What format 2 adds to a score. The marks are on its last note, and the pedal is down for none."""
    ones, is_last = np.ones(len(score.notes), np.int64), np.arange(len(score.notes)) == len(score.notes) - 1
    return replace(
        score,
        parts=(replace(score.parts[0], voice=1, whole="Choir"), *score.parts[1:]),
        notes=replace(score.notes, voice=ones, element=ones.cumsum(), marks=FERMATA * is_last, neighbour=2 * is_last),
        bars=(replace(score.bars[0], label="X1", ending=1, written=0, lacks=1.0), *score.bars[1:]),
        events=Events.of([(0.0, 0, CONTROL, bytes([64, 0]))]),
        source=Source(np.frombuffer(b"<score-partwise/>", np.uint8)),
    )


def with_new_fields(edits):
    """Set each field that format 1 lacks to something other than its default. `edits` are those of parts.secco."""
    melody = read_project(Path(__file__).parent / "samples" / "version-1" / "notes.secco").edits.voice.melody
    hall = MadeRoom(0.1, response=ImpulseResponse("Hall.wav", 16000, np.float32([[0], [0.5], [-0.25]])))
    edits = edits.with_room(only="voice", noise=0.5, noise_span_s=(0.0, 0.4), made_room=hall)
    grid = BeatGrid.of(np.arange(1, 6) / 4, np.arange(5) % 3 == 1, np.full(5, 0.8), [0.5])
    markers = (Marker(0.1, "Breath"), Marker(0.2, "Verse", 0.9))
    edits = replace(edits, practice=PracticeEdits(0.8, -2.25, False, Click(True, -12, 1, True), markers, True, grid))
    late = [note.edit.adjusted(start_delay_s=0.02, end_delay_s=0.03) for note in melody.notes]
    melody = with_note_edits(melody, *late)
    second = LineEdits("second voice", melody)
    edits = edits.with_voice(
        melody=melody,
        is_key_chosen=True,
        timing=TimeMap([0.2, 0.4, 0.6], [0.2, 0.45, 0.6]),
        curve_line=second.line,
        harmonies=(Harmony("harmony above", "Above", second.line, ShiftCurve([0.2, 0.4], [300, 300])),),
        unvoiced=(UnvoicedSound("breath", 0.0, 0.1, -6),),
    )
    drums = StemFile("drums", "Kit", VocalStem(FileReference("/music/drums.wav", "ab", "cd", 2), 0.5, (0.9,)))
    own = ModelFile("/models/mdx.onnx", "ef", ("voice", "backing"), 6144, 1.03)
    edits = replace(edits, stems=StemEdits("htdemucs", own, (drums,), has_rest=True))
    edits = edits.with_score(score=with_source(edits.score.score))
    edits = edits.with_mix(names=(StemName("drums", "Beat"),))
    return edits.with_voice(lines=(second,), curve=ShiftCurve([0.2, 0.4], [0, 30]))
