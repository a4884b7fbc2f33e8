import pytest

from engine.voice.editing.shift_curve import ShiftCurve


@pytest.mark.parametrize(
    ("time_s", "cents", "said"),
    [
        ([100, 900], [100, 100], "lies outside the recording: it runs from 100 to 900 s, and the recording lasts 3.0"),
        ([0, 500, 600, 900], [0, 0, 50, 50], "lies outside"),
        ([0, 500, 900], [0, 50, 50], "not milliseconds"),
        ([-5, -1], [50, 50], "lies outside"),
    ],
)
def test_a_curve_that_misses_the_recording_gets_a_notice(time_s, cents, said):
    (notice,) = ShiftCurve(time_s, cents).notices(3)
    assert said in notice


@pytest.mark.parametrize(("time_s", "cents"), [([1, 2], [9, 9]), ([0, 9999], [9, 9]), ([1, 4, 5], [9, 9, 0]), ([], [])])
def test_a_curve_that_meets_the_recording_gets_none(time_s, cents):
    assert ShiftCurve(time_s, cents).notices(3) == []
