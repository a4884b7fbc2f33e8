"""The fine pass: each onset's posterior time round a rough guess, and so how sure it is."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.alignment.coarse_path import FIT_PER_S
from engine.alignment.features import FRAME_S, Features
from engine.alignment.onset_chain import onset_posteriors
from engine.alignment.onset_features import OnsetFeatures
from engine.alignment.onset_network import CONTEXT, onset_log_odds
from engine.alignment.smoothing import running_median, smoothed
from engine.alignment.templates import Templates
from engine.arrays import Doubles, Ints, spans
from engine.parallel import in_parallel
from engine.progress import Progress

REACH = 100  # frames that an onset may lie from its guess
ROUNDS = ((REACH, 0.25), (40, 0.15), (40, 0.1))  # frames that it may move, and the spread of log length
ROUGH_TEMPO_ONSETS, TEMPO_ONSETS, MEDIAN_ONSETS = 6, 2, 3  # how far each way the local tempo looks
FERMATA_STRETCH, FERMATA_SPREAD, ARPEGGIO_SPREAD = 1.5, 0.6, 0.3
NETWORK_WEIGHT, FIT_WEIGHT = 0.7, 0.5 * FIT_PER_S * FRAME_S
CHUNK_ONSETS, CHUNK_S, OVERLAP_ONSETS, GROUP_ONSETS = 300, 50.0, 10, 8
# Confidence comes from the chance of lying near the answer if the sound is trusted half as much.
WARY_WEIGHT, NEAR_FRAMES = 0.5, 5
DOUBTFUL_CHANCE = 0.989  # becomes a confidence of 0.5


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
    lowest, highest = ((times_s / FRAME_S).round()[:, None] for times_s in (guess.earliest_s, guess.latest_s))
    at = guess.audio_s.clip(guess.earliest_s, guess.latest_s) / FRAME_S
    frames = at.round().astype(np.int64)[:, None] + np.arange(-REACH, REACH + 1)
    evidence = _evidence(features, templates, guess.paced_s, frames)
    evidence[(frames < lowest) | (frames > highest)] = -np.inf
    is_paused, is_spread = templates.free_gaps(guess.paced_s)
    lengths_s = np.diff(guess.paced_s) * np.where(is_paused, FERMATA_STRETCH, 1)
    for number, (reach, usual_spread) in enumerate(ROUNDS):
        expected = (_expected_lengths if number else _rough_lengths)(lengths_s, at)
        spread = np.select([is_paused, is_spread], [FERMATA_SPREAD, ARPEGGIO_SPREAD], usual_spread)
        at = np.maximum.accumulate(_medians(*_posteriors(evidence, frames, at, expected, reach, spread)))
    posteriors, windows = _posteriors(WARY_WEIGHT * evidence, frames, at, expected, reach, spread)
    chance = (posteriors * (abs(windows - at[:, None]) <= NEAR_FRAMES)).sum(axis=1).clip(0, 1)
    confidence = chance ** (np.log(0.5) / np.log(DOUBTFUL_CHANCE))
    return np.array([(at * FRAME_S).clip(guess.earliest_s, guess.latest_s), confidence])


def _evidence(features: Features, templates: Templates, paced_s: Doubles, frames: Ints) -> Doubles:
    """Return the log odds of each point at each of its frames."""
    first = frames.min() - CONTEXT
    cues = OnsetFeatures(features.read(first, frames.max() + CONTEXT + 1), templates, paced_s)
    # The frames between two points score a difference of running sums, so each point can carry its own two terms.
    before = np.cumsum(cues.fit_changes, axis=1, dtype=float)
    evidence = -FIT_WEIGHT * np.take_along_axis(before, frames - first - 1, axis=1)
    for start, stop in spans(len(frames) - 1, GROUP_ONSETS):
        group = slice(start, stop)
        windows = frames[group, :1] - first + np.arange(-CONTEXT, frames.shape[1] + CONTEXT)
        evidence[group] += NETWORK_WEIGHT * onset_log_odds(cues.at(group, windows), cues.traits[group])
    return evidence


def _posteriors(
    evidence: Doubles, frames: Ints, at: Doubles, expected: Doubles, reach: int, spread: Doubles
) -> tuple[Doubles, Ints]:
    """Return each point's posterior over the frames within reach of where it is, and those frames."""
    starts = (at.round().astype(np.int64) - frames[:, 0] - reach).clip(0, frames.shape[1] - 2 * reach - 1)
    columns = starts[:, None] + np.arange(2 * reach + 1)
    windows = frames[:, :1] + columns
    return onset_posteriors(np.take_along_axis(evidence, columns, axis=1), windows[:, 0], expected, spread), windows


def _rough_lengths(gaps_s: Doubles, at: Doubles) -> Doubles:
    """Return the frames to expect between points whose times are too coarse to give any one length a tempo."""
    return gaps_s * smoothed(_gaps(at), ROUGH_TEMPO_ONSETS) / smoothed(gaps_s, ROUGH_TEMPO_ONSETS)


def _expected_lengths(gaps_s: Doubles, at: Doubles) -> Doubles:
    """Return the frames to expect between points. The median keeps a pause out of the tempo round it."""
    log_frames_per_s = running_median(np.log(_gaps(at) / gaps_s), MEDIAN_ONSETS)
    return gaps_s * np.exp(smoothed(log_frames_per_s, TEMPO_ONSETS))


def _gaps(at: Doubles) -> Doubles:
    return np.maximum(np.diff(at), 0.5)


def _medians(posteriors: Doubles, windows: Ints) -> Doubles:
    totals, rows = np.cumsum(posteriors, axis=1), np.arange(len(windows))
    middle = (totals < 0.5).sum(axis=1)
    return windows[rows, middle] + 0.5 - (totals[rows, middle] - 0.5) / posteriors[rows, middle]
