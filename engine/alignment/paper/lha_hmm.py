"""A hidden Markov model whose states emit by latent harmonic allocation, fitted by variational Bayes.

Maezawa, Okuno, Ogata and Goto, "Polyphonic audio-to-score alignment based on Bayesian latent harmonic allocation
hidden Markov model", 2011. docs/methods/alignment.md maps its equations to this file.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import digamma, gammaln

from engine.alignment.alignment import Alignment
from engine.alignment.onsets import chord_starts, score_points
from engine.alignment.paper.forward_backward import occupancies
from engine.alignment.paper.global_alignment import check_memory, judged
from engine.arrays import Doubles, Floats, spans
from engine.audio.audio import Audio
from engine.audio.convert import at_rate, in_mono
from engine.dsp.pitch import to_hz
from engine.dsp.stft import Stft
from engine.dsp.viterbi import Moves, viterbi
from engine.errors import SeccoError
from engine.memo import Memo
from engine.parallel import in_parallel
from engine.progress import Progress, share
from engine.score.score import Score

RATE, STFT = 8000, Stft(2048, 400)
FRAME_S = STFT.hop / RATE
COUNTS_PER_FRAME, FLOOR = 100, 1e-3
HARMONICS = np.arange(1, 11)
VARIANCE_HZ2 = 50.0
NOISE_HZ, NOISE_DEVIATION_HZ = 500.0, 500.0  # the paper's variance of 500 would leave gaps between the noise's peaks
UNWRITTEN = 1e-6  # the prior volume of a tone that the score does not have in a state
OVERLAP_S = 0.01  # a note that reaches no further than this into a state is not in it

# What each round learns besides the transitions: (timbre, volume).
FIXED_ROUNDS = ((False, False),) * 3
ADAPTIVE_ROUNDS = ((False, False),) * 2 + ((True, False),) * 3 + ((True, True),) * 3


@dataclass(frozen=True)
class Model:
    points_s: Doubles  # the score time of each state but the first; the first and the last hold noise alone
    counts: Floats  # X, (frames, bins)
    peaks: Floats  # N, (tones, harmonics, bins)
    volume_prior: Doubles  # epsilon, (states, tones)

    @staticmethod
    def of(audio: Audio, score: Score, progress: Progress) -> "Model":
        points_s = score_points(score.notes, firsts := chord_starts(score.notes.start_s))
        sound = at_rate(in_mono(audio), RATE)
        frames, states = STFT.frame_count(sound.frames), len(points_s) + 1
        if frames < states:
            raise SeccoError(f"This method needs {FRAME_S:g} s of the recording for each of the {len(firsts)} onsets.")
        pitched = np.flatnonzero(np.array([not part.is_drums for part in score.parts])[score.notes.part])
        notes = score.notes[pitched]
        tones, owners = np.unique(notes.midi_pitch + 1j * notes.part, return_inverse=True)
        per_bin = 4 * frames + 32 * states + 12 * len(HARMONICS) * len(tones)
        check_memory(8 * frames * states + 56 * states * len(tones) + STFT.bins * per_bin)

        volume_prior = np.full((states, len(tones) + 1), UNWRITTEN)
        volume_prior[:, -1] = 1
        begins = np.searchsorted(firsts, pitched, "right")
        ends = np.maximum(np.searchsorted(points_s, notes.end_s - OVERLAP_S), begins) + 1
        for begin, end, tone in zip(begins.tolist(), ends.tolist(), owners.tolist(), strict=True):
            volume_prior[begin:end, tone] = 1
        return Model(points_s, _counts(sound, frames, progress), _peaks(to_hz(tones.real)), volume_prior)

    def tone_spectra(self, timbre: Doubles) -> Doubles:
        return np.einsum("ij,ijf->if", timbre, self.peaks)

    def emissions(self, spectra: Doubles) -> Floats:
        return self.counts @ np.log(spectra).astype(np.float32).T


def variational_rounds(
    model: Model, rounds: Sequence[tuple[bool, bool]], progress: Progress
) -> Iterator[tuple[Doubles, float]]:
    """Yield, after each round, the expected frames in each state and the lower bound on the evidence (Eq 6)."""
    volume = model.volume_prior
    timbre, transitions = np.ones(model.peaks.shape[:2]), np.ones((len(volume), 2))
    for number, (learns_timbre, learns_volume) in enumerate(rounds):
        loudness, colour = np.exp(_mean_log(volume)), np.exp(_mean_log(timbre))
        tone_spectra = model.tone_spectra(colour)
        spectra = loudness @ tone_spectra  # kappa
        part = share(progress, number / len(rounds), (number + 1) / len(rounds))
        shares, passes, evidence = occupancies(model.emissions(spectra), _mean_log(transitions), part)
        spent = _divergence(volume, model.volume_prior) + _divergence(timbre, 1) + _divergence(transitions, 1)
        yield shares.sum(axis=0, dtype=float), evidence - spent

        # The responsibilities of Eq 18 and 21 are never built: only their sums are needed, and those are products.
        ratios = (shares.T @ model.counts) / spectra
        del shares
        transitions = 1 + passes
        if learns_timbre:
            timbre = 1 + colour * np.einsum("ijf,if->ij", model.peaks, loudness.T @ ratios)
        if learns_volume:
            volume = model.volume_prior + loudness * (ratios @ tone_spectra.T)


def _align_variational(
    rounds: Sequence[tuple[bool, bool]], audio: Audio, score: Score, memo: Memo, progress: Progress
) -> Alignment:
    model = Model.of(audio, score, share(progress, 0, 0.15))
    *_, (frames_in_state, _) = variational_rounds(model, rounds, share(progress, 0.15, 0.85))
    return judged(audio, score, model.points_s, entry_times_s(frames_in_state), memo, share(progress, 0.85, 1))


align_adaptive = partial(_align_variational, ADAPTIVE_ROUNDS)
align_fixed = partial(_align_variational, FIXED_ROUNDS)


def align_most_likely(audio: Audio, score: Score, memo: Memo, progress: Progress) -> Alignment:
    model = Model.of(audio, score, share(progress, 0, 0.4))
    return judged(audio, score, model.points_s, entry_times_s(most_likely_frames(model)), memo, share(progress, 0.6, 1))


def most_likely_frames(model: Model) -> Doubles:
    """Return the frames in each state, by Viterbi with the priors' means, under which staying and moving cost alike."""
    spectra = model.volume_prior @ model.tone_spectra(np.ones(model.peaks.shape[:2]))
    start = np.where(np.arange(len(spectra)) < 2, 0, -np.inf)
    emissions = model.emissions(spectra / spectra.sum(axis=1, keepdims=True))
    path, _ = viterbi(emissions, Moves(steps=(0, 0)), start=start, end=start[::-1].copy())
    return np.bincount(path, minlength=len(spectra)).astype(float)


def entry_times_s(frames_in_state: Doubles) -> Doubles:
    return (np.cumsum(frames_in_state[:-1]) - 0.5) * FRAME_S


def _counts(sound: Audio, frames: int, progress: Progress) -> Floats:
    counts = np.empty((frames, STFT.bins), np.float32)
    pieces = spans(frames, 400)
    for (start, stop), spectra in zip(
        pieces, in_parallel(lambda span: STFT.analyse(sound.read, *span), pieces, progress), strict=True
    ):
        counts[start:stop] = abs(spectra[:, 0])
    counts += FLOOR * counts.mean() + 1e-20  # so that silence looks like noise
    counts *= COUNTS_PER_FRAME / counts.sum(axis=1, keepdims=True)
    return counts


def _peaks(fundamentals_hz: Doubles) -> Floats:
    """Eq 13, for a posterior so narrow that it is the Gaussian itself. The last tone is the noise."""
    centres_hz = np.outer(np.append(fundamentals_hz, NOISE_HZ), HARMONICS)[..., None].astype(np.float32)
    deviations_hz = np.ones_like(centres_hz) * np.float32(np.sqrt(VARIANCE_HZ2) * HARMONICS[:, None])
    deviations_hz[-1] = NOISE_DEVIATION_HZ
    distances = (STFT.frequencies_hz(RATE).astype(np.float32) - centres_hz) / deviations_hz
    return (
        np.exp(-0.5 * np.minimum(distances**2, 100)) / deviations_hz * np.float32(RATE / STFT.size / np.sqrt(2 * np.pi))
    )


def _mean_log(dirichlet: Doubles) -> Doubles:
    """Eq 9, 15 and 16."""
    return digamma(dirichlet) - digamma(dirichlet.sum(axis=1, keepdims=True))


def _divergence(posterior: Doubles, prior: Doubles | float) -> float:
    """Return the Kullback-Leibler divergence between Dirichlets, summed over rows."""
    prior = np.broadcast_to(prior, posterior.shape)
    scales = gammaln(posterior.sum(axis=1)) - gammaln(prior.sum(axis=1))
    return float(
        scales.sum() + (gammaln(prior) - gammaln(posterior) + (posterior - prior) * _mean_log(posterior)).sum()
    )
