"""Use an installed Secco in the current folder: each subcommand, the window, and the formats that FFmpeg reads."""

import subprocess
import sys
from pathlib import Path

import av
import soundfile

import secco
from engine.audio.reader import read_recording
from engine.project.open_save import save_song
from engine.project.song import Song
from studio.commands.main import COMMANDS
from studio.theme import ICONS
from studio.window.manual import manual_folder


def run(*command: str) -> list[str]:
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return [line.split()[1] for line in [" ".join(command), *lines] if line.startswith("secco ")]


def encode(source: str, target: str, codec: str) -> None:
    with av.open(source) as given, av.open(target, "w") as made:
        stream = made.add_stream(codec, given.streams.audio[0].rate)
        assert isinstance(stream, av.AudioStream)
        for frame in (*given.decode(audio=0), None):
            made.mux(stream.encode(frame))


assert Path(secco.__file__).is_relative_to(sys.prefix), secco.__file__
used = run("secco", "--version")
used += run(sys.executable, "-m", "studio.tour", "out")
assert (ICONS / "play.svg").exists() and Path("out/window.png").stat().st_size > 100_000

assert (manual_folder() / "images" / "room.png").exists() and (manual_folder() / "methods" / "room.md").exists()

save_song(Path("demo.secco"), Song(read_recording(Path("out/Demo.flac"))))
used += run("secco", "render", "demo.secco", "-o", "rendered.wav")
used += run("secco", "presets", "--save", "Demo", "--from", "demo.secco")
used += run("secco", "batch", "out/Demo.flac", "-o", "batch", "--preset", "Demo", "--format", "m4a")
used += run("secco", "stretch", "batch/Demo.m4a", "--speed", "1.25", "-o", "faster.opus")
assert abs(1.25 * soundfile.info("faster.opus").duration - soundfile.info("out/Demo.flac").duration) < 0.1
used += run("secco", "beats", "out/Demo.flac", "-o", "beats.csv")
used += run("secco", "models")

for name, codec in (("demo.mp3", "mp3"), ("demo.m4a", "aac")):
    encode("out/Demo.flac", name, codec)
    run("secco", "dereverb", name, "--amount", "0", "-o", "decoded.wav")
    assert abs(soundfile.info("decoded.wav").duration - soundfile.info("out/Demo.flac").duration) < 0.1, name

assert set(COMMANDS) <= set(used), f"Neither the tour nor this script runs {set(COMMANDS) - set(used)}"
print("Each subcommand ran.")
