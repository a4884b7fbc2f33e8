"""Other people's tools, each run with the words of the subcommand that it stands beside."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

PEERS = {
    "nara": "dereverb",
    "melodia": "pitch",
    "swift": "pitch",
    "spleeter": "separate",
    "repet": "separate",
    "psola": "edit",
    "synctoolbox_dtw": "align",
    "librosa_dtw": "align",
    "rubberband": "stretch",
}
SPEED, SEMITONES = 0.8, -2


@dataclass(frozen=True)
class Peers:
    scripts: Path  # holds NAME.py for each peer but Rubber Band, which is a program
    python: Path
    sync_python: Path
    spleeter: Path | None

    def lack_of(self, peer: str) -> str:
        """Return why this peer cannot be run, or nothing."""
        if peer == "rubberband":
            return "" if shutil.which(peer) else "it is not installed"
        return "it needs --spleeter" if peer == "spleeter" and self.spleeter is None else ""

    def command(self, peer: str, words: Sequence[object]) -> list[object]:
        if peer == "rubberband":
            _, source, _, output, _, speed, _, semitones = words
            return rubber_band(source, output, speed, semitones)
        python = self.sync_python if peer == "synctoolbox_dtw" else self.python
        return [python, self.scripts / f"{peer}.py", *["--folder", self.spleeter] * (peer == "spleeter"), *words]


def rubber_band(source: object, output: object, speed: object, semitones: object) -> list[object]:
    """With its finer engine, R3."""
    return ["rubberband", "-3", "--quiet", "--tempo", speed, "--pitch", semitones, source, output]
