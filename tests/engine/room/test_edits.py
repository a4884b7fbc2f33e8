import subprocess
import sys

import numpy as np
import pytest

from engine.errors import SettingError
from engine.room.edits import MadeRoom, RoomEdits


@pytest.mark.parametrize(
    "settings",
    [
        {"amount": 1.6},
        {"amount": float("nan")},
        {"curve": ((2.0, 1.0), (1.0, 0.0))},
        {"curve": ((1.0, 9.0),)},
        {"curve": ((-1.0, 1.0),)},
        {"band_strengths": (1.0, 1.0)},
        {"band_strengths": (1.0, 1.0, 1.0, -1.0)},
        {"tail_factor": 0.0},
        {"smoothing_s": 5.0},
        {"learn_span_s": (3.0, 3.2)},
        {"method": "magic"},
    ],
)
def test_a_setting_that_cannot_be_rendered_is_refused(settings):
    with pytest.raises(SettingError):
        RoomEdits(**settings)


def test_the_analysis_is_needed_only_when_some_reverb_is_moved():
    assert not RoomEdits().needs_analysis
    assert not RoomEdits(made_room=MadeRoom(0.5)).needs_analysis
    assert not RoomEdits(amount=1, curve=((0, 0), (1, 0))).needs_analysis
    assert RoomEdits(amount=-0.1).needs_analysis
    assert RoomEdits(curve=((0, 0), (1, 1))).needs_analysis


def test_the_curve_is_straight_between_its_points_and_level_outside_them():
    edits = RoomEdits(amount=-1, curve=((1.0, 0.2), (3.0, 1.0)))
    np.testing.assert_allclose(edits.amount_at([0, 2, 9]), [0.2, 0.6, 1.0])


def test_what_the_window_imports_at_its_start_is_light():
    check = "import sys, engine.room.render; sys.exit(any(name in sys.modules for name in ('numba', 'scipy')))"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
