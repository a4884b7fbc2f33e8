"""What the small learned networks share."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from engine.arrays import Floats

Weights = Mapping[str, Floats]
"""By name, in the order in which they were saved."""


@cache
def weights_beside(module_file: str) -> Weights:
    """Return the fitted weights of a module's network, from the `.npz` file that has the module's name."""
    with np.load(Path(module_file).with_suffix(".npz")) as file:
        return {name: values.astype(np.float32) for name, values in file.items()}


def through_dense_layers(values: Floats, weights: Weights) -> Floats:
    """Turn (inputs, cells) into (outputs, cells). `weights` has each layer's matrix and then its bias.

    What passes from one layer to the next is rectified; the result is not.
    """
    arrays = list(weights.values())
    for number, (matrix, bias) in enumerate(zip(arrays[::2], arrays[1::2], strict=True)):
        values = matrix @ (np.maximum(values, 0, out=values) if number else values)
        values += bias[:, None]
    return values
