"""The voice that a change of timing moves: its harmonics, with the consonants and the breath that go with them."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Complexes, Doubles, Floats
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.memo import Memo
from engine.voice.editing.curves import Controls
from engine.voice.melody import STEP_S, Contour

WINDOW_S, BLOCK_S = 0.09, 1.0
CONSONANT_HZ = (1500.0, 3000.0)
SURE_SHARE = 0.45  # of a bin's amplitude; set on the corpus, between what is left behind and the harm to the band
AGREEING_SHARE = 0.7
RETUNED_CENTS = (10.0, 40.0)


def agreed_voice(source: Audio, harmonics: Audio, separated: Audio, contour: Contour, memo: Memo) -> Audio:
    """Return the mean of two estimates of the voice, whose errors differ. Consonants are in the separated one alone.

    A bin that the voice has only a small share of is mostly left, because moving the band is the worse fault.
    """
    stft = Stft.lasting(WINDOW_S, source.rate)

    def read(start: int, stop: int) -> Floats:
        first, last = stft.frames_over(start, stop)
        mix, pitched, whole = (stft.analyse(own.read, first, last) for own in (source, harmonics, separated))
        # Harmonics in which the separator hears hardly any voice are those of an instrument that the contour followed.
        heard, followed = (np.linalg.norm(_level(own), axis=2, keepdims=True) for own in (whole, pitched))
        pitched *= (heard / followed / AGREEING_SHARE).clip(max=1) ** 2
        unvoiced = 1 - _voiced_at(contour, np.arange(first, last) * stft.hop / source.rate)
        consonant = np.outer(unvoiced, np.interp(stft.frequencies_hz(source.rate), CONSONANT_HZ, (0, 1)))
        voice = pitched + (0.5 + 0.5 * consonant).astype(np.float32)[:, None] * (whole - pitched)
        return stft.synthesise(voice * (_level(voice) / _level(mix) / SURE_SHARE).clip(max=1), first, start, stop)

    made = source.derived(read, "agreed voice", harmonics.key, separated.key)
    return made.in_blocks(round(BLOCK_S * source.rate), memo)


def edited_voice(
    voice: Audio, harmonics: Audio, change: Audio, contour: Contour, controls: Callable[[Doubles], Controls]
) -> Audio:
    """Return the voice with the change of its pitch made.

    That change takes out just the harmonics. Whatever else the voice holds of a retuned note is at the old pitch, and
    is not carried along.
    """

    def read(start: int, stop: int) -> Floats:
        time_s = np.arange(int(start / voice.rate / STEP_S), int(stop / voice.rate / STEP_S) + 2) * STEP_S
        retuned = np.interp(np.abs(controls(time_s).cents), RETUNED_CENTS, (0, 1)) * _voiced_at(contour, time_s)
        samples = voice.read(start, stop)
        if retuned.any():
            share = np.interp(np.arange(start, stop) / voice.rate, time_s, retuned).astype(np.float32)
            samples = samples + share[:, None] * (harmonics.read(start, stop) - samples)
        return samples + change.read(start, stop)

    return voice.derived(read, "edited voice", harmonics.key, change.key)


def _voiced_at(contour: Contour, time_s: Doubles) -> Doubles:
    frames = np.rint(time_s / STEP_S).astype(int)[:, None] + np.arange(-2, 3)
    return contour.voiced.take(frames, mode="clip").mean(axis=1) if len(contour) else np.zeros(len(time_s))


def _level(spectra: Complexes) -> Floats:
    return np.sqrt((spectra.real**2 + spectra.imag**2).sum(axis=1, keepdims=True) + np.float32(1e-24))
