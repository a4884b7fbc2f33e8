"""Our editor, a sinusoidal model: the voice's harmonics are taken out of the mix, and put back at another pitch."""

import numpy as np

from engine.arrays import Floats
from engine.values import fingerprint
from engine.voice.editing.curves import Controls
from engine.voice.editing.harmony_singers import followed, harmony_pieces, without
from engine.voice.editing.heterodyne import synthesise
from engine.voice.editing.mask_network import shipped_network
from engine.voice.editing.phase import meeting_turns, moved_track
from engine.voice.editing.pieces import FADE_S, Material, Piece, surroundings, track_of
from engine.voice.editing.spectral_envelope import on_envelope
from engine.voice.editing.voice_estimate import VoiceEstimate, take_voice

MOVES_TAILS = True
VACATED_HZ = 20.0  # a harmonic that moves less than this still covers its old place


def prepare(material: Material, piece: Piece) -> None:
    """Do the listening for a piece, which does not depend on the edit."""
    for singer, own in [(material, piece), *_singers(material, piece)]:
        _voice(singer, own)


def render(material: Material, piece: Piece, controls: Controls) -> Floats:
    """Return the new voice less the old one, over the piece's samples."""
    shared, rate = followed(controls), material.source.rate
    lead, *others = [(material, piece)] if shared.is_neutral else _singers(material, piece)
    change = _moved(*lead, controls)
    for singer, own in others:
        frames = slice(*(frame - piece.frames[0] for frame in own.frames))
        part = _moved(singer, own, Controls(*(values[frames] for values in vars(shared).values())))
        # At an edge that it shares with the lead's piece, that piece's fade serves.
        start, stop = own.samples(rate)
        time_s = np.arange(start, stop) / rate
        inside_s = np.minimum(
            time_s - own.start_s if own.start_s > piece.start_s else np.inf,
            own.end_s - time_s if own.end_s < piece.end_s else np.full(len(time_s), np.inf),
        )
        change[start - piece.samples(rate)[0] :][: len(part)] += part * (inside_s / FADE_S + 0.5).clip(0, 1)[:, None]
    return change


def _singers(material: Material, piece: Piece) -> list[tuple[Material, Piece]]:
    """The lead's piece, and then those of the harmony singers in it, each with what the singers before it have left."""
    harmonies = harmony_pieces(material, piece) if material.with_harmonies else []
    if harmonies and material.stem:  # it holds all the singers, so they must still be parted
        material = Material(material.stem, material.stem, None, material.contour, material.memo)
    singers, pieces = [(material, piece)], [piece]
    for contour, own_pieces in harmonies:
        material = without(material, {each: _voice(material, each)[1] for each in pieces}, contour)
        pieces = own_pieces
        singers += [(material, each) for each in pieces]
    return singers


def _voice(material: Material, piece: Piece) -> tuple[VoiceEstimate, Floats]:
    """Return the voice in a piece, and the samples that take it out. Neither depends on the edit."""

    def listen() -> tuple[VoiceEstimate, Floats]:
        voice, rate = take_voice(material, *piece.frames, shipped_network()), material.source.rate
        return voice, synthesise(voice.taken, voice.track, rate, *piece.samples(rate))

    key = fingerprint("edited voice", surroundings(material, piece), piece.start_s, piece.end_s)
    return material.memo.recall(key, listen)


def _moved(material: Material, piece: Piece, controls: Controls) -> Floats:
    voice, old = _voice(material, piece)
    track, rate = voice.track, material.source.rate
    fine = track.f0_hz / track_of(material.contour, *piece.frames).f0_hz
    moved = moved_track(track, 2 ** (controls.cents / 1200) / fine**controls.steadying, piece)

    # A harmonic that stays is put back just as it was taken, so that a small edit makes a small change.
    moves_hz = np.outer(np.abs(moved.f0_hz - track.f0_hz), np.arange(1, voice.taken.shape[2] + 1))
    vacated = (moves_hz / VACATED_HZ).clip(max=1).astype(np.float32)[:, None]
    amplitudes = voice.taken + vacated * (voice.whole - voice.taken)

    stretch = moved.f0_hz / track.f0_hz / 2 ** (controls.formant_cents / 1200)
    count = min(moved.count_below(rate / 2), int((amplitudes.shape[2] + 1) / stretch.min()) + 1)
    harmonics = on_envelope(amplitudes, stretch, count)
    gain = (10 ** (controls.gain_db / 20)).astype(np.float32)
    harmonics *= (meeting_turns(track, moved, piece, count) * gain[:, None])[:, None]
    return synthesise(harmonics, moved, rate, *piece.samples(rate)) - old
