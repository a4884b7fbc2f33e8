"""Keeping the rate of a singer's vibrato when its note is made longer or shorter."""

from functools import lru_cache

import numpy as np

from engine.arrays import Doubles, runs
from engine.voice.editing.curves import DRAWN_STEP_S, contour_at
from engine.voice.editing.operations import notes_between
from engine.voice.editing.time_map import TimeMap
from engine.voice.melody import Contour, Melody

BAND_HZ = (2.5, 4.0, 8.0, 11.0)  # the corners of the band that counts as vibrato
SHORTEST_S = 0.3  # of a note in which a rate can be heard
WIDEST_CENTS = 150.0  # further than this from its centre, a note is sliding and not swinging
EDGE_S = 0.06
LEAST_STRETCH = 0.02


def vibrato_cents(melody: Melody, timing: TimeMap, heard_s: Doubles) -> Doubles:
    """Return what to add at these rising times to the stretched pitch, so that its vibrato swings as fast as sung."""
    cents = np.zeros(len(heard_s))
    for index in notes_between(melody, *timing.sung_at(heard_s[[0, -1]])):
        note = melody.notes[index]
        if note.end_s - note.start_s < SHORTEST_S:
            continue
        inner = slice(*np.searchsorted(timing.from_s, [note.start_s, note.end_s]))
        from_s = np.array([note.start_s, *timing.from_s[inner], note.end_s])
        to_s = timing.heard_at(from_s)
        if np.ptp(to_s - from_s) > 1e-3:
            near = slice(*np.searchsorted(heard_s, to_s[[0, -1]]))
            cents[near] = np.interp(heard_s[near], *_correction(melody.contour, tuple(from_s), tuple(to_s)))
    return cents


def rerating(sung_cents: Doubles, step_s: float, places: Doubles) -> Doubles:
    """Return what to add to a pitch line that is read at these fractional places, one every `step_s`.

    The vibrato is taken as an analytic signal. Its depth follows the places, and its phase goes on at its own speed.
    """
    swing, steps = _analytic_vibrato(sung_cents, step_s), np.arange(len(sung_cents))
    turns = swing[1:] * swing[:-1].conj()
    depth, phase = (np.interp(places, steps, values) for values in (np.abs(swing), np.unwrap(np.angle(swing))))
    own_phase = phase + np.angle(turns.sum()) * (np.arange(len(places)) - (places - places[0]))
    weight = np.zeros(len(places))
    for first, last in runs(np.abs(np.gradient(places) - 1) > LEAST_STRETCH):
        inside_s = step_s * np.minimum(np.arange(last - first), np.arange(last - first)[::-1])
        weight[first:last] = np.sin(np.pi / 2 * (inside_s / EDGE_S).clip(max=1)) ** 2
    return weight * depth * (np.cos(own_phase) - np.cos(phase))


def _analytic_vibrato(cents: Doubles, step_s: float) -> np.ndarray:
    inside_s = step_s * np.minimum(np.arange(len(cents)), np.arange(len(cents))[::-1])
    swing = (cents - np.median(cents)).clip(-WIDEST_CENTS, WIDEST_CENTS) * (inside_s / EDGE_S - 0.3).clip(0, 1)
    size = len(cents) + round(1 / step_s)
    gains = np.interp(np.fft.fftfreq(size, step_s), BAND_HZ, (0, 2, 2, 0))
    return np.fft.ifft(np.fft.fft(swing, size) * gains)[: len(cents)]


@lru_cache(maxsize=1024)  # a drag asks again for every stretched note of the song
def _correction(contour: Contour, from_s: tuple[float, ...], to_s: tuple[float, ...]) -> tuple[Doubles, Doubles]:
    heard_s = np.arange(to_s[0], to_s[-1] + 2 * DRAWN_STEP_S, DRAWN_STEP_S)
    places = (np.interp(heard_s, to_s, from_s) - from_s[0]) / DRAWN_STEP_S
    sung_cents = 100 * contour_at(contour, np.arange(from_s[0], from_s[-1], DRAWN_STEP_S))
    return heard_s, rerating(sung_cents, DRAWN_STEP_S, places)
