"""What the separating network is told: features of each band of each frame, and any pitch that the user drew."""

import numpy as np
from scipy import ndimage

from engine.arrays import Complexes, Floats
from engine.voice.separation.bands import BANDS, FINE_BINS, OVERLAP, band_means

FEATURE_COUNT = 10
PITCH_MIDI = 36 + np.arange(160, dtype=np.float32) / 3
USUAL_FRAMES = 101  # levels count against those of the 2.4 s around them
FLOOR = np.float32(1e-5)  # of power, against the usual level; it hides the holes of lossy coding
PITCH_SEMITONES = 0.3


def find_features(spectra: Complexes) -> Floats:
    """Return (features, frames, bands) for (frames, 2, `BINS`) spectra of mid and side. No gain changes them."""
    mid, side = band_means(np.square(np.abs(spectra))).transpose(1, 0, 2)
    usual = np.square(_running_mean(np.sqrt(mid + side).mean(axis=1, keepdims=True)))
    floor = FLOOR * np.maximum(usual, np.float32(1e-20))
    power, cross = mid + side + floor, spectra[:, 0] * spectra[:, 1].conj()
    level = np.log(mid / floor + 1)

    features = np.zeros((FEATURE_COUNT, len(spectra), BANDS), np.float32)
    features[0] = 2 * band_means(cross.real) / power
    features[1] = 2 * np.abs(band_means(cross.imag)) / power
    features[2] = 2 * np.cbrt(side / power) - 0.5
    features[3] = level / 3 - 3
    features[4] = (level - _running_mean(level)) / 2
    _describe_phase(np.angle(spectra[:, 0, : FINE_BINS + 1]) / np.float32(2 * np.pi), features[5:, :, :FINE_BINS])
    features[5:] *= level > 2  # the phase of next to nothing is noise
    return features


def pitch_plane(midi_pitch: Floats) -> Floats:
    """Return (..., pitches) with a bump at each pitch, or at its nearest octave in range. A pitch of 0 gives none."""
    below, above = np.maximum(PITCH_MIDI[0] - midi_pitch, 0), np.maximum(midi_pitch - PITCH_MIDI[-1], 0)
    inside = midi_pitch + 12 * (np.ceil(below / 12) - np.ceil(above / 12))
    distance = np.abs(PITCH_MIDI - inside[..., None]) / PITCH_SEMITONES
    return np.exp(-0.5 * np.minimum(distance, 8) ** 2) * (midi_pitch > 0)[..., None]


def _describe_phase(turns: Floats, features: Floats) -> None:
    """A held partial of an instrument keeps its frequency from frame to frame, as a voice never quite does."""
    due = np.arange(FINE_BINS, dtype=np.float32) % OVERLAP / OVERLAP
    advance = _wrapped(np.diff(turns[:, :FINE_BINS], axis=0) - due)
    bend = _wrapped(np.diff(advance, axis=0))
    features[0, 1:-1] = 3 * _wrapped(advance[:-1] + bend / 2)  # instantaneous frequency
    features[1, 1:-1] = 3 * bend
    features[2, 1:-1] = 4 * np.sqrt(np.abs(bend)) - 1.6
    delay = _wrapped(np.diff(turns, axis=1) + 0.5)
    features[3] = 4 * delay  # group delay
    features[4, :, 1:] = 4 * _wrapped(np.diff(delay, axis=1))  # chirp


def _wrapped(turns: Floats) -> Floats:
    return turns - np.rint(turns)


def _running_mean(values: Floats) -> Floats:
    return ndimage.uniform_filter1d(values, USUAL_FRAMES, axis=0, mode="reflect")
