"""How a recording is tuned, and how that drifts, as an unaccompanied choir's does. No score is needed for it."""

import numpy as np

from engine.alignment.alignment import Drift
from engine.alignment.features import BAND_PITCHES, STEP_S
from engine.arrays import Floats, spans
from engine.dsp.viterbi import Moves, viterbi

STRETCH_STEPS = 20
GRID_CENTS = np.arange(-350, 351, 10)
COST_PER_GRID_STEP = 2.0
LEAST_DRIFT_CENTS = 30
RESOLVED = (BAND_PITCHES > 55) & (BAND_PITCHES < 96)  # lower bands are too blunt, and higher ones hold odd partials


def find_tuning(pooled: Floats) -> tuple[float, Drift]:
    """Return the cents from A = 440 Hz, within half a semitone, and the drift round that."""
    turns = np.exp(2j * np.pi * BAND_PITCHES) * RESOLVED  # one turn to a semitone
    votes = np.array(
        [pooled[start:stop].sum(axis=0, dtype=float) @ turns for start, stop in spans(len(pooled), STRETCH_STEPS)]
    )
    agreement = (votes[:, None] * np.exp(-2j * np.pi * GRID_CENTS / 100)).real
    path, _ = viterbi(agreement, Moves(per_state=COST_PER_GRID_STEP), start=-abs(GRID_CENTS) * 1e-3)
    cents = GRID_CENTS[path] - GRID_CENTS[path[len(path) // 2]]
    if np.ptp(cents) < LEAST_DRIFT_CENTS:
        cents[:] = 0
    tuning_cents = np.angle(votes @ np.exp(-2j * np.pi * cents / 100)) * 100 / (2 * np.pi)
    changes = np.flatnonzero(np.diff(cents, prepend=0)).tolist()
    return round(float(tuning_cents), 1), tuple((at * STRETCH_STEPS * STEP_S, float(cents[at])) for at in changes)
