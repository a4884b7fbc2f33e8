"""The parts of a score in any span of its recording, from masks that are fitted a block at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.memo import Memo
from engine.parts.model import LEAD_S, RING_S, Claims, fit_claims
from engine.score.score import Notes, Part
from engine.values import fingerprint

WINDOW_S = 0.128
TOP_HZ = 12000
BLOCK_FRAMES = 192  # about 6 s
CONTEXT_FRAMES = 128  # heard on each side of a block


def part_separator(audio: Audio, notes: Notes, parts: Sequence[Part], memo: Memo) -> "PartSeparator":
    """Return what splits `audio`, or a sound made from it. `notes` are in its time, at the pitch that is heard."""
    return PartSeparator(audio, notes, tuple(parts), memo)


@dataclass(frozen=True)
class PartSeparator:
    """Each note has its own share of the sound, so any grouping of notes is served by the same fit."""

    audio: Audio
    notes: Notes
    parts: tuple[Part, ...]
    memo: Memo
    _places: dict[int, tuple[str, Ints]] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return fingerprint("parts", self.audio.key, self.notes, self.parts)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(part.name for part in self.parts)

    def split(self, source: Audio, start: int, stop: int) -> Floats:
        count = len(self.parts)
        routes = np.column_stack([np.eye(count), np.full(count, 1 / count)])
        matrices = (routes[:, :, None, None] * np.eye(source.channels)).astype(np.float32)
        return self.blend(source, self.notes.part, matrices, start, stop)

    def blend(self, source: Audio, groups: Ints, matrices: Floats, start: int, stop: int) -> Floats:
        """Return (outputs, frames, channels). An output is the sum of the groups, each through a matrix on channels.

        `groups` has an entry for each note, and `matrices` is (outputs, groups, from, to). The last group is the
        sound that no note explains. The gains are applied to the masks, so a mix of any size is inverted once.
        """
        outputs, count, channels, _ = matrices.shape
        stft = self._stft
        first, last = stft.frames_over(start, stop)
        spectra = stft.analyse(source.read, first, last)
        blends = np.zeros((outputs, stop - start, channels), np.float32)
        for blend, own in zip(blends, matrices, strict=True):
            weights, routes = np.unique(own.reshape(count, -1).T, axis=0, return_inverse=True)
            mixed = np.zeros_like(spectra)
            for index in np.flatnonzero(weights.any(axis=1)):
                mask = self._mask(groups, weights[index], first, last)
                for before, after in np.argwhere(routes.reshape(channels, channels) == index):
                    mixed[:, after] += mask * spectra[:, before]
            if weights.any():
                blend[:] = stft.synthesise(mixed, first, start, stop)
        return blends

    @cached_property
    def _stft(self) -> Stft:
        return Stft.lasting(WINDOW_S, self.audio.rate)

    def _mask(self, groups: Ints, weights: Floats, first: int, last: int) -> Floats:
        begin = self._stft.frames_over(0, 1)[0]  # blocks count from the first frame that touches the sound
        mask = np.empty((last - first, self._stft.bins), np.float32)
        for number in range((first - begin) // BLOCK_FRAMES, (last - 1 - begin) // BLOCK_FRAMES + 1):
            origin = begin + number * BLOCK_FRAMES
            low, high = max(first, origin), min(last, origin + BLOCK_FRAMES)
            claims, chosen = self._claims(number)
            rows = mask[low - first : high - first]
            for row, levels in zip(rows, claims.levels[low - origin : high - origin], strict=True):
                on = np.flatnonzero(levels)
                shapes = claims.shapes[claims.tones[on]]
                share = ((levels[on] * weights[groups[chosen[on]]]) @ shapes + 1e-9 * weights[-1]) / (
                    levels[on] @ shapes + 1e-9
                )
                row[: len(share)] = share
                row[len(share) :] = share[-200:].mean()
        return mask

    def _claims(self, number: int) -> tuple[Claims, Ints]:
        stft, rate = self._stft, self.audio.rate
        begin, end = stft.frames_over(0, self.audio.frames)
        own = begin + number * BLOCK_FRAMES
        width = BLOCK_FRAMES + 2 * CONTEXT_FRAMES
        first = max(begin, min(own - CONTEXT_FRAMES, end - width))
        last = min(first + width, end)
        time_s = np.arange(first, last) * (stft.hop / rate)
        if number not in self._places:
            near = np.flatnonzero((self.notes.start_s - LEAD_S <= time_s[-1]) & (self.notes.end_s + RING_S > time_s[0]))
            self._places[number] = fingerprint("claims", self.audio.key, number, self.notes[near], self.parts), near
        key, chosen = self._places[number]

        def fit() -> Claims:
            hz = stft.frequencies_hz(rate)
            hz = hz[hz <= TOP_HZ]
            magnitude = np.abs(stft.analyse(self.audio.read, first, last)[:, :, : len(hz)]).sum(axis=1)
            kept = slice(own - first, own - first + BLOCK_FRAMES)
            return fit_claims(magnitude, time_s, hz, self.notes[chosen], self.parts, kept)

        return self.memo.recall(key, fit), chosen
