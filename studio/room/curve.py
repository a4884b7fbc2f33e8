"""Changes to the amount over time. Each takes the room's edits and returns new ones."""

from bisect import bisect_left
from collections.abc import Collection, Iterable
from dataclasses import replace

from engine.room.edits import AMOUNT_RANGE, RoomEdits
from studio.document import Span

Point = tuple[float, float]
"""(time_s, amount)"""

FADE_S = 0.1  # at each edge of a passage, and inside it, so that the rest stays exactly as it was
GAP_S = 0.005  # between points, so that the amount never jumps


def percent(amount: float) -> str:
    return f"{round(100 * amount)} %".replace("-", "−")


def with_point(room: RoomEdits, time_s: float, seconds: float) -> tuple[RoomEdits, int]:
    """Return the same amounts with a point at this time, and its index. A new curve also gets one at each end."""
    points = list(room.curve or ((0.0, room.amount), (seconds, room.amount)))
    index = bisect_left(points, time_s - GAP_S, key=lambda point: point[0])
    if index == len(points) or points[index][0] > time_s + GAP_S:
        points.insert(index, _point_at(room, time_s))
    return replace(room, curve=tuple(points)), index


def with_point_moved(room: RoomEdits, index: int, time_s: float, amount: float) -> RoomEdits:
    """The point stays between its neighbours."""
    before, (was_s, _), after = room.curve[:index], room.curve[index], room.curve[index + 1 :]
    if before:
        time_s = max(time_s, min(before[-1][0] + GAP_S, was_s))
    if after:
        time_s = min(time_s, max(after[0][0] - GAP_S, was_s))
    return replace(room, curve=(*before, (time_s, _allowed(amount)), *after))


def without_points(room: RoomEdits, indices: Collection[int]) -> RoomEdits:
    kept = tuple(point for index, point in enumerate(room.curve) if index not in indices)
    return replace(room, curve=kept) if kept else without_curve(room)


def without_curve(room: RoomEdits) -> RoomEdits:
    """The curve's strongest amount then holds throughout."""
    return replace(room, curve=(), amount=strongest(room))


def only_within(room: RoomEdits, span: Span, seconds: float) -> RoomEdits:
    """Treat this passage and nothing else. Where there was no amount to keep, it becomes dry."""
    amount = strongest(room, span) or strongest(room) or 1.0
    return with_strongest(replace(room, curve=((span[0], 0.0),)), amount, span, seconds)


def strongest(room: RoomEdits, span: Span | None = None) -> float:
    """Return the amount furthest from 0, in a passage or anywhere."""
    points = room.curve if span is None else _inside(room, *_within_fades(span))
    return max((amount for _, amount in points), key=abs, default=room.amount)


def with_strongest(room: RoomEdits, amount: float, span: Span | None, seconds: float) -> RoomEdits:
    """Scale the curve, or a passage of it, until its strongest amount is this. With no curve, set the one amount."""
    if not room.curve:
        return replace(room, amount=amount)
    if span is None:
        return replace(room, curve=_scaled(room.curve, strongest(room), amount))
    start_s, end_s = span
    inside = _scaled(_inside(room, *_within_fades(span)), strongest(room, span), amount)
    before = [*(point for point in room.curve if point[0] < start_s), _point_at(room, start_s)]
    after = [_point_at(room, end_s), *(point for point in room.curve if point[0] > end_s)]
    return replace(room, curve=(*(before if start_s > 0 else ()), *inside, *(after if end_s < seconds else ())))


def _within_fades(span: Span) -> Span:
    fade_s = min(FADE_S, (span[1] - span[0]) / 4)
    return span[0] + fade_s, span[1] - fade_s


def _inside(room: RoomEdits, start_s: float, end_s: float) -> list[Point]:
    between = (point for point in room.curve if start_s < point[0] < end_s)
    return [_point_at(room, start_s), *between, _point_at(room, end_s)]


def _point_at(room: RoomEdits, time_s: float) -> Point:
    return time_s, _allowed(float(room.amount_at(time_s)))


def _scaled(points: Iterable[Point], was: float, wanted: float) -> tuple[Point, ...]:
    return tuple((time_s, _allowed(wanted * (amount / was) if was else wanted)) for time_s, amount in points)


def _allowed(amount: float) -> float:
    return min(max(amount, AMOUNT_RANGE[0]), AMOUNT_RANGE[1])
