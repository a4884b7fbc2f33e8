"""An alignment made audible, to be played over its recording. Nothing is computed until a span is read."""

from collections.abc import Callable, Collection
from functools import cache

import numpy as np

from engine.alignment.alignment import Alignment, bar_playings, played_notes
from engine.alignment.onsets import played_onsets
from engine.arrays import Doubles, Flags, Floats
from engine.audio.audio import Audio
from engine.score.score import Score

CLICK_S, CLICK_DECAY_S, CLICK_LEVEL = 0.04, 0.006, 0.4
CLICK_HZ, ACCENT_HZ = 1500.0, 2400.0


def beat_clicks(like: Audio, score: Score, alignment: Alignment) -> Audio:
    """Return a click on each beat, and a higher one on the first of each bar."""

    def beats() -> tuple[Doubles, Flags]:
        rows = [
            (at_s, beat == 0)
            for playing in bar_playings(score, alignment)
            for beat, at_s in enumerate(playing.bar.beats_s, playing.first_beat)
        ]
        times_s, accents = np.array(rows).reshape(-1, 2).T
        return times_s, accents > 0

    return _clicks(like, beats, "beat clicks", score, alignment)


def onset_clicks(like: Audio, score: Score, alignment: Alignment) -> Audio:
    def onsets() -> tuple[Doubles, Flags]:
        times_s = played_onsets(score, alignment).audio_s
        return times_s, np.zeros(len(times_s), bool)

    return _clicks(like, onsets, "onset clicks", score, alignment)


def synthesised(like: Audio, score: Score, alignment: Alignment, hidden: Collection[int] = ()) -> Audio:
    """Return the score as it is played, in the recording's key and tuning. `hidden` are parts to leave out."""
    silent_parts = sorted(hidden)

    @cache
    def player() -> Callable[[int, int], Floats]:
        from engine.alignment.synthesiser import Synthesiser  # brings numba

        return Synthesiser(played_notes(score, alignment), score.parts, silent_parts, like.rate).play

    return _in_every_channel(
        like, lambda start, stop: player()(start, stop), "synthesised", score, alignment, silent_parts
    )


def _clicks(like: Audio, find: Callable[[], tuple[Doubles, Flags]], *recipe: object) -> Audio:
    found = cache(find)

    def play(start: int, stop: int) -> Floats:
        times_s, accents = found()
        sound = np.zeros(stop - start, np.float32)
        for index in range(*np.searchsorted(times_s, [start / like.rate - 2 * CLICK_S, stop / like.rate + CLICK_S])):
            at = round(times_s[index] * like.rate)
            places = np.arange(max(at, start), min(at + round(CLICK_S * like.rate), stop))
            age_s, hertz = (places - at) / like.rate, ACCENT_HZ if accents[index] else CLICK_HZ
            sound[places - start] += CLICK_LEVEL * np.sin(2 * np.pi * hertz * age_s) * np.exp(-age_s / CLICK_DECAY_S)
        return sound.clip(-1, 1)

    return _in_every_channel(like, play, *recipe)


def _in_every_channel(like: Audio, play: Callable[[int, int], Floats], *recipe: object) -> Audio:
    return like.derived(lambda start, stop: np.repeat(play(start, stop)[:, None], like.channels, axis=1), *recipe)
