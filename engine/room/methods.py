"""The ways of finding reverb, by name."""

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.room.finder import Finder


@dataclass(frozen=True)
class Method:
    title: str
    module: str
    name: str
    adjustable: bool = False  # whether it heeds the tail, the smoothing and how dry the recording reads
    block_s: int = 5  # of the layer: longer wastes less on each block's past, and shorter answers sooner

    def load(self) -> "Finder":
        return getattr(importlib.import_module(f"engine.room.{self.module}"), self.name)


METHODS = {
    "auto": Method("Automatic", "auto", "AUTO", adjustable=True, block_s=10),
    "idiv-hgmm": Method("I-divergence, harmonic model", "papers.yasuraoka", "IDIV_HGMM"),
    "idiv-nmf": Method("I-divergence, NMF model", "papers.yasuraoka", "IDIV_NMF"),
    "is-hgmm": Method("Itakura-Saito, harmonic model", "papers.yasuraoka", "IS_HGMM"),
    "is-nmf": Method("Itakura-Saito, NMF model", "papers.yasuraoka", "IS_NMF"),
    "is-hgmm-i": Method("Itakura-Saito, harmonic model by I-divergence", "papers.yasuraoka", "IS_HGMM_I"),
    "bayes-infinite": Method("Bayesian, infinite reverb", "papers.maezawa", "INFINITE"),
    "bayes-finite": Method("Bayesian, finite reverb", "papers.maezawa", "FINITE"),
    "lebart": Method("Spectral subtraction (Lebart)", "papers.lebart", "LEBART"),
    "kameoka": Method("Sparse deconvolution (Kameoka)", "papers.kameoka", "KAMEOKA"),
}
