"""Aligning a score with recordings whose onsets are labelled."""

from collections.abc import Iterator

import numpy as np

import secco
from benchmarks.quality.corpus import Array, Corpus, read_numbers
from benchmarks.quality.figures import Result

SAME_ONSET_S = 0.015
FINE_MS, COARSE_MS = (50, 100), (500, 1000)


def measure(corpus: Corpus, method: str = "auto") -> Iterator[Result]:
    for case in corpus.cases("alignment", "name", "audio", "sound", "labels"):
        if corpus.only not in case["name"]:
            continue
        folder = corpus.folder / "alignment" / case["name"]
        labels = read_numbers(folder / "onsets.csv", "score_s", "audio_s")
        errors_ms = 1000 * errors_s(secco.align(folder / case["audio"], folder / "score.mid", method=method), labels)
        is_precise = case["labels"] != "model"
        tolerances_ms = FINE_MS + COARSE_MS if is_precise else COARSE_MS
        figures = {f"within_{ms}": 100 * float(np.mean(errors_ms <= ms)) for ms in tolerances_ms}
        if is_precise and case["sound"] == "real":
            figures["real_100"] = figures["within_100"]
        yield Result(case["name"], figures)


def errors_s(found: secco.Alignment, labels: Array) -> Array:
    """Pair each onset's labelled and found playings, nearest first. One that is left over is infinitely wrong."""
    errors = []
    for score_s in np.unique(labels[:, 0]):
        found_s = found.audio_s[np.abs(found.score_s - score_s) <= SAME_ONSET_S]
        gaps = np.abs(np.subtract.outer(labels[labels[:, 0] == score_s, 1], found_s))
        errors += [np.inf] * (max(gaps.shape) - min(gaps.shape))
        for _ in range(min(gaps.shape)):
            label, row = np.unravel_index(gaps.argmin(), gaps.shape)
            errors.append(gaps[label, row])
            gaps[label, :] = gaps[:, row] = np.inf
    return np.array(errors)
