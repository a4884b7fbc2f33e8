"""The real way to the speakers, through the sound process, PortAudio and ALSA, with a clock in place of the card.

ALSA's file plugin writes 44.1 kHz stereo to a pipe, which `card_clock.py` reads.
"""

import os
import sys
import tempfile
from pathlib import Path

from studio.playback.device import SoundCard
from studio.playback.portaudio import LATENCY_S
from studio.playback.ring import BLOCK, SAMPLE_BYTES

BLOCK_S, BLOCK_BYTES = BLOCK / 44100, BLOCK * 2 * SAMPLE_BYTES


class ClockedCard(SoundCard):
    def __init__(self) -> None:
        super().__init__()
        self._folder = tempfile.TemporaryDirectory()
        self._log, alsa = Path(self._folder.name, "log"), Path(self._folder.name, "alsa.conf")
        self._log.touch()
        clock = f"{sys.executable} -I -S {Path(__file__).with_name('card_clock.py')} {self._log}"
        clock += f" {BLOCK_BYTES} {BLOCK_S} {LATENCY_S - BLOCK_S}"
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
