"""Finding a stem in its mix by cross-correlation. Only a few passages are held, so length costs no memory."""

import numpy as np
from scipy import fft

from engine.arrays import Complexes, Doubles, Floats, spans
from engine.audio.audio import Audio
from engine.audio.convert import at_rate, in_mono
from engine.dsp.stft import Stft
from engine.parallel import in_parallel
from engine.progress import Progress, share

PASSAGE_S, MOST_PASSAGES = 6.0, 5
SEARCH_RATE, SEARCH_SIZE = 4000, 2**18
GUESSES_PER_PASSAGE = 3  # a chorus may have been pasted into several places
LEAST_PROMINENCE = 9.0  # of the true offset's correlation, in standard deviations of the others


def loud_passages(stem: Audio, progress: Progress) -> list[float]:
    """Return the start of the loudest passage in each of a few stretches of the stem, leaving out silent ones."""
    pieces = spans(stem.frames, round(PASSAGE_S * stem.rate))
    measured = in_parallel(
        lambda span: stem.read(*span).var(axis=0).sum() * (span[1] - span[0]), pieces, share(progress, 0, 0.2)
    )
    energies = np.array(list(measured))
    stretches = np.array_split(np.arange(len(pieces)), MOST_PASSAGES)
    loudest = [stretch[energies[stretch].argmax()] for stretch in stretches if len(stretch)]
    return [pieces[piece][0] / stem.rate for piece in loudest if energies[piece] > 0.01 * energies.max()]


def find_offset_s(mix: Audio, stem: Audio, passages_s: list[float], progress: Progress) -> float | None:
    mix, stem = in_mono(mix), in_mono(stem)
    rough_mix, rough_stem = at_rate(mix, SEARCH_RATE), at_rate(stem, SEARCH_RATE)
    guesses_s = _guesses_s(rough_mix, rough_stem, passages_s, share(progress, 0.2, 0.8))
    checked = in_parallel(
        lambda guess_s: _peak(rough_mix, rough_stem, passages_s, guess_s), guesses_s, share(progress, 0.8, 1)
    )
    prominence, offset_s = max(checked)
    if prominence < LEAST_PROMINENCE:
        return None
    samples = _peak(mix, at_rate(stem, mix.rate), passages_s, offset_s)[1] * mix.rate
    return (round(samples) if abs(samples - round(samples)) < 0.1 else samples) / mix.rate


def find_gains(mix: Audio, placed: Audio, passages_s: list[float]) -> Doubles:
    """Return each channel's gain. The cells where the voice is alone count most, so the backing hardly sways it."""
    stft = Stft.lasting(0.05, mix.rate, overlap=2)
    count, top = round(PASSAGE_S * mix.rate / stft.hop), np.searchsorted(stft.frequencies_hz(mix.rate), 4000)
    firsts = [round(start_s * mix.rate / stft.hop) for start_s in passages_s]
    heard, sung = (
        np.concatenate([stft.analyse(audio.read, first, first + count)[:, :, 2:top] for first in firsts], dtype=complex)
        for audio in (mix, placed)
    )
    agreement, power = (heard * sung.conj()).real, np.abs(sung) ** 2
    floor = 1e-3 * np.mean(np.abs(heard) ** 2) + 1e-30
    weights = np.ones_like(power)
    for _ in range(6):
        gains = (weights * agreement).sum(axis=(0, 2)) / ((weights * power).sum(axis=(0, 2)) + 1e-30)
        weights = 1 / (np.abs(heard - gains[:, None] * sung) ** 2 + floor)
    return np.where(np.abs(np.abs(gains) - 1) < 0.01, np.sign(gains), gains)  # a true stem should cancel exactly


def _guesses_s(mix: Audio, stem: Audio, passages_s: list[float], progress: Progress) -> list[float]:
    length = round(PASSAGE_S * SEARCH_RATE)
    starts = np.rint(np.array(passages_s) * SEARCH_RATE).astype(int)
    probes = np.array([_whitened(stem.read(start, start + length), SEARCH_SIZE) for start in starts.tolist()]).conj()

    def best_in(first: int) -> Doubles:
        heard = _whitened(mix.read(first, first + SEARCH_SIZE), SEARCH_SIZE)
        likeness = np.abs(fft.irfft(heard * probes)[:, : SEARCH_SIZE - length])
        return np.array([likeness.max(axis=1), likeness.argmax(axis=1) + first - starts])

    found = np.array(list(in_parallel(best_in, range(-length, mix.frames, SEARCH_SIZE - length), progress)))
    best = np.take_along_axis(found[:, 1], np.argsort(-found[:, 0], axis=0)[:GUESSES_PER_PASSAGE], axis=0)
    return (np.unique(best) / SEARCH_RATE).tolist()


def _peak(mix: Audio, stem: Audio, passages_s: list[float], guess_s: float) -> tuple[float, float]:
    """Return how far the passages' correlation stands out near this offset, and just where, in seconds."""
    length, guess = fft.next_fast_len(round(PASSAGE_S * mix.rate), real=True), round(guess_s * mix.rate)
    cross = np.zeros(length // 2 + 1, complex)
    for start in (round(start_s * mix.rate) for start_s in passages_s):
        heard, sung = mix.read(start + guess, start + guess + length), stem.read(start, start + length)
        cross += _whitened(heard, length) * _whitened(sung, length).conj()
    likeness = np.abs(fft.irfft(cross, length))
    reach = 2 * mix.rate // SEARCH_RATE
    lags = np.arange(-reach, reach + 1)
    lag = float(lags[likeness[lags].argmax()])
    turn = 2j * np.pi * np.arange(len(cross)) / length
    for _ in range(3):  # Newton's method, on the correlation between its samples
        turned = cross * np.exp(turn * lag)
        lag -= np.clip((turned @ turn).real / ((turned @ turn**2).real + 1e-30), -0.5, 0.5)
    return float(likeness[lags].max() / (np.sqrt(np.mean(likeness**2)) + 1e-30)), (guess + lag) / mix.rate


def _whitened(mono: Floats, size: int) -> Complexes:
    """A held note matches itself at every period, so each frequency that is not all but empty has the same say."""
    spectrum = fft.rfft(mono[:, 0] - mono.mean(), size)
    magnitude = np.abs(spectrum)
    return spectrum / (magnitude + 0.03 * magnitude.mean() + np.float32(1e-20))
