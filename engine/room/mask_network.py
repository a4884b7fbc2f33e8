"""The network that follows linear prediction. `python -m training room` trains it.

For each cell it weighs the corrections to the residual and masks their sum. Its weights are real and shared by the
channels, so it moves no player.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from engine.arrays import Complexes, Floats
from engine.dsp.network import network_beside
from engine.room.band_features import EDGES, cell_features, in_bins
from engine.room.envelopes import TINY, mean_around, power_of
from engine.room.estimates import Estimates
from engine.room.stft_grid import HOP_S

REACH_FRAMES = 62  # how far the network sees, each way
PAIR = 2  # it works on pairs of frames, so a span must start and end on an even frame

# The loss rewards depth that costs held notes their body. These give it back, and were chosen on the corpus.
LENIENT_BELOW_HZ = (1000.0, 2500.0)  # wholly, and not at all: the body lies in the low partials
USUAL_LENIENCY, SOLO_LENIENCY, MONO_LENIENCY = 0.4, 1.7, 2.6  # added to the mask's logit
ENSEMBLE_SHARES = np.array([1, 1.25, 1, 1, 1])  # of each correction: chords gain most from the long window
SOLO_SHARE, MONO_SHARE = 0.2, 0.7  # of all. Two microphones predict one source's reverb almost exactly
SOLO_COHERENCE, COHERENCE_FRAMES = (0.73, 0.82), 101
FLOOR = 0.02  # deeper holes would be heard as specks


@dataclass(frozen=True)
class Verdict:
    logits: Floats  # (frames, bands): of the mask
    weights: Floats  # (corrections, frames, bands)
    odds: Floats  # (frames,): the log odds that the sound is in a room


def judge(estimates: Estimates, traits: Floats) -> Verdict:
    features = cell_features(estimates, traits)
    outputs, odds = network_beside(__file__).run(features[None], traits[None, 2:, None])
    outputs = np.ascontiguousarray(outputs[0].transpose(2, 0, 1))
    return Verdict(outputs[0] + 1, np.tanh(outputs[1:]), odds[0].repeat(PAIR))


def soloness(estimates: Estimates) -> float:
    """Return from 0 to 1 how surely a pair's residual comes from one place, as that of one player does. 0 in mono."""
    if estimates.residual.shape[1] == 1:
        return 0.0
    residual = estimates.residual[..., : estimates.brief.shape[2]]
    left, right, power = residual[:, 0], residual[:, 1], power_of(residual)
    cross, total, own = (
        mean_around(each, COHERENCE_FRAMES) for each in (left * right.conj(), power, np.abs(left) ** 2)
    )
    coherence = np.square(np.abs(cross) / total) + np.square(own / total - 1)
    return float(np.interp(np.average(coherence, weights=np.sqrt(power) + TINY), SOLO_COHERENCE, (0, 1)))


def dry_spectra(
    estimates: Estimates, verdict: Verdict, rows: slice, *, solo: float, depth: float, blur_frames: float
) -> Complexes:
    """Return these frames without their reverb. The mask is raised to the power `depth`, and blurred in time."""

    def for_bins(values: Floats, bins: int) -> Floats:
        if blur_frames:
            values = ndimage.gaussian_filter1d(values, blur_frames, axis=0)
        return in_bins(values[rows], bins)[:, None]

    dry = estimates.residual[rows].copy()
    if dry.shape[1] == 1:
        low, shares = MONO_LENIENCY, np.full(len(verdict.weights), MONO_SHARE)
    else:
        low = USUAL_LENIENCY + solo * (SOLO_LENIENCY - USUAL_LENIENCY)
        shares = ENSEMBLE_SHARES + solo * (SOLO_SHARE - ENSEMBLE_SHARES)
    for share, weights, correction in zip(shares.tolist(), verdict.weights, estimates.corrections, strict=True):
        bins = correction.shape[2]
        dry[..., :bins] += correction[rows] * for_bins(weights[:, :bins] * share, bins)
    leniency = np.interp(EDGES[:-1] / (4 * HOP_S), LENIENT_BELOW_HZ, (low, USUAL_LENIENCY)).astype(np.float32)
    mask = FLOOR + (1 - FLOOR) * special.expit(verdict.logits + leniency)
    dry *= for_bins(mask ** np.float32(depth), dry.shape[2])
    return dry
