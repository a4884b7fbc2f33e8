"""Retuning inside a mix: shifts, vibratos and falls are drawn on the steady notes of a voice that is known."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

import secco
from benchmarks.quality.autocorrelation import track
from benchmarks.quality.corpus import Array, Clip, Corpus
from benchmarks.quality.figures import Result
from benchmarks.quality.ratios import level_db

STEP_S, WINDOW_S, RAMP_S, REACH_S = 0.01, 0.064, 0.03, 0.1
FEWEST_FRAMES, MOST_FRAMES, GAP_FRAMES = 22, 100, 16  # of a gesture, and between two
STEADY_CENTS, COUNTED_CENTS, HIT_CENTS = 150, 75, 50
BINS_HZ = np.arange(0, 5000, 0.5 / WINDOW_S)
FLOOR_DB = -40.0


def measure(corpus: Corpus, method: str = "auto") -> Iterator[Result]:
    for group in ("karaoke", "produced"):
        for place, clip in corpus.clips(group, "voice.flac"):
            voice, backing, rate = clip.stems()
            time_s = np.arange(0, len(voice) / rate, STEP_S)
            old_hz = _sure_pitch(clip, voice, rate, time_s)
            cents, counted = _gestures(old_hz, first=place)
            if not len(counted):
                continue
            mix = secco.Sound(voice + backing, rate)
            edited = secco.shift_pitch(mix, time_s, cents, method=method).read().astype(float)

            new_hz, heard_hz = old_hz * 2 ** (cents / 1200), track(edited - backing, rate, time_s[counted])[0]
            spectra = [_spectra(sound, rate, time_s[counted]) for sound in (voice, backing, edited)]
            nearby = np.add.outer(counted, [-2, 0, 2])
            figures = {"hit": 100 * float(np.mean(_cents_apart(heard_hz, new_hz[counted]) < HIT_CENTS))}
            figures |= _side_effects(spectra, old_hz[nearby], new_hz[nearby])
            figures = {f"{group}_{name}": value for name, value in figures.items()}

            reached = ndimage.maximum_filter1d(np.abs(cents), 2 * round(REACH_S / STEP_S) + 1)
            away = np.interp(np.arange(len(voice)) / rate, time_s, reached) == 0
            figures["outside_db"] = level_db((edited - mix.read())[away], (voice + backing)[away])
            yield Result(str(clip), figures, weight=len(counted))


def _cents_apart(one_hz: Array, other_hz: Array) -> Array:
    return 1200 * np.abs(np.log2(one_hz.clip(min=1) / other_hz.clip(min=1)))


def _sure_pitch(clip: Clip, voice: Array, rate: int, time_s: Array) -> Array:
    """Return the pitch where the voice is loud, periodic and within a semitone of any labels, and elsewhere 0."""
    f0_hz, correlation = track(voice, rate, time_s)
    power = np.linalg.norm(_spectra(voice, rate, time_s), axis=1) ** 2
    sure = (correlation > 0.75) & (power > power.mean() / 50) & (time_s > REACH_S) & (time_s < time_s[-1] - REACH_S)
    if clip.file("f0.csv").exists():
        sure &= _cents_apart(f0_hz, np.interp(time_s, *clip.contour())) < 100
    return np.where(sure, f0_hz, 0)


def _gestures(f0_hz: Array, first: int) -> tuple[Array, np.ndarray]:
    """Return the curve in cents, and the frames that count: those that it moves well, clear of its ramps."""
    cents, inside = np.zeros(len(f0_hz)), np.zeros(len(f0_hz), bool)
    start, turn = 0, first
    while start < len(f0_hz):
        ahead = f0_hz[start : start + MOST_FRAMES]
        frames = int(np.sum(np.maximum.accumulate(ahead) / 2 ** (STEADY_CENTS / 1200) < np.minimum.accumulate(ahead)))
        if frames < FEWEST_FRAMES:
            start += 1
            continue
        age_s = STEP_S * np.arange(frames)
        shapes = (200, 120 * np.sin(2 * np.pi * 5.5 * age_s), -400 * (age_s / age_s[-1]) ** 2)
        from_edge = np.minimum(age_s, age_s[::-1]) / RAMP_S
        cents[start : start + frames] = np.minimum(from_edge, 1) * shapes[turn % len(shapes)]
        inside[start : start + frames] = from_edge > 1.5
        start, turn = start + frames + GAP_FRAMES, turn + 1
    return cents, np.flatnonzero(inside & (np.abs(cents) >= COUNTED_CENTS))


def _spectra(sound: Array, rate: int, time_s: Array) -> np.ndarray:
    size = round(WINDOW_S * rate)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(sound.sum(axis=1), (size // 2, size)), size)
    spectra = np.fft.rfft(frames[np.round(time_s * rate).astype(int)] * np.hanning(size), 2 * size)
    return spectra[:, : len(BINS_HZ)]


def _harmonics(f0_hz: Array, reach_hz: float) -> np.ndarray:
    """Mark the bins within reach of a harmonic, as the pitch sweeps the range of each row."""
    first = np.maximum(np.ceil((BINS_HZ - reach_hz) / f0_hz.max(axis=1)[:, None]), 1)
    return first * f0_hz.min(axis=1)[:, None] <= BINS_HZ + reach_hz


def _side_effects(spectra: list[np.ndarray], old_hz: Array, new_hz: Array) -> dict[str, float]:
    """The pitches have a row for each spectrum: just before, at and just after its centre."""
    voice, backing, edited = spectra
    old, new, old_centres = (
        mask[:, : voice.shape[1]]  # a low rate has fewer bins
        for mask in (
            _harmonics(old_hz, 2.5 / WINDOW_S),
            _harmonics(new_hz, 2.5 / WINDOW_S),
            _harmonics(old_hz[:, [1]], 1 / WINDOW_S),
        )
    )
    left = old_centres & ~new
    band_only = ~(old | new) & (np.abs(backing) > np.sqrt(10) * np.abs(voice)) & (BINS_HZ[: voice.shape[1]] > 40)
    surplus = (np.abs(edited) - np.abs(backing))[left]
    return {
        "ghost_db": level_db(np.maximum(surplus, 0), voice[left], FLOOR_DB),
        "hole_db": level_db(np.minimum(surplus, 0), backing[left], FLOOR_DB),
        "damage_db": level_db((edited - voice - backing)[band_only], backing[band_only], FLOOR_DB),
        "level_db": abs(level_db((edited - backing)[new], voice[old], FLOOR_DB)),
    }
