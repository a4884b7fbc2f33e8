"""Whether the dereverberation methods learn: each against its own start, and against a room learned from noise.

They run at the product's settings, on the mono cases at 8 kHz.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.papers.scenes import Scene, Transform, log_spectral_db, read_mono
from benchmarks.quality.corpus import Array, Corpus
from benchmarks.quality.figures import Result
from benchmarks.quality.ratios import si_sdr_db
from engine.arrays import Complexes, Floats
from engine.progress import Progress
from engine.room.linear_prediction import predict
from engine.room.papers.iterating import last_of
from engine.room.papers.maezawa import INFINITE, lag_weights
from engine.room.papers.yasuraoka import IDIV_NMF, Yasuraoka

RATE, STFT = 8000, Transform(640, 160)


@dataclass
class TrueSource:
    """A source model that knows the answer, and so shows what the filter's update can do."""

    magnitude: Floats
    updates_each_round: int = 0

    def fit(self, observed: Floats, updates: int, progress: Progress) -> Floats:
        return self.magnitude


def measure(corpus: Corpus) -> Iterator[tuple[str, Result]]:
    folder = corpus.folder / "reverb"
    for case in corpus.cases("reverb", "dry", "room", "channels"):
        if case["channels"] != "1" or corpus.only not in (name := f"{case['dry']} {case['room']}"):
            continue
        dry = read_mono(folder / "dry" / f"{case['dry']}.flac", RATE)
        scene = Scene.of(dry, folder / "rooms" / f"{case['room']}.flac", RATE)
        kind, true_power = case["dry"].partition("-")[0], STFT.power(scene.early)
        before_db = si_sdr_db(scene.wet, scene.early), log_spectral_db(true_power, STFT.power(scene.wet))
        for row, spectra in (*_bayesian(scene), *_i_divergence(scene)):
            sound = STFT.sound(spectra, len(scene.wet))
            gains = {
                f"{kind}_sdr_db": si_sdr_db(sound, scene.early) - before_db[0],
                f"{kind}_lsd_db": before_db[1] - log_spectral_db(true_power, STFT.power(sound)),
            }
            yield row, Result(name, gains)


def _bayesian(scene: Scene) -> Iterator[tuple[str, Complexes]]:
    spectra, power = STFT.spectra(scene.wet), STFT.power(scene.wet)
    first, *_, last = INFINITE.infer(power, usable := np.ones(len(power), bool))
    from_noise = last_of(INFINITE.infer(STFT.power(scene.noise), usable))
    for row, sticks in (("", last), (", its start", first), (", room from noise", from_noise)):
        yield f"bayes-infinite{row}", spectra * np.sqrt(INFINITE.mask(power, lag_weights(sticks)))


def _i_divergence(scene: Scene) -> Iterator[tuple[str, Complexes]]:
    spectra = STFT.spectra(scene.wet)[:, None]

    def dried(method: Yasuraoka, teacher: Array) -> list[Complexes]:
        """The recording through the filter of each round, from the start's."""
        fits = method.fit(STFT.spectra(teacher)[:, None], np.ones(len(spectra), bool), STFT.frequencies_hz(RATE))
        return [(spectra - predict(spectra, fit.filters))[:, 0] for fit in list(fits)[::2]]

    rounds = dried(replace(IDIV_NMF, rounds=16), scene.wet)
    truth = TrueSource(np.sqrt(STFT.power(scene.early) / STFT.power(scene.wet).mean()) + 1e-3)
    yield "idiv-nmf", rounds[IDIV_NMF.rounds]
    yield "idiv-nmf, its start", rounds[0]
    yield "idiv-nmf, room from noise", dried(IDIV_NMF, scene.noise)[-1]
    yield "idiv-nmf, 16 rounds", rounds[-1]
    yield "idiv-nmf, true source", dried(replace(IDIV_NMF, source_model=lambda *_: truth), scene.wet)[-1]
