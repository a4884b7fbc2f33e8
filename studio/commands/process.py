"""Settings for a process that runs one subcommand and ends. They would be rude in anyone else's."""

import atexit
import ctypes
import gc
import sys
from importlib import util

OBJECTS_BETWEEN_COLLECTIONS = 500_000  # more than loading numba and scipy makes
TURN_S = 0.0005  # how long an import may keep Python's lock from a thread that decodes or computes
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8
UNUSED_BY_US = ("f2py", "testing")  # of numpy's modules, all of which scipy loads


def tune_process() -> None:
    # Searching the libraries' objects for garbage, as they load and again at exit, costs nearly half a second.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    sys.setswitchinterval(TURN_S)
    _share_one_heap()
    for name in UNUSED_BY_US:
        _load_on_first_use("numpy", name)


def _share_one_heap() -> None:
    """glibc keeps a heap for each thread, and hands freed blocks back to the system only to ask for them again."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        # The networks keep their arenas: their aligned blocks leave holes in the heap, of 250 MB in `separate`.
        for option, value in ((M_ARENA_MAX, 1), (M_MMAP_THRESHOLD, 2**25), (M_TRIM_THRESHOLD, 2**28)):
            set_option(option, value)


def _load_on_first_use(package: str, name: str) -> None:
    spec = util.find_spec(f"{package}.{name}")
    if spec and spec.loader and spec.name not in sys.modules:
        spec.loader = util.LazyLoader(spec.loader)
        module = sys.modules[spec.name] = util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], name, module)
