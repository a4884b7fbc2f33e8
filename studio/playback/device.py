"""The sound card, through sounddevice. Everything else works without one."""

import ctypes.util
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import product
from typing import Any

from engine.errors import SeccoError
from studio.playback.outputs import Device, listed_as, named_outputs

LATENCY_S = 0.06
NO_LIBRARY = "No sound: PortAudio is not installed (on Debian or Ubuntu: apt install libportaudio2)."
NO_DEVICE = "No sound: no output device was found."


class DeviceError(SeccoError):
    """Playback is not possible. Editing and export are."""


class SoundCard:
    """Devices are known by name, since their numbers change when one is plugged in. "" is the system's default."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._is_streaming = False

    def names(self) -> list[str]:
        with self._lock:
            return list(self._outputs(self._devices()))

    @contextmanager
    def stream(
        self, name: str, rate: int, channels: int, block: int, fill: Callable[..., None], ended: Callable[[], None]
    ) -> Iterator[Any]:
        """Yield a stream that is not started yet, at this rate and channel count if the device takes them."""
        with self._lock:
            stream = self._open(name, rate, channels, block, fill, ended)
            self._is_streaming = True
        try:
            yield stream
        except _library().PortAudioError as error:
            raise DeviceError(f"Playback stopped: {error}") from error
        finally:
            with self._lock:
                stream.close(ignore_errors=True)
                self._is_streaming = False

    def _open(
        self, name: str, rate: int, channels: int, block: int, fill: Callable[..., None], ended: Callable[[], None]
    ) -> Any:
        library, ways = _library(), self._ways_to(name)
        refusal: Exception | None = None
        for device in ways:
            most = device["max_output_channels"]
            counts = dict.fromkeys(count for count in (channels, 2, 1, most) if count <= most)
            rates = dict.fromkeys((rate, round(device["default_samplerate"]), 48000, 44100))
            for tried_channels, tried_rate in product(counts, rates):
                try:
                    return library.OutputStream(
                        samplerate=tried_rate,
                        blocksize=block,
                        device=device["index"],
                        channels=tried_channels,
                        dtype="float32",
                        latency=LATENCY_S,
                        callback=fill,
                        finished_callback=ended,
                    )
                except library.PortAudioError as error:
                    refusal = error
        raise DeviceError(f"No sound: the output “{name or ways[0]['name']}” cannot be opened ({refusal}).")

    def _ways_to(self, name: str) -> list[Device]:
        devices = self._devices()
        if not name:
            default = _library().default.device[1]
            return [device for device in devices if device["index"] == default] or devices[:1]
        outputs = self._outputs(devices)
        if ways := outputs.get(listed_as(name, outputs)) or [device for device in devices if device["name"] == name]:
            return ways
        raise DeviceError(f"The output “{name}” is not there. Plug it in, or choose another under Play ▸ Output.")

    def _outputs(self, devices: list[Device]) -> dict[str, list[Device]]:
        return named_outputs(devices, [api["name"] for api in _library().query_hostapis()])

    def _devices(self) -> list[Device]:
        library = _library()
        try:
            if not self._is_streaming:  # PortAudio lists devices only as it starts
                with suppress(library.PortAudioError):
                    library._terminate()
                library._initialize()
            devices = [device for device in library.query_devices() if device["max_output_channels"]]
        except library.PortAudioError as error:
            raise DeviceError(f"No sound: {error}") from error
        if not devices:
            raise DeviceError(NO_DEVICE)
        return devices


def _library() -> Any:
    find = ctypes.util.find_library

    def find_unpacked(name: str) -> str | None:
        """Without a compiler, `find_library` misses a PortAudio that only LD_LIBRARY_PATH knows of."""
        return find(name) or ("libportaudio.so.2" if name == "portaudio" and sys.platform == "linux" else None)

    ctypes.util.find_library = find_unpacked
    try:
        import sounddevice
    except OSError as error:
        raise DeviceError(NO_LIBRARY) from error
    finally:
        ctypes.util.find_library = find
    return sounddevice
