"""The sound card, as the editor sees it. Everything else works without one, and outlives a driver's crash."""

import json
import mmap
import os
import secrets
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from studio.playback.portaudio import DeviceError
from studio.playback.ring import MEMORY_BYTES, Ring

PATIENCE_S = 30  # a wireless device can take many seconds to wake
CLOSING_PATIENCE_S = 3
CRASHED = "No sound: the sound driver has crashed or hung. Your work is unchanged; press Play to try again."


@dataclass(frozen=True)
class Stream:
    ring: Ring
    latency_s: float
    start: Callable[[], object]
    check: Callable[[], object]  # raises `DeviceError` if the driver has crashed


class SoundCard:
    """Devices are known by name, since their numbers change when one is plugged in. "" is the system's default."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: _SoundProcess | None = None

    def wake(self) -> None:
        """Start the sound process. No job may be the first to, since on Linux it would hand down its low priority."""
        with suppress(DeviceError):  # whoever needs it is told
            self._running()

    def names(self) -> list[str]:
        return self._running().ask("names")

    @contextmanager
    def stream(self, name: str, rate: int, channels: int) -> Iterator[Stream]:
        """Yield a stream that is not started yet, at this rate and channel count if the device takes them."""
        process = self._running()
        rate, channels, latency_s = process.ask("open", name, rate, channels)
        try:
            yield Stream(Ring(rate, channels, process.memory), latency_s, partial(process.ask, "start"), process.check)
        finally:
            with suppress(DeviceError):
                process.ask("close", patience_s=CLOSING_PATIENCE_S)

    def close(self) -> None:
        with self._lock:
            if self._process:
                self._process.stop()

    def _running(self) -> "_SoundProcess":
        with self._lock:
            if self._process is None or self._process.child.poll() is not None:
                if self._process:
                    self._process.stop()
                try:
                    self._process = _SoundProcess()
                except OSError as error:
                    raise DeviceError(f"No sound: its process cannot be started ({error}).") from error
            return self._process


class _SoundProcess:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        if sys.platform == "win32":
            name = f"secco-{secrets.token_hex(8)}"
            self.memory = mmap.mmap(-1, MEMORY_BYTES, name)
            self.child = _start(name, creationflags=subprocess.CREATE_NO_WINDOW)
        else:
            # A page of a file on Linux can be held up while it is written to the disk.
            is_linux = hasattr(os, "memfd_create")
            with os.fdopen(os.memfd_create("secco"), "r+b") if is_linux else tempfile.TemporaryFile() as file:
                file.truncate(MEMORY_BYTES)
                self.memory = mmap.mmap(file.fileno(), MEMORY_BYTES)
                self.child = _start(str(file.fileno()), pass_fds=[file.fileno()])

    def ask(self, *words: object, patience_s: float = PATIENCE_S) -> Any:
        child = self.child
        assert child.stdin and child.stdout
        with self._lock:
            watchdog = threading.Timer(patience_s, child.kill)
            watchdog.daemon = True
            watchdog.start()
            try:
                child.stdin.write(json.dumps(words).encode() + b"\n")
                child.stdin.flush()
                answer = json.loads(child.stdout.readline())
            except (OSError, ValueError) as error:
                self.stop()
                raise DeviceError(CRASHED) from error
            finally:
                watchdog.cancel()
        if "error" in answer:
            raise DeviceError(answer["error"])
        return answer["result"]

    def check(self) -> None:
        if self.child.poll() is not None:
            raise DeviceError(CRASHED)

    def stop(self) -> None:
        with suppress(OSError, ValueError), self.child:
            self.child.kill()


def _start(handle: str, **options: Any) -> "subprocess.Popen[bytes]":
    command, pipe = [sys.executable, "-m", "studio.playback.sound_process", handle], subprocess.PIPE
    root = Path(__file__).parents[2]
    return subprocess.Popen(command, cwd=root, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, **options)
