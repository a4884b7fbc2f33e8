from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engine.alignment.alignment import Alignment, Passage
from engine.audio.audio import Audio
from engine.errors import SettingError
from engine.memo import Memo
from engine.mixer.edits import MixEdits, NoteMarks, StemStrip, Strip
from engine.mixer.known_stems import KnownStems
from engine.mixer.pan import strip_matrix
from engine.mixer.stem import ROOM, Stem
from engine.mixer.stem_files import stem_paths
from engine.mixer.stem_filter import SeparatedStems
from engine.mixer.strips import strip_of, with_marks
from engine.parts.score_stems import score_stems, staff_counts, with_staves
from engine.project import stem_sources
from engine.project.analyses import STEM
from engine.project.needed_analyses import heard_analyses
from engine.project.render import render, render_stems
from engine.project.stem_sources import stems_of
from engine.score.score import Part
from tests.ensemble import RATE, TUNE, hz, middle_of, score, song_of, stems, with_setting
from tests.measuring import level_db, power_near

VOICE, RIGHT, LEFT = stems()
MIX = VOICE + RIGHT + LEFT


@pytest.fixture(scope="module")
def song():
    return song_of(MIX, score())


def with_mix(song, mix):
    return song.with_edits(replace(song.edits, mix=mix))


def error_db(song, wanted):
    return level_db(render(song).samples() - wanted, wanted)


def test_at_rest_the_input_comes_back_and_nothing_is_separated(song):
    class Unused(Memo):
        def recall(self, key, compute):
            pytest.fail("something was computed")

    moved_back = with_setting(with_setting(song, "Piano", gain_db=3), "Piano", gain_db=0)
    split = with_mix(moved_back, with_staves(replace(moved_back.edits.mix, outside_apart=True), score(), 1, True))

    assert moved_back.edits == song.edits and heard_analyses(split) == (STEM,)
    np.testing.assert_array_equal(render(replace(split, memo=Unused())).samples(), MIX)


def test_a_gain_is_the_same_balance_of_the_stems(song):
    voice, piano = (stem.samples() for stem in render_stems(song).values())
    changed = with_setting(with_setting(song, "Voice", gain_db=-6), "Piano", gain_db=9)

    assert error_db(changed, 10 ** (-6 / 20) * voice + 10 ** (9 / 20) * piano) < -100
    assert error_db(changed, 10 ** (-6 / 20) * VOICE + 10 ** (9 / 20) * (RIGHT + LEFT)) < -12


def test_mute_and_solo(song):
    soloed = with_setting(song, "Voice", solo=True)

    assert error_db(soloed, VOICE) < -18
    assert error_db(with_setting(song, "Piano", mute=True), render(soloed).samples()) < -200
    assert error_db(with_setting(soloed, "Piano", solo=True), MIX) < -100
    assert not render(with_setting(soloed, "Voice", mute=True)).samples().any()


def test_the_master_needs_no_separation():
    quieter = song_of(MIX)
    quieter = quieter.with_edits(quieter.edits.with_mix(master_db=-6))

    assert heard_analyses(quieter) == (STEM,) and error_db(quieter, MIX * 10 ** (-6 / 20)) < -120


def test_pan_moves_one_part_and_keeps_its_power(song):
    heard = render(with_setting(song, "Voice", pan=1.0)).samples()

    assert level_db(heard - RIGHT - LEFT - VOICE * [0, 2**0.5], VOICE) < -15


@pytest.mark.parametrize(
    ("sound", "pan", "wanted"),
    [
        ([1], 1, [1]),
        ([1, 0], 1, [0, 0.707]),
        ([1, 1], -1, [1.414, 0]),
        ([0, 0, 1, 1, 0, 0], -1, [1, 0, 0, 1, 0, 0]),
        ([0, 0, 0, 0, 0, 0, 1, 1], 1, [0, 0, 0, 0, 0, 0, 0, 1.414]),
        ([0, 0, 0, 0, 0, 1, 1], -1, [0, 0, 0, 0, 0, 1.414, 0]),
    ],
)
def test_pan_in_any_layout(sound, pan, wanted):
    np.testing.assert_allclose(sound @ strip_matrix(Strip(pan=pan), len(sound)), wanted, atol=1e-3)


def test_a_piano_from_midi_parts_at_middle_c(song):
    split = with_mix(song, with_staves(song.edits.mix, score(), 1, True))

    assert [stem.name for stem in score_stems(score(), split.edits.mix)] == ["Voice", "Piano (upper)", "Piano (lower)"]
    assert error_db(with_setting(split, "Piano (lower)", solo=True), LEFT) < -10
    assert error_db(with_setting(split, "Piano (upper)", solo=True), RIGHT) < -10


def test_written_staves_count_before_pitch():
    notes = score().notes
    crossed = replace(score(), notes=replace(notes, staff=(notes.part == 1) * (notes.midi_pitch >= 60) * 1))
    song = song_of(MIX, crossed)
    split = with_mix(song, with_staves(song.edits.mix, crossed, 1, True))

    assert error_db(with_setting(split, "Piano (lower)", solo=True), RIGHT) < -10
    assert staff_counts(replace(score(), parts=(Part("Voice", 53), Part("Cello", 42)))) == (1, 1)


def test_splitting_and_joining_staves_keeps_the_sound(song):
    quiet = with_setting(song, "Piano", gain_db=-9)
    split = with_staves(quiet.edits.mix, score(), 1, True)

    assert error_db(with_mix(quiet, split), render(quiet).samples()) < -100
    assert with_staves(split, score(), 1, False) == quiet.edits.mix


def test_a_muted_note_goes_and_a_soloed_one_stays_alone(song):
    third = np.flatnonzero(score().notes.part == 0)[[2]]
    note = VOICE * (np.abs(np.arange(len(MIX)) / RATE - 2.34) < 0.4)[:, None]

    assert error_db(with_mix(song, with_marks(song.edits.mix, third, "soloed")), note) < -15
    assert (
        level_db(render(with_mix(song, with_marks(song.edits.mix, third, "muted"))).samples() - MIX + note, note) < -15
    )


def test_a_mark_holds_each_time_that_a_passage_is_played():
    song = song_of(stems(2).sum(axis=0), score())
    once = song.alignment.passages[0]
    twice = Alignment((once, Passage(once.score_s, once.audio_s + 6.4, once.confidence)))
    mix = with_marks(MixEdits(), np.flatnonzero(score().notes.part == 0)[[2]], "muted")

    heard = render(song.with_edits(replace(song.edits.with_score(alignment=twice), mix=mix))).samples()

    def left(beat):
        sounds = (heard, song.audio.samples())
        return np.divide(*(power_near(own[middle_of(beat)], RATE, hz(TUNE[beat % 8])) for own in sounds))

    assert left(2) < 0.01 and left(10) < 0.01 and left(9) > 0.9


def test_applause_can_have_its_own_strip():
    applause = np.random.default_rng(0).normal(0, 0.05, (4 * RATE, 2)).astype(np.float32)
    song = song_of(np.concatenate([MIX, applause]), score())
    apart = song.with_edits(song.edits.with_mix(outside_apart=True))
    end = slice(-2 * RATE, None)

    karaoke = render(with_setting(apart, "Voice", mute=True)).samples()
    quiet = render(with_setting(apart, "Outside the score", mute=True)).samples()

    assert level_db(karaoke[end] - applause[end], applause[end]) < -100
    assert not quiet[end].any() and level_db(quiet[: len(MIX)] - MIX, MIX) < -100
    assert level_db(sum(stem.samples() for stem in render_stems(song).values())[end] - applause[end], applause) < -100


def test_a_new_score_keeps_a_balance_of_the_voice_in_force(song):
    karaoke = with_setting(song_of(MIX), "Voice", mute=True).edits.with_new_score(score())
    renewed = with_setting(song, "Piano", mute=True).edits.with_voice(sung_part=0).with_new_score(score(2))

    assert not karaoke.mixes_by_score and strip_of(karaoke.mix, stems_of(karaoke)[0]).mute
    assert renewed.mixes_by_score and renewed.mix.is_neutral
    assert renewed.score.alignment is None and renewed.voice.sung_part is None


def test_settings_for_parts_and_notes_that_the_score_lacks_do_no_harm(song):
    mix = MixEdits(
        strips=(StemStrip("score 9", Strip(mute=True)),), split_parts=(0, 7), notes=NoteMarks(np.array([999]))
    )

    assert error_db(with_mix(song, mix), MIX) < -100


@pytest.mark.parametrize(
    "make",
    [
        lambda: Strip(gain_db=float("nan")),
        lambda: Strip(pan=2),
        lambda: NoteMarks(np.array([3, 3])),
        lambda: NoteMarks(np.array([-1])),
        lambda: MixEdits(room=Strip(gain_db=3)),
        lambda: MixEdits(strips=(StemStrip("voice"), StemStrip("voice"))),
    ],
)
def test_settings_that_make_no_sense_are_refused(make):
    with pytest.raises(SettingError):
        make()


def test_stems_get_distinct_names_inside_their_folder():
    long = [Stem.of_part("x" * 300 + f" ({staff})", 1, staff) for staff in range(2)]

    paths = stem_paths(Path("out"), [Stem.of_part("../a/b", 0), *long, ROOM])

    assert len(set(paths)) == 4 and {path.parent for path in paths} == {Path("out")}
    assert [path.name[:2] for path in paths] == ["1-", "2-", "2-", "3-"]


def test_a_new_source_of_stems_needs_no_change_to_the_mixer(monkeypatch):
    names = tuple(Stem(name, name.capitalize()) for name in ("voice", "right", "left"))

    def true_stems(song):
        known = tuple(Audio.of(each, RATE) for each in (VOICE, RIGHT))
        return SeparatedStems(KnownStems(song.audio, known), names)

    monkeypatch.setattr(stem_sources, "SOURCES", (stem_sources.StemSource(lambda edits: names, (), true_stems),))
    song = with_setting(with_setting(song_of(MIX), "Right", mute=True), "Left", gain_db=6)

    assert error_db(song, VOICE + 10 ** (6 / 20) * LEFT) < -100
    assert [stem.name for stem in render_stems(song)] == ["Voice", "Right", "Left"]
