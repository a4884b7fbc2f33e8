"""The network of training/networks/room/model.py."""

from functools import partial

import numpy as np

from engine.room.band_features import BANDS, FEATURES, TRAITS
from tools.fusing.graph import CHANNELS_FIRST, CHANNELS_LAST, Graph

FINE, COARSE, PATCH = 32, 64, (2, 4)
DILATIONS = (1, 2, 4, 8, 1, 3, 9, 1)
PLACES, REGIONS, NEWS = BANDS // PATCH[1], 8, 16
TILE_FRAMES = 12
PATCHES = (1, COARSE, "pairs", PLACES)


def example(frames: int) -> list[np.ndarray]:
    random = np.random.default_rng(frames)
    return [random.standard_normal((1, *shape, BANDS), np.float32) for shape in ((FEATURES, 2 * frames), (TRAITS, 1))]


def build(g: Graph, features: str, traits: str) -> list[str]:
    frames = g("Shape", features, start=2, end=3)
    # The traits go in as more channels, for which the blocked layout has room anyway.
    in_middle = g("Pad", g("Unsqueeze", "traits.weight", [2, 3]), [0, 0, 1, 0, 0, 0, 1, 0])
    first_layer = g("Concat", "cells.weight", in_middle, axis=1), g("Add", "cells.bias", "traits.bias")
    down = g("Transpose", g("Reshape", "down.weight", [COARSE, *PATCH, FINE]), perm=CHANNELS_FIRST)

    def cells(g: Graph, start: str, stop: str) -> str:
        """They are made twice, since keeping them would take longer."""
        near = g.with_neighbours(features, 2, start, stop, frames)
        told = g("Expand", traits, g("Concat", [1, 1], g("Shape", near, start=2), axis=0))
        return g("Relu", g.conv(g.shaped(g("Concat", near, told, axis=1), (1, FINE, "near", BANDS)), *first_layer))

    def descend(g: Graph, start: str, stop: str) -> str:
        return g.conv(cells(g, start, stop), down, "down.bias", strides=PATCH)

    def ascend(patches: str, g: Graph, start: str, stop: str) -> str:
        own = g("Slice", patches, g("Div", start, [PATCH[0]]), g("Div", stop, [PATCH[0]]), [1])
        tiles = g("Reshape", g.dense(own, "up"), [-1, PLACES, PATCH[0], PATCH[1] * FINE])
        raised = g("Reshape", g("Transpose", tiles, perm=(0, 2, 1, 3)), [1, -1, BANDS, FINE])
        joined = g("Relu", g("Add", g("Transpose", cells(g, start, stop), perm=CHANNELS_LAST), raised))
        refined = g("Relu", g.convolved(g("Transpose", joined, perm=CHANNELS_FIRST), "refine", pads=(0, 1, 0, 1)))
        return g("Transpose", g.pointwise(refined, "weights"), perm=CHANNELS_LAST)

    patches = g.blocked(g.in_tiles(frames, TILE_FRAMES, 2, descend), PATCHES)
    for number, gap in enumerate(DILATIONS):
        block = f"blocks.{number}"
        hidden = g("Relu", g.convolved(patches, f"{block}.time", pads=(gap, 0, gap, 0), dilations=(gap, 1)))
        patches = g("Add", g.shaped(g.convolved(hidden, f"{block}.frequency", pads=(0, 1, 0, 1)), PATCHES), patches)
        if number % 3 == 0:
            patches = g("Add", patches, _news(g, hidden, f"{block}.across"))
    evidence = g("AveragePool", g("Relu", g.pointwise(patches, "evidence")), kernel_shape=(1, PLACES))
    odds = g.pointwise(g("Relu", g.pointwise(evidence, "wetness.0")), "wetness.2")
    weights = g.in_tiles(frames, TILE_FRAMES, 1, partial(ascend, g("Transpose", patches, perm=CHANNELS_LAST)))
    return [weights, g("Reshape", odds, [1, -1])]


def _news(g: Graph, hidden: str, layer: str) -> str:
    region = (1, PLACES // REGIONS)
    means = g("Transpose", g("AveragePool", hidden, kernel_shape=region, strides=region), perm=CHANNELS_LAST)
    gathered = g("Reshape", g.dense(means, f"{layer}.gather"), [-1, REGIONS * NEWS])
    mixed = g("Reshape", g("Relu", g("Add", gathered, g.dense(gathered, f"{layer}.mix"))), [1, -1, REGIONS, NEWS])
    news = g.pointwise(g("Transpose", mixed, perm=CHANNELS_FIRST), f"{layer}.spread")
    return g.shaped(g.widened(news, region[1]), PATCHES)
