"""Room, pitch and balance together, measured in the sound."""

from dataclasses import replace

import numpy as np
import pytest

from engine.alignment.alignment import Pin
from engine.alignment.pins import with_pin
from engine.mixer.strips import with_marks
from engine.project.analyses import MELODY, ROOM, analysed
from engine.project.render import render, render_stems, render_whole
from engine.room.edits import MadeRoom
from engine.voice.expression import NoteEdit
from tests.ensemble import BEAT_S, RATE, START_S, TUNE, hz, middle_of, score, song_of, stems, with_setting
from tests.measuring import cents_between, level_db, power_near, strongest_hz

BEAT, SHIFT = 4, 3
OLD_HZ, NEW_HZ = hz(TUNE[BEAT]), hz(TUNE[BEAT] + SHIFT)
AMOUNTS = (-1.0, 0.0, 1.0)


@pytest.fixture(scope="module")
def live():
    song = song_of(stems(t60_s=1.0).sum(axis=0), score())
    return analysed(song.with_edits(song.edits.with_room(treat_as_reverberant=True)), [ROOM, MELODY])


@pytest.fixture(params=["by voice", "by score"])
def song(request, live):
    return live.with_edits(live.edits.with_mix(prefers_score=request.param == "by score"))


def in_room(song, amount, **changes):
    return song.with_edits(song.edits.with_room(amount=amount, **changes))


def retuned(song):
    start_s = START_S + BEAT * BEAT_S
    notes = tuple(
        replace(note, edit=NoteEdit(shift_cents=100 * SHIFT)) if abs(note.midi_pitch - TUNE[BEAT]) < 1 else note
        for note in song.melody.notes
    )
    assert any(note.start_s < start_s + 0.3 < note.end_s and note.edit.shift_cents for note in notes)
    return song.with_edits(song.edits.with_voice(melody=replace(song.melody, notes=notes)))


def power_db(song, f0_hz, beat=BEAT):
    """Of a note's first three partials."""
    return 10 * np.log10(power_near(render(song).samples()[middle_of(beat)], RATE, f0_hz * np.arange(1, 4), 15) + 1e-20)


@pytest.mark.parametrize(
    "room", [*({"amount": amount} for amount in (*AMOUNTS, -0.5, 0.5, 1.25)), {"curve": ((2.0, -1.0), (5.0, 1.0))}]
)
def test_an_edited_note_has_its_new_pitch_and_no_ghost_at_any_room_amount(live, room):
    before = live.with_edits(live.edits.with_room(**room))
    after = retuned(before)

    heard_hz = strongest_hz(render(after).samples()[middle_of(BEAT)], RATE, 500, 1000)

    assert abs(cents_between(heard_hz, NEW_HZ)) < 20
    assert power_db(after, OLD_HZ) < power_db(before, OLD_HZ) - 15
    assert power_db(after, NEW_HZ) == pytest.approx(power_db(before, OLD_HZ), abs=3)


@pytest.mark.parametrize("amount", AMOUNTS)
def test_a_muted_voice_stays_muted_when_a_note_is_edited(song, amount):
    muted = with_setting(in_room(song, amount), "Voice", mute=True)

    np.testing.assert_array_equal(render(retuned(muted)).samples(), render(muted).samples())
    assert power_db(muted, OLD_HZ) < power_db(in_room(song, amount), OLD_HZ) - 15


@pytest.mark.parametrize("amount", AMOUNTS)
def test_a_louder_voice_takes_its_edit_along_and_gains_no_ghost(song, amount):
    plain = retuned(in_room(song, amount))
    louder = with_setting(plain, "Voice", gain_db=6)

    assert power_db(louder, NEW_HZ) - power_db(plain, NEW_HZ) == pytest.approx(6, abs=0.5)
    assert power_db(louder, OLD_HZ) < power_db(louder, NEW_HZ) - 15


def test_a_muted_parts_reverb_goes_with_it(live):
    wet = in_room(live, -1.0)
    last_rest = slice(round(6.8 * RATE), round(7.3 * RATE))

    tails = (render(song).samples()[last_rest] for song in (with_setting(wet, "Voice", mute=True), wet))

    assert np.divide(*(power_near(tail, RATE, hz(TUNE[-1])) for tail in tails)) < 0.03


def test_a_muted_voice_rings_in_no_made_room(song):
    hall = in_room(song, 1.0, made_room=MadeRoom(1.0, 3.0))

    fall_db = power_db(hall, OLD_HZ, BEAT + 1) - power_db(with_setting(hall, "Voice", mute=True), OLD_HZ, BEAT + 1)

    assert fall_db > 15


def test_the_change_goes_through_the_part_that_the_user_names(live):
    named = retuned(live.with_edits(live.edits.with_voice(melody=live.melody, sung_part=1)))

    assert power_db(with_setting(named, "Piano", mute=True), NEW_HZ) < power_db(named, NEW_HZ) - 20


def test_the_singer_is_found_wherever_the_part_stands(live):
    written = score()
    swapped = replace(written, parts=written.parts[::-1], notes=replace(written.notes, part=1 - written.notes.part))
    edited = retuned(live.with_edits(live.edits.with_score(score=swapped)))

    assert power_db(with_setting(edited, "Voice", mute=True), NEW_HZ) < power_db(edited, NEW_HZ) - 20


def test_a_muted_score_note_stays_muted_when_it_is_edited(live):
    sung = np.flatnonzero(score().notes.part == 0)
    edited = retuned(live)

    def muting(beat):
        return edited.with_edits(replace(edited.edits, mix=with_marks(edited.edits.mix, sung[[beat]], "muted")))

    assert power_db(muting(BEAT), NEW_HZ) < power_db(edited, NEW_HZ) - 20
    assert power_db(muting(BEAT - 1), NEW_HZ) == pytest.approx(power_db(edited, NEW_HZ), abs=0.2)


def test_the_room_strip_mutes_solos_and_pans_the_reverb(live):
    wet = in_room(live, -0.5, made_room=MadeRoom(0.2))
    whole, dry = render(wet).samples(), render(in_room(live, 1.0)).samples()

    muted, soloed, panned = (
        render(with_setting(wet, "Room", **setting)).samples()
        for setting in ({"mute": True}, {"solo": True}, {"pan": 1})
    )

    assert -20 < level_db(soloed, whole) < 0
    np.testing.assert_allclose(muted, dry, atol=1e-6)
    np.testing.assert_allclose(muted + soloed, whole, atol=1e-6)
    np.testing.assert_allclose(panned[:, 0], dry[:, 0], atol=1e-6)


@pytest.mark.parametrize("room_apart", [False, True])
def test_stems_hold_the_room_and_pitch_edits_but_no_fader(song, room_apart):
    edited = retuned(in_room(song, 0.5))

    stems = render_stems(with_setting(edited, "Voice", mute=True), room_apart=room_apart)

    voice, *others = (stem.samples() for stem in stems.values())
    assert len(others) == 1 + room_apart
    assert abs(cents_between(strongest_hz(voice[middle_of(BEAT)], RATE), NEW_HZ)) < 20
    np.testing.assert_allclose(voice + sum(others), render(edited).samples(), atol=1e-5)


def test_playback_reads_the_samples_of_an_export(song):
    edited = with_setting(with_setting(retuned(in_room(song, 0.7)), "Voice", gain_db=4, pan=-0.3), "Room", pan=0.5)
    sound = render(edited)

    played = np.concatenate([sound.read(start, start + 2048) for start in range(0, sound.frames, 2048)])

    np.testing.assert_array_equal(played[: sound.frames], render_whole(replace(edited, found={})).samples())


def test_a_pin_updates_the_parts_only_around_it():
    song = with_setting(song_of(stems(8).sum(axis=0), score(8)), "Voice", mute=True)
    at_s = START_S + 34 * BEAT_S
    alignment = song.alignment
    for pinned_s in (at_s - 2 * BEAT_S, at_s + 2 * BEAT_S):
        alignment = with_pin(song.audio, score(8), alignment, Pin(pinned_s, pinned_s), song.memo)
    moved = with_pin(song.audio, score(8), alignment, Pin(at_s, at_s + 0.4), song.memo)

    before, after = (
        render(song.with_edits(song.edits.with_score(alignment=own))).samples() for own in (alignment, moved)
    )

    changed_s = np.flatnonzero((before != after).any(axis=1)) / RATE
    skipped = slice(round(at_s * RATE), round((at_s + 0.15) * RATE))
    assert level_db((after - before)[skipped], before[skipped]) > -20
    assert at_s - 15 < changed_s[0] and changed_s[-1] < at_s + 15
