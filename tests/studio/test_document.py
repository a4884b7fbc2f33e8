"""Any sequence of edits survives saving, and undoing all of it gives the input."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.audio.reader import read_recording
from engine.memo import Memo
from engine.mixer.edits import Strip
from engine.mixer.stem import BACKING, VOICE
from engine.mixer.strips import with_strip
from engine.project.edits import Edits
from engine.project.open_save import open_song, save_song
from engine.project.render import render_whole
from engine.project.song import Song
from engine.room.edits import MadeRoom
from engine.voice.expression import Bend, Glide, NoteEdit, Tremolo, Vibrato
from studio.document import Document
from tests.engine.project.examples import every_edit
from tests.sounds import three_notes


def ranged(kind, **others):
    return st.builds(kind, **{name: st.floats(*limits) for name, limits in kind.limits().items()}, **others)


def maybe(kind):
    return st.none() | ranged(kind)


STRIPS = st.builds(Strip, st.floats(-60, 12), st.floats(-1, 1), st.booleans(), st.booleans())
NOTE_EDITS = ranged(
    NoteEdit, vibrato=maybe(Vibrato), tremolo=maybe(Tremolo), scoop=maybe(Bend), fall=maybe(Bend), glide=maybe(Glide)
)
STEPS = st.one_of(
    st.tuples(
        st.just("room"), st.fixed_dictionaries({"amount": st.floats(-1, 1.5), "treat_as_reverberant": st.booleans()})
    ),
    st.tuples(st.just("room"), st.fixed_dictionaries({"made_room": st.builds(MadeRoom, st.floats(0, 1))})),
    st.tuples(st.just("mix"), st.dictionaries(st.sampled_from([VOICE, BACKING]), STRIPS, min_size=1)),
    st.tuples(st.integers(0, 2), NOTE_EDITS),
    st.tuples(st.just("score"), st.booleans()),
)


@pytest.fixture(scope="module")
def sung(tmp_path_factory):
    path = tmp_path_factory.mktemp("song") / "song.wav"
    melody = three_notes(path)
    return Song(read_recording(path), Memo(), Edits().with_voice(melody=melody))


def after(edits, what, value):
    melody = edits.voice.melody
    if what == "score":
        return replace(edits, score=every_edit(melody).score) if value else edits.with_new_score(None)
    if what == "mix":
        for stem, strip in value.items():
            edits = replace(edits, mix=with_strip(edits.mix, stem, **vars(strip)))
        return edits
    if isinstance(what, str):
        return getattr(edits, f"with_{what}")(**value)
    notes = tuple(replace(note, edit=value) if index == what else note for index, note in enumerate(melody.notes))
    return edits.with_voice(melody=replace(melody, notes=notes))


@settings(max_examples=20)
@given(steps=st.lists(STEPS, min_size=1, max_size=6), start=st.integers(0, 47_000), length=st.integers(1, 9000))
def test_any_edits_are_saved_rendered_in_spans_and_undone(qapp, sung, steps, start, length):
    document, path = Document(), sung.recording.path.with_suffix(".secco")
    document.open(sung)
    for step in steps:
        document.commit("Edit", after(document.edits, *step))
    edited = document.song

    save_song(path, edited)
    reopened = open_song(path, Memo())
    document.history.setIndex(0)

    assert reopened.edits == edited.edits
    span = render_whole(reopened).read(start, min(start + length, sung.audio.frames))
    np.testing.assert_allclose(span, render_whole(edited).samples()[start : start + length], atol=2e-5, equal_nan=False)
    np.testing.assert_array_equal(render_whole(document.song).samples(), sung.audio.samples())


def test_a_drag_is_one_step_and_one_that_comes_back_is_none(qapp, sung):
    document = Document()
    document.open(sung)
    for last in (0.5, 0.5):
        for amount in (0.1, 0.9):
            document.preview(document.committed.with_room(amount=amount))
        document.commit("Amount", document.committed.with_room(amount=last))

    assert document.history.count() == 1 and document.edits.room.amount == 0.5 and not document.is_previewing
