"""The one way to run a neural network: an ONNX file on onnxruntime, which is imported on first use."""

import hashlib
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import FileError
from engine.lazy import lazy_property
from engine.parallel import thread_count

CPU = "CPUExecutionProvider"
# Best first. Core ML is left out: every Mac has it, and it computes in half precision and compiles for each new shape.
GPU_PROVIDERS = ("CUDAExecutionProvider", "MIGraphXExecutionProvider", "ROCMExecutionProvider", "DmlExecutionProvider")


_keeps_arenas = True


def use_the_heap() -> None:
    """For a process that runs many networks and lives on, and whose heap keeps freed memory for the next to ask."""
    global _keeps_arenas
    _keeps_arenas = False


@dataclass(frozen=True)
class Port:
    """An input or an output of a network. An axis of any length is None."""

    name: str
    shape: tuple[int | None, ...]


class Network:
    """A model file, opened when first needed. Any thread may run it at any time.

    A run stays on its caller's thread, so that `in_parallel` shares out the cores. A `large` model has too much state
    to run side by side: its runs take turns, each on all cores, or on a GPU where onnxruntime has a provider for one.
    """

    def __init__(self, path: Path, *, large: bool = False) -> None:
        self.path, self._large = path, large
        self._opening, self._turn = threading.Lock(), threading.Lock()
        self._opened: Any = None

    @lazy_property
    def digest(self) -> str:
        """The SHA-256 of the file, for the keys of results that depend on it."""
        try:
            with self.path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise FileError(self.path, f"the model cannot be read ({error.strerror}).") from error

    @property
    def inputs(self) -> tuple[Port, ...]:
        return tuple(map(_port, self._session().get_inputs()))

    @property
    def outputs(self) -> tuple[Port, ...]:
        return tuple(map(_port, self._session().get_outputs()))

    @property
    def metadata(self) -> Mapping[str, str]:
        return self._session().get_modelmeta().custom_metadata_map

    def run(self, *arrays: Floats) -> list[Floats]:
        """Return the outputs for float32 inputs, both in the file's order."""
        session = self._session()
        names = [node.name for node in session.get_inputs()]
        if len(arrays) != len(names):
            raise FileError(self.path, f"the model takes {len(names)} inputs, not {len(arrays)}.")
        feed = {name: np.asarray(array, np.float32, "C") for name, array in zip(names, arrays, strict=True)}
        try:
            if not self._large:
                return session.run(None, feed)
            with self._turn:
                return session.run(None, feed)
        except MemoryError:
            raise
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise FileError(self.path, f"the model could not be run ({_reason(error)}).") from error

    def _session(self) -> Any:
        with self._opening:
            if self._opened is None:
                self._opened = _open(self.path, self._large)
            return self._opened


@cache
def network_beside(module_file: str) -> Network:
    """Return a module's own network, from the `.onnx` file that has the module's name."""
    return Network(Path(module_file).with_suffix(".onnx"))


def _open(path: Path, large: bool) -> Any:
    import onnxruntime

    if not path.is_file():
        raise FileError(path, "there is no such model file.")
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.inter_op_num_threads = thread_count() if large else 1, 1
    options.log_severity_level = 4  # failures come back as exceptions
    # An arena keeps the memory of its largest run. Without one, a small network spends half its time in page faults.
    options.enable_cpu_mem_arena = _keeps_arenas and not large
    options.enable_mem_pattern = False  # a pattern is kept for each shape of input
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # playback needs the idle cores
    gpus = [name for name in GPU_PROVIDERS if large and name in onnxruntime.get_available_providers()]
    # A provider can be installed without its driver, so the processor is tried after it.
    for providers in [*([gpu, CPU] for gpu in gpus), [CPU]]:
        try:
            return onnxruntime.InferenceSession(str(path), options, providers)
        except MemoryError:
            raise
        except Exception as error:
            failure = error
    raise FileError(path, f"it is not an ONNX model, or it is damaged or cut short ({_reason(failure)}).") from failure


def _port(node: Any) -> Port:
    return Port(node.name, tuple(size if isinstance(size, int) else None for size in node.shape))


def _reason(error: Exception) -> str:
    """onnxruntime's own words, on one line and without its error codes."""
    return " ".join(str(error).split(" : ", 3)[-1].split("failed:")[-1].split()).rstrip(".")
