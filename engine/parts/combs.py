"""Notes as combs of partials on a spectrogram. Frequencies are in bins."""

from dataclasses import dataclass, replace

import numba
import numpy as np

from engine.arrays import Floats, Ints

WINDOW_WIDTH = 0.9  # bins: the spread of a steady partial under a Hann window
ONE = np.float32(1)


@dataclass(frozen=True)
class Combs:
    """Each partial is a bell with heavy skirts, which reaches halfway to its neighbours. The last reaches the top."""

    note: Ints  # these four for each cell, which is one note in one frame
    frame: Ints
    f0: Floats
    level: Floats
    spectra: Floats  # (notes, partials)
    multiples: Floats  # (notes, partials), of f0
    width: Floats  # for each note, as a share of the frequency
    skirt: Floats
    place: Floats  # (notes, channels): a gain in each
    coherence: Floats  # for each note, between the first two channels

    @property
    def covariances(self) -> Floats:
        """(notes, channels, channels)"""
        covariances = self.place[:, :, None] ** 2 * np.eye(self.place.shape[1], dtype=np.float32)
        if self.place.shape[1] > 1:
            covariances[:, 0, 1] = covariances[:, 1, 0] = self.coherence * self.place[:, 0] * self.place[:, 1]
        return covariances

    def cells(self, chosen: Ints | slice, first_frame: int) -> "Combs":
        """Return these cells, with frames counted from `first_frame`."""
        frame = self.frame[chosen] - first_frame
        return replace(self, note=self.note[chosen], frame=frame, f0=self.f0[chosen], level=self.level[chosen])

    def magnitude(self, shape: tuple[int, int], channel: int) -> Floats:
        """Return their sum, (frames, bins)."""
        picture = np.zeros(shape, np.float32)
        self._add(picture, self.place[self.note, channel], is_squared=False)
        return picture

    def add_power(self, picture: Floats, weights: Floats) -> None:
        """Add their squares, with a weight for each cell."""
        self._add(picture, np.ascontiguousarray(weights, np.float32), is_squared=True)

    def pulls(self, ratio: Floats) -> Floats:
        """Return (5, cells, partials): what the ratio of a spectrogram to `magnitude` asks of each partial.

        For a partial of unit size they are: the magnitude that it is heard to have; that which it has; the pull on
        f0; the stiffness against that pull; and the pull on its width.
        """
        pulls = np.zeros((5, len(self.note), self.spectra.shape[1]), np.float32)
        _pull(pulls, ratio, self.note, self.frame, self.f0, self.multiples, self.width, self.skirt)
        return pulls

    def _add(self, picture: Floats, weights: Floats, *, is_squared: bool) -> None:
        cells = self.note, self.frame, self.f0, self.level, weights
        _draw(picture, *cells, self.spectra, self.multiples, self.width, self.skirt, is_squared)


@numba.njit(nogil=True, cache=True, error_model="numpy")
def _reach(multiples: Floats, partial: int, f0: float, bins: int) -> int:
    if partial == len(multiples) - 1:
        return bins
    return min(int(f0 * (multiples[partial] + multiples[partial + 1]) / 2) + 1, bins)


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _draw(
    picture: Floats,
    notes: Ints,
    frames: Ints,
    f0: Floats,
    levels: Floats,
    weights: Floats,
    spectra: Floats,
    multiples: Floats,
    widths: Floats,
    skirts: Floats,
    is_squared: bool,
) -> None:
    bins = picture.shape[1]
    for cell in range(len(notes)):
        note, weight, low = notes[cell], weights[cell], 0
        skirt = skirts[note]
        for partial in range(spectra.shape[1]):
            if low >= bins or weight == 0:
                break
            centre, high = multiples[note, partial] * f0[cell], _reach(multiples[note], partial, f0[cell], bins)
            variance = WINDOW_WIDTH**2 + (centre * widths[note]) ** 2
            height = np.float32(levels[cell] * spectra[note, partial] / np.sqrt(variance))
            steepness, middle = np.float32(1 / (6 * variance)), np.float32(centre - low)
            row = picture[frames[cell], low:high]
            for index in range(len(row)):
                bell = ONE / (ONE + (np.float32(index) - middle) ** 2 * steepness)
                value = height * (bell**4 + skirt)
                row[index] += weight * value * (value if is_squared else ONE)
            low = high


@numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
def _pull(
    pulls: Floats,
    ratio: Floats,
    notes: Ints,
    frames: Ints,
    f0: Floats,
    multiples: Floats,
    widths: Floats,
    skirts: Floats,
) -> None:
    bins = ratio.shape[1]
    for cell in range(len(notes)):
        note, low = notes[cell], 0
        skirt = skirts[note]
        for partial in range(multiples.shape[1]):
            if low >= bins:
                break
            multiple = multiples[note, partial]
            centre, high = multiple * f0[cell], _reach(multiples[note], partial, f0[cell], bins)
            variance = WINDOW_WIDTH**2 + (centre * widths[note]) ** 2
            steepness, middle = np.float32(1 / (6 * variance)), np.float32(centre - low)
            heard = own = moment = mass = spread = np.float32(0)
            row = ratio[frames[cell], low:high]
            for index in range(len(row)):
                offset = np.float32(index) - middle
                bell = ONE / (ONE + offset * offset * steepness)
                value, slope = bell**4 + skirt, bell**5
                heard += value * row[index]
                own += value
                moment += slope * row[index] * offset
                mass += slope * row[index]
                spread += slope * (row[index] - ONE) * offset * offset
            scale = 1 / np.sqrt(variance)
            pulls[0, cell, partial] = scale * heard
            pulls[1, cell, partial] = scale * own
            pulls[2, cell, partial] = scale * moment * multiple / variance
            pulls[3, cell, partial] = scale * mass * multiple**2 / variance
            pulls[4, cell, partial] = scale * (8 * steepness * spread - heard + own) * (1 - WINDOW_WIDTH**2 / variance)
            low = high
