import numpy as np
import pytest
import soundfile

from engine.alignment.alignment import Alignment, Passage
from engine.score.reader import read_score
from engine.score.score import Notes, Part, Score
from tests.measuring import level_db, power_near
from tests.studio.voice.singer import NOTES, RATE, Singer, backing, during, hertz, pitch_in, voice


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_the_voice_the_backing_and_the_contour_are_heard_alone_and_follow_a_correction(singer):
    whole = voice()
    singer.keys("Shift+V")
    sung = singer.heard()[:, 0]
    singer.press("Backing")
    rest = singer.heard()[:, 0]
    assert level_db(sung - whole, whole) < -12 and level_db(rest, whole) < -10
    np.testing.assert_allclose(sung + rest, singer.original[:, 0], atol=1e-5)
    singer.keys("Shift+T")
    assert pitch_in(singer.heard() - singer.original, 1.7, 2.3, 60) == pytest.approx(60, abs=0.05)
    singer.keys("Shift+T")
    np.testing.assert_array_equal(singer.heard(), singer.original)
    assert singer.steps == []

    singer.keys("Shift+V", "C")
    before = singer.heard()
    singer.click(3)
    singer.keys("Del")
    after = singer.heard()
    assert level_db(during(after, 4.7, 5.1), during(before, 4.7, 5.1)) < -20
    assert level_db(during(after, 0, 4), during(before, 0, 4)) == pytest.approx(0, abs=1)


def test_stems_contour_and_notes_are_exported(singer, tmp_path):
    singer.lift(0, 2)
    singer.editor.files += [tmp_path, tmp_path / "pitch.csv", tmp_path / "notes.csv", tmp_path / "notes.mid"]
    for name in ("Stems…", "Contour…", "Notes…", "Notes…"):
        singer.press(name)
        singer.editor.settle()
    sung, rest = (soundfile.read(tmp_path / f"song {name}.wav")[0] for name in ("voice", "backing"))
    np.testing.assert_allclose(sung + rest, singer.heard()[:, 0], atol=1e-5)
    assert pitch_in(sung, 0.5, 1.3, 59) == pytest.approx(59, abs=0.06)
    contour = table(tmp_path / "pitch.csv")
    assert np.median(contour["f0_hz"][170:230]) == pytest.approx(hertz(60), rel=0.004)
    np.testing.assert_allclose(table(tmp_path / "notes.csv").tolist(), NOTES, atol=0.1)
    assert read_score(tmp_path / "notes.mid").notes.midi_pitch.tolist() == [57, 60, 62, 59]


def test_a_contour_is_imported_and_a_bad_one_is_refused(singer, tmp_path):
    (tmp_path / "bad.csv").write_text("when,what\n1,2\n")
    singer.editor.files.append(tmp_path / "bad.csv")
    singer.press("Import a contour")
    assert singer.steps == [] and "bad.csv" in singer.editor.warnings[0]
    rows = "".join(f"{frame / 100},{hertz(64)}\n" for frame in range(410, 450))
    (tmp_path / "good.csv").write_text(f"time_s,f0_hz\n{rows}")
    singer.editor.open(tmp_path / "good.csv")
    added = singer.melody.notes[3]
    assert (added.start_s, added.end_s, added.midi_pitch) == pytest.approx((4.1, 4.5, 64), abs=0.03)
    assert singer.steps == ["Import a contour"]


def test_a_stem_is_lined_up_keeps_the_edits_and_can_be_removed(found_singer, tmp_path):
    singer = found_singer
    singer.lift(1, 2)
    soundfile.write(tmp_path / "stem.wav", np.append(np.zeros(3000), 0.5 * voice(lively=True)), RATE, "FLOAT")
    soundfile.write(tmp_path / "other.wav", np.random.default_rng(0).normal(0, 0.1, 3 * RATE), RATE)
    singer.editor.files += [tmp_path / "other.wav", tmp_path / "stem.wav"]
    singer.press("Use a vocal stem")
    assert singer.steps == ["Retune"] and "other.wav" in singer.editor.warnings[0]
    singer.press("Use a vocal stem")
    assert singer.steps == ["Retune", "Use a vocal stem"]
    assert pitch_in(singer.heard(), 1.7, 2.2, 62) == pytest.approx(62, abs=0.12)
    singer.keys("Shift+B")
    assert level_db(singer.heard()[:, 0] - backing(), backing()) < -25
    singer.keys("Shift+B")
    singer.press("Remove it")
    assert singer.steps[-1] == "Remove the vocal stem" and singer.document.edits.voice.stem is None
    assert pitch_in(singer.heard(), 1.7, 2.2, 62) == pytest.approx(62, abs=0.12)


def test_another_pitch_method_keeps_the_edits_in_one_step(found_singer, hold_back):
    singer = found_singer
    singer.lift(1, 2)
    before = singer.melody
    release = hold_back("engine.voice.pitch.analysis.find_melody")
    singer.pick("Pitch method", "Subharmonic summation")
    singer.drag((0.9, 57), (0.9, 55))  # while the singer is being found again
    release()
    assert singer.steps == ["Retune", "Retune", "Pitch method"]
    assert singer.document.edits.voice.pitch_method == "shs" and singer.melody.contour != before.contour
    heard = singer.heard()
    assert [pitch_in(heard, 0.5, 1.0, 55), pitch_in(heard, 1.7, 2.2, 62)] == pytest.approx([55, 62], abs=0.12)
    singer.keys("Ctrl+Z")
    assert singer.document.edits.voice.pitch_method == "auto" and singer.melody.contour == before.contour


def test_the_other_methods_change_the_sound_and_leave_the_melody(singer):
    singer.lift(1, 2)
    melody, edited = singer.melody, singer.heard()
    singer.pick("Editing method", "Constant-Q shift")
    assert not np.array_equal(singer.heard(), edited)
    assert power_near(during(singer.heard(), 1.7, 2.3), RATE, hertz(62)) > 100 * power_near(
        during(singer.original, 1.7, 2.3), RATE, hertz(62)
    )
    singer.keys("Shift+B")
    rest = singer.heard()
    singer.pick("Separation method", "RPCA mask")
    assert not np.array_equal(singer.heard(), rest)
    assert singer.melody is melody and singer.steps == ["Retune", "Editing method", "Separation method"]


def test_the_analysis_follows_the_part_that_is_named(make_editor):
    upper = voice(tuning_cents=700, lively=True)
    singer = Singer(make_editor, voice(lively=True) + 0.8 * upper)
    rows = [
        (start_s, end_s, round(pitch) + 7 * part, 90, part, 0) for start_s, end_s, pitch in NOTES for part in (0, 1)
    ]
    score = Score("Duet", (Part("Low"), Part("High")), Notes.of(rows), ())
    in_time = Alignment((Passage(np.array([0, 5.5]), np.array([0, 5.5]), np.ones(2)),))
    singer.document.commit("Load", singer.document.edits.with_new_score(score).with_score(alignment=in_time))
    for part, pitch in (("High", 67), ("Low", 60)):
        singer.pick("Sung part", part)
        assert np.median(singer.melody.contour.f0_hz[170:230]) == pytest.approx(hertz(pitch), rel=0.01)
    assert singer.steps == ["Load", "Name the sung part", "Name the sung part"]
