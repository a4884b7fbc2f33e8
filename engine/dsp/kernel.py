"""The one way to declare a compiled loop: serial, free of Python's lock, and kept on disk.

Write a kernel as plain loops. A reduction or an expression of arrays in one makes every process that loads it import
numba's versions of numpy, and scipy's linear algebra with them.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

NEWEST_KNOWN = (0, 68)  # `_QuickCache` leans on numba's insides, so a later numba loads kernels in its own way


def kernel(function: Callable[..., Any]) -> Any:
    return _compiled(function)


def vector_kernel(function: Callable[..., Any]) -> Any:
    """For loops that vector instructions can do: sums may be reordered, and nothing may be infinite or divided by 0."""
    return _compiled(function, fastmath=True, error_model="numpy")


class _QuickCache(FunctionCache):
    """numba readies its whole compiler before it looks on disk, which takes a quarter of a second.

    Machine code needs only the runtime, and on a miss the compiler readies itself.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def _compiled(function: Callable[..., Any], **options: object) -> Any:
    compiled = numba.njit(nogil=True, cache=True, **options)(function)
    if numba.version_info.short <= NEWEST_KNOWN:
        compiled._cache = _QuickCache(function)
    return compiled
