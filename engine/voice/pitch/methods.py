"""The ways to find the voice's pitch. All but `auto` are those of Ikemiya, Yoshii and Itoyama (2015).

Each is a function of (excerpt, its start in seconds, the score's notes or None) that returns a `Contour`.
"""

from engine.methods import Method

METHODS = {
    "auto": Method("Automatic (best)", "engine.voice.pitch.analysis:track_with_network"),
    "rpca-shs": Method("Subharmonic summation after RPCA", "engine.voice.pitch.saliences:RPCA_SHS"),
    "rpca-prefest": Method("PreFEst after RPCA", "engine.voice.pitch.saliences:RPCA_PREFEST"),
    "rpca-melodia": Method("MELODIA after RPCA", "engine.voice.pitch.saliences:RPCA_MELODIA"),
    "shs": Method("Subharmonic summation", "engine.voice.pitch.saliences:SHS"),
    "prefest": Method("PreFEst", "engine.voice.pitch.saliences:PREFEST"),
    "melodia": Method("MELODIA", "engine.voice.pitch.saliences:MELODIA"),
}
