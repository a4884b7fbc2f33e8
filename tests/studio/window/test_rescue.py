"""The recording and the vocal stem are overwritten, renamed or deleted while they are open."""

import shutil

import numpy as np
import pytest
import soundfile

from engine.audio.working_file import IN_MEMORY_BYTES
from engine.memo import Memo
from engine.project.analyses import STEM, analysed
from engine.project.open_save import open_song
from tests.sounds import RATE, noise
from tests.studio.voice import singer as sung


def overwrite(path):
    soundfile.write(path, noise(1) / 2, RATE, "FLOAT")


def delete(path):
    path.unlink()


def move_away(path):
    (path.parent / "elsewhere").mkdir()
    return path.rename(path.parent / "elsewhere" / "kept.wav")


def rename(path):
    return path.rename(path.with_name("renamed.wav"))


def move_to_another_disk(path):
    copy = shutil.copy(path, path.with_name("copied.wav"))
    path.unlink()
    return copy


def save(editor, *names):
    editor.files += [editor.folder / name for name in names]
    editor.keys("Ctrl+S")
    editor.settle()


def reopened(editor):
    return open_song(editor.folder / "take.secco", Memo())


@pytest.fixture
def opened(make_editor):
    editor = make_editor(tools=[])
    editor.open_samples(noise(1), RATE)
    return editor


@pytest.fixture
def with_stem(make_editor, monkeypatch, tmp_path):
    monkeypatch.setattr("engine.voice.pitch.analysis.find_melody", lambda *_, **__: sung.true_melody())
    singer = sung.Singer(make_editor, sung.voice(lively=True) + sung.backing())
    soundfile.write(tmp_path / "stem.wav", np.append(np.zeros(3000), sung.voice(lively=True) / 2), sung.RATE, "PCM_24")
    singer.editor.files.append(tmp_path / "stem.wav")
    singer.press("Use a vocal stem")
    assert singer.steps == ["Use a vocal stem"]
    return singer.editor


@pytest.mark.parametrize(
    ("harm", "name", "coding", "frames"),
    [
        (overwrite, "song.wav", "PCM_16", RATE),
        (delete, "song.flac", "PCM_24", RATE),
        (move_away, "song.ogg", "VORBIS", RATE),
        (overwrite, "song.wav", "PCM_32", IN_MEMORY_BYTES // 8 + RATE),  # spooled
    ],
)
def test_saving_writes_out_a_recording_that_is_gone(make_editor, tmp_path, harm, name, coding, frames):
    soundfile.write(tmp_path / name, np.random.default_rng(0).uniform(-0.5, 0.5, (frames, 2)), RATE, coding)
    editor = make_editor(tools=[])
    editor.open(tmp_path / name)
    samples = editor.heard()
    harm(tmp_path / name)

    save(editor, "rescued.wav", "take.secco")
    save(editor)

    assert len(editor.questions) == 1 and editor.questions[0].startswith(f"{name} has been")
    np.testing.assert_array_equal(reopened(editor).audio.samples(), samples)


def test_the_loss_is_noticed_unasked_and_mended_from_the_banner(opened):
    save(opened, "take.secco")
    banner = opened.window.banner

    delete(opened.folder / "song.wav")
    opened.wait_until(banner.isVisible)

    assert "song.wav has been moved or deleted" in banner.text.text() and opened.document.is_modified
    opened.files.append(opened.folder / "song.wav")
    opened.press(banner.remedy)
    opened.settle()
    assert not banner.isVisible()
    np.testing.assert_array_equal(reopened(opened).audio.samples(), noise(1))


def test_quitting_a_saved_project_whose_recording_is_gone_asks_first(opened):
    save(opened, "take.secco")
    overwrite(opened.folder / "song.wav")
    opened.files.append(opened.folder / "rescued.wav")

    opened.keys("Ctrl+Q")
    opened.wait_until(lambda: not opened.window.isVisible())

    np.testing.assert_array_equal(reopened(opened).audio.samples(), noise(1))


def test_a_renamed_recording_is_followed_even_if_another_takes_its_name(opened):
    renamed = rename(opened.folder / "song.wav")
    overwrite(opened.folder / "song.wav")

    save(opened, "take.secco")

    assert opened.questions == [] and reopened(opened).recording.path == renamed


def test_new_tags_are_no_loss(opened):
    with soundfile.SoundFile(opened.folder / "song.wav", "w", RATE, 2, "FLOAT") as file:
        file.title = "A new title"
        file.write(noise(1))

    save(opened, "take.secco")

    assert opened.questions == [] and reopened(opened).audio == opened.document.song.audio


def test_a_moved_recording_can_be_pointed_out_but_no_other_sound(opened):
    moved = move_away(opened.folder / "song.wav")
    overwrite(opened.folder / "wrong.wav")
    opened.answers += ["Cancel", "Find it…", "Find it…"]

    save(opened)
    save(opened, "wrong.wav")
    assert "wrong.wav" in opened.warnings[-1] and not list(opened.folder.glob("*.secco"))
    save(opened, moved, "take.secco")

    assert reopened(opened).recording.path == moved


def test_the_edits_can_be_saved_while_the_recording_is_away(opened):
    moved = move_away(opened.folder / "song.wav")
    opened.answers.append("Save without it")

    save(opened, "take.secco")

    moved.rename(opened.folder / "song.wav")
    assert reopened(opened).audio == opened.document.song.audio


def assert_export_spares(editor, path):
    before = path.read_bytes(), path.stat().st_mtime_ns
    editor.answers.append("Replace")
    editor.export(path)
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert any(path.name in warning and "never replaced" in warning for warning in editor.warnings)


@pytest.mark.parametrize("move", [rename, move_away, move_to_another_disk])
def test_no_export_replaces_the_recording_under_its_new_name(opened, move):
    assert_export_spares(opened, move(opened.folder / "song.wav"))


def test_a_new_file_on_the_deleted_recording_s_inode_may_be_replaced(opened):
    other = rename(opened.folder / "song.wav")
    overwrite(other)
    opened.answers.append("Replace")

    np.testing.assert_array_equal(opened.export(other), noise(1))


@pytest.mark.parametrize(("harm", "names"), [(overwrite, ["rescued.wav"]), (delete, ["rescued.wav"]), (rename, [])])
def test_a_vocal_stem_is_kept_as_the_recording_is(with_stem, harm, names):
    stem = with_stem.document.song.stem.samples()
    harm(with_stem.folder / "stem.wav")

    save(with_stem, *names, "take.secco")

    assert len(with_stem.questions) == len(names)
    np.testing.assert_array_equal(analysed(reopened(with_stem), [STEM]).stem.samples(), stem)


def test_no_export_replaces_a_moved_vocal_stem(with_stem):
    assert_export_spares(with_stem, move_away(with_stem.folder / "stem.wav"))
