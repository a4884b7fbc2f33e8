"""The ways to align a score. Each is a function of (audio, score, memo, progress) that returns an `Alignment`."""

from engine.methods import Method

METHODS = {
    "auto": Method("Automatic", "engine.alignment.auto:align_auto"),
    "lha-hmm": Method(
        "Harmonic model that learns timbre and volume (LHA-HMM)", "engine.alignment.paper.lha_hmm:align_adaptive"
    ),
    "lha-hmm-fixed": Method(
        "Harmonic model with fixed timbre and volume", "engine.alignment.paper.lha_hmm:align_fixed"
    ),
    "lha-hmm-ml": Method("Harmonic model by maximum likelihood", "engine.alignment.paper.lha_hmm:align_most_likely"),
    "chroma-dtw": Method(
        "Time warping of pitch classes (chroma DTW)", "engine.alignment.paper.chroma_dtw:align_chroma"
    ),
}
