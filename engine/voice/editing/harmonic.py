"""Our editor, a sinusoidal model: the voice's harmonics are taken out of the mix, and put back at another pitch."""

import numpy as np

from engine.arrays import Floats
from engine.values import fingerprint
from engine.voice.editing.curves import Controls
from engine.voice.editing.heterodyne import synthesise
from engine.voice.editing.mask_network import shipped_network
from engine.voice.editing.phase import meeting_turns, moved_track
from engine.voice.editing.pieces import Material, Piece, surroundings, track_of
from engine.voice.editing.spectral_envelope import on_envelope
from engine.voice.editing.voice_estimate import VoiceEstimate, take_voice

MOVES_TAILS = True
VACATED_HZ = 20.0  # a harmonic that moves less than this still covers its old place


def prepare(material: Material, piece: Piece) -> tuple[VoiceEstimate, Floats]:
    """Return the voice in a piece, and the samples that take it out. Neither depends on the edit."""

    def listen() -> tuple[VoiceEstimate, Floats]:
        voice, rate = take_voice(material, *piece.frames, shipped_network()), material.source.rate
        return voice, synthesise(voice.taken, voice.track, rate, *piece.samples(rate))

    key = fingerprint("edited voice", surroundings(material, piece), piece.start_s, piece.end_s)
    return material.memo.recall(key, listen)


def render(material: Material, piece: Piece, controls: Controls) -> Floats:
    """Return the new voice less the old one, over the piece's samples."""
    voice, old = prepare(material, piece)
    track, rate = voice.track, material.source.rate
    fine = track.f0_hz / track_of(material.contour, *piece.frames).f0_hz
    moved = moved_track(track, 2 ** (controls.cents / 1200) / fine**controls.steadying, piece)

    # A harmonic that stays is put back just as it was taken, so that a small edit makes a small change.
    moves_hz = np.outer(np.abs(moved.f0_hz - track.f0_hz), np.arange(1, voice.taken.shape[2] + 1))
    vacated = (moves_hz / VACATED_HZ).clip(max=1).astype(np.float32)[:, None]
    amplitudes = voice.taken + vacated * (voice.whole - voice.taken)

    count = moved.count_below(rate / 2)
    harmonics = on_envelope(amplitudes, moved.f0_hz / track.f0_hz / 2 ** (controls.formant_cents / 1200), count)
    gain = (10 ** (controls.gain_db / 20)).astype(np.float32)
    harmonics *= (meeting_turns(track, moved, piece, count) * gain[:, None])[:, None]
    return synthesise(harmonics, moved, rate, *piece.samples(rate)) - old
