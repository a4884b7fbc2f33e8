"""Measure the score's separator on random pieces, which cover more ensembles and rooms than recorded stems do.

python -m tools.measure_parts SOUNDFONT... [--seeds FIRST LAST]
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from engine.audio.audio import Audio
from engine.memo import Memo
from engine.parts.separator import PartSeparator
from tools.parts_pieces import RATE, make_piece


def main() -> None:
    parser = argparse.ArgumentParser(description="Print each ensemble's mean stem SDR, and that of equal shares.")
    parser.add_argument("soundfonts", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, nargs=2, default=(100, 129), help="those below 20 set the constants")
    options = parser.parse_args()
    found = defaultdict(list)
    for seed in range(options.seeds[0], options.seeds[1] + 1):
        piece = make_piece(seed, options.soundfonts)
        audio = Audio.of(piece.stems.sum(axis=0), RATE)
        stems = PartSeparator(audio, piece.notes, piece.parts, Memo()).split(audio, 0, audio.frames)
        errors = np.array([stems - piece.stems, audio.samples() / len(stems) - piece.stems])
        ratios = (piece.stems**2).sum(axis=(1, 2)) / (errors**2).sum(axis=(2, 3))
        found[", ".join(part.name for part in piece.parts)].append(10 * np.log10(ratios).mean(axis=1))
    for ensemble, figures_db in found.items():
        print(*(f"{figure:5.1f}" for figure in np.mean(figures_db, axis=0)), f" {len(figures_db)} of {ensemble}")


if __name__ == "__main__":
    main()
