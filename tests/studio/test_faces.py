"""Each job gives the same result, and the same refusals, in the window, in a terminal and from Python."""

import numpy as np
import pytest
import soundfile

import secco
from engine.practice.edits import Click
from engine.project.beats import beat_times_s
from engine.voice.editing.shift_curve import ShiftCurve
from engine.voice.editing.time_map import TimeMap
from engine.voice.edits import Harmony
from tests.ensemble import with_setting
from tests.models import install
from tests.sounds import noise


@pytest.fixture
def song(demo, tmp_path):
    soundfile.write(tmp_path / "song.wav", secco.load(demo[0]).read(0, 10), 44100, "FLOAT")
    return tmp_path / "song.wav"


def assert_same(song, written, from_python, from_window):
    from_terminal = soundfile.read(written, dtype="float32")[0]
    np.testing.assert_array_equal(from_python.read(), from_terminal)
    np.testing.assert_array_equal(from_window, from_terminal)
    assert np.abs(from_terminal - secco.load(song).read()).max() > 0.01


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_dereverb(song, editor, secco_command, tmp_path):
    assert secco_command("dereverb", song, "-o", tmp_path / "out.wav", "--amount", 0.8)[0] == 0
    editor.open(song)
    editor.document.commit("Room", editor.document.edits.with_room(amount=0.8))

    assert_same(song, tmp_path / "out.wav", secco.dereverb(song, amount=0.8), editor.export())


def test_separate(song, editor, secco_command, tmp_path):
    assert secco_command("separate", song, "--voice", tmp_path / "v.wav", "--backing", tmp_path / "out.wav")[0] == 0
    editor.open(song)
    editor.tool("Mix")
    editor.keys("K")

    assert_same(song, tmp_path / "out.wav", secco.separate(song)[1], editor.export())


def test_a_models_stems(song, editor, secco_command, tmp_path):
    install()
    assert secco_command("separate", song, "--stems", tmp_path, "--model", "htdemucs")[0] == 0
    editor.open(song)
    editor.tool("Mix")
    editor.bench.separation.use_model("htdemucs")
    editor.keys("Shift+K")

    assert_same(song, tmp_path / "song-voice.wav", secco.split_stems(song, model="htdemucs")["voice"], editor.export())


def test_edit(song, editor, secco_command, tmp_path):
    (tmp_path / "curve.csv").write_text("time_s,cents\n4,100\n5,100\n")
    assert secco_command("edit", song, "--curve", tmp_path / "curve.csv", "-o", tmp_path / "out.wav")[0] == 0
    editor.open(song)
    editor.document.commit("Shift", editor.document.edits.with_voice(curve=ShiftCurve([4, 5], [100, 100])))

    assert_same(song, tmp_path / "out.wav", secco.shift_pitch(song, [4, 5], [100, 100]), editor.export())


def test_edit_timing(song, editor, secco_command, tmp_path):
    (tmp_path / "times.csv").write_text("from_s,to_s\n4,4\n5,5.1\n6,6\n")
    assert secco_command("edit", song, "--timing", tmp_path / "times.csv", "-o", tmp_path / "out.wav")[0] == 0
    editor.open(song)
    editor.document.commit("Move", editor.document.edits.with_voice(timing=TimeMap([4, 5, 6], [4, 5.1, 6])))

    assert_same(song, tmp_path / "out.wav", secco.shift_time(song, [4, 5, 6], [4, 5.1, 6]), editor.export())


def test_edit_add(song, editor, secco_command, tmp_path):
    (tmp_path / "curve.csv").write_text("time_s,cents\n4,300\n5,300\n")
    assert secco_command("edit", song, "--curve", tmp_path / "curve.csv", "--add", "-o", tmp_path / "out.wav")[0] == 0
    editor.open(song)
    harmony = Harmony("harmony above", "Above", curve=ShiftCurve([4, 5], [300, 300]))
    editor.document.commit("Harmony", editor.document.edits.with_voice(harmonies=(harmony,)))

    assert_same(song, tmp_path / "out.wav", secco.shift_pitch(song, [4, 5], [300, 300], add=True), editor.export())


def test_edit_tune(song, editor, secco_command, tmp_path):
    assert secco_command("edit", song, "--tune", "-o", tmp_path / "out.wav")[0] == 0
    editor.open(song)
    editor.tool("Voice")
    editor.keys("Ctrl+A", "Q")

    assert_same(song, tmp_path / "out.wav", secco.tune(song), editor.export())


def test_remix(song, demo, editor, secco_command, tmp_path):
    assert secco_command("remix", song, demo[1], "--gain", "keys=-6", "-o", tmp_path / "out.wav")[0] == 0
    editor.open(song)
    editor.open(demo[1])
    editor.document.commit("Keys", with_setting(editor.document.song, "Keys", gain_db=-6).edits)

    assert_same(song, tmp_path / "out.wav", secco.remix(song, demo[1], {"keys": -6}), editor.export())


def test_stretch(song, editor, secco_command, tmp_path):
    flags = "--speed", 0.8, "--semitones", -2.5, "--click", "--count-in", 1
    assert secco_command("stretch", song, *flags, "-o", tmp_path / "out.wav")[0] == 0
    editor.open(song)
    click = Click(True, count_in_bars=1, is_exported=True)
    editor.document.commit("Slower", editor.document.edits.with_practice(speed=0.8, semitones=-2.5, click=click))

    written = soundfile.read(tmp_path / "out.wav", dtype="float32")[0]
    np.testing.assert_array_equal(
        secco.stretch(song, speed=0.8, semitones=-2.5, click=True, count_in=1).read(), written
    )
    np.testing.assert_array_equal(editor.export(), written)
    assert len(written) > 13 * 44100


def test_beats(song, editor, secco_command, tmp_path):
    assert secco_command("beats", song, "-o", tmp_path / "beats.csv")[0] == 0
    editor.open(song)
    found = secco.find_beats(song)

    np.testing.assert_array_equal(beat_times_s(editor.document.song), found.time_s)
    np.testing.assert_allclose(table(tmp_path / "beats.csv")["time_s"], found.time_s, atol=0.001)
    assert len(found.time_s) > 8


def test_a_limited_export(song, editor, secco_command, tmp_path):
    editor.open(song)
    editor.document.commit("Louder", editor.document.edits.with_mix(master_db=12))
    editor.files.append(project := tmp_path / "song.secco")
    editor.keys("Ctrl+S")
    editor.settle()
    assert secco_command("render", project, "-o", tmp_path / "out.wav", "--limit")[0] == 0
    with pytest.warns(UserWarning, match="limited"):
        secco.apply_preset(song, project).save(tmp_path / "python.wav", limit=True)

    assert_same(song, tmp_path / "out.wav", secco.load(tmp_path / "python.wav"), editor.export())


def test_pitch(song, editor, secco_command, tmp_path):
    assert secco_command("pitch", song, "-o", tmp_path / "f0.csv")[0] == 0
    editor.open(song)
    editor.tool("Voice")
    found = secco.find_pitch(song)

    np.testing.assert_array_equal(editor.document.song.melody.contour.f0_hz, found.f0_hz)
    np.testing.assert_allclose(table(tmp_path / "f0.csv")["f0_hz"], found.f0_hz, atol=0.01)
    assert found.voiced.sum() > 300


def test_align(song, demo, editor, secco_command, tmp_path):
    assert secco_command("align", song, demo[1], "-o", tmp_path / "map.csv")[0] == 0
    editor.open(song)
    editor.open(demo[1])
    editor.tool("Score")
    found, shown = secco.align(song, demo[1]), editor.document.song.alignment.passages

    np.testing.assert_allclose(table(tmp_path / "map.csv")["audio_s"], found.audio_s, atol=0.001)
    assert len(found.audio_s) > 10 and np.isin(found.audio_s, np.concatenate([own.audio_s for own in shown])).all()


def refusal(call):
    with pytest.raises(secco.SeccoError) as refused:
        call()
    return str(refused.value)


def test_a_file_that_is_no_recording_is_refused_alike(editor, secco_command, tmp_path):
    (path := tmp_path / "notes.wav").write_bytes(b"RIFF" + bytes(200))
    reason = refusal(lambda: secco.dereverb(path))
    editor.open(path)

    assert reason in secco_command("dereverb", path, "-o", tmp_path / "out.wav")[2]
    assert reason in editor.warnings[0]


def test_a_score_that_cannot_be_aligned_is_refused_alike(demo, editor, secco_command, tmp_path):
    editor.open_samples(noise(0.5), 16000)
    editor.open(demo[1])
    editor.tool("Score")
    song, out = tmp_path / "song.wav", tmp_path / "out.wav"
    reason = refusal(lambda: secco.align(song, demo[1]))

    assert reason == refusal(lambda: secco.remix(song, demo[1], {1: 3})) and editor.warnings[-1] in reason
    assert reason in secco_command("align", song, demo[1], "-o", tmp_path / "map.csv")[2]
    assert reason in secco_command("remix", song, demo[1], "--gain", "1=3", "-o", out)[2]


def test_a_silent_stem_is_refused_alike(song, editor, secco_command, tmp_path):
    soundfile.write(stem := tmp_path / "stem.wav", np.zeros(44100), 44100)
    reason = refusal(lambda: secco.find_pitch(song, stem=stem))
    editor.open(song)
    editor.tool("Voice")
    editor.files.append(stem)
    editor.press(editor.control("Use a vocal stem"))
    editor.settle()

    assert reason in secco_command("pitch", song, "--stem", stem, "-o", tmp_path / "f0.csv")[2]
    assert editor.warnings == [reason]


def test_drums_cannot_be_the_sung_part_anywhere(song, demo, editor, secco_command, tmp_path):
    reason = refusal(lambda: secco.find_pitch(song, score=demo[1], part="drums"))
    editor.open(song)
    editor.open(demo[1])
    editor.tool("Voice")
    offered = editor.control("Sung part")

    assert "is drums" in reason
    assert reason in secco_command("pitch", song, "--score", demo[1], "--part", "drums", "-o", tmp_path / "f0.csv")[2]
    assert [offered.itemText(row) for row in range(offered.count())] == ["None", "Voice", "Keys", "Bass"]


def test_align_notes(song, demo, editor, secco_command, tmp_path):
    assert secco_command("align", song, demo[1], "-o", tmp_path / "map.csv", "--notes", tmp_path / "notes.csv")[0] == 0
    editor.open(song)
    editor.open(demo[1])
    editor.tool("Score")
    editor.files.append(tmp_path / "window.csv")
    editor.press(editor.control("Notes…"))
    editor.settle()

    assert (tmp_path / "window.csv").read_text() == (tmp_path / "notes.csv").read_text()
    np.testing.assert_allclose(table(tmp_path / "notes.csv")["cents"], secco.measure_notes(song, demo[1]).cents)


def test_edit_part(song, demo, editor, secco_command, tmp_path):
    (tmp_path / "curve.csv").write_text("time_s,cents\n4,100\n5,100\n")
    flags = "--curve", tmp_path / "curve.csv", "--score", demo[1], "--part", "bass"
    assert secco_command("edit", song, *flags, "-o", tmp_path / "out.wav")[0] == 0
    editor.open(song)
    editor.open(demo[1])
    editor.document.commit(
        "Shift", editor.document.edits.with_voice(curve=ShiftCurve([4, 5], [100, 100]), curve_line="part Bass")
    )

    from_python = secco.shift_pitch(song, [4, 5], [100, 100], score=demo[1], part="bass")
    assert_same(song, tmp_path / "out.wav", from_python, editor.export())
