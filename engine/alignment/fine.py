"""The fine pass: the time of each onset, from a rough guess, with how sure it is."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.alignment.chain import onset_posteriors
from engine.alignment.features import FRAME_S, PITCH, RISE, Features
from engine.alignment.route import FIT_PER_S
from engine.alignment.smoothing import running_median, smoothed
from engine.alignment.templates import Templates
from engine.arrays import Doubles, Floats, Ints
from engine.parallel import in_parallel
from engine.progress import Progress

ROUNDS = ((3.0, 0.25), (1.2, 0.18), (1.2, 0.12))  # how far an onset may move in seconds, and the spread of log length
RISE_WEIGHT, RISE_BONUS = 15.0, 10.0
CHUNK_ONSETS, CHUNK_S, OVERLAP_ONSETS = 240, 90.0, 16
SURE_WITHIN_S, SURENESS_POWER = 0.1, 13.5


@dataclass(frozen=True)
class Guess:
    """The points of a passage before the fine pass. The last is where it ends."""

    paced_s: Doubles  # in the time of the templates
    audio_s: Doubles
    earliest_s: Doubles  # where the two limits are equal, the point is held there
    latest_s: Doubles

    def __getitem__(self, chosen: slice) -> "Guess":
        return Guess(self.paced_s[chosen], self.audio_s[chosen], self.earliest_s[chosen], self.latest_s[chosen])


def refine(features: Features, templates: Templates, guess: Guess, progress: Progress) -> tuple[Doubles, Doubles]:
    """Return each point's time in the recording, and its confidence."""

    def chunk(span: tuple[int, int]) -> Doubles:
        first = max(span[0] - OVERLAP_ONSETS, 0)
        found = _refine_chunk(features, templates, guess[first : span[1] + OVERLAP_ONSETS])
        return found[:, span[0] - first : span[1] - first]

    audio_s, confidence = np.hstack(list(in_parallel(chunk, _chunks(guess.audio_s), progress)))
    return np.maximum.accumulate(audio_s), confidence


def _chunks(audio_s: Doubles) -> list[tuple[int, int]]:
    edges = [0]
    while edges[-1] < len(audio_s):
        in_time = int(np.searchsorted(audio_s, audio_s[edges[-1]] + CHUNK_S))
        edges.append(min(edges[-1] + CHUNK_ONSETS, in_time))
    return list(pairwise(edges))


def _refine_chunk(features: Features, templates: Templates, guess: Guess) -> Doubles:
    slack_s = sum(reach_s for reach_s, _ in ROUNDS)
    first = max(int((guess.audio_s[0] - slack_s) / FRAME_S), 0)
    last = max(min(int((guess.audio_s[-1] + slack_s) / FRAME_S), features.frames) + 1, first + 1)
    evidence = _evidence(features.read(first, last), templates, guess.paced_s)
    lowest, highest, at = (
        (times_s / FRAME_S - first).clip(0, last - first - 1)
        for times_s in (guess.earliest_s, guess.latest_s, guess.audio_s)
    )
    lowest, highest = lowest.round()[:, None], highest.round()[:, None]
    for number, (reach_s, spread) in enumerate(ROUNDS):
        reach = round(reach_s / FRAME_S)
        windows = at[:, None].round().clip(lowest, highest).astype(np.int64) + np.arange(-reach, reach + 1)
        logs = np.take_along_axis(evidence, windows.clip(0, last - first - 1), axis=1)
        logs[(windows < lowest) | (windows > highest)] = -np.inf
        expected = _expected_lengths(guess.paced_s, at, is_rough=number == 0)
        posteriors = onset_posteriors(logs, windows[:, 0], expected, spread)
        at = np.maximum.accumulate(_medians(posteriors, windows))
    mass = (posteriors * (abs(windows - at[:, None]) <= SURE_WITHIN_S / FRAME_S)).sum(axis=1)
    return np.array(
        [((at + first) * FRAME_S).clip(guess.earliest_s, guess.latest_s), mass.clip(0, 1) ** SURENESS_POWER]
    )


def _evidence(streams: Floats, templates: Templates, paced_s: Doubles) -> Doubles:
    """Return (points, frames): the log odds of each point at each frame.

    The frames between two onsets score a difference of running sums, so each onset can carry its own two terms.
    """
    sounding = templates.sounding(paced_s[:-1], paced_s[1:])
    change = np.diff(sounding, axis=0, prepend=np.float32(0), append=np.float32(0))
    fits = change @ streams[:, PITCH].T
    evidence = (fits - np.cumsum(fits, axis=1, dtype=float)) * (FIT_PER_S * FRAME_S)
    evidence[:-1] += (RISE_WEIGHT * templates.beginning(paced_s) + RISE_BONUS) @ streams[:, RISE].T
    return evidence


def _expected_lengths(paced_s: Doubles, at: Doubles, *, is_rough: bool) -> Doubles:
    """Return each written length in frames, at the tempo of its neighbours."""
    written, played = np.diff(paced_s), np.maximum(np.diff(at), 0.5)
    if is_rough:
        return written * smoothed(played, 6) / smoothed(written, 6)
    return written * np.exp(smoothed(running_median(np.log(played / written), 3), 2))


def _medians(posteriors: Doubles, windows: Ints) -> Doubles:
    totals, rows = np.cumsum(posteriors, axis=1), np.arange(len(windows))
    middle = (totals < 0.5).sum(axis=1)
    return windows[rows, middle] + 0.5 - (totals[rows, middle] - 0.5) / posteriors[rows, middle]
