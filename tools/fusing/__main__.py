"""Give a trained network's file a faster graph: `python -m tools.fusing room engine/room/mask_network.onnx`."""

import argparse
import sys
from pathlib import Path

import numpy as np
import onnx

from engine.dsp.network import Network
from engine.errors import FileError, SeccoError
from engine.files import replacing
from tools.fusing import pitch, room
from tools.fusing.graph import Graph

NETWORKS = {"pitch": pitch, "room": room}
CHECKED_FRAMES = (1, 24, 77)
TOLERANCE = 1e-4  # of an output's largest value


def fuse(name: str, path: Path) -> None:
    """Replace the file, but only if its outputs stay the same."""
    examples, plain = [NETWORKS[name].example(frames) for frames in CHECKED_FRAMES], Network(path)
    wanted = [plain.run(*inputs) for inputs in examples]
    model, graph = onnx.load(path), Graph()
    fused = graph.in_place_of(model, NETWORKS[name].build(graph, *(port.name for port in model.graph.input)))
    with replacing(path) as partial:
        partial.write_bytes(fused.SerializeToString())
        network = Network(partial)
        for inputs, outputs in zip(examples, wanted, strict=True):
            for old, new in zip(outputs, network.run(*inputs), strict=True):
                if old.shape != new.shape or not np.abs(old - new).max() <= TOLERANCE * np.abs(old).max():
                    raise FileError(path, f"was left as it is, since it is not the network of tools/fusing/{name}.py")


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.fusing", description=__doc__)
    parser.add_argument("network", choices=NETWORKS)
    parser.add_argument("file", type=Path, help="what `python -m training` wrote for it")
    options = parser.parse_args()
    try:
        fuse(options.network, options.file)
    except SeccoError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
