"""Harmony singers for a lead vocal: its harmonics at other notes, with a pitch, a timing and a throat of their own."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from engine.arrays import Doubles, Floats
from engine.audio.audio import Audio
from engine.dsp.pitch import to_hz
from engine.voice.editing.f0_track import FRAME_S, F0Track
from engine.voice.editing.heterodyne import analyse, synthesise
from engine.voice.editing.spectral_envelope import on_envelope
from training.separator.effects import LENGTH, RATE, levelled, panned, rms, wavering

FRAMES, TOP_HZ = round(LENGTH / RATE / FRAME_S), 7000
INTERVALS = ((3, 4), (3, 4), (3, 4), (-3, -4), (-4, -5), (5, 7), (7, 8, 9), (-8, -9), (-12,), (12,))
PAD_SHARE = 0.2  # hold one note for long, as singers who go "ooh" do


def harmony_singers(lead: Floats, midi_pitch: Floats, random: Generator) -> Floats:
    """Return the mid and side of one to three singers. `midi_pitch` is spread evenly over the mono `lead`."""
    singers, known = np.zeros((2, LENGTH), np.float32), np.flatnonzero(midi_pitch > 0)
    if len(known) < 10:
        return singers
    places = np.arange(FRAMES) * len(midi_pitch) / FRAMES
    pitch = np.interp(places, known, ndimage.median_filter(midi_pitch[known], 3))
    sung = np.interp(places, np.arange(len(midi_pitch)), ndimage.binary_closing(midi_pitch > 0, np.ones(5)))
    track = F0Track(0, to_hz(pitch))
    heard = analyse(Audio.of(lead[:, None], RATE), track, int(np.clip(TOP_HZ / np.median(track.f0_hz), 8, 40)))
    heard *= sung.astype(np.float32)[:, None, None]
    for _ in range(random.choice([1, 1, 2, 2, 3])):
        own = F0Track(0, to_hz(_line(pitch, random)).clip(70, 1200))
        count = int(np.clip(TOP_HZ / np.median(own.f0_hz), 8, 40))
        harmonics = on_envelope(heard, own.f0_hz / track.f0_hz / 2 ** random.normal(0, 0.08), count)
        harmonics *= (10 ** (_wander(random, 30, count) * 2.5 / 20)).astype(np.float32)[:, None]
        singer = wavering(synthesise(harmonics, own, RATE, 0, LENGTH)[:, 0], random, random.uniform(0, 0.03), 0.002)
        singer = levelled(singer, min(random.normal(-6, 4), 1)) * np.float32(rms(lead))
        if random.random() < 0.3:  # sung twice, and spread
            second, width = wavering(singer, random, 0.01, random.uniform(0.002, 0.008)), random.uniform(0.4, 1)
            singers += np.float32(0.7) * (panned(singer, width) + panned(second, -width))
        else:
            singers += panned(singer, np.clip(random.normal(0, 0.45), -1, 1))
    if random.random() < 0.4:  # they join in for part of the time
        edge = (np.arange(LENGTH, dtype=np.float32) - random.integers(LENGTH)) * np.float32(
            random.choice([-20, 20]) / RATE
        )
        singers *= edge.clip(0, 1)
    return singers


def _line(pitch: Doubles, random: Generator) -> Doubles:
    notes = np.rint(ndimage.median_filter(pitch, 61))
    turns = np.cumsum(np.diff(notes, prepend=notes[0]) != 0)
    intervals = random.choice(INTERVALS[random.integers(len(INTERVALS))], 12)[notes.astype(int) % 12]
    if random.random() < PAD_SHARE:
        starts = np.searchsorted(turns // 4, turns // 4)
        line = ndimage.uniform_filter1d((notes + intervals)[starts], 15)
    else:  # nearer to the note than the lead, or as free
        line = ndimage.uniform_filter1d(notes + intervals, 15) + random.uniform(0.1, 0.9) * (pitch - notes).clip(-2, 2)
    vibrato = random.choice([0, 0, 0.15, 0.3]) * np.sin(
        2 * np.pi * random.uniform(5, 6.5) * FRAME_S * np.arange(FRAMES)
    )
    drift, jitter = (_wander(random, frames)[:, 0] for frames in (40, 5))
    return line + vibrato + random.uniform(0.03, 0.15) * drift + random.uniform(0.02, 0.07) * jitter


def _wander(random: Generator, frames: int, columns: int = 1) -> Doubles:
    noise = ndimage.gaussian_filter1d(random.standard_normal((FRAMES, columns)), frames, axis=0)
    return noise / noise.std()
