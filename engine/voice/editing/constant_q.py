"""The editor of Ikemiya, Yoshii and Itoyama (2015): the voice is masked and slid on a constant-Q spectrogram."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import fft

from engine.arrays import Complexes, Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.dsp.cqt import ConstantQ
from engine.dsp.rpca import low_rank_part
from engine.values import fingerprint
from engine.voice.editing.curves import Controls
from engine.voice.editing.f0_track import FRAME_S, F0Track
from engine.voice.editing.phase import meeting_turns, moved_track
from engine.voice.editing.pieces import Material, Piece, surroundings, track_of
from engine.voice.editing.spectral_envelope import TINY, levels_at
from engine.voice.separation.harmonics import harmonic_mask, nearest_harmonics

MOVES_TAILS = False
PER_OCTAVE, LOWEST_HZ, HIGHEST_HZ, WIDENING_HZ = 48, 60.0, 20000.0, 60.0
MASK_WIDTH_HZ = 80.0
RPCA_CONTEXT_S, RPCA_STEP_S = 2.0, 0.03
SPARSITY = 0.85  # the paper's 1 is for a whole song; in a few seconds a held note would pass for backing
MARGIN_S = 0.08  # the slowest band's response has died away by then
ITERATIONS = 4


@dataclass(frozen=True)
class _Stretch:
    """A piece with some time on either side, and the transform of that."""

    start: int
    transform: ConstantQ
    time_s: Doubles

    @staticmethod
    def around(piece: Piece, margin_s: float, rate: int) -> "_Stretch":
        start = round((piece.start_s - margin_s) * rate)
        length = fft.next_fast_len(round((piece.end_s + margin_s) * rate) - start, real=True)
        transform = ConstantQ(
            length, rate, lowest_hz=LOWEST_HZ, highest_hz=HIGHEST_HZ, per_octave=PER_OCTAVE, widening_hz=WIDENING_HZ
        )
        return _Stretch(start, transform, (start + np.arange(transform.frames) * length / transform.frames) / rate)

    def of(self, audio: Audio) -> Complexes:
        return self.transform.forward(audio.read(self.start, self.start + self.transform.length))

    def along(self, track: F0Track, values: Doubles) -> Doubles:
        return np.interp(self.time_s, track.time_s, values)


def prepare(material: Material, piece: Piece) -> Floats:
    """Return the voice in a piece and its margins."""

    def separate() -> Floats:
        stretch = _Stretch.around(piece, MARGIN_S, material.source.rate)
        if material.stem is None:
            return stretch.transform.inverse(stretch.of(material.source) * _mask(material, piece, stretch)[:, None])
        voice = stretch.of(material.stem)
        if material.source.key != material.recording.key:
            voice += stretch.of(material.source.minus(material.recording)) * _mask(material, piece, stretch)[:, None]
        return stretch.transform.inverse(voice)

    key = fingerprint("cqt voice", surroundings(material, piece), piece.start_s, piece.end_s)
    return material.memo.recall(key, separate)


def render(material: Material, piece: Piece, controls: Controls) -> Floats:
    """Return the new voice less the old one, over the piece's samples."""
    stretch, track = _Stretch.around(piece, MARGIN_S, material.source.rate), track_of(material.contour, *piece.frames)
    moved = moved_track(track, 2 ** (controls.cents / 1200), piece)
    old, ratio = stretch.transform.forward(prepare(material, piece)), stretch.along(track, moved.f0_hz / track.f0_hz)
    numbers = nearest_harmonics(stretch.transform.centres_hz, stretch.along(track, track.f0_hz))[0].astype(np.intp)

    gains = _envelope_gains(old, numbers, ratio / 2 ** (stretch.along(track, controls.formant_cents) / 1200))
    gains *= 10 ** (stretch.along(track, controls.gain_db)[:, None] / 20)
    # Reconstruction starts from the phase that each harmonic would have gained at the new pitch.
    frames = np.rint(stretch.time_s / FRAME_S - track.first).astype(int).clip(0, len(track.f0_hz) - 1)
    gained = np.outer(moved.cycles_at(stretch.time_s) - track.cycles_at(stretch.time_s), np.arange(gains.shape[1]) + 1)
    factors = gains * np.exp(2j * np.pi * gained) * meeting_turns(track, moved, piece, gains.shape[1])[frames]
    new = old * np.take_along_axis(factors.astype(np.complex64), numbers - 1, 1)[:, None]

    change = stretch.transform.reconstruct(_slid(new, PER_OCTAVE * np.log2(ratio)), ITERATIONS)
    change -= stretch.transform.inverse(old)
    start, stop = piece.samples(material.source.rate)
    return change[start - stretch.start : stop - stretch.start]


def taken_share(material: Material, pieces: list[Piece], time_s: Doubles) -> float:
    """Return how much of the sound on the voice's harmonics, at these rising times, the masks give to the voice.

    Only that is moved. RPCA gives a steady note to the backing, and so its share is near 0.
    """
    taken = total = 0.0
    for piece in pieces[bisect_left(pieces, time_s[0], key=lambda piece: piece.end_s) :]:
        if piece.start_s > time_s[-1]:
            break
        key = fingerprint("cqt shares", surroundings(material, piece), piece.start_s, piece.end_s)
        frame_s, *powers = material.memo.recall(key, partial(_harmonic_powers, material, piece))
        inside_s = time_s[(time_s >= piece.start_s) & (time_s < piece.end_s)]
        own, whole = (float(np.interp(inside_s, frame_s, power).sum()) for power in powers)
        taken, total = taken + own, total + whole
    return taken / total if total else 0.0


def _harmonic_powers(material: Material, piece: Piece) -> Doubles:
    """Three rows: each frame's time, the power on the harmonics that is in the voice, and all that is on them."""
    stretch = _Stretch.around(piece, MARGIN_S, material.source.rate)
    heard = stretch.of(material.source) * _harmonic_mask(material, piece, stretch)[:, None]
    shared = (stretch.transform.forward(prepare(material, piece)) * heard.conj()).real
    return np.stack([stretch.time_s, shared.sum(axis=(1, 2)), (np.abs(heard) ** 2).sum(axis=(1, 2))])


def _mask(material: Material, piece: Piece, stretch: _Stretch) -> Flags:
    """(frames, bands): the paper's Eq 5, with both masks taken on the constant-Q magnitude."""
    wide = _Stretch.around(piece, RPCA_CONTEXT_S, material.recording.rate)
    heard = np.flatnonzero((wide.time_s >= 0) & (wide.time_s <= material.recording.seconds))
    seen = heard[:: round(RPCA_STEP_S / (wide.time_s[1] - wide.time_s[0]))]
    low = low_rank_part(np.abs(wide.of(material.recording)[seen]).mean(axis=1), sparsity=SPARSITY)
    low = _rows_at(low, np.interp(stretch.time_s, wide.time_s[seen], np.arange(len(seen))))
    is_sparse = np.abs(np.abs(stretch.of(material.recording)).mean(axis=1) - low) > np.abs(low)
    return is_sparse & _harmonic_mask(material, piece, stretch)


def _harmonic_mask(material: Material, piece: Piece, stretch: _Stretch) -> Flags:
    track = track_of(material.contour, *piece.frames)
    return harmonic_mask(stretch.transform.centres_hz, stretch.along(track, track.f0_hz), MASK_WIDTH_HZ / 2)


def _rows_at(rows: Floats, places: Doubles) -> Floats:
    below = places.astype(int)
    return rows[below] + (places - below)[:, None] * (rows[np.minimum(below + 1, len(rows) - 1)] - rows[below])


def _envelope_gains(voice: Complexes, numbers: np.ndarray, stretch: Doubles) -> Floats:
    """(frames, harmonics): envelope(k stretch) / envelope(k), scaled to keep the frame's power.

    The envelope is straight lines through the harmonics' log peaks. It bridges those that the masks took away.
    """
    peaks = np.zeros((len(voice), numbers.max()), np.float32)
    np.maximum.at(peaks, (np.arange(len(voice))[:, None], numbers - 1), np.abs(voice).mean(axis=1))
    padded = np.pad(peaks, ((0, 0), (1, 1)), "edge")
    envelope = np.maximum(peaks, np.minimum(padded[:, :-2], padded[:, 2:]) / 2) + 1e-2 * peaks.max(axis=1)[:, None]
    gains = levels_at(envelope, np.outer(stretch, np.arange(peaks.shape[1]) + 1)) / (envelope + TINY)
    return gains * (np.linalg.norm(peaks, axis=1) / (np.linalg.norm(peaks * gains, axis=1) + TINY))[:, None]


def _slid(coefficients: Complexes, bands: Doubles) -> Complexes:
    """Each frame moved up by its number of bands, with straight lines between them."""
    count = coefficients.shape[2]
    padded, whole = np.pad(coefficients, ((0, 0), (0, 0), (1, 1))), np.floor(bands).astype(int)[:, None, None]
    near, far = (np.take_along_axis(padded, (np.arange(count) - whole + step).clip(0, count + 1), 2) for step in (1, 0))
    return near + (bands[:, None, None] - whole).astype(np.float32) * (far - near)
