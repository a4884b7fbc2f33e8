"""The ways to move the voice. `cqt` is the editor of Ikemiya, Yoshii and Itoyama (2015)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    title: str
    module: str  # of this package, with `prepare` and `render`; it is loaded on use
    pitch_method: str  # what finds its contour, unless the user has one


METHODS: dict[str, Method] = {
    "auto": Method("Automatic (best)", "harmonic", "auto"),
    "cqt": Method("Constant-Q shift", "constant_q", "rpca-shs"),
}
