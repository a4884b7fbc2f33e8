"""Train one of Secco's networks: python -m training NAME --data DIR --work DIR"""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path

from engine.errors import SeccoError
from engine.files import make_folder
from training import networks
from training.catalogue import Catalogue
from training.run import Run


def network_names() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(networks.__path__))


def main(arguments: Sequence[str]) -> int:
    chooser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    chooser.add_argument("name", choices=network_names())
    name = chooser.parse_args(arguments[:1]).name
    try:
        import torch

        module = importlib.import_module(f"{networks.__name__}.{name}")
    except ModuleNotFoundError as error:
        print(f"Training needs {error.name}. Install it with: pip install -e '.[train]'", file=sys.stderr)
        return 1

    parser = argparse.ArgumentParser(prog=f"{chooser.prog} {name}", description=module.__doc__)
    parser.add_argument("--data", type=Path, required=True, help="a folder of clones, each named owner+name")
    parser.add_argument("--work", type=Path, required=True, help="for examples and checkpoints; a run resumes from it")
    parser.add_argument("-o", "--output", type=Path, help=f"the ONNX file (default: WORK/{name}.onnx)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--steps", type=int, help="in place of the network's own number")
    if hasattr(module, "add_arguments"):
        module.add_arguments(parser)
    options = parser.parse_args(arguments[1:])
    if options.seed < 0 or (options.steps is not None and options.steps < 1):
        parser.error("--seed must be 0 or more, and --steps 1 or more")

    torch.set_num_threads(1)  # sums then come out the same on any number of cores
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    work, output = options.work / f"{name}-{options.seed}", options.output or options.work / f"{name}.onnx"
    try:
        make_folder(work)
        make_folder(output.parent)
        module.train(Run(Catalogue(options.data), work, output, options.seed, options.steps, options))
    except SeccoError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from the last checkpoint.", file=sys.stderr)
        return 130
    print(f"Wrote {output}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
