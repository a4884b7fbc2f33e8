"""The one kind of layer that the pitch network spends its time in."""

from collections.abc import Sequence

import numba
import numpy as np

from engine.arrays import Floats, Ints


def add_layer(
    cells: Floats, taps: Sequence[tuple[int, int]], weights: Floats, biases: Floats, total: Floats | None = None
) -> Floats:
    """Return `total` plus the positive part of a convolution of (frames, channels, pitches). `total` may be `cells`.

    A tap looks (frames later, pitches higher). `weights` is (outputs, taps, channels), for a multiple of 4 outputs,
    and `biases` is (outputs,) or (frames, outputs).
    """
    frames, channels, pitches = cells.shape
    if total is None:
        total = np.zeros((frames, len(weights), pitches), np.float32)
    later, higher = np.array(taps).T
    before, below = -later.min(), -higher.min()
    width = below + max(pitches, total.shape[2] + higher.max())
    padded = np.zeros((before + frames + later.max(), channels, width), np.float32)
    padded[before : before + frames, :, below : below + pitches] = cells
    offsets = (((before + later)[:, None] * channels + np.arange(channels)) * width + (below + higher)[:, None]).ravel()
    spare = -len(offsets) % 3
    matrix = np.pad(weights.reshape(len(weights), -1), ((0, 0), (0, spare)))
    each_bias = np.broadcast_to(biases, total.shape[:2]).astype(np.float32, order="C")
    _add_rows(padded.ravel(), channels * width, np.pad(offsets, (0, spare)), matrix, each_bias, total)
    return total


@numba.njit(nogil=True, cache=True, fastmath=True)
def _add_rows(cells: Floats, frame_size: int, offsets: Ints, matrix: Floats, biases: Floats, total: Floats) -> None:
    """Three rows go into four sums at a time, which just fills the processor's vector registers."""
    frames, outputs, pitches = total.shape
    a, b = np.empty(pitches, np.float32), np.empty(pitches, np.float32)
    c, d = np.empty(pitches, np.float32), np.empty(pitches, np.float32)
    zero = np.float32(0)
    for frame in range(frames):
        start = frame * frame_size
        for out in range(0, outputs, 4):
            a[:], b[:] = biases[frame, out], biases[frame, out + 1]
            c[:], d[:] = biases[frame, out + 2], biases[frame, out + 3]
            for row in range(0, len(offsets), 3):
                i, j, k = start + offsets[row], start + offsets[row + 1], start + offsets[row + 2]
                ax, ay, az = matrix[out, row], matrix[out, row + 1], matrix[out, row + 2]
                bx, by, bz = matrix[out + 1, row], matrix[out + 1, row + 1], matrix[out + 1, row + 2]
                cx, cy, cz = matrix[out + 2, row], matrix[out + 2, row + 1], matrix[out + 2, row + 2]
                dx, dy, dz = matrix[out + 3, row], matrix[out + 3, row + 1], matrix[out + 3, row + 2]
                for pitch in range(pitches):
                    # An unsigned index needs no check for wrapping, which would keep the loop from being vectorised.
                    x, y, z = cells[np.uintp(i + pitch)], cells[np.uintp(j + pitch)], cells[np.uintp(k + pitch)]
                    a[pitch] += ax * x + ay * y + az * z
                    b[pitch] += bx * x + by * y + bz * z
                    c[pitch] += cx * x + cy * y + cz * z
                    d[pitch] += dx * x + dy * y + dz * z
            for pitch in range(pitches):
                total[frame, out, pitch] += max(a[pitch], zero)
                total[frame, out + 1, pitch] += max(b[pitch], zero)
                total[frame, out + 2, pitch] += max(c[pitch], zero)
                total[frame, out + 3, pitch] += max(d[pitch], zero)
