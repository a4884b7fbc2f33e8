"""The figures of one case, and how those of many are summed up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

EXTREMES = {"worst_db": np.min, "outside_db": np.max}


@dataclass(frozen=True)
class Result:
    case: str
    figures: dict[str, float]
    weight: float = 1.0


def summarise(results: Sequence[Result]) -> dict[str, float]:
    """Return each figure's weighted mean over the cases that have it, or its extreme."""
    summary = {}
    for name in sorted({name for result in results for name in result.figures}):
        values, weights = np.array([(one.figures[name], one.weight) for one in results if name in one.figures]).T
        summary[name] = float(EXTREMES[name](values) if name in EXTREMES else np.average(values, weights=weights))
    return summary
