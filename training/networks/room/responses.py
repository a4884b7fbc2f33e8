"""Impulse responses for the room network's scenes: measured and modelled rooms, plates, made rooms and echoes."""

from collections import Counter, defaultdict

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft

from engine.arrays import Floats
from training.catalogue import Catalogue, Clip
from training.networks.room.players import RATE, coloured, log_uniform, pick

EARLY = round(0.05 * RATE)  # what comes this soon after the direct sound is kept
LONGEST = 4 * RATE
KINDS = {"room": 0.4, "modelled": 0.14, "made": 0.25, "plate": 0.09, "echo": 0.1, "outdoors": 0.01, "spring": 0.01}


class Space:
    """One room or effect. Each player in it gets a response of their own, which starts with the direct sound."""

    def __init__(self, rooms: dict[str, list[Clip]], random: Generator) -> None:
        self._random = random
        self.kind = str(random.choice(list(KINDS), p=list(KINDS.values())))
        self._late_db = random.uniform(-9, 6)  # against the early sound
        self._t60_s, self._damping = log_uniform(random, 0.45, 3.5), random.uniform(0, 1.2)
        self._measured, self._size = None, log_uniform(random, 0.75, 1.4)
        if self.kind in rooms and not (self.kind == "plate" and random.random() < 0.6):
            self._measured = pick(random, rooms[self.kind]).samples(RATE)[:LONGEST, :2]
        if self.kind == "echo":
            self._echoes = _echoes(random)
            if random.random() < 0.3:
                self._echoes += self._noise(0.03) * log_uniform(random, 0.1, 0.5)

    def response(self) -> Floats:
        """Return (samples, 2), with unit power in its early part."""
        random = self._random
        if self.kind == "echo":
            response = self._echoes.copy()
            response[0] = 1
            return response
        if self.kind in ("plate", "spring"):  # a send, beside the dry signal
            delay_s = random.uniform(0, 0.09)
            response = self._noise(delay_s) if self._measured is None else self._stretched(delay_s)
            response *= 10 ** (min(self._late_db, 9 - self._late_db) / 20 - 0.15) / _size(response)
            response[0] = 1
            return response / _size(response[:EARLY])
        response = self._made() if self._measured is None else self._stretched(0.0)
        late_db = 20 * np.log10(_size(response[EARLY:]) / _size(response[:EARLY]))
        if late_db > 8 or random.random() < 0.3:  # move nearer
            response[:200] *= np.sqrt(1 + 10 ** ((late_db - self._late_db) / 10) * 2)
        elif late_db < -12:
            response *= np.interp(np.arange(len(response)), (200, EARLY), (1, 10 ** (min(-8 - late_db, 12) / 20)))[
                :, None
            ]
        return response / _size(response[:EARLY])

    def _stretched(self, delay_s: float) -> Floats:
        assert self._measured is not None
        random = self._random
        response = soxr.resample(self._measured, RATE, RATE * self._size * random.uniform(0.96, 1.04))[:LONGEST]
        strength = np.abs(response).max(axis=1)
        response = response[max(int(np.argmax(strength >= 0.25 * strength.max())) - 40, 0) :]
        if response.shape[1] == 1:
            response = np.hstack([response, np.interp(np.arange(len(response)) * 1.03, *_indexed(response))[:, None]])
        response = response * np.linspace(4, 0, len(response)).clip(max=1)[:, None]
        response = np.pad(response, ((round(delay_s * RATE), 2 * EARLY), (0, 0))).astype(np.float32)
        return response[:, :: pick(random, (1, -1))]

    def _noise(self, delay_s: float) -> Floats:
        """Decaying noise of unit power. Its treble dies sooner, and its bass is alike in both channels."""
        random, time_s = self._random, np.arange(LONGEST, dtype=np.float32) / RATE
        hertz = fft.rfftfreq(LONGEST, 1 / RATE)
        spectra = fft.rfft(random.standard_normal((2, LONGEST), np.float32))
        alike = np.sinc(hertz / log_uniform(random, 100, 1500))
        spectra[1] = alike * spectra[0] + np.sqrt(1 - alike**2) * spectra[1]
        centres, noise = np.array([125, 500, 2000, 5000, 12000]), np.zeros((2, LONGEST), np.float32)
        for centre, peak in zip(centres, np.eye(len(centres)), strict=True):
            t60_s = self._t60_s * random.uniform(0.85, 1.15) / (1 + self._damping * centre / 5000)
            band = np.interp(np.log(hertz + 1), np.log(centres), peak).astype(np.float32)
            noise += fft.irfft(spectra * band) * np.exp(np.maximum(time_s * np.float32(-6.9 / t60_s), -30))
        delayed = np.pad(noise.T, ((round(delay_s * RATE), 0), (0, 0)))[:LONGEST]
        return delayed / _size(delayed)

    def _made(self) -> Floats:
        random = self._random
        response = self._noise(random.uniform(0.002, 0.025))
        for _ in range(random.integers(12)):
            at = random.integers(100, 2 * EARLY)
            response[at + random.integers(20, size=2), (0, 1)] += random.normal(0, 0.15)
        response = coloured(response, random, 2)
        wanted = _size(response[EARLY:]) ** 2 / 10 ** (self._late_db / 10) - _size(response[:EARLY]) ** 2
        response[random.integers(25, size=2), (0, 1)] += np.sqrt(max(wanted, 0.03))
        return response


def rooms_by_kind(data: Catalogue) -> dict[str, list[Clip]]:
    rooms = defaultdict(list)
    counts: Counter[str] = Counter()
    for clip in data.rooms():
        counts[clip.group] += 1
        if counts[clip.group] <= 8 or counts[clip.group] % 12 == 0:  # a hundred seats of one hall are one hall
            rooms[clip.label].append(clip)
    return dict(rooms)


def _echoes(random: Generator) -> Floats:
    """A slap, or a delay that repeats, perhaps from side to side and duller each time."""
    response, is_slap = np.zeros((LONGEST, 2), np.float32), random.random() < 0.4
    step = round(RATE * (random.uniform(0.07, 0.2) if is_slap else random.uniform(0.15, 0.5)))
    gain, feedback, bounces = random.uniform(0.25, 0.65), random.uniform(0.25, 0.65), random.random() < 0.5
    pulse, dulling = np.ones(1), np.hanning(pick(random, (3, 3, 5, 9)))
    side = random.integers(2)
    for repeat in range(1 if is_slap else 7):
        pulse = np.convolve(pulse, dulling / dulling.sum())
        sides = [(repeat + side) % 2] if bounces and not is_slap else [0, 1]
        response[(repeat + 1) * step :][: len(pulse), sides] = (gain * feedback**repeat * pulse)[:, None]
    return response


def _indexed(response: Floats) -> tuple[Floats, Floats]:
    return np.arange(len(response), dtype=np.float32), response[:, 0]


def _size(response: Floats) -> float:
    return float(np.sqrt(np.square(response).sum() / 2)) + 1e-9
