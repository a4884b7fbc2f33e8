"""A made singer, with the melody that a perfect analysis would find, and ways to hear an edit of it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, signal

from engine.audio.audio import Audio
from engine.memo import Memo
from engine.voice.editing.change import note_change
from engine.voice.editing.pieces import Material
from engine.voice.melody import STEP_S, Contour, Melody, Note
from tests.measuring import follow_partial

FORMANTS_HZ = (700.0, 2600.0)


def hertz(midi_pitch):
    return 440 * 2 ** ((midi_pitch - 69) / 12)


def vowel(frequency_hz):
    peaks = sum(3 / (1 + ((frequency_hz - centre_hz) / 400) ** 2) for centre_hz in FORMANTS_HZ)
    return (1 + peaks) / (1 + frequency_hz / 500)


@dataclass(frozen=True)
class Take:
    samples: np.ndarray
    rate: int
    melody: Melody

    @property
    def audio(self):
        return Audio.of(self.samples.reshape(len(self.samples), -1), self.rate)

    def with_samples(self, samples):
        return replace(self, samples=samples.astype(np.float32))

    def heard(self, melody, source=None, *, method="auto", stem=None, **options):
        source = self.audio if source is None else self.with_samples(source).audio
        change = note_change(Material(self.audio, source, stem, melody.contour, Memo(), **options), melody, method)
        return source.plus(change).samples().reshape(self.samples.shape)

    def cut(self, samples, start_s, end_s):
        return samples[round(start_s * self.rate) : round(end_s * self.rate)]

    def pitch_of(self, samples, near_midi, reach=0.3):
        """The MIDI pitch of the fundamental at every sample."""
        f0_hz = follow_partial(samples, self.rate, hertz(near_midi), reach * hertz(near_midi))[0]
        return 69 + 12 * np.log2(np.abs(f0_hz) / 440 + 1e-9)


def sing(*notes, rate=16000, vibrato_cents=0.0, drift_cents=0.0, top_hz=7000.0, after_s=0.5, glide_s=0.04):
    """From (start_s, end_s, midi_pitch) rows. Notes that touch are sung legato."""
    time_s = np.arange(round((notes[-1][1] + after_s) * rate)) / rate
    pitch, sung = np.full(len(time_s), float(notes[0][2])), np.zeros(len(time_s))
    for start_s, end_s, midi_pitch in notes:
        pitch[time_s >= start_s - (0 if sung[round(start_s * rate) - 1] else 0.04)] = midi_pitch
        sung[(time_s >= start_s) & (time_s < end_s)] = 1
    pitch, level = (ndimage.uniform_filter1d(values, round(s * rate)) for values, s in ((pitch, glide_s), (sung, 0.02)))
    pitch += (vibrato_cents * np.sin(2 * np.pi * 5.5 * time_s) + drift_cents * np.sin(2 * np.pi * 0.7 * time_s)) / 100
    f0_hz = hertz(pitch)
    phase, numbers = 2 * np.pi * np.cumsum(f0_hz) / rate, range(1, int(min(top_hz, rate / 2) / f0_hz.max()) + 1)
    samples = 0.03 * level * sum(vowel(number * f0_hz) * np.sin(number * phase + number**2) for number in numbers)

    frames = np.arange(0, len(time_s), rate * STEP_S).astype(int)
    voiced = sung[frames] > 0
    contour = Contour(f0_hz[frames].astype("f4"), voiced, voiced.astype("f4"), np.zeros(len(frames), "f4"))
    return Take(samples.astype(np.float32), rate, Melody(contour, tuple(Note(*row) for row in notes)))


def reverb_of(take, t60_s=1.2, wet_db=-6.0):
    time_s = np.arange(round(t60_s * take.rate)) / take.rate
    response = np.random.default_rng(1).standard_normal(len(time_s)) * 1e-3 ** (time_s / t60_s) * (time_s > 0.01)
    response *= 10 ** (wet_db / 20) / np.linalg.norm(response)
    return signal.fftconvolve(take.samples, response)[: len(take.samples)]


def material(audio, melody, memo=None):
    return Material(audio, audio, None, melody.contour, memo or Memo())
