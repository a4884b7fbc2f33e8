"""The real way to the speakers, through the sound process, PortAudio and ALSA, with a clock in place of the card.

ALSA's file plugin writes to a pipe. Run as a script, this takes 44.1 kHz stereo from that pipe as a card would.
"""

import fcntl
import os
import sys
import tempfile
import time
from pathlib import Path

from studio.playback.device import SoundCard
from studio.playback.portaudio import LATENCY_S
from studio.playback.ring import BLOCK, SAMPLE_BYTES

BLOCK_S, BLOCK_BYTES = BLOCK / 44100, BLOCK * 2 * SAMPLE_BYTES
PIPE_BYTES = 4096  # the least. The usual size would hide a callback that is 190 ms late


class ClockedCard(SoundCard):
    def __init__(self) -> None:
        super().__init__()
        self._folder = tempfile.TemporaryDirectory()
        self._log, alsa = Path(self._folder.name, "log"), Path(self._folder.name, "alsa.conf")
        self._log.touch()
        clock = f"{sys.executable} -S -m benchmarks.card {self._log}"
        alsa.write_text(f'pcm.!default {{ type file  slave.pcm {{ type null }}  format raw  file "|exec {clock}" }}')
        os.environ["ALSA_CONFIG_PATH"] = str(alsa)

    @property
    def sounded_at(self) -> list[float]:
        """When each stream first held more than silence, by `time.monotonic`."""
        return self._times("sound")

    @property
    def late_blocks(self) -> int:
        """How often a real card would have run dry."""
        return len(self._times("late"))

    def _times(self, event: str) -> list[float]:
        return [float(line.split()[1]) for line in self._log.read_text().splitlines() if line.startswith(event)]


def _take_blocks(log: Path) -> None:
    fcntl.fcntl(0, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
    due, has_sounded = None, False
    with open(0, "rb", buffering=1024) as pipe, log.open("a", buffering=1) as notes:
        while block := pipe.read(BLOCK_BYTES):
            now = time.monotonic()
            if not has_sounded and (has_sounded := any(block)):
                print("sound", now, file=notes)
            if due and now - due > LATENCY_S - BLOCK_S:
                print("late", now, file=notes)
                due = now
            due = (due or now) + BLOCK_S
            time.sleep(max(due - time.monotonic(), 0))


if __name__ == "__main__":
    _take_blocks(Path(sys.argv[1]))
