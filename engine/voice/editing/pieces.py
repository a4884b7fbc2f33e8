"""Cutting what is edited into pieces that are rendered each on its own."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise

import numpy as np

from engine.arrays import Doubles, Flags, Floats, runs
from engine.audio.audio import Audio
from engine.dsp.pitch import to_hz
from engine.memo import Memo
from engine.values import fingerprint
from engine.voice.editing.curves import contour_at, is_sung
from engine.voice.editing.f0_track import FRAME_S, HIGHEST_HZ, LOWEST_HZ, F0Track
from engine.voice.melody import STEP_S, Contour

MARGIN_FRAMES = 3  # of the contour, round the singing and round an edit
FADE_S = 0.01
CONTEXT_S = 8.0  # no method listens further than this from a piece
PIECE_CYCLES = 400  # rounding this many to a whole number detunes by 2 cents at most
SHORTEST_PIECE_S, LONGEST_PIECE_S = 1.5, 3.0  # a run is cut into pieces of up to twice this


@dataclass(frozen=True)
class Material:
    """What every piece is rendered from."""

    recording: Audio
    source: Audio  # the recording, with its room changed
    stem: Audio | None  # the voice alone, lined up with the recording
    contour: Contour
    memo: Memo
    estimate: Audio | None = field(default=None, kw_only=True)  # a separator's voice stem, where there is no true one
    with_harmonies: bool = False  # whether singers who sing along move too


class Edge(StrEnum):
    FREE = "free"  # the voice starts or stops here, so the phase is of no account
    TIED = "tied"  # the voice goes on unedited, and must be met in phase
    JOINED = "joined"  # the edit goes on in another piece; both have added whole cycles by now


@dataclass(frozen=True)
class Piece:
    start_s: float
    end_s: float
    before: Edge
    after: Edge

    @property
    def frames(self) -> tuple[int, int]:
        """(first, last): the fine frames on which it is rendered."""
        return math.floor((self.start_s - FADE_S) / FRAME_S), math.ceil((self.end_s + FADE_S) / FRAME_S) + 1

    def samples(self, rate: int) -> tuple[int, int]:
        """Return the span in which it sounds, its fades included."""
        return round((self.start_s - FADE_S / 2) * rate), round((self.end_s + FADE_S / 2) * rate)

    def faded(self, samples: Floats, rate: int) -> Floats:
        """Return its samples faded in and out. Two joined pieces' fades sum to 1."""
        time_s = np.arange(*self.samples(rate)) / rate
        inside_s = np.minimum(time_s - self.start_s, self.end_s - time_s)
        return samples * (0.5 + 0.5 * np.sin(np.pi * (inside_s / FADE_S).clip(-0.5, 0.5))).astype(np.float32)[:, None]


def cut_into_pieces(contour: Contour, edited: Flags) -> list[Piece]:
    """Return, in order, the pieces of the singing that these frames of the contour touch."""
    sung, pieces = _widened(is_sung(contour)), []
    for first, last in runs(sung & _widened(edited)):
        if last - first < 2 or not edited[first:last].any():
            continue
        piece_s = np.clip(PIECE_CYCLES / contour.f0_hz[first:last].mean(), SHORTEST_PIECE_S, LONGEST_PIECE_S)
        count = max(1, int((last - first) * STEP_S / piece_s))
        times_s = np.linspace(first, last - 1, count + 1).round() * STEP_S
        edges = [
            Edge.TIED if first > 0 and sung[first - 1] else Edge.FREE,
            *[Edge.JOINED] * (count - 1),
            Edge.TIED if last < len(sung) and sung[last] else Edge.FREE,
        ]
        pieces += [
            Piece(*times, *ends) for times, ends in zip(pairwise(times_s.tolist()), pairwise(edges), strict=True)
        ]
    return pieces


def track_of(contour: Contour, first: int, last: int) -> F0Track:
    """Return the contour at these fine frames."""
    return F0Track(first, to_hz(contour_at(contour, np.arange(first, last) * FRAME_S)).clip(LOWEST_HZ, HIGHEST_HZ))


def sung_along(contour: Contour, time_s: Doubles) -> Doubles:
    """Return 1 at those of these rising times where someone sings, and 0 a frame of the contour away from that."""
    first, last = contour.frames_in(time_s[0] - STEP_S, time_s[-1] + 2 * STEP_S)
    return np.interp(time_s, np.arange(first, last) * STEP_S, is_sung(contour, slice(first, last)))


def surroundings(material: Material, piece: Piece) -> str:
    """Return a digest of all that a piece's voice depends on, which a correction far away leaves the same."""
    near = slice(max(int((piece.start_s - CONTEXT_S) / STEP_S), 0), int((piece.end_s + CONTEXT_S) / STEP_S))
    sounds = material.recording.key, material.source.key, material.stem and material.stem.key
    return fingerprint(
        sounds, material.estimate and material.estimate.key, [column[near] for column in material.contour.columns]
    )


def _widened(flags: Flags) -> Flags:
    wide = flags.copy()
    for step in range(1, MARGIN_FRAMES + 1):
        wide[step:] |= flags[:-step]
        wide[:-step] |= flags[step:]
    return wide
