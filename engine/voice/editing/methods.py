"""The ways to move the voice. `cqt` is the editor of Ikemiya, Yoshii and Itoyama (2015)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    title: str
    module: str  # of this package, with `prepare` and `render`; it is loaded on use
    pitch_method: str  # what finds its contour, unless the user has one
    moves_tails: bool = False  # the reverb that rings on after a note


METHODS: dict[str, Method] = {
    "auto": Method("Automatic (best)", "harmonic", "auto", moves_tails=True),
    "cqt": Method("Constant-Q shift", "constant_q", "rpca-shs"),
}
