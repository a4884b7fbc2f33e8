"""Beats by dynamic programming (Ellis, "Beat Tracking by Dynamic Programming", 2007), along a tempo that may drift."""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from engine.alignment.features import STEP_S as CHROMA_STEP_S
from engine.arrays import Doubles, Flags, Ints, padded_slice
from engine.dsp.kernel import kernel
from engine.dsp.viterbi import Moves, viterbi
from engine.practice.beat_grid import BeatGrid
from engine.practice.pulse import FRAME_S, Pulse

RANGE_WEIGHTS = np.array([1.6, 1.0, 0.7])
TEMPI_BPM = 40 * 2 ** (np.arange(190) / 72)  # to 247, 1 % apart
USUAL_BPM, USUAL_OCTAVES = 112.0, 0.9
GIVEN_OCTAVES = 0.12  # how far the tempo strays from one that the user has given
TEMPO_STEP, TEMPO_WINDOW = 100, 800  # in frames
MULTIPLES = {1: 1.0, 2: 0.7, 4: 0.5, 0.5: 0.3}  # of a beat's length, at which onsets also repeat
TEMPO_MOVES = Moves(per_state=0.03, jump=4.0)
TIGHTNESS = 120.0
PIN_STRENGTH, TAP_STRENGTH, TAP_FRAMES = 1e4, 12.0, 5
JITTER_S = 0.015
FLUX_LAG_S = 0.007  # from an onset to the peak of its flux
FAINTEST_END = 0.15  # of a strong beat's onset, for the first and the last beat
WEAK_OFFBEATS, SLOWEST_HALVED_BPM = 0.45, 58  # where every other beat is this much weaker, those are no beats
METER_BIAS = {4: 0.04, 3: 0.0}
REPHASING_COST = 9.0
CONFIDENCE_BEATS = 13


def track_beats(
    pulse: Pulse,
    *,
    like: BeatGrid | None = None,
    bpm: float | None = None,
    pins_s: Sequence[float] = (),
    taps_s: Sequence[float] = (),
) -> BeatGrid:
    """Return the beats and bars. Each pin is a beat, and taps draw beats towards them.

    The meter is that of `like`, if it is given. So are the bar lines and the tempo, unless `bpm` gives another.
    """
    peaks, strength = _onset_strength(pulse)
    audible = np.flatnonzero(strength > 0.5)
    if len(audible) == 0 or audible[-1] - audible[0] < 2 / FRAME_S:
        return BeatGrid.of(np.zeros(0), np.zeros(0, bool), np.zeros(0))
    steps_s = np.arange(len(strength) // TEMPO_STEP + 1) * TEMPO_STEP * FRAME_S
    given_bpm = None if bpm is None else np.full(len(steps_s), bpm)
    if like is not None and bpm is None:
        given_bpm = 60 / np.interp(steps_s, like.time_s[1:], ndimage.median_filter(np.diff(like.time_s), 9))
    periods = _periods(strength, given_bpm)
    pins, taps = (
        np.rint(np.array(times_s) / FRAME_S).astype(int).clip(0, len(strength) - 1) for times_s in (pins_s, taps_s)
    )
    guided = strength.copy()
    for tap in taps:
        guided += TAP_STRENGTH * np.exp(-0.5 * ((np.arange(len(guided)) - tap) / TAP_FRAMES) ** 2)
    guided[pins] += PIN_STRENGTH
    frames = _best_beats(guided, periods, TIGHTNESS)
    if given_bpm is None and _is_doubled(strength, frames):
        frames = _best_beats(guided, 2 * periods, TIGHTNESS)
    heights = ndimage.maximum_filter1d(peaks, 5)[frames]
    played = [*frames[heights >= FAINTEST_END * np.quantile(heights, 0.75)], *pins]
    frames = frames[(frames >= min(played)) & (frames <= max(played))]
    if len(frames) < 2:
        return BeatGrid.of(np.zeros(0), np.zeros(0, bool), np.zeros(0))
    time_s = _steadied(frames * FRAME_S - FLUX_LAG_S)
    for pin, pin_s in zip(pins, pins_s, strict=True):
        time_s[frames == pin] = pin_s
    time_s, apart = np.unique(time_s.clip(0), return_index=True)
    frames = frames[apart]
    if like is not None and bpm is None:
        is_first = _bars_like(like, time_s)
    else:
        is_first = _first_beats(_accents(pulse, frames), [like.beats_per_bar] if like else list(METER_BIAS))
    kept_s = [pin_s for pin_s in sorted(pins_s) if pin_s in time_s]
    return BeatGrid.of(time_s, is_first, _confidence(strength, frames), kept_s)


def _onset_strength(pulse: Pulse) -> tuple[Doubles, Doubles]:
    """Return what stands above the flux round it, and that in units of its own spread, so quiet passages count too."""
    flux = ndimage.gaussian_filter1d(pulse.flux @ RANGE_WEIGHTS, 1.0)
    peaks = (flux - ndimage.uniform_filter1d(flux, 41)).clip(0)
    spread = np.sqrt(ndimage.uniform_filter1d(peaks**2, 601).clip(0))
    return peaks, peaks / (np.maximum(spread, 0.3 * np.sqrt(np.mean(peaks**2))) + 1e-12)


def _periods(strength: Doubles, given_bpm: Doubles | None) -> Doubles:
    """Return the length of a beat at each frame: the best path through an autocorrelation tempogram."""
    lags, window = 60 / TEMPI_BPM / FRAME_S, np.hanning(TEMPO_WINDOW)
    smooth = ndimage.gaussian_filter1d(strength, 1.5)
    centres = np.arange(0, len(strength) + 1, TEMPO_STEP)
    scores = np.zeros((len(centres), len(lags)), np.float32)
    for row, centre in zip(scores, centres.tolist(), strict=True):
        excerpt = padded_slice(smooth, centre - TEMPO_WINDOW // 2, centre + TEMPO_WINDOW // 2)
        spectrum = fft.rfft((excerpt - excerpt.mean()) * window, 2 * TEMPO_WINDOW)
        repeats = fft.irfft(np.abs(spectrum) ** 2)[:TEMPO_WINDOW]
        for multiple, weight in MULTIPLES.items():
            row += weight * np.interp(multiple * lags, np.arange(TEMPO_WINDOW), repeats) / (repeats[0] + 1e-9)
    if given_bpm is None:
        scores *= np.exp(-0.5 * (np.log2(TEMPI_BPM / USUAL_BPM) / USUAL_OCTAVES) ** 2)
    else:
        scores -= 0.3 * (np.log2(TEMPI_BPM / given_bpm[:, None]) / GIVEN_OCTAVES) ** 2
    path, _ = viterbi(scores, TEMPO_MOVES)
    return np.interp(np.arange(len(strength)), centres, lags[path])


@kernel
def _best_beats(strength: Doubles, periods: Doubles, tightness: float) -> Ints:
    totals, before = strength.copy(), np.full(len(strength), -1)
    logs = np.log(np.arange(1, 2 * int(periods.max()) + 3))
    for frame in range(len(strength)):
        period = periods[frame]
        best, wanted = (0.0 if frame < period else -np.inf), np.log(period)
        for gap in range(int(period / 2), min(int(2 * period), frame) + 1):
            total = totals[frame - gap] - tightness * (logs[gap - 1] - wanted) ** 2
            if total > best:
                best, before[frame] = total, frame - gap
        totals[frame] += best
    ending = max(len(strength) - int(periods[-1]), 0)
    beats = [ending + np.argmax(totals[ending:])]
    while before[beats[-1]] >= 0:
        beats.append(before[beats[-1]])
    return np.array(beats[::-1])


def _steadied(time_s: Doubles) -> Doubles:
    """Take out the jitter of the frames and of the players, which a click would show up, but no real give and take."""
    even_s = np.convolve(np.pad(time_s, 3, "reflect", reflect_type="odd"), np.bartlett(9)[1:-1] / 4, "valid")
    return np.where(np.abs(even_s - time_s) <= JITTER_S, even_s, time_s)


def _is_doubled(strength: Doubles, frames: Ints) -> bool:
    """Whether these are the eighths of a slow song. Runs of eight are judged apart, in case one slips in between."""
    if len(frames) < 16 or 30 / (np.median(np.diff(frames)) * FRAME_S) < SLOWEST_HALVED_BPM:
        return False
    heights = ndimage.maximum_filter1d(strength, 5)[frames[: len(frames) // 8 * 8]]
    turns = heights.reshape(-1, 4, 2).mean(axis=1)
    return bool(np.median(turns.min(axis=1) / (turns.max(axis=1) + 1e-12)) < WEAK_OFFBEATS)


def _accents(pulse: Pulse, frames: Ints) -> Doubles:
    """How much each beat is like a bar's first: the harmony changes, and the bass sounds more than the snare."""
    sums = np.cumsum(np.pad(pulse.chroma, ((1, 0), (0, 0))), axis=0, dtype=float)
    steps = np.rint(np.pad(frames, 2, "reflect", reflect_type="odd") * FRAME_S / CHROMA_STEP_S).astype(int)
    at = sums[steps.clip(0, len(sums) - 1)]
    before, after = at[2:-2] - at[:-4], at[4:] - at[2:-2]
    sameness = (before * after).sum(axis=1) / (np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1) + 1e-12)
    low, _, high = ndimage.maximum_filter1d(pulse.flux, 5, axis=0)[frames].T
    return _standardised(1 - sameness) + 0.5 * _standardised(low) - 0.2 * _standardised(high)


def _standardised(values: Doubles) -> Doubles:
    return ((values - values.mean()) / (values.std() + 1e-12)).clip(-2.5, 2.5)


def _first_beats(accents: Doubles, meters: list[int]) -> Flags:
    """A state is the place of the bar lines among the beats, which changes only at an odd bar."""
    index, choices = np.arange(len(accents)), []
    for meter in meters:
        is_first = (index[:, None] - np.arange(meter)) % meter == 0
        path, total = viterbi((accents[:, None] * is_first).astype(np.float32), Moves(jump=REPHASING_COST))
        choices.append(
            (total / len(index) * meter / np.sqrt(meter - 1) + METER_BIAS.get(meter, 0), is_first[index, path])
        )
    return max(choices, key=lambda choice: choice[0])[1]


def _bars_like(like: BeatGrid, time_s: Doubles) -> Flags:
    """Keep the bar lines where beats have stayed, and count on through those that have moved."""
    old = np.array([like.nearest(at_s) for at_s in time_s.tolist()])
    meter, has_stayed = like.beats_per_bar, np.abs(like.time_s[old] - time_s) < 0.05
    places = np.zeros(len(time_s), int)
    for index in range(len(places)):
        places[index] = like.beat[old[index]] if has_stayed[index] or not index else (places[index - 1] + 1) % meter
    return places == 0


def _confidence(strength: Doubles, frames: Ints) -> Doubles:
    """Beats are believed where they are even, and where there are onsets on them."""
    ratios = np.abs(np.diff(np.log(np.diff(frames)))) if len(frames) > 2 else np.ones(1)
    unevenness = ndimage.uniform_filter1d(np.resize(np.pad(ratios, 1, "edge"), len(frames)), CONFIDENCE_BEATS)
    on_beats = ndimage.uniform_filter1d(ndimage.maximum_filter1d(strength, 3)[frames].clip(0, 4), CONFIDENCE_BEATS)
    return np.interp(unevenness, [0.025, 0.07], [1, 0]) * np.interp(on_beats, [1.6, 3.0], [0, 1])
