"""The ways to part the voice from the backing. All but `auto` are those of Ikemiya, Yoshii and Itoyama (2015).

Each is a function that gives the voice's share, from 0 to 1, of each cell of a `MaskExcerpt`'s own frames.
"""

from engine.methods import Method

METHODS = {
    "auto": Method("Automatic (best)", "engine.voice.separation.mask_network:learned_mask"),
    "rpca": Method("RPCA mask", "engine.voice.separation.paper:rpca_mask"),
    "rpca-harmonic": Method(
        "RPCA and harmonic masks", "engine.voice.separation.paper:rpca_harmonic_mask", pitch_method="rpca-shs"
    ),
}
