"""Our editor: the voice's harmonics are taken out of the mix, and put back at another pitch."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.values import fingerprint
from engine.voice.editing.curves import Controls
from engine.voice.editing.envelope import on_envelope
from engine.voice.editing.estimate import take_voice
from engine.voice.editing.partials import synthesise
from engine.voice.editing.phase import meeting_turns, moved_track
from engine.voice.editing.pieces import Piece, Song, surroundings, track_over
from engine.voice.editing.track import Track


def prepare(song: Song, piece: Piece) -> tuple[Track, Complexes, Floats]:
    """Return the voice's exact pitch, its harmonics and its samples. None of them depends on the edit."""

    def listen() -> tuple[Track, Complexes, Floats]:
        track, amplitudes = take_voice(song, track_over(song.contour, piece))
        rate = song.source.rate
        return track, amplitudes, synthesise(amplitudes, track, rate, *piece.samples(rate))

    return song.memo.recall(fingerprint("edited voice", surroundings(song, piece), piece.start_s, piece.end_s), listen)


def render(song: Song, piece: Piece, controls: Controls) -> Floats:
    """Return the new voice less the old one, over the piece's samples."""
    track, amplitudes, old = prepare(song, piece)
    rate = song.source.rate
    fine = track.f0_hz / track_over(song.contour, piece).f0_hz
    moved = moved_track(track, 2 ** (controls.cents / 1200) / fine**controls.steadying, piece)
    count = moved.count_below(rate / 2)
    harmonics = on_envelope(amplitudes, moved.f0_hz / track.f0_hz / 2 ** (controls.formant_cents / 1200), count)
    gain = (10 ** (controls.gain_db / 20)).astype(np.float32)
    harmonics *= (meeting_turns(track, moved, piece, count) * gain[:, None])[:, None]
    return synthesise(harmonics, moved, rate, *piece.samples(rate)) - old
