"""Writing an ONNX graph step by step."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

CHANNELS_LAST, CHANNELS_FIRST = (0, 2, 3, 1), (0, 3, 1, 2)
Shape = Sequence[int | str]


class Graph:
    """Values are known by their names. Weights keep torch's, so that training can go on from the file."""

    def __init__(self, numbers: Iterator[int] | None = None) -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.shapes: list[onnx.ValueInfoProto] = []
        self._numbers = numbers or itertools.count()

    def __call__(self, operator: str, *inputs: str | int | Sequence[int], **attributes: Any) -> str:
        """Add a step, and return its result. Whole numbers among the inputs become constants."""
        names = [each if isinstance(each, str) else self.constant(np.array(each, np.int64)) for each in inputs]
        self.nodes.append(helper.make_node(operator, names, [result := self._name()], **attributes))
        return result

    def constant(self, values: np.ndarray) -> str:
        return self("Constant", value=numpy_helper.from_array(values))

    def shaped(self, value: str, shape: Shape) -> str:
        """State a shape. onnxruntime fuses a sum into a convolution only if it knows that both sides have one shape."""
        self.shapes.append(helper.make_tensor_value_info(value, TensorProto.FLOAT, shape))
        return value

    def conv(self, value: str, *weights: str, **attributes: Any) -> str:
        """Only weights that a graph holds itself are put in blocks, and a product of constants is a loop's own."""
        one = self.constant(np.array(1, np.float32))
        return self("Conv", value, *(self("Mul", each, one) for each in weights), **attributes)

    def blocked(self, value: str, shape: Shape) -> str:
        """The same values in the blocked layout, which a sum keeps only if both of its sides have it."""
        return self.shaped(self("MaxPool", self.shaped(value, shape), kernel_shape=(1, 1)), shape)

    def convolved(self, value: str, layer: str, **attributes: Any) -> str:
        return self.conv(value, f"{layer}.weight", f"{layer}.bias", **attributes)

    def dense(self, value: str, layer: str) -> str:
        """A linear layer along the last axis."""
        return self("Add", self("MatMul", value, self("Transpose", f"{layer}.weight")), f"{layer}.bias")

    def pointwise(self, value: str, layer: str) -> str:
        """A linear layer along the channels, which come first."""
        return self.conv(value, self("Unsqueeze", f"{layer}.weight", [2, 3]), f"{layer}.bias")

    def widened(self, value: str, times: int) -> str:
        """Repeat each place of the last axis. That costs much less than a sum that broadcasts."""
        scales = self.constant(np.array([1, 1, 1, times], np.float32))
        manner = {"mode": "nearest", "nearest_mode": "floor", "coordinate_transformation_mode": "asymmetric"}
        return self("Resize", value, "", scales, **manner)

    def in_tiles(self, frames: str, size: int, axis: int, make: Callable[["Graph", str, str], str]) -> str:
        """Join along `axis` what `make` gives for each start and stop of at most `size` frames."""
        body = Graph(self._numbers)
        number, goes_on, before = (self._name() for _ in range(3))
        start = body("Mul", body("Reshape", number, [1]), [size])
        tile = make(body, start, body("Min", body("Add", start, [size]), frames))
        still, after = body("Identity", goes_on), body("SequenceInsert", before, tile)

        def carried(flag: str, tiles: str) -> list[onnx.ValueInfoProto]:
            return [
                helper.make_tensor_value_info(flag, TensorProto.BOOL, []),
                helper.make_tensor_sequence_value_info(tiles, TensorProto.FLOAT, None),
            ]

        inputs = [helper.make_tensor_value_info(number, TensorProto.INT64, []), *carried(goes_on, before)]
        loop = helper.make_graph(body.nodes, "tile", inputs, carried(still, after), value_info=body.shapes)
        count = self("Squeeze", self("Div", self("Add", frames, [size - 1]), [size]))
        tiles = self("Loop", count, self.constant(np.array(True)), self("SequenceEmpty"), body=loop)
        return self("ConcatFromSequence", tiles, axis=axis)

    def with_neighbours(self, value: str, axis: int, start: str, stop: str, frames: str) -> str:
        """Return these frames and one more on each side, which is zeros beyond the ends."""
        first, last = self("Sub", start, [1]), self("Add", stop, [1])
        low, high = self("Max", first, [0]), self("Min", last, frames)
        before, after = self("Sub", low, first), self("Sub", last, high)
        pads = self("Concat", [0] * axis, before, [0] * 3, after, [0] * (3 - axis), axis=0)
        return self("Pad", self("Slice", value, low, high, [axis]), pads)

    def in_place_of(self, model: onnx.ModelProto, results: Sequence[str]) -> onnx.ModelProto:
        """Return a model with these steps, and the other's weights, inputs and outputs."""
        old = model.graph
        weights = {each.name for each in old.initializer}
        equal_weights = [node for node in old.node if node.op_type == "Identity" and node.input[0] in weights]
        ends = [helper.make_node("Identity", [own], [port.name]) for own, port in zip(results, old.output, strict=True)]
        nodes = [*equal_weights, *self.nodes, *ends]
        graph = helper.make_graph(nodes, old.name, old.input, old.output, old.initializer, value_info=self.shapes)
        return helper.make_model(graph, ir_version=model.ir_version, opset_imports=model.opset_import)

    def _name(self) -> str:
        return f"v{next(self._numbers)}"
