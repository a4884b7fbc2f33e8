"""The ways to find the voice's pitch. All but `auto` are those of Ikemiya, Yoshii and Itoyama (2015)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    title: str
    salience: str | None = None  # a key of `saliences.SALIENCES`
    uses_rpca: bool = False


METHODS: dict[str, Method] = {
    "auto": Method("Automatic (best)"),
    "rpca-shs": Method("Subharmonic summation after RPCA", "shs", uses_rpca=True),
    "rpca-prefest": Method("PreFEst after RPCA", "prefest", uses_rpca=True),
    "rpca-melodia": Method("MELODIA after RPCA", "melodia", uses_rpca=True),
    "shs": Method("Subharmonic summation", "shs"),
    "prefest": Method("PreFEst", "prefest"),
    "melodia": Method("MELODIA", "melodia"),
}
