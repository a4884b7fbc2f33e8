import os
import stat
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import files
from engine.errors import FileError
from engine.files import check_outputs, free_path, make_folder, read_whole, replacing, replacing_together, safe_name
from tests.disks import held_open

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


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(files, "IS_WINDOWS", True)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("con.wav", "for a device"),
        ("NUL", "for a device"),
        ("aux/take.wav", "for a device"),
        ("old.txt:2.wav", "no ':'"),
        ("why?.wav", r"no '\?'"),
        ("old.txt.", "ends in a dot"),
    ],
)
def test_a_name_that_windows_would_misread_is_refused_there(windows, old, name, cause):
    path = old.parent / name
    for attempt in (lambda: check_outputs([path], [old]), replacing(path).__enter__, lambda: make_folder(path)):
        with pytest.raises(FileError, match=cause):
            attempt()
    assert list(old.parent.iterdir()) == [old]


def test_ordinary_names_pass_on_windows(windows, tmp_path, monkeypatch):
    make_folder(tmp_path / "console")
    monkeypatch.chdir(tmp_path / "console")
    check_outputs([Path("../concert.wav"), tmp_path / "null [live].wav", Path("./com10.wav")], [])
    assert list(tmp_path.rglob("*")) == [tmp_path / "console"]


def test_a_folder_that_only_seems_writable_is_refused_beforehand(tmp_path, monkeypatch):
    def deny(path, **_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "touch", deny)
    with pytest.raises(FileError, match="its folder is read-only"):
        check_outputs([tmp_path / "out.wav"], [])


def write_together(paths):
    with replacing_together() as replace:
        for path in paths:
            with replace(path) as temporary:
                temporary.write_text("new")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_files_replaced_together_leave_nothing_else(old):
    write_together([old, old.with_name("fresh.txt")])
    assert contents(old.parent) == {"old.txt": "new", "fresh.txt": "new"}


@pytest.mark.parametrize("held", ["a", "c", "d"])
def test_one_file_held_open_leaves_all_as_they_were(windows, tmp_path, held):
    for name in "acd":
        (tmp_path / name).write_text(f"old {name}")
    before = contents(tmp_path)
    with held_open(tmp_path / held), pytest.raises(FileError, match="another program has it open") as refusal:
        write_together([tmp_path / name for name in "abcd"])
    assert refusal.value.path == tmp_path / held and contents(tmp_path) == before


def test_a_file_held_for_a_moment_is_waited_for(windows, old, monkeypatch):
    with ExitStack() as scanner:
        scanner.enter_context(held_open(old))
        monkeypatch.setattr(files.time, "sleep", lambda seconds: scanner.close())
        write_together([old])
    assert contents(old.parent) == {"old.txt": "new"}
