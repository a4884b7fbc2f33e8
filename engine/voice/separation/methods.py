"""The ways to part the voice from the backing. All but `auto` are those of Ikemiya, Yoshii and Itoyama (2015)."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from engine.arrays import Floats


@dataclass(frozen=True)
class Method:
    title: str
    module: str  # of this package, loaded on use
    function: str  # gives the voice's share, from 0 to 1, of each cell of a `Scene`'s own frames
    pitch_method: str  # what finds its contour, unless the user has one

    def load(self) -> Callable[[Any], Floats]:
        return getattr(import_module(f"{__package__}.{self.module}"), self.function)


METHODS: dict[str, Method] = {
    "auto": Method("Automatic (best)", "learned", "learned_mask", "auto"),
    "rpca": Method("RPCA mask", "paper", "rpca_mask", "auto"),
    "rpca-harmonic": Method("RPCA and harmonic masks", "paper", "rpca_harmonic_mask", "rpca-shs"),
}
