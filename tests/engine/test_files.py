import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import FileError
from engine.files import check_outputs, free_path, read_whole, replacing, safe_name

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions, links or pipes")
ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.txt").write_text("old")
    return tmp_path / "old.txt"


@pytest.mark.parametrize(
    ("failure", "seen"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), FileError)]
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(old, failure, seen):
    with pytest.raises(seen), replacing(old) as temporary:
        temporary.write_text("half")
        raise failure
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_a_kill_in_the_middle_of_a_write_leaves_the_old_file(old):
    program = (
        "import sys, pathlib; from engine.files import replacing\n"
        "with replacing(pathlib.Path(sys.argv[1])) as new: new.write_text('half'); print(flush=True); input()"
    )
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", program, old], stdin=pipe, stdout=pipe, cwd=ROOT) as writer:
        assert writer.stdout.readline()
        writer.kill()
    assert old.read_text() == "old"


@posix_only
def test_a_replaced_file_keeps_its_permissions_and_the_link_to_it(old):
    old.chmod(0o640)
    link = old.with_name("link.txt")
    link.symlink_to(old)
    with replacing(link) as temporary:
        temporary.write_text("new")
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode), link.is_symlink()) == ("new", 0o640, True)


@pytest.mark.parametrize("protected", ["it", "its folder"])
def test_what_is_read_only_is_refused(old, protected, monkeypatch):
    locked = old if protected == "it" else old.parent.resolve()
    monkeypatch.setattr(os, "access", lambda path, mode: path != locked)  # real permissions do not bind root
    with pytest.raises(FileError, match=f"old.txt: cannot be written: {protected} is read-only"), replacing(old):
        pass
    assert old.read_text() == "old"


@posix_only
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_another_name_for_an_input_is_refused(old, link):
    link(old, old.with_name("alias.txt"))
    with pytest.raises(FileError, match=r"alias\.txt: is also an input"):
        check_outputs([old.with_name("alias.txt")], [None, old])


@pytest.mark.parametrize(
    ("names", "cause"),
    [(["a.wav", "./a.wav"], "another output"), (["absent/a.wav"], "folder does not exist"), (["."], "is a folder")],
)
def test_outputs_that_cannot_work_are_refused_beforehand(tmp_path, names, cause):
    with pytest.raises(FileError, match=cause):
        check_outputs([tmp_path / name for name in names], [])


@posix_only
def test_a_pipe_is_neither_waited_on_nor_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(FileError, match="a pipe"):
        read_whole(tmp_path / "pipe", "table", 1)
    with pytest.raises(FileError, match="a pipe"):
        check_outputs([tmp_path / "pipe"], [])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Violin I", "Violin I"),
        ("Flûte 笛", "Flûte 笛"),
        ("../../up", "_.._up"),
        ("C:\\a|b?", "C__a_b_"),
        ("nul", "_nul"),
        ("COM1.solo", "_COM1.solo"),
        ("two\nlines. ", "two lines"),
        ("..", "untitled"),
    ],
)
def test_names_stay_readable(text, name):
    assert safe_name(text) == name


@given(st.text(st.characters(), max_size=400))
def test_any_text_makes_a_name_that_is_valid_everywhere(text):
    name = safe_name(text)
    assert 0 < len(name.encode()) < 200
    assert not set(name) & {*'<>:"/\\|?*', *map(chr, range(32))}
    assert name == name.strip(". ")


def test_a_free_name_is_the_first_that_is_not_taken(old):
    old.with_name("old 2.txt").touch()
    assert free_path(old).name == "old 3.txt"
    assert free_path(old.with_name("new.txt")).name == "new.txt"
