"""The ways of moving the voice, by the names that `--method` takes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    title: str
    module: str  # it has `render`, and is loaded on use


METHODS = {
    "auto": Method("Best (harmonic by harmonic)", "engine.voice.editing.harmonic"),
    "cqt": Method("Constant-Q shift (Ikemiya and others, 2015)", "engine.voice.editing.constant_q"),
}
