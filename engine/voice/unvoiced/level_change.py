"""Making breaths and sibilants louder or softer, by a Wiener filter on the noise that they add to the backing."""

from functools import partial

import numpy as np
from scipy import ndimage

from engine.arrays import Floats, padded_slice
from engine.audio.audio import Audio
from engine.dsp.stft import Stft
from engine.memo import Memo
from engine.values import fingerprint
from engine.voice.unvoiced.sounds import UnvoicedSound

WINDOW_S, FADE_S = 0.023, 0.015
CONTEXT_S, FLOOR_PERCENTILE = 1.0, 6  # low, since the singer fills most of the time round a consonant
SMOOTHING_HZ = 900.0
PARTIAL_RATIO = 4.0  # a bin with this many times the power of those round it is an instrument's
LOWEST_HZ = {"breath": (250.0, 500.0), "sibilant": (1500.0, 2500.0)}


def level_change(source: Audio, sounds: tuple[UnvoicedSound, ...], memo: Memo, alone: Audio | None = None) -> Audio:
    """Return what to add to `source` to hear these sounds at their levels. It is zero away from them."""
    gains = [10 ** (sound.level_db / 20) - 1 for sound in sounds]
    spans_s = np.array([(sound.start_s - FADE_S, sound.end_s + FADE_S) for sound in sounds]).reshape(-1, 2)
    spans, kinds = np.rint(spans_s * source.rate).astype(int), "".join(sound.kind[0] for sound in sounds)

    def take(kind: str, start: int, stop: int) -> Floats:
        inside_s = np.minimum(np.arange(stop - start), np.arange(stop - start)[::-1]) / source.rate
        fade = np.sin(np.pi / 2 * (inside_s / (1.5 * FADE_S)).clip(max=1)).astype(np.float32) ** 2
        return fade[:, None] * (alone.read(start, stop) if alone else _added_noise(source, kind, start, stop))

    def read(start: int, stop: int) -> Floats:
        total = np.zeros((stop - start, source.channels), np.float32)
        for index in np.flatnonzero((spans[:, 0] < stop) & (spans[:, 1] > start)):
            kind, (first, last) = sounds[index].kind, spans[index].tolist()
            key = fingerprint("unvoiced", (alone or source).key, bool(alone), kind, first, last)
            samples = memo.recall(key, partial(take, kind, first, last))
            total += np.float32(gains[index]) * padded_slice(samples, start - first, stop - first)
        return total

    return source.derived(read, "unvoiced", alone and alone.key, spans, kinds, np.array(gains))


def _added_noise(source: Audio, kind: str, start: int, stop: int) -> Floats:
    stft, context = Stft.lasting(WINDOW_S, source.rate), round(CONTEXT_S * source.rate)
    first, last = stft.frames_over(start, stop)
    begin, end = stft.frames_over(min(max(start - context, 0), start), max(min(stop + context, source.frames), stop))
    spectra, own = stft.analyse(source.read, begin, end), slice(first - begin, last - begin)
    power = spectra.real**2 + spectra.imag**2
    bins = round(SMOOTHING_HZ * stft.size / source.rate) | 1
    power = ndimage.uniform_filter1d(power, 5, axis=0).clip(min=1e-20)
    noise = ndimage.median_filter(power, (1, 1, bins))
    share = (1 - 2 * np.percentile(noise[::2], FLOOR_PERCENTILE, axis=0) / noise[own]).clip(min=0)
    share *= np.minimum(PARTIAL_RATIO * noise[own] / power[own], 1)
    share *= np.interp(stft.frequencies_hz(source.rate), LOWEST_HZ[kind], (0, 1))
    return stft.synthesise(spectra[own] * share.astype(np.float32), first, start, stop)
