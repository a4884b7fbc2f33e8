"""The real PortAudio and ALSA, with ALSA's file plugin in place of a card."""

import os
import subprocess
import sys
from unittest.mock import Mock

import numpy as np
import pytest
import soundfile

from engine.audio.reader import read_recording
from engine.project.render import render
from engine.project.song import Song
from engine.room.edits import MadeRoom
from studio.playback import device
from tests.sounds import noise, offset_of

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="ALSA is Linux's")

# The plugin has no clock, so a reader that takes the samples no faster than they would play gives it one.
CLOCK = """
import sys, time
with open(sys.argv[1], "wb") as heard:
    while block := sys.stdin.buffer.read(480 * 8):
        heard.write(block)
        time.sleep(0.01)
"""
EDITOR = """
import pathlib, sys, time
if sys.argv[2] == "no library":
    import _sounddevice
    class Bare:
        def dlopen(self, name): raise OSError("not found")
    _sounddevice.ffi = Bare()
from studio.launch import start_application
from studio.window.window import Window
from engine.room.edits import MadeRoom
application, window = start_application(), Window(tools=[])
bench = window.bench
def wait(holds):
    while application.processEvents() or not holds():
        time.sleep(0.005)
bench.player.look_for_devices()
window.open(pathlib.Path(sys.argv[1]))
wait(lambda: bench.jobs.is_idle)
bench.document.commit("Room", bench.document.edits.with_room(made_room=MadeRoom(0.3)))
wait(lambda: bench.jobs.is_idle)
window.commands.play.trigger()
wait(lambda: not bench.player.is_playing)
print(window.transport.note.text(), window.banner.text.text(), sep="|")
window.shut_down()
"""


def play_through(folder, alsa, samples, rate, trouble=""):
    """Play a song with a room added to its end, and return what the window said and what the card got."""
    soundfile.write(folder / "song.wav", samples, rate, "FLOAT")
    (folder / "clock.py").write_text(CLOCK)
    card = f'{{ type file  slave.pcm {{ type null }}  format raw  file "|{sys.executable} clock.py card.raw" }}'
    (folder / "alsa.conf").write_text(alsa.replace("CARD", card))
    environment = {
        "ALSA_CONFIG_PATH": str(folder / "alsa.conf"),
        "QT_QPA_PLATFORM": "offscreen",
        "SECCO_HOME": str(folder),
    }
    done = subprocess.run(
        [sys.executable, "-c", EDITOR, "song.wav", trouble],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    heard = np.fromfile(folder / "card.raw", np.float32) if (folder / "card.raw").exists() else np.zeros(0)
    return done.stdout.strip(), heard.reshape(-1, 2)


def test_the_stream_carries_the_rendered_samples(tmp_path):
    said, heard = play_through(tmp_path, "pcm.!default CARD", noise(1.5, 48000), 48000)

    song = Song(read_recording(tmp_path / "song.wav"))
    rendered = render(song.with_edits(song.edits.with_room(made_room=MadeRoom(0.3)))).samples()
    assert said == "|"
    assert not np.array_equal(rendered, noise(1.5, 48000))
    assert offset_of(rendered[300:], heard[heard.any(axis=1)]) is not None  # silence is the card running ahead


def test_a_device_that_refuses_the_rate_and_channels_is_offered_its_own(monkeypatch):
    def open_stream(samplerate, channels, **_):
        if (samplerate, channels) != (48000, 2):
            raise ValueError("Invalid sample rate")
        return Mock(samplerate=samplerate, channels=channels)

    library = Mock(PortAudioError=ValueError, OutputStream=open_stream, default=Mock(device=(0, 0)))
    library.query_hostapis.return_value = [{"name": "ALSA"}]
    library.query_devices.return_value = [
        {"name": "Card", "index": 0, "hostapi": 0, "max_output_channels": 2, "default_samplerate": 48e3}
    ]
    monkeypatch.setattr(device, "_library", lambda: library)

    with device.SoundCard().stream("Card", 22050, 6, 1024, print, print) as stream:
        assert (stream.samplerate, stream.channels) == (48000, 2)
    with (
        pytest.raises(device.DeviceError, match="Headphones"),
        device.SoundCard().stream("Headphones", 48000, 2, 1024, print, print),
    ):
        pass


@pytest.mark.parametrize(("trouble", "cause"), [("", "no output device"), ("no library", "PortAudio is not installed")])
def test_with_no_sound_the_editor_works_and_says_what_is_missing(tmp_path, trouble, cause):
    said, _ = play_through(tmp_path, "pcm.!default { type absent }", noise(1), 16000, trouble)

    assert [cause in text for text in said.split("|")] == [True, True]
