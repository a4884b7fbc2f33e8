"""The process that holds the sound card. Its callback shares Python's lock with no work of the editor's.

It answers each line of JSON with another, until its input ends. The samples come through the ring's memory.
"""

import json
import mmap
import os
import signal
import sys
from typing import Any

from studio.playback.portaudio import DeviceError, PortAudio
from studio.playback.ring import BLOCK, MEMORY_BYTES, Ring


class Server:
    def __init__(self, memory: mmap.mmap) -> None:
        self._memory, self._portaudio = memory, PortAudio()
        self._ring = Ring(44100, 1, memory)

    def names(self) -> list[str]:
        return self._portaudio.names()

    def open(self, name: str, rate: int, channels: int) -> tuple[int, int, float]:
        """Return the stream's rate, channels and latency."""
        stream = self._portaudio.open(name, rate, channels, BLOCK, self._fill, self._note_end)
        self._ring = Ring(round(stream.samplerate), stream.channels, self._memory)
        return self._ring.rate, self._ring.channels, stream.latency

    def start(self) -> None:
        self._portaudio.start()

    def close(self) -> None:
        self._portaudio.close()

    def _fill(self, out: Any, frames: int, times: object, status: Any) -> None:
        self._ring.copy_out(out, status.output_underflow)

    def _note_end(self) -> None:
        self._ring.has_stopped = True


def _serve(handle: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C in a terminal is for the editor, whose end is ours
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # so that nothing that a driver prints is taken for an answer
    if sys.platform == "win32":
        server = Server(mmap.mmap(-1, MEMORY_BYTES, handle))
    else:
        server = Server(mmap.mmap(int(handle), MEMORY_BYTES))
    for line in sys.stdin.buffer:
        name, *arguments = json.loads(line)
        try:
            answer = {"result": getattr(server, name)(*arguments)}
        except DeviceError as error:
            answer = {"error": str(error)}
        except Exception as error:
            answer = {"error": f"No sound: PortAudio failed ({type(error).__name__}: {error})."}
        answers.write(json.dumps(answer).encode() + b"\n")


if __name__ == "__main__":
    try:
        _serve(sys.argv[1])
    finally:
        os._exit(0)  # PortAudio's own ending would wait for a device that hangs
