"""What the subcommands that work on the voice share."""

import argparse
import threading
from pathlib import Path

import numpy as np

from engine.audio.audio import Audio
from engine.audio.recording import Recording
from engine.progress import Progress, share
from studio.commands.console import say_all


def read_song(path: Path, progress: Progress) -> Recording:
    """Read a recording while another thread loads the analysis, which takes about as long as a song does to decode."""
    from engine.audio.reader import read_recording

    loader = threading.Thread(target=_load_analysis)

    def watch(fraction: float) -> None:
        if fraction > 0 and loader.ident is None:  # not sooner, or a refusal of the header would wait for it
            loader.start()
        progress(fraction)

    recording = read_recording(path, watch)
    if loader.ident is not None:
        loader.join()
    return recording


def _load_analysis() -> None:
    from engine.voice.pitch.analysis import find_melody

    find_melody(Audio.of(np.zeros((1600, 1), np.float32), 16000))


def add_stem_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stem",
        type=Path,
        metavar="FILE",
        help="the voice alone, to use once it is lined up with IN in time and level",
    )


def load_stem(path: Path | None, mix: Audio, progress: Progress) -> Audio | None:
    """Return the stem that `--stem` names, lined up with the mix."""
    if path is None:
        return None
    from engine.audio.reader import read_recording
    from engine.voice.stem import fit_stem, lined_up

    stem = read_recording(path, share(progress, 0, 0.4))
    say_all(stem.notices)
    return lined_up(mix, stem.audio, fit_stem(mix, stem, share(progress, 0.4, 1)))
