"""The mixer's settings applied to a sound. With every control at rest nothing is separated, and nothing changes."""

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from engine.arrays import Doubles, Floats, Ints
from engine.audio.audio import Audio
from engine.lazy import lazy_property
from engine.mixer.edits import MixEdits, Strip
from engine.mixer.pan import strip_matrix, through
from engine.mixer.stem import Stem
from engine.mixer.stem_filter import MARKS, MUTED, PLAIN, SOLOED, LineChange, StemFilter
from engine.mixer.strips import is_soloing, strip_of

HANDOVER_S = 0.02  # in which a pitch change passes from one group's settings to another's


@dataclass(frozen=True)
class Balance:
    source: Audio  # the recording with its room changed
    changes: tuple[LineChange, ...]  # what the notes' edits add to it, each through the strip of its line
    stem_filter: StemFilter
    stems: tuple[Stem, ...]  # the filter's, and then any that a line adds
    mix: MixEdits
    speakers: tuple[str, ...] = ()

    def mixed(self) -> Audio:
        """Return the sum of the strips, before the master's fader."""
        return self._sound(self._matrices)

    def without_silenced(self) -> Audio:
        """Return the sound less what is muted or faded right out, and with no other control applied."""
        is_heard = np.abs(self._matrices).max(axis=(1, 2), keepdims=True) > 0
        if is_heard[PLAIN :: len(MARKS)].all() and self.mix.notes.is_neutral:
            return with_changes(self.source, self.changes)
        return self._sound(is_heard * np.eye(self.source.channels, dtype=np.float32))

    def sounds(self) -> list[Audio]:
        """Return each stem's sound with its controls at rest. They add up to the source and the changes."""
        unchanged = np.broadcast_to(np.eye(self.source.channels, dtype=np.float32), self._matrices.shape)
        return [self._sound(matrices) for matrices in self._by_stem(unchanged)]

    def strips(self, start: int, stop: int) -> Floats:
        """Return (stems, frames, channels): what each strip gives to the mix, in a span inside the sound."""
        return self._read(self._by_stem(self._matrices), start, stop)

    @lazy_property
    def _matrices(self) -> Floats:
        """(groups, from, to). A mute wins over a solo."""
        channels, soloing = self.source.channels, is_soloing(self.mix, self.stems)
        matrices = np.zeros((len(self.stems), len(MARKS), channels, channels), np.float32)
        for own, stem in zip(matrices, self.stems, strict=True):
            strip = strip_of(self.mix, stem)
            if not strip.mute:
                own[slice(None) if strip.solo or not soloing else SOLOED] = strip_matrix(strip, channels, self.speakers)
                own[MUTED] = 0
        return matrices.reshape(-1, channels, channels)

    def _by_stem(self, matrices: Floats) -> Floats:
        is_own = np.eye(len(self.stems), dtype=np.float32).repeat(len(MARKS), axis=1)
        return is_own[:, :, None, None] * matrices

    def _sound(self, matrices: Floats) -> Audio:
        recipe = (
            "balance",
            self.stem_filter.key,
            matrices,
            [(own.audio.key, own.stem, own.part) for own in self.changes],
        )
        return self.source.derived(lambda start, stop: self._read(matrices[None], start, stop)[0], *recipe)

    def _read(self, matrices: Floats, start: int, stop: int) -> Floats:
        separated = matrices[:, : len(MARKS) * sum(not stem.is_added for stem in self.stems)]
        are_alike = self.mix.notes.is_neutral and (separated[:, PLAIN :: len(MARKS)] == separated[:, :1]).all()
        if len(separated[0]) < len(matrices[0]) and are_alike:  # only added stems differ, so nothing is separated
            blends = np.stack([through(self.source.read(start, stop), own[0]) for own in separated])
        else:
            blends = self.stem_filter.blend(self.source, separated, start, stop)
        for number, line in enumerate(self.changes):
            if not (change := line.audio.read(start, stop)).any():
                continue
            for group, share in self._shares(*self._line_groups[number], start, stop).items():
                for blend, own in zip(blends, matrices, strict=True):
                    blend += through(change * share[:, None], own[group])
        return blends

    @lazy_property
    def _line_groups(self) -> list[tuple[Doubles, Ints]]:
        added = {stem.id: number * len(MARKS) for number, stem in enumerate(self.stems) if stem.is_added}
        return [
            (np.zeros(0), np.array([added[own.stem]])) if own.stem in added else self.stem_filter.groups_of(own)
            for own in self.changes
        ]

    def _shares(self, passes_s: Doubles, groups: Ints, start: int, stop: int) -> dict[int, Floats]:
        time_s = np.arange(start, stop) / self.source.rate
        first, last = np.searchsorted(passes_s, time_s[[0, -1]] + [-HANDOVER_S, HANDOVER_S])
        edges_s = np.concatenate([[-np.inf], passes_s, [np.inf]])
        shares: dict[int, Floats] = {}
        for index in range(first, last + 1):
            entered, left = (((time_s - edge_s) / HANDOVER_S + 0.5).clip(0, 1) for edge_s in edges_s[index : index + 2])
            group = int(groups[index])
            shares[group] = shares.get(group, 0) + (entered - left).astype(np.float32)
        return dict(sorted(shares.items()))


def with_changes(source: Audio, changes: tuple[LineChange, ...]) -> Audio:
    return reduce(Audio.plus, (change.audio for change in changes), source)


def through_strip(audio: Audio, strip: Strip, speakers: tuple[str, ...] = ()) -> Audio:
    """Return a whole sound with a strip's gain, pan and mute."""
    matrix = strip_matrix(strip, audio.channels, speakers) * np.float32(not strip.mute)
    if np.array_equal(matrix, np.eye(audio.channels)):
        return audio
    return audio.derived(partial(_read_through, audio, matrix), "strip", matrix)


def _read_through(audio: Audio, matrix: Floats, start: int, stop: int) -> Floats:
    return through(audio.read(start, stop), matrix)
