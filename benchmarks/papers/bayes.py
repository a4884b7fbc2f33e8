"""Table III of Maezawa and others (2014): the Itakura-Saito distance from the dry source, at 16 kHz."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

import secco
from benchmarks.papers import printed_bayes
from benchmarks.papers.scenes import Scene, Transform, itakura_saito, read_mono
from benchmarks.quality.corpus import Array, Corpus
from benchmarks.quality.figures import Result
from benchmarks.quality.ratios import level_db
from engine.room.papers.iterating import last_of

RATE, STFT = 16000, Transform(1024, 256, "barthann")
METHODS = "bayes-infinite", "bayes-finite", "kameoka", "lebart"


def measure(corpus: Corpus) -> Iterator[tuple[str, Result]]:
    """Each speaker is heard in one room. The paper's music is Bach10, whose quartet is heard in every second room."""
    dry, rooms = corpus.folder / "reverb" / "dry", sorted((corpus.folder / "reverb" / "rooms").glob("*.flac"))
    cases = list(zip(sorted(dry.glob("speech-*.flac")), cycle(rooms)))
    cases += [(source, room) for source in dry.glob("music-quartet.flac") for room in rooms[::2]]
    for source, room in cases:
        if corpus.only not in (name := f"{source.stem} {room.stem}"):
            continue
        scene = Scene.of(read_mono(source, RATE), room, RATE)
        true_power, kind = STFT.power(scene.dry), source.stem.partition("-")[0]
        for row, sound, more in _outputs(scene):
            yield row, Result(name, {f"{kind}_isd": itakura_saito(true_power, STFT.power(sound)), **more})


def _outputs(scene: Scene) -> Iterator[tuple[str, Array, dict[str, float]]]:
    spectra = STFT.spectra(scene.wet)
    counts, noise = (printed_bayes.MEAN_COUNT * _at_unit_mean(sound) for sound in (scene.wet, scene.noise))

    def heard(state: printed_bayes.Posterior) -> Array:
        return STFT.sound(spectra * np.sqrt(state.mask(counts)).astype(np.float32), len(scene.wet))

    states = printed_bayes.infer(counts)
    first, last = next(states), last_of(states)
    own = heard(last)
    other = heard(last_of(printed_bayes.infer(counts, last_of(printed_bayes.infer(noise)).tallies)))
    yield "input", scene.wet, {}
    yield "as printed", own, {"beta": float(last.room[0].mean.mean())}
    yield "as printed, room from noise", other, {"change_db": level_db(other - own, own)}
    yield "as printed, no iteration", heard(first), {}
    for method in METHODS:
        yield method, secco.dereverb(secco.Sound(scene.wet, RATE), method=method).read()[:, 0].astype(float), {}


def _at_unit_mean(sound: Array) -> Array:
    power = STFT.power(sound).astype(float)
    return power / power.mean() + 1e-12
