"""The ways to align a score, by the names that the command line and the project file use."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass

from engine.alignment.alignment import Alignment
from engine.audio.audio import Audio
from engine.errors import check_method
from engine.memo import Memo
from engine.progress import Progress
from engine.score.score import Score

Aligner = Callable[[Audio, Score, Memo, Progress], Alignment]


@dataclass(frozen=True)
class Method:
    title: str
    module: str
    function: str

    def load(self) -> Aligner:
        return getattr(importlib.import_module(f"engine.alignment.{self.module}"), self.function)


METHODS = {
    "auto": Method("Automatic", "auto", "align_auto"),
    "lha-hmm": Method("Harmonic model that learns timbre and volume (LHA-HMM)", "paper.lha_hmm", "align_adaptive"),
    "lha-hmm-fixed": Method("Harmonic model with fixed timbre and volume", "paper.lha_hmm", "align_fixed"),
    "lha-hmm-ml": Method("Harmonic model by maximum likelihood", "paper.lha_hmm", "align_most_likely"),
    "chroma-dtw": Method("Time warping of pitch classes (chroma DTW)", "paper.chroma_dtw", "align_chroma"),
}


def find_method(name: str) -> Method:
    check_method("alignment", name, METHODS)
    return METHODS[name]
