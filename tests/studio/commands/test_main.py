import io
import os
import signal
import subprocess
import sys
import time

import pytest
import soundfile

import secco
from studio.commands import main
from studio.commands.main import COMMANDS
from tests.sounds import RATE, noise

SECCO = [sys.executable, "-m", "studio"]


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example_that_parses(secco_command, name, tmp_path, monkeypatch):
    status, text, _ = secco_command(name, "--help")
    example = text.partition("example:")[2].split()
    monkeypatch.chdir(tmp_path)
    # This one needs no file, and would go to the network.
    monkeypatch.setattr("studio.commands.models.run", lambda options: print("parsed", file=sys.stderr))

    _, _, complaint = secco_command(*example[1:])

    assert status == 0 and example[:2] == ["secco", name]
    assert "--help" not in complaint and complaint.count("\n") == 1  # it got as far as missing its files


def test_the_version_is_told(secco_command):
    assert secco_command("--version") == (0, f"Secco {secco.__version__}\n", "")


def test_bad_usage_takes_one_line(secco_command):
    status, _, complaint = secco_command("dereverb", "song.wav")

    assert status == 2 and complaint.count("\n") == 1 and "-o" in complaint


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can be without a display")
@pytest.mark.parametrize("environment", [{}, {"QT_QPA_PLATFORM": "absent"}])
def test_with_no_display_the_editor_says_so(environment):
    kept = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_QPA" not in name}

    done = subprocess.run(SECCO, env=kept | environment, capture_output=True, text=True, timeout=120)

    assert done.returncode == 2 and "display" in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it watches /proc")
def test_ctrl_c_leaves_the_old_output_whole(tmp_path):
    soundfile.write(tmp_path / "in.wav", noise(600), RATE)
    (tmp_path / "out.wav").write_text("earlier work")
    command = [*SECCO, "dereverb", "in.wav", "-o", "out.wav", "--treat-as-reverberant"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as running:
        while running.poll() is None and len(os.listdir(f"/proc/{running.pid}/task")) < 2:  # noqa: PTH208
            time.sleep(0.01)
        running.send_signal(signal.SIGINT)

        assert (running.stderr.read(), running.wait()) == ("", 130)
    assert (tmp_path / "out.wav").read_text() == "earlier work" and len(list(tmp_path.iterdir())) == 2


@pytest.fixture
def songs(tmp_path, monkeypatch):
    """A folder of songs, under a shell that expands nothing."""
    monkeypatch.setattr(main, "LEAVES_WILDCARDS", True)
    folder = tmp_path / "Live [1999]"
    folder.mkdir()
    for name in ("a.flac", "b [take 2].flac", "c.wav", "._a.flac"):
        soundfile.write(folder / name, noise(0.2), RATE)
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize("is_absolute", [False, True])
def test_wildcards_are_expanded_where_the_shell_leaves_them(secco_command, songs, is_absolute):
    pattern = songs / "*.flac" if is_absolute else "*.flac"

    assert secco_command("dereverb", pattern, "-o", "out", "--amount", "0")[0] == 0
    assert sorted(path.name for path in (songs / "out").iterdir()) == ["a.flac", "b [take 2].flac"]


@pytest.mark.parametrize(
    ("pattern", "status", "said"), [("?.wav", 0, ""), ("*.flac", 2, "matches 2 files"), ("*.ogg", 2, "matches no file")]
)
def test_a_wildcard_for_one_file_must_match_one(secco_command, songs, pattern, status, said):
    given_status, _, complaint = secco_command("info", pattern)

    assert given_status == status and said in complaint


def test_windows_pipes_carry_any_name(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    with monkeypatch.context() as windows:
        windows.delenv("PYTHONIOENCODING", raising=False)
        windows.setattr(sys, "platform", "win32")
        windows.setattr(sys, "stdout", pipe)
        main.prepare_streams()
        print("Dvořák 歌.wav", end="")

    assert pipe.buffer.getvalue().decode() == "Dvořák 歌.wav"


def test_a_piped_message_spells_the_files_name(tmp_path):
    done = subprocess.run([*SECCO, "info", "Dvořák 歌.wav"], cwd=tmp_path, capture_output=True, timeout=120)

    assert done.stderr.decode().strip() == "secco: Dvořák 歌.wav: does not exist"


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows keeps names for devices")
@pytest.mark.parametrize("words", [("c.wav", "-o", "con.wav"), ("con.wav", "-o", "out.wav"), ("*.flac", "-o", "nul")])
def test_a_devices_name_takes_one_line(secco_command, songs, words):
    status, _, complaint = secco_command("dereverb", *words)

    assert status == 2 and complaint.count("\n") == 1
