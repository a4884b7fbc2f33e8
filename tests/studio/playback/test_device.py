"""The real PortAudio and ALSA, with ALSA's file plugin in place of a card."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from unittest.mock import Mock

import numpy as np
import pytest
import soundfile

from engine.audio.reader import read_recording
from engine.project.render import render
from engine.project.song import Song
from engine.room.edits import MadeRoom
from studio.playback import device, feeder, portaudio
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
NO_LIBRARY = "raise OSError('PortAudio library not found')"
EDITOR = """
import pathlib, sys, time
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


def alsa_file(folder, alsa="pcm.!default CARD"):
    (folder / "clock.py").write_text(CLOCK)
    clock = f"{sys.executable} {folder / 'clock.py'} {folder / 'card.raw'}"
    card = f'{{ type file  slave.pcm {{ type null }}  format raw  file "|{clock}" }}'
    (folder / "alsa.conf").write_text(alsa.replace("CARD", card))
    return str(folder / "alsa.conf")


def play_through(folder, alsa, samples, rate, trouble=""):
    """Play a song with a room added to its end, and return what the window said and what the card got."""
    soundfile.write(folder / "song.wav", samples, rate, "FLOAT")
    if trouble == "no library":
        (folder / "sounddevice.py").write_text(NO_LIBRARY)
    environment = {
        "ALSA_CONFIG_PATH": alsa_file(folder, alsa),
        "PYTHONPATH": os.pathsep.join([str(folder), *filter(None, [os.environ.get("PYTHONPATH")])]),
        "QT_QPA_PLATFORM": "offscreen",
        "SECCO_HOME": str(folder),
    }
    done = subprocess.run(
        [sys.executable, "-c", EDITOR, "song.wav"],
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


@pytest.fixture
def playing(make_editor, monkeypatch, tmp_path):
    monkeypatch.setenv("ALSA_CONFIG_PATH", alsa_file(tmp_path))
    editor = make_editor(tools=[], card=device.SoundCard())
    editor.open_samples(noise(60, 48000), 48000)
    editor.keys("Space")
    editor.wait_until(lambda: editor.player.position_s > 0.3)
    return editor


def test_the_card_is_served_while_the_editor_holds_pythons_lock(playing):
    buffer = playing.player._feeder.buffer
    playing.wait_until(lambda: buffer.ready_s > 2.5)
    keep_lock, before, began = ctypes.PyDLL(None).usleep, buffer.ring.delivered, time.monotonic()

    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        while buffer.ring.delivered < before + 20 and time.monotonic() < began + 60:
            keep_lock(10_000)
        delivered = buffer.ring.delivered
    finally:
        sys.setswitchinterval(interval_s)

    assert delivered >= before + 20 and playing.player.is_playing


@pytest.mark.parametrize(("fate", "cause"), [("SIGKILL", "driver has crashed"), ("SIGSTOP", "device has gone")])
def test_a_driver_that_crashes_or_hangs_loses_nothing_and_play_works_again(playing, monkeypatch, fate, cause):
    playing.document.commit("Softer", playing.document.edits.with_mix(master_db=-6))
    with monkeypatch.context() as hasty:
        hasty.setattr(feeder, "SILENT_DEVICE_S", 1)
        hasty.setattr(device, "CLOSING_PATIENCE_S", 0.2)
        playing.card._process.child.send_signal(getattr(signal, fate))
        playing.wait_until(lambda: not playing.player.is_playing)
    stopped_s = playing.player.position_s

    playing.keys("Space")
    playing.wait_until(lambda: playing.player.position_s > stopped_s + 0.3)

    assert [cause in warning for warning in playing.warnings] == [True]
    assert playing.document.edits.mix.master_db == -6


def test_the_sound_process_ends_with_the_editor(playing):
    child = playing.card._process.child

    child.stdin.close()  # as the system does when the editor is killed

    assert child.wait(60) == 0


def test_a_device_that_refuses_the_rate_and_channels_is_offered_its_own(monkeypatch):
    def open_stream(samplerate, channels, **_):
        if (samplerate, channels) != (48000, 2):
            raise ValueError("Invalid sample rate")
        return Mock(samplerate=samplerate, channels=channels)

    library = Mock(PortAudioError=ValueError, RawOutputStream=open_stream, default=Mock(device=(0, 0)))
    library.query_hostapis.return_value = [{"name": "ALSA"}]
    library.query_devices.return_value = [
        {"name": "Card", "index": 0, "hostapi": 0, "max_output_channels": 2, "default_samplerate": 48e3}
    ]
    monkeypatch.setattr(portaudio, "_library", lambda: library)

    stream = portaudio.PortAudio().open("Card", 22050, 6, 1024, print, print)

    assert (stream.samplerate, stream.channels) == (48000, 2)
    with pytest.raises(portaudio.DeviceError, match="Headphones"):
        portaudio.PortAudio().open("Headphones", 48000, 2, 1024, print, print)


@pytest.mark.parametrize(("trouble", "cause"), [("", "no output device"), ("no library", "PortAudio is not installed")])
def test_with_no_sound_the_editor_works_and_says_what_is_missing(tmp_path, trouble, cause):
    said, _ = play_through(tmp_path, "pcm.!default { type absent }", noise(1), 16000, trouble)

    assert [cause in text for text in said.split("|")] == [True, True]
