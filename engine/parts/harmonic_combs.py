"""Notes as combs of partials on a spectrogram. Frequencies are in bins."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.dsp.kernel import vector_kernel

WINDOW_VARIANCE = np.float32(0.9**2)  # in bins, of a steady partial under a Hann window
STEEPNESS = np.float32(1 / 6)
ONE, HALF = np.float32(1), np.float32(0.5)  # a plain number would make the kernels work in double precision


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


# Unsigned indices, and products in place of powers, let the inner loops be vectorised.


@vector_kernel
def _lay_out(lobes: Floats, multiples: Floats, f0: float, width: float, bins: int) -> None:
    """Fill the rows with each partial's centre, 1 over its spread, and the bin at which it gives way to the next."""
    last = len(multiples) - 1
    for partial in range(last + 1):
        centre = multiples[partial] * f0
        lobes[0, partial] = centre
        lobes[1, partial] = ONE / np.sqrt(WINDOW_VARIANCE + centre * width * centre * width)
    for partial in range(last):
        lobes[2, partial] = min((lobes[0, partial] + lobes[0, partial + 1]) * HALF + ONE, np.float32(bins))
    lobes[2, last] = bins


@vector_kernel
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
    bins, lobes = picture.shape[1], np.empty((3, multiples.shape[1]), np.float32)
    for cell in range(len(notes)):
        if weights[cell] == 0:
            continue
        note, row, low = notes[cell], picture[frames[cell]], 0
        skirt, weight = skirts[note], weights[cell]
        _lay_out(lobes, multiples[note], f0[cell], widths[note], bins)
        for partial in range(multiples.shape[1]):
            if low >= bins:
                break
            centre, sharpness, high = lobes[0, partial], lobes[1, partial], int(lobes[2, partial])
            height = levels[cell] * spectra[note, partial] * sharpness
            for index in range(np.uint32(low), np.uint32(high)):
                bell = _bell((np.float32(np.int32(index)) - centre) * sharpness)
                value = height * (bell * bell * bell * bell + skirt)
                row[index] += weight * value * (value if is_squared else ONE)
            low = high


@vector_kernel
def _bell(offset: np.float32) -> np.float32:
    return ONE / (ONE + offset * offset * STEEPNESS)


@vector_kernel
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
    bins, lobes = ratio.shape[1], np.empty((3, multiples.shape[1]), np.float32)
    for cell in range(len(notes)):
        note, row, low = notes[cell], ratio[frames[cell]], 0
        skirt = skirts[note]
        _lay_out(lobes, multiples[note], f0[cell], widths[note], bins)
        for partial in range(multiples.shape[1]):
            if low >= bins:
                break
            centre, sharpness, high = lobes[0, partial], lobes[1, partial], int(lobes[2, partial])
            heard = own = moment = mass = spread = np.float32(0)
            for index in range(np.uint32(low), np.uint32(high)):
                offset = (np.float32(np.int32(index)) - centre) * sharpness
                bell = _bell(offset)
                peak = bell * bell * bell * bell
                heard += (peak + skirt) * row[index]
                own += peak + skirt
                moment += peak * bell * row[index] * offset
                mass += peak * bell * row[index]
                spread += peak * bell * (row[index] - ONE) * offset * offset
            lever = multiples[note, partial] * sharpness
            pulls[0, cell, partial] = sharpness * heard
            pulls[1, cell, partial] = sharpness * own
            pulls[2, cell, partial] = sharpness * moment * lever
            pulls[3, cell, partial] = sharpness * mass * lever * lever
            widening = np.float32(8) * STEEPNESS * spread - heard + own
            pulls[4, cell, partial] = sharpness * widening * (ONE - WINDOW_VARIANCE * sharpness * sharpness)
            low = high
