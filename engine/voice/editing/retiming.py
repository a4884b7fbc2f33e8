"""What must be added to a song to hear its voice at other times: the moved voice less the unmoved one."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

import numpy as np

from engine.arrays import Doubles, Floats, padded_slice
from engine.audio.audio import Audio
from engine.dsp.pitch import to_hz
from engine.memo import Memo
from engine.values import fingerprint
from engine.voice.editing.curves import Controls, contour_at, is_sung
from engine.voice.editing.time_map import TimeMap
from engine.voice.editing.vibrato_rate import vibrato_cents
from engine.voice.editing.wsola import Path, hop_borders, stretched
from engine.voice.melody import STEP_S, Contour, Melody

PIECE_S = 3.0  # a moved span is cut about this often, in a rest if there is one near


def timing_change(
    voice: Audio, melody: Melody, timing: TimeMap, controls: Callable[[Doubles], Controls], memo: Memo
) -> Audio:
    """Return the change, which is exactly zero wherever the map moves nothing.

    `voice` is alone, with its other edits made. `melody` is as sung, and `controls` say what those edits do to it.
    """
    rate, contour = voice.rate, melody.contour
    recipe = fingerprint(timing, contour, np.array([(note.start_s, note.end_s) for note in melody.notes]))

    @cache
    def pieces() -> list[tuple[int, int]]:
        cuts = (_cuts_s(contour, timing, *span_s, voice.seconds) for span_s in timing.moved_spans_s())
        borders = (np.rint(cuts_s * rate).astype(int).tolist() for cuts_s in cuts)
        return [(start, stop) for own in borders for start, stop in pairwise(own) if stop > start]

    def render(start: int, stop: int) -> Floats:
        borders = hop_borders(start, stop, rate)
        sung_s = timing.sung_at(borders / rate)
        edits = controls(sung_s)
        f0_hz = to_hz(contour_at(contour, sung_s) + edits.cents / 100) * _sings_at(contour, sung_s)
        cents = vibrato_cents(melody, timing, borders / rate) * (1 - edits.steadying)
        return stretched(voice, Path(borders, sung_s * rate, f0_hz, cents)) - voice.read(start, stop)

    def read(start: int, stop: int) -> Floats:
        change = np.zeros((stop - start, voice.channels), np.float32)
        first = bisect_right(pieces(), start, key=lambda piece: piece[1])
        for piece in pieces()[first : bisect_left(pieces(), stop, key=lambda piece: piece[0])]:
            samples = memo.recall(fingerprint("retimed", voice.key, recipe, piece), partial(render, *piece))
            change += padded_slice(samples, start - piece[0], stop - piece[0])
        return change

    return voice.derived(read, "retimed", recipe)


def _cuts_s(contour: Contour, timing: TimeMap, start_s: float, end_s: float, seconds: float) -> Doubles:
    start_s, end_s = max(start_s, 0.0), min(end_s, seconds)
    if end_s <= start_s or not len(contour):
        return np.zeros(0)
    cuts_s = np.linspace(start_s, end_s, max(round((end_s - start_s) / PIECE_S), 1) + 1)
    near_s = np.arange(-PIECE_S / 3, PIECE_S / 3, STEP_S)
    for number in range(1, len(cuts_s) - 1):
        sings = _sings_at(contour, timing.sung_at(cuts_s[number] + near_s))
        cuts_s[number] += near_s[np.argmin(np.abs(near_s) + PIECE_S * np.convolve(sings, np.ones(3), "same"))]
    return cuts_s


def _sings_at(contour: Contour, time_s: Doubles) -> Doubles:
    frames = np.rint(time_s / STEP_S).astype(int).clip(0, len(contour) - 1)
    return is_sung(contour, slice(frames[0], frames[-1] + 1))[frames - frames[0]].astype(float)
