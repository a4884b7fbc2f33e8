"""The ways to move the voice. `cqt` is the editor of Ikemiya, Yoshii and Itoyama (2015).

Each is a module with `prepare`, `render` and `MOVES_TAILS`, which says whether a note's reverb is moved with it.
"""

from engine.methods import Method

METHODS = {
    "auto": Method("Automatic (best)", "engine.voice.editing.harmonic"),
    "cqt": Method("Constant-Q shift", "engine.voice.editing.constant_q", pitch_method="rpca-shs"),
    "harmonies": Method("Automatic, and harmony singers follow", "engine.voice.editing.harmonic"),
}
