"""Keeping decoded frames at their time stamps, without heeding the stamps' jitter."""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from statistics import median_low
from typing import Generic, TypeVar

Frame = TypeVar("Frame")

JITTER_S = 0.04  # phones and screen recorders stamp unbroken sound this far out; less is not seen against a picture
ROUNDING_S = 0.002  # Matroska and FLV stamp in milliseconds
LONGEST_OVERLAP_S = 1.0  # stamps that go further back have started anew, and the picture's with them


@dataclass
class Stamped(Generic[Frame]):
    frame: Frame
    seconds: float
    stamp_s: float | None
    follows_damage: bool = False
    file_share: float | None = None  # how far into the file it lies, if that is known
    position: int | None = None  # of its packet or Ogg page, in bytes
    shift_s: float = 0.0  # the silence that belongs before it, or if negative the sound to leave out from it on


@dataclass(frozen=True)
class StampRules:
    origin_s: float | None  # the stamp of the recording's start, if that is not simply the first frame's
    tolerance_s: float
    votes: int  # a jump counts if most of this many frames share it: single stamps are wrong in any Vorbis stream
    has_picture: bool
    is_hole: Callable[[float, float], bool]  # whether time really passed between these two stamps


def placed(frames: Iterator[Stamped[Frame]], rules: StampRules) -> Iterator[Stamped[Frame]]:
    """Yield the frames with their `shift_s` set."""
    offset_s = rules.origin_s  # of a stamp from the length of the frames before it
    for item, elapsed_s, offsets_s in _with_offsets(frames, rules.votes):
        if offsets_s:
            agreed_s = median_low(offsets_s)
            offset_s = agreed_s if offset_s is None else offset_s
            tolerance_s = min(rules.tolerance_s, ROUNDING_S if item.follows_damage else math.inf)
            jump_s = agreed_s - offset_s
            if min(abs(jump_s), abs(offsets_s[0] - offset_s)) > tolerance_s:
                is_overlap = rules.has_picture and elapsed_s > 0 and -LONGEST_OVERLAP_S <= jump_s < 0
                if is_overlap or (jump_s > 0 and rules.is_hole(elapsed_s + offset_s, elapsed_s + agreed_s)):
                    item.shift_s = jump_s
                offset_s = agreed_s
            elif not rules.has_picture and abs(jump_s) <= tolerance_s:
                offset_s = agreed_s  # with no picture to keep to, a drifting clock is no reason to break the sound
        yield item


def restamped(frames: Iterator[Stamped[Frame]], pages_after_holes: Collection[int]) -> Iterator[Stamped[Frame]]:
    """Move a jump from the end of such an Ogg page to its start. Newer FFmpeg stamps it as if nothing were missing."""
    held: list[Stamped[Frame]] = []
    for item in frames:
        if held and item.position != held[-1].position:
            last_s, is_next = held[-1].stamp_s, item.position not in pages_after_holes
            if is_next and last_s is not None and item.stamp_s is not None:
                jump_s = item.stamp_s - last_s - held[-1].seconds
                for early in held:
                    if early.stamp_s is not None and jump_s > JITTER_S:
                        early.stamp_s += jump_s
            yield from held
            held = []
        if item.position in pages_after_holes:
            held.append(item)
        else:
            yield item
    yield from held


def _with_offsets(frames: Iterator[Stamped[Frame]], count: int) -> Iterator[tuple[Stamped[Frame], float, list[float]]]:
    """Yield each frame, the length of those before it, and if it has a stamp the offsets of `count` from it on."""
    waiting: deque[tuple[Stamped[Frame], float]] = deque()
    elapsed_s = 0.0
    for item in chain(frames, [None]):
        if item:
            waiting.append((item, elapsed_s))
            elapsed_s += item.seconds
        while len(waiting) >= (count if item else 1):
            voters = islice(waiting, 0 if waiting[0][0].stamp_s is None else count)
            offsets_s = [voter.stamp_s - before_s for voter, before_s in voters if voter.stamp_s is not None]
            yield *waiting.popleft(), offsets_s
