"""The narrow spectrum round each harmonic. A voice lies at its centre however it moves, and other sound beside it."""

import numpy as np

from engine.arrays import Complexes, Floats
from engine.dsp.stft import Stft
from engine.voice.editing.f0_track import FRAME_S, F0Track
from engine.voice.editing.heterodyne import window_cycles

STFT = Stft(32, 8)  # over frames of harmonics, so a step is 32 ms and a sideband is 7.8 Hz wide
SPACING_HZ = 1 / (STFT.size * FRAME_S)
OFFSETS = np.arange(-15, 16)
OUTERMOST = 8  # the sidebands from this offset outwards count as one
GROUPS = OFFSETS.clip(-OUTERMOST, OUTERMOST) + OUTERMOST
WIDEST_SHARE = 0.36  # of the pitch; what lies further from a harmonic is breath, or not the voice at all


def split(amplitudes: Complexes, track: F0Track) -> Complexes:
    """Return (steps, channels, harmonics, sidebands), with step 0 at the first frame."""
    frames, channels, count = amplitudes.shape
    spectra = STFT.forward(amplitudes.reshape(frames, -1).view(np.float32))
    real, imaginary = spectra[:, 0::2, : OFFSETS[-1] + 1], 1j * spectra[:, 1::2, : OFFSETS[-1] + 1]
    both = np.concatenate([(real - imaginary)[:, :, :0:-1].conj(), real + imaginary], axis=2)
    return both.reshape(-1, channels, count, len(OFFSETS)) * _equaliser(track)[: len(both), None, None]


def join(sidebands: Complexes, frames: int) -> Complexes:
    """Return the (frames, channels, harmonics) amplitudes that have these sidebands."""
    steps, channels, count, _ = sidebands.shape
    flat = sidebands.reshape(steps, -1, len(OFFSETS))
    upper, lower = flat[:, :, OFFSETS[-1] :], flat[:, :, OFFSETS[-1] :: -1].conj()
    spectra = np.zeros((steps, 2 * channels * count, STFT.bins), np.complex64)
    spectra[:, 0::2, :-1], spectra[:, 1::2, :-1] = 0.5 * (upper + lower), -0.5j * (upper - lower)
    return np.ascontiguousarray(STFT.synthesise(spectra, 0, 0, frames)).view(np.complex64).reshape(-1, channels, count)


def power_of(sidebands: Complexes) -> Floats:
    """Return (steps, harmonics, groups): the power summed over the channels and over each group of sidebands."""
    return (sidebands.real**2 + sidebands.imag**2).sum(axis=1) @ np.eye(2 * OUTERMOST + 1, dtype=np.float32)[GROUPS]


def ungrouped(shares: Floats) -> Floats:
    """Return (steps, harmonics, groups) shares in a shape that multiplies sidebands."""
    return shares[:, None, :, GROUPS]


def at_steps(values: np.ndarray) -> np.ndarray:
    """Pick from values at each frame those at each step."""
    return np.concatenate([values, values[-1:]])[:: STFT.hop]


def _equaliser(track: F0Track) -> Floats:
    """(steps, sidebands): undoes the droop of the window that found the harmonics, and of the lines between frames."""
    f0_hz, offsets_hz = at_steps(track.f0_hz)[:, None], np.abs(OFFSETS) * SPACING_HZ
    bins = offsets_hz * window_cycles(f0_hz) / f0_hz
    droop = (np.sinc(bins) + (np.sinc(bins - 1) + np.sinc(bins + 1)) / 2) * np.sinc(offsets_hz * FRAME_S) ** 2
    taper = ((WIDEST_SHARE * f0_hz - offsets_hz) / (2 * SPACING_HZ) + 0.5).clip(0, 1)
    return (taper / np.maximum(droop, 0.4)).astype(np.float32)
