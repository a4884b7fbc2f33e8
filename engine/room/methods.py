"""The ways of finding reverb. Each is a `ReverbEstimator`."""

from engine.methods import Method

METHODS = {
    "auto": Method("Automatic", "engine.room.auto:AUTO"),
    "idiv-hgmm": Method("I-divergence, harmonic model", "engine.room.papers.yasuraoka:IDIV_HGMM"),
    "idiv-nmf": Method("I-divergence, NMF model", "engine.room.papers.yasuraoka:IDIV_NMF"),
    "is-hgmm": Method("Itakura-Saito, harmonic model", "engine.room.papers.yasuraoka:IS_HGMM"),
    "is-nmf": Method("Itakura-Saito, NMF model", "engine.room.papers.yasuraoka:IS_NMF"),
    "is-hgmm-i": Method("Itakura-Saito, harmonic model by I-divergence", "engine.room.papers.yasuraoka:IS_HGMM_I"),
    "bayes-infinite": Method("Bayesian, infinite reverb", "engine.room.papers.maezawa:INFINITE"),
    "bayes-finite": Method("Bayesian, finite reverb", "engine.room.papers.maezawa:FINITE"),
    "lebart": Method("Spectral subtraction (Lebart)", "engine.room.papers.lebart:LEBART"),
    "kameoka": Method("Sparse deconvolution (Kameoka)", "engine.room.papers.kameoka:KAMEOKA"),
}
