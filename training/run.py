"""What the command hands to a network's `train`."""

from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path

from training.catalogue import Catalogue


@dataclass(frozen=True)
class Run:
    data: Catalogue
    work: Path  # this network's own folder, for examples and checkpoints
    output: Path  # the ONNX file to write
    seed: int = 0
    steps: int | None = None  # in place of the network's own number
    options: Namespace = field(default_factory=Namespace)  # with whatever the network's `add_arguments` added
