"""The real way to the speakers, through the sound process, PortAudio and ALSA, with a clock in place of the card.

ALSA's file plugin writes 44.1 kHz stereo to a pipe, which `card_clock.py` reads.
"""

import fcntl
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from studio.playback.device import SoundCard

PIPE_BYTES = 4096  # the least. The usual size would hide a callback that is 190 ms late


class ClockedCard(SoundCard):
    def __init__(self) -> None:
        super().__init__()
        self._folder = tempfile.TemporaryDirectory()
        self._log, pipe, alsa = (Path(self._folder.name, name) for name in ("log", "pipe", "alsa.conf"))
        self._log.touch()
        os.mkfifo(pipe)
        fcntl.fcntl(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), fcntl.F_SETPIPE_SZ, PIPE_BYTES)  # kept while it is open
        alsa.write_text(f'pcm.!default {{ type file  slave.pcm {{ type null }}  format raw  file "{pipe}" }}')
        os.environ["ALSA_CONFIG_PATH"] = str(alsa)
        command = [sys.executable, "-m", "benchmarks.card_clock", self._folder.name]
        self._clock = subprocess.Popen(command, cwd=Path(__file__).parents[1], stdin=subprocess.PIPE)

    @property
    def sounded_at(self) -> list[float]:
        """When each stream gave its first block, by `time.monotonic`."""
        return self._times("start")

    @property
    def late_blocks(self) -> int:
        """How often a real card would have run dry."""
        return len(self._times("late"))

    def close(self) -> None:
        super().close()
        self._clock.kill()

    def _times(self, event: str) -> list[float]:
        return [float(line.split()[1]) for line in self._log.read_text().splitlines() if line.startswith(event)]
