"""Table 2 of Yasuraoka and others (2011), at k = 3 and K = 80: the log-spectral distance from the dry source.

Its Gaussian window and its hop last as long as in the paper, at a quarter of the rate.
"""

import subprocess
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.papers.scenes import Scene, Transform, log_spectral_db
from benchmarks.quality.corpus import Array, Corpus, CorpusError
from benchmarks.quality.figures import Result
from engine.room.methods import METHODS

RATE, PLAYED_RATE, STFT = 11025, 44100, Transform(256, 64, ("gaussian", 256 / 6))
LAGS, SECONDS, ROOM_S = 78, 10, 1.25
ROUNDS = {"idiv-nmf": 12, "idiv-hgmm": 4, "is-hgmm-i": 4, "is-hgmm": 4, "is-nmf": 4}


def measure(corpus: Corpus, soundfont: Path) -> Iterator[tuple[str, Result]]:
    """Every third score is played, in turn through the two responses whose length is nearest the paper's."""
    rooms = sorted((corpus.folder / "reverb" / "rooms").glob("*.flac"))
    rooms.sort(key=lambda room: abs(soundfile.info(room).duration - ROOM_S))
    for score, room in zip(sorted(corpus.folder.glob("alignment/*/score.mid"))[::3], cycle(rooms[:2])):
        if corpus.only not in (name := f"{score.parent.name} {room.stem}"):
            continue
        scene = Scene.of(_played(score, soundfont), room, RATE)
        true_power = STFT.power(scene.dry)
        for row, sound in _outputs(scene):
            yield row, Result(name, {"lsd_db": log_spectral_db(true_power, STFT.power(sound))})


def _outputs(scene: Scene) -> Iterator[tuple[str, Array]]:
    spectra = STFT.spectra(scene.wet)[:, None]
    yield "input", scene.wet
    for name, rounds in ROUNDS.items():
        method = METHODS[name].load()
        rows = {0: "the start"} if name == "idiv-nmf" else {}
        rows |= {2 * rounds: f"{name}, {rounds} rounds", 2 * method.rounds: name}
        fits = replace(method, lags=LAGS, rounds=rounds).fit(
            spectra, np.ones(len(spectra), bool), STFT.frequencies_hz(RATE)
        )
        yield from (
            (rows[step], STFT.sound(fit.residual, len(scene.wet))) for step, fit in enumerate(fits) if step in rows
        )


def _played(score: Path, soundfont: Path) -> Array:
    if not soundfont.is_file():
        raise CorpusError(f"{soundfont} is missing.")
    flags = f"-niq -R 0 -C 0 -r {PLAYED_RATE} -T raw -O float -E little -F -".split()
    with subprocess.Popen(["fluidsynth", *flags, soundfont, score], stdout=subprocess.PIPE) as player:
        assert player.stdout
        samples = np.frombuffer(player.stdout.read(8 * SECONDS * PLAYED_RATE), "<f4")
        player.kill()
    if not samples.size or np.abs(samples).max() < 1e-5:
        raise CorpusError(f"FluidSynth made no sound of {score} with {soundfont}.")
    return soxr.resample(samples.reshape(-1, 2).mean(axis=1, dtype=float), PLAYED_RATE, RATE)
