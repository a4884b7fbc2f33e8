"""A spectrogram on a pitch axis, worked out for just the columns that a screen shows."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Doubles, Floats, padded_slice, spans
from engine.audio.audio import Audio
from engine.audio.spectrogram_axis import LOWEST_PITCH, ROWS_PER_SEMITONE, SpectrogramStyle, top_pitch
from engine.dsp.pitch import to_hz
from engine.dsp.stft import Stft
from engine.progress import Progress, silent

# Low notes need a long window to be told apart, and high partials a short one to show vibrato.
WINDOWS_S, WINDOW_PITCHES = (0.34, 0.17, 0.085, 0.043), (36, 54, 72, 96)
HEADROOM_DB = -2.0  # the brightest colour stands this far above the recording's level
TILT_DB_PER_OCTAVE, TILT_PIVOT = 3.0, 66  # music falls with frequency, which would leave the top dark
COLUMNS_AT_ONCE = 32


def typical_level_db(audio: Audio) -> float:
    """Return the level of the louder passages, from probes spread over the recording."""
    length = audio.rate // 10
    starts = np.linspace(0, max(audio.frames - length, 0), 48).astype(int).tolist()
    powers = [float(np.var(audio.read(start, start + length), axis=0).mean()) for start in starts]
    return float(10 * np.log10(max(np.quantile(powers, 0.85), 0.01 * max(powers), 1e-10)))


class PitchPainter:
    """Turns sound at one rate into levels and brightness, with the highest pitch in the first row."""

    def __init__(self, rate: int, level_db: float, style: SpectrogramStyle) -> None:
        self._rows, self._range_db = round(ROWS_PER_SEMITONE * (top_pitch(rate) - LOWEST_PITCH)), style.range_db
        edges = np.linspace(LOWEST_PITCH, top_pitch(rate), self._rows + 1)
        pitches = (edges[:-1] + edges[1:]) / 2
        self._sizes = [Stft.lasting(style.window_scale * window_s, rate).size for window_s in WINDOWS_S]
        self._edges_hz, self._rate = to_hz(edges), rate
        audible = to_hz(pitches) < rate / 2
        self._shares = [np.interp(pitches, WINDOW_PITCHES, row) * audible for row in np.eye(len(WINDOWS_S))]
        tilt_db = TILT_DB_PER_OCTAVE * np.minimum(pitches - TILT_PIVOT, 42) / 12
        self._offset_db = (tilt_db - level_db - HEADROOM_DB + style.range_db).astype(np.float32)[::-1, None]

    def columns(self, audio: Audio, first: int, count: int, step: int, progress: Progress = silent) -> Floats:
        """Return (rows, count) levels in decibels, at which a full-scale sine has -3, its power.

        Column `n` shows the middle of samples `n * step` to `(n + 1) * step`.
        """
        power = np.zeros((count, self._rows), np.float32)
        for start, stop in spans(count, COLUMNS_AT_ONCE):
            samples, hop = self._excerpts(audio, first + start, stop - start, step, progress)
            for size, shares in zip(self._sizes, self._shares, strict=True):
                self._add_rows(power[start:stop], samples, Stft(size, hop), shares)
        return np.ascontiguousarray(10 * np.log10(power + 1e-20).T[::-1])

    def brightness(self, levels_db: Floats) -> NDArray[np.uint8]:
        return ((levels_db + self._offset_db) * (255 / self._range_db)).clip(0, 255).astype(np.uint8)

    def _excerpts(self, audio: Audio, first: int, count: int, step: int, progress: Progress) -> tuple[Floats, int]:
        """The sound round these columns, and their distance in it. Far apart, what lies between them is not read."""
        longest = self._sizes[0]
        start = first * step + step // 2 - longest // 2
        progress(0)
        if step <= longest:
            return audio.read(start, start + (count - 1) * step + longest), step
        pieces = []
        for column in range(count):
            progress(0)
            pieces.append(audio.read(start + column * step, start + column * step + longest))
        return np.concatenate(pieces), longest

    def _add_rows(self, power: Floats, samples: Floats, stft: Stft, shares: Doubles) -> None:
        rows = np.flatnonzero(shares)
        if not len(rows):
            return
        centred = partial(_shifted, samples, self._sizes[0] // 2)
        places = np.minimum(self._edges_hz[rows[0] : rows[-1] + 2] * stft.size / self._rate, stft.bins - 2)
        spectra = stft.analyse(centred, 0, len(power))[:, :, : int(places[-1]) + 2]
        bins = (spectra.real**2 + spectra.imag**2).mean(axis=1) * np.float32(8 / stft.size**2) + np.float32(1e-20)
        between, below = np.modf((places[:-1] + places[1:]) / 2)
        logs, lower = np.log(bins), below.astype(int)
        fine = np.exp(logs[:, lower] + (logs[:, lower + 1] - logs[:, lower]) * between.astype(np.float32))
        coarse = np.maximum.reduceat(bins, np.round(places).astype(int), axis=1)[:, :-1]  # no thin partial is missed
        power[:, rows] += np.where(np.diff(places) > 1, coarse, fine) * shares[rows].astype(np.float32)


def _shifted(samples: Floats, offset: int, start: int, stop: int) -> Floats:
    return padded_slice(samples, start + offset, stop + offset)
