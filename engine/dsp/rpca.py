"""Robust principal component analysis by the inexact augmented Lagrange multiplier method (Lin, Chen and Ma, 2009)."""

import math

import numpy as np

from engine.arrays import Floats

PENALTY_GROWTH = 1.5
MOST_STEPS = 40


def low_rank_part(matrix: Floats, *, sparsity: float = 0.85, tolerance: float = 1e-3) -> Floats:
    """Return the L that minimises |L|* + λ |matrix - L|₁, where λ is `sparsity` / √(the larger dimension)."""
    if matrix.shape[0] > matrix.shape[1]:
        return low_rank_part(matrix.T, sparsity=sparsity, tolerance=tolerance).T
    peak = float(np.abs(matrix).max(initial=0.0))
    if peak < 1e-20:
        return np.zeros_like(matrix)
    target = np.ascontiguousarray(matrix / peak, np.float32)  # so that squares stay within float32
    weight = sparsity / math.sqrt(target.shape[1])
    largest = math.sqrt(np.linalg.eigvalsh(target @ target.T)[-1])
    threshold = largest / 1.25  # 1 / μ
    multiplier = target * (threshold / max(largest, 1 / weight))  # Y / μ
    good_enough = tolerance * np.linalg.norm(target)
    low = np.zeros_like(target)
    for _ in range(MOST_STEPS):
        # Soft thresholding leaves the clipped values behind, so the sparse part itself is never needed.
        unexplained = np.clip(target - low + multiplier, -weight * threshold, weight * threshold)
        unexplained += low
        low = _shrink_singular_values(unexplained, threshold)
        unexplained -= low
        if np.linalg.norm(unexplained - multiplier) <= good_enough:
            break
        multiplier = unexplained / PENALTY_GROWTH
        threshold /= PENALTY_GROWTH
    return low * peak


def repeating_part(magnitude: Floats, *, stride: int = 3, block_frames: int = 500, tolerance: float = 1e-3) -> Floats:
    """Return the low-rank part of a (frames, bins) spectrogram: what holds still or comes back, as a backing does.

    It is found for every `stride`th frame, in blocks of about `block_frames`, with straight lines between.
    """
    blocks = np.array_split(magnitude[::stride], max(1, round(len(magnitude) / block_frames)))
    found = np.concatenate([low_rank_part(block, tolerance=tolerance) for block in blocks])
    slopes = np.diff(found, axis=0, append=found[-1:])
    shares = np.arange(stride, dtype=np.float32)[:, None] / stride
    return (found[:, None] + shares * slopes[:, None]).reshape(-1, magnitude.shape[1])[: len(magnitude)]


def _shrink_singular_values(wide: Floats, amount: float) -> Floats:
    """The small Gram matrix gives the singular vectors several times as fast as an SVD does."""
    squares, vectors = np.linalg.eigh(wide @ wide.T)
    kept = squares > amount**2
    vectors = vectors[:, kept]
    return (vectors * (1 - amount / np.sqrt(squares[kept]))) @ (vectors.T @ wide)
