"""A named way of doing a job. Each job lists its own in a `METHODS` table."""

import pkgutil
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Method:
    title: str
    target: str  # "module" or "module:name", imported on use, so that listing the methods loads no numba or scipy
    pitch_method: str = "auto"  # for one that needs a contour: the tracker that its paper pairs it with

    def load(self) -> Any:
        return pkgutil.resolve_name(self.target)
