"""The catalogue's voices with their pitch, and its backings, in mono. Each is prepared when it is first drawn.

MIR-1K has its own pitch labels. The other voices are model-labelled, by SwiftF0 on the voice alone.
"""

import math
import re
from argparse import ArgumentParser
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TypeVar

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray
from swift_f0 import SwiftF0

from engine.arrays import Doubles, padded_slice
from engine.dsp.pitch import to_hz, to_midi
from engine.values import fingerprint
from engine.voice.melody import STEP_S
from engine.voice.pitch.refinement import refine
from training.catalogue import Catalogue, Clip, Multitrack, kept
from training.run import Run

RATE = 16000
STORED_RATE = 2 * RATE  # so that reading between samples along straight lines does little harm
HOP = round(RATE * STEP_S)
# How often each source is drawn: by its variety more than by its length. They are not tuned.
VOICE_WEIGHTS = {
    "mir-1k": 30,
    "ssvd": 14,
    "gtsinger": 18,
    "makam": 7,
    "ravdess": 8,
    "diffvox": 10,
    "choir": 4,
    "music-delta": 5,
    "mt5": 4,
}
BACKING_WEIGHTS = {"mir-1k": 50, "remixed": 14, "music-delta": 14, "mt5": 10, "bach10": 12}
SPEECH_SHARE = 0.03
MIR_1K_LATE_S = 0.01  # its labels agree best with SwiftF0 when they are read this much later than they say

Item = TypeVar("Item", Clip, Multitrack)


@dataclass(frozen=True)
class Voice:
    samples: NDArray  # float16 at STORED_RATE, with an RMS of 1
    midi_pitch: Doubles  # every STEP_S: 0 where nobody sings, NaN where that is not known


class VoicePool:
    def __init__(
        self, data: Catalogue, cache: Path, *, most_clips: int | None = None, held_out: str | None = None
    ) -> None:
        def allowed(items: Sequence[Item]) -> list[Item]:
            return [item for item in items if not (held_out and re.search(held_out, item.name))]

        self._cache, songs = cache, [song for song in allowed(data.multitracks()) if song.backing]
        self._voices, self._speech = (
            _drawer(_thinned(allowed(clips), most_clips), VOICE_WEIGHTS) for clips in (data.voices(), data.speech())
        )
        self._backings = _drawer(songs, BACKING_WEIGHTS)
        self._songs = _drawer([song for song in songs if song.voices and song.source.has_raw_tracks], BACKING_WEIGHTS)

    def voice(self, random: Generator) -> Voice:
        return self._labelled((self._speech if random.random() < SPEECH_SHARE else self._voices)(random))

    def backing(self, random: Generator) -> NDArray:
        return self._mixed(self._backings(random).backing)

    def song(self, random: Generator) -> tuple[Voice, NDArray]:
        """Return a voice and its own backing."""
        song = self._songs(random)
        return self._labelled(song.voices[random.integers(len(song.voices))]), self._mixed(song.backing)

    def _mixed(self, clips: Sequence[Clip]) -> NDArray:
        def mix() -> NDArray:
            total = np.zeros(0, np.float32)
            for clip in clips:
                track = clip.samples(STORED_RATE).mean(axis=1)
                length = max(len(total), len(track))
                total = padded_slice(total, 0, length) + padded_slice(track, 0, length)
            return (total / (total.std() + 1e-9)).astype(np.float16)

        return kept(self._cache / f"{fingerprint(STORED_RATE, *(clip.name for clip in clips))}.npy", mix)

    def _labelled(self, clip: Clip) -> Voice:
        samples = self._mixed([clip])
        labels = kept(self._cache / f"{fingerprint(clip.name)}.pitch.npy", lambda: _exact_pitch_of(clip, samples))
        return Voice(samples, np.array(labels))


def add_pool_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--clips", type=int, help="use only so many of each source that has to be labelled")
    parser.add_argument("--hold-out", metavar="REGEX", help="leave out the clips and songs whose name holds this")


def pool_of(run: Run) -> VoicePool:
    return VoicePool(run.data, run.work / "clips", most_clips=run.options.clips, held_out=run.options.hold_out)


def _thinned(clips: Sequence[Clip], most: int | None) -> list[Clip]:
    """At most so many of each source that has no labels of its own, evenly spread."""
    chosen = []
    for source, group in groupby(clips, key=lambda clip: clip.source.name):
        own = list(group)
        chosen += own if most is None or source == "mir-1k" else own[:: math.ceil(len(own) / most)]
    return chosen


def _drawer(items: Sequence[Item], weights: Mapping[str, int]) -> Callable[[Generator], Item]:
    """Draws a source by its weight, and then one of its items."""
    sources = [item.source.name for item in items]
    chances = np.array([weights[source] / sources.count(source) for source in sources])
    return lambda random: items[random.choice(len(items), p=chances / chances.sum())]


def _exact_pitch_of(clip: Clip, samples: NDArray) -> Doubles:
    """The labels, made exact enough to tune the voice flat by."""
    rough = _pitch_of(clip, samples)
    sound = soxr.resample(np.asarray(samples, np.float32), STORED_RATE, RATE)[:, None]
    exact = to_midi(refine(partial(padded_slice, sound), to_hz(np.where(rough > 0, rough, 60))).f0_hz)
    return np.where(rough > 0, exact.clip(rough - 0.4, rough + 0.4), rough)


def _pitch_of(clip: Clip, samples: NDArray) -> Doubles:
    time_s = np.arange(len(samples) // (2 * HOP) + 1) * STEP_S
    table = clip.path.parents[1] / "PitchLabel" / f"{clip.path.stem}.pv"
    if table.exists():
        row_s, f0_hz = np.loadtxt(table).T
        row_s += MIR_1K_LATE_S
        sung = np.interp(time_s, row_s, f0_hz > 0) > 0.5
        return sung * np.interp(time_s, row_s[f0_hz > 0], to_midi(f0_hz[f0_hz > 0]))
    heard = SwiftF0(threads=1, spin=False).detect(0.1 * np.asarray(samples, np.float32), STORED_RATE, 60, 1400)
    midi_pitch, sureness, level_db = (
        np.interp(time_s, heard.timestamps, row)
        for row in (to_midi(heard.pitch_hz), heard.confidence, heard.loudness_db)
    )
    is_faint = level_db < -45
    is_rest = (is_faint & (sureness < 0.5)) | (sureness < 0.35)
    return np.where(is_rest, 0, np.where((sureness > 0.55) & ~is_faint, midi_pitch, np.nan))
