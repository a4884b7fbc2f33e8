from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.room.edits import RoomEdits
from studio.room import curve

SECONDS = 60.0
times, amounts = st.floats(0, SECONDS), st.floats(-1, 1.5)
rooms = st.lists(st.tuples(times, amounts), min_size=1, max_size=8, unique_by=lambda point: round(point[0])).map(
    lambda points: RoomEdits(curve=tuple(sorted(points)))
)
spans = st.tuples(st.floats(0, 29), st.floats(30, SECONDS))
EVERYWHERE = np.linspace(0, SECONDS, 601)


@given(rooms, spans, amounts)
def test_setting_a_passage_reaches_the_amount_and_leaves_the_rest(room, span, amount):
    changed = curve.with_strongest(room, amount, span, SECONDS)

    outside = EVERYWHERE[(span[0] > EVERYWHERE) | (span[1] < EVERYWHERE)]
    np.testing.assert_allclose(changed.amount_at(outside), room.amount_at(outside), atol=1e-9)
    assert abs(curve.strongest(changed, span)) == pytest.approx(abs(amount), abs=1e-9)
    assert len(curve.with_strongest(changed, 0.5, span, SECONDS).curve) == len(changed.curve)


@given(rooms, times)
def test_a_new_point_changes_no_amount(room, time_s):
    changed, index = curve.with_point(room, time_s, SECONDS)

    assert changed.curve[index][0] == pytest.approx(time_s, abs=0.006)
    np.testing.assert_allclose(changed.amount_at(EVERYWHERE), room.amount_at(EVERYWHERE), atol=1e-9)


@given(rooms, st.integers(0, 7), times, st.floats(-9, 9))
def test_a_point_stays_between_its_neighbours_and_in_range(room, index, time_s, amount):
    moved = curve.with_point_moved(room, index % len(room.curve), time_s, amount)

    assert all(earlier[0] < later[0] for earlier, later in pairwise(moved.curve))
    assert moved.curve[index % len(room.curve)][1] == np.clip(amount, -1, 1.5)


def test_removing_the_last_point_keeps_its_amount():
    assert curve.without_points(RoomEdits(curve=((3.0, 0.7),)), [0]) == RoomEdits(amount=0.7)
