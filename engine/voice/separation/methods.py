"""The ways to part the voice from the backing. All but `auto` are those of Ikemiya, Yoshii and Itoyama (2015)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    title: str
    mask: str  # a function of `masks`
    pitch_method: str  # what finds its contour, unless the user has one


METHODS: dict[str, Method] = {
    "auto": Method("Automatic (best)", "soft_mask", "auto"),
    "rpca": Method("RPCA mask", "rpca_mask", "auto"),
    "rpca-harmonic": Method("RPCA and harmonic masks", "rpca_harmonic_mask", "rpca-shs"),
}
