"""From a torch module to the ONNX file that the product runs, and back."""

import io
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from engine.dsp.network import Network
from engine.errors import FileError
from engine.files import replacing

OPSET = 18
TOLERANCE = 1e-3  # of an output's largest value
LONGER_BY = 3  # times, in the check; a multiple keeps whatever a length must be divisible by

Shape = Sequence[int | tuple[str, int]]
"""An axis of any length is given as its name and an example of its length."""


def export(network: nn.Module, path: Path, inputs: Mapping[str, Shape], outputs: Sequence[str]) -> None:
    """Write `network` in eval mode, but only if the product's loader then gives the same outputs, at two sizes."""
    free_axes = {
        name: {axis: size[0] for axis, size in enumerate(shape) if isinstance(size, tuple)}
        for name, shape in inputs.items()
    }
    was_training, traced = network.training, io.BytesIO()
    network.eval()
    with torch.no_grad(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the tracer warns of what might not carry over; the check below finds out
        torch.onnx.export(
            network,
            examples(inputs),
            traced,
            input_names=list(inputs),
            output_names=list(outputs),
            dynamic_axes=free_axes,
            opset_version=OPSET,
            do_constant_folding=False,  # keeps the weights' names for `load_weights`; onnxruntime folds on opening
            dynamo=False,
        )
    model = onnx.load_from_string(traced.getvalue())
    for node in model.graph.node:
        node.doc_string = ""  # it may hold paths of this computer
    with replacing(path) as partial:
        partial.write_bytes(model.SerializeToString())
        for scale in (1, LONGER_BY):
            if not (error := mismatch(network, Network(partial), examples(inputs, scale))) <= TOLERANCE:
                raise FileError(path, f"was not written: its outputs differ from torch's by {error:.2g} of their peak")
    network.train(was_training)


def examples(inputs: Mapping[str, Shape], scale: int = 1) -> tuple[Tensor, ...]:
    """Return noise in each input's shape, with the free axes `scale` times as long."""
    generator = torch.Generator().manual_seed(scale)
    return tuple(
        torch.randn([size[1] * scale if isinstance(size, tuple) else size for size in shape], generator=generator)
        for shape in inputs.values()
    )


def mismatch(network: nn.Module, exported: Network, inputs: Sequence[Tensor]) -> float:
    """Return the largest difference between the two forward passes, as a share of its output's largest value."""
    with torch.no_grad():
        wanted = network(*inputs)
    wanted = [each.numpy() for each in ([wanted] if isinstance(wanted, Tensor) else wanted)]
    found = exported.run(*(each.numpy() for each in inputs))
    if [each.shape for each in wanted] != [each.shape for each in found]:
        return np.inf
    return float(np.max([abs(a - b).max() / (abs(a).max() + 1e-9) for a, b in zip(wanted, found, strict=True)]))


def load_weights(network: nn.Module, path: Path) -> None:
    """Give `network` the weights of a file that `export` wrote."""
    try:
        graph = onnx.load(path).graph
        found = {each.name: torch.tensor(onnx.numpy_helper.to_array(each)) for each in graph.initializer}
        for node in graph.node:
            if node.op_type == "Identity" and node.input[0] in found:  # equal weights are stored once
                found[node.output[0]] = found[node.input[0]]
        own = network.state_dict()
        network.load_state_dict({name: found[name] if own[name].is_floating_point() else own[name] for name in own})
    except Exception as error:  # protobuf, onnx and torch each have their own kinds
        raise FileError(path, "holds no weights for this network") from error
