"""The ways to part the voice from the backing. All but `auto` are those of Ikemiya, Yoshii and Itoyama (2015).

Each makes a `VoiceMask` from the recording, its contour and a memo.
"""

from engine.methods import Method

METHODS = {
    "auto": Method("Automatic (best)", "engine.voice.separation.mask_network:NetworkMask"),
    "rpca": Method("RPCA mask", "engine.voice.separation.paper:rpca"),
    "rpca-harmonic": Method(
        "RPCA and harmonic masks", "engine.voice.separation.paper:rpca_harmonic", pitch_method="rpca-shs"
    ),
}
