"""Table 1 of Maezawa and others (2011), and the dereverberation before alignment of their 2014 paper's Fig 7."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import soxr
from scipy import stats

import secco
from benchmarks.quality.alignment import errors_s
from benchmarks.quality.corpus import Array, Corpus, read_numbers, read_sound
from benchmarks.quality.figures import Result
from engine.alignment.paper import lha_hmm
from engine.alignment.paper.lha_hmm import RATE, STFT, Model
from engine.audio.audio import Audio
from engine.progress import silent
from engine.score.reader import read_score
from engine.score.score import Score

FRONT_END = "bayes-infinite"


@dataclass(frozen=True)
class Case:
    name: str
    kind: str
    has_room: bool
    sound: Array  # (samples, 1), at the paper's rate
    score: Score
    labels: Array

    def model(self, sound: Array) -> Model:
        return Model.of(Audio.of(sound.astype(np.float32), RATE), self.score, silent)

    def result(self, score_s: Array, audio_s: Array) -> Result:
        found = secco.Alignment(score_s, audio_s, np.ones(len(score_s)))
        within = 100 * float(np.mean(errors_s(found, self.labels) <= 0.1))
        return Result(self.name, {f"{self.kind}_100": within, "all_100": within})

    def by_frames(self, model: Model, frames_in_state: Array) -> Result:
        return self.result(model.points_s, lha_hmm.entry_times_s(frames_in_state))

    def by_rounds(self, model: Model, rounds: tuple[tuple[bool, bool], ...] = lha_hmm.ADAPTIVE_ROUNDS) -> Result:
        *_, (frames_in_state, _) = lha_hmm.variational_rounds(model, rounds, silent)
        return self.by_frames(model, frames_in_state)


def measure(corpus: Corpus) -> Iterator[tuple[str, Result]]:
    """The paper's four conditions, and then the model where our reading of the paper is not the literal one."""
    for case in _cases(corpus):
        model, folder = case.model(case.sound), corpus.folder / "alignment" / case.name
        chroma = secco.align(secco.Sound(case.sound, RATE), folder / "score.mid", method="chroma-dtw")
        yield "chroma-dtw", case.result(chroma.score_s, chroma.audio_s)
        yield "lha-hmm-ml", case.by_frames(model, lha_hmm.most_likely_frames(model))
        yield "lha-hmm-fixed", case.by_rounds(model, lha_hmm.FIXED_ROUNDS)
        yield "lha-hmm", case.by_rounds(model)
        yield "lha-hmm, noise variance 500", case.by_rounds(_with_narrow_noise(model))
        yield "lha-hmm, on power", case.by_rounds(_on_power(model))
        yield "lha-hmm-ml, printed variance", case.by_frames(model, lha_hmm.most_likely_frames(_with_spikes(model)))


def measure_front_end(corpus: Corpus) -> Iterator[tuple[str, Result]]:
    for case in _cases(corpus):
        if case.has_room:
            yield "lha-hmm", case.by_rounds(case.model(case.sound))
            dried = secco.dereverb(secco.Sound(case.sound, RATE), method=FRONT_END).read().astype(float)
            yield f"lha-hmm after {FRONT_END}", case.by_rounds(case.model(dried))


def _cases(corpus: Corpus) -> Iterator[Case]:
    """A case's kind is the first word of its name. A `room` column names any room that was added."""
    for row in corpus.cases("alignment", "name", "audio", "labels"):
        if corpus.only in (name := row["name"]) and row["labels"] != "model":
            folder = corpus.folder / "alignment" / name
            samples, rate = read_sound(folder / row["audio"])
            sound = soxr.resample(samples.mean(axis=1, keepdims=True), rate, RATE)
            labels = read_numbers(folder / "onsets.csv", "score_s", "audio_s")
            yield Case(
                name, name.partition("-")[0], bool(row.get("room")), sound, read_score(folder / "score.mid"), labels
            )


def _with_narrow_noise(model: Model) -> Model:
    """Section 4 gives the noise's Gaussians a variance of 500, which Eq 2 scales by the harmonic's square."""
    numbers, hertz, peaks = lha_hmm.HARMONICS[:, None], STFT.frequencies_hz(RATE), model.peaks.copy()
    peaks[-1] = hertz[1] * stats.norm.pdf(hertz, lha_hmm.NOISE_HZ * numbers, np.sqrt(500) * numbers) + 1e-25
    return replace(model, peaks=peaks)


def _on_power(model: Model) -> Model:
    power = model.counts**2
    return replace(model, counts=power * (lha_hmm.COUNTS_PER_FRAME / power.sum(axis=1, keepdims=True)))


def _with_spikes(model: Model) -> Model:
    """Section 4's variance for maximum likelihood, l / (b nu), is 4e-10: each of a note's partials is a single bin."""
    peaks = model.peaks.copy()
    peaks[:-1] *= peaks[:-1] == peaks[:-1].max(axis=2, keepdims=True)
    peaks[:-1] = peaks[:-1] > 1e-6
    return replace(model, peaks=peaks)
