"""Robust principal component analysis by the inexact augmented Lagrange multiplier method (Lin, Chen and Ma, 2009)."""

import math

import numpy as np

from engine.arrays import Floats

PENALTY_GROWTH = 1.5
MOST_STEPS = 40
SPARE_DIRECTIONS = 5  # of those that are followed; with fewer left over, one that is needed may be missed


def low_rank_part(matrix: Floats, *, sparsity: float = 0.85, tolerance: float = 1e-3, rank: int = 0) -> Floats:
    """Return the L that minimises |L|* + λ |matrix - L|₁, where λ is `sparsity` / √(the larger dimension).

    While L stays under `rank`, only that many singular vectors are followed from step to step, which is quicker.
    """
    if matrix.shape[0] > matrix.shape[1]:
        return low_rank_part(matrix.T, sparsity=sparsity, tolerance=tolerance, rank=rank).T
    peak = float(np.abs(matrix).max(initial=0.0))
    if peak < 1e-20:
        return np.zeros_like(matrix)
    target = np.ascontiguousarray(matrix / peak, np.float32)  # so that squares stay within float32
    weight = sparsity / math.sqrt(target.shape[1])
    squares, vectors = _directions(target)
    largest = math.sqrt(squares[-1])
    threshold = largest / 1.25  # 1 / μ
    multiplier = target * (threshold / max(largest, 1 / weight))  # Y / μ
    good_enough = tolerance * np.linalg.norm(target)
    low, found = np.zeros_like(target), 0
    for _ in range(MOST_STEPS):
        # Soft thresholding leaves the clipped values behind, so the sparse part itself is never needed.
        unexplained = np.clip(target - low + multiplier, -weight * threshold, weight * threshold)
        unexplained += low
        is_followed = found + SPARE_DIRECTIONS <= rank < len(target)
        squares, vectors = _directions(unexplained, vectors[:, -rank:] if is_followed else None)
        kept = squares > threshold**2
        shrunk = vectors[:, kept] * (1 - threshold / np.sqrt(squares[kept]))
        low, found = shrunk @ (vectors[:, kept].T @ unexplained), shrunk.shape[1]
        unexplained -= low
        if np.linalg.norm(unexplained - multiplier) <= good_enough:
            break
        multiplier = unexplained / PENALTY_GROWTH
        threshold /= PENALTY_GROWTH
    return low * peak


def repeating_part(
    magnitude: Floats, *, stride: int = 3, block_frames: int = 500, tolerance: float = 1e-3, rank: int = 0
) -> Floats:
    """Return the low-rank part of a (frames, bins) spectrogram: what holds still or comes back, as a backing does.

    It is found for every `stride`th frame, in blocks of about `block_frames`, with straight lines between.
    """
    blocks = np.array_split(magnitude[::stride], max(1, round(len(magnitude) / block_frames)))
    found = np.concatenate([low_rank_part(block, tolerance=tolerance, rank=rank) for block in blocks])
    slopes = np.diff(found, axis=0, append=found[-1:])
    shares = np.arange(stride, dtype=np.float32)[:, None] / stride
    return (found[:, None] + shares * slopes[:, None]).reshape(-1, magnitude.shape[1])[: len(magnitude)]


def _directions(wide: Floats, near: Floats | None = None) -> tuple[Floats, Floats]:
    """Return the squared singular values, rising, and the left vectors: all, or the strongest from `near` them.

    The small Gram matrix gives them several times as fast as an SVD does, and subspace iteration faster again.
    """
    gram = wide @ wide.T
    if near is None:
        return np.linalg.eigh(gram)
    gram = gram.astype(float)
    basis = np.linalg.qr(gram @ (gram @ near[:, ::-1]))[0]
    squares, turns = np.linalg.eigh(basis.T @ gram @ basis)
    return squares.astype(np.float32), (basis @ turns).astype(np.float32)
