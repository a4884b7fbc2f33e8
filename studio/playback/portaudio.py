"""Listing and opening outputs through sounddevice, which only the sound process loads."""

import ctypes.util
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import product
from typing import Any

from engine.errors import SeccoError
from studio.playback.outputs import Device, listed_as, named_outputs

LATENCY_S = 0.06
NO_LIBRARY = "No sound: PortAudio is not installed (on Debian or Ubuntu: apt install libportaudio2)."
NO_DEVICE = "No sound: no output device was found."


class DeviceError(SeccoError):
    """Playback is not possible. Editing and export are."""


class PortAudio:
    """It has one stream at a time."""

    def __init__(self) -> None:
        self._stream: Any = None

    def names(self) -> list[str]:
        return list(self._outputs(self._devices()))

    def start(self) -> None:
        try:
            self._stream.start()
        except _library().PortAudioError as error:
            raise DeviceError(f"Playback stopped: {error}") from error

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            stream.close(ignore_errors=True)

    def open(
        self, name: str, rate: int, channels: int, block: int, fill: Callable[..., None], ended: Callable[[], None]
    ) -> Any:
        """Return a stream that is not started yet, at this rate and channel count if the device takes them."""
        self.close()
        library, ways = _library(), self._ways_to(name)
        refusal: Exception | None = None
        for device in ways:
            most = device["max_output_channels"]
            counts = dict.fromkeys(count for count in (channels, 2, 1, most) if count <= most)
            rates = dict.fromkeys((rate, round(device["default_samplerate"]), 48000, 44100))
            for tried_channels, tried_rate in product(counts, rates):
                try:
                    self._stream = library.RawOutputStream(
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
                else:
                    return self._stream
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
            if self._stream is None:  # PortAudio lists devices only as it starts
                with suppress(library.PortAudioError):
                    library._terminate()
                library._initialize()
            devices = [device for device in library.query_devices() if device["max_output_channels"]]
        except library.PortAudioError as error:
            raise DeviceError(f"No sound: {error}") from error
        if not devices:
            raise DeviceError(NO_DEVICE)
        return devices


@cache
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
