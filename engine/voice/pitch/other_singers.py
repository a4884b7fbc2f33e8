"""The singers beside a known one: each is heard by the pitch network once those before it are cancelled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import ndimage

from engine.arrays import Doubles, Flags, Floats, padded_slice, runs
from engine.dsp.pitch import to_hz, to_midi
from engine.voice.melody import STEP_S, Contour
from engine.voice.pitch import features, network
from engine.voice.pitch.cancellation import cancelled, is_hidden_by
from engine.voice.pitch.excerpt import STRIDE, Excerpt, at_every_frame, near_share, pitch_path, probability
from engine.voice.pitch.features import PITCH_MIDI
from engine.voice.pitch.refinement import STFT, refine
from engine.voice.pitch.voice_assignment import strands

BARRED = np.float32(-30)  # in log probability
# A run of singing is kept whole if it is this likely throughout, and this sure for long enough. Chosen on the corpus.
LIKELY, SURE, SURE_FRAMES = 0.3, 0.75, 12
FAINTEST_DB = -18.0  # against the known singer; what is fainter is more often that singer's reverb
LEAP_SEMITONES = 2.0
# Another pitch must have this share in so many frames of the window; then this many each way are heard again.
RIVAL_SHARE, RIVAL_FRAMES, RIVAL_WINDOW, RIVAL_REACH = 0.25, 15, 50, 45


def rival_singer(excerpt: Excerpt, contour: Contour) -> Contour | None:
    """Return a second singer, if any, round the places where this contour may have changed singers."""
    asked = _may_hop(excerpt, contour).repeat(STRIDE)[: len(contour)]
    if not asked.any():
        return None
    for strand in strands(contour):  # or half of a note would change singers
        asked[strand] = asked[strand].any()
    # Listening again costs as much as listening did, so those places are laid end to end and heard alone.
    samples = excerpt.read(0, len(asked) * STFT.hop).reshape(len(asked), -1)[asked].reshape(-1, 1)
    places = replace(excerpt, samples=samples, frames=int(asked.sum()))
    found = next(other_singers(places, Contour(*(values[asked] for values in contour.columns))), None)
    if found is None:
        return None
    rival = Contour(*(values[(np.cumsum(asked) - 1).clip(0)] for values in found.columns))
    return replace(rival, voiced=rival.voiced & asked)


def _may_hop(excerpt: Excerpt, contour: Contour) -> Flags:
    """The network's frames near those where it is torn between this contour and another, as it is at a hop."""
    heard = contour[::STRIDE]
    is_apart = ~is_hidden_by(PITCH_MIDI, to_midi(heard.f0_hz[:, None]))
    is_torn = (np.exp(excerpt.heard[0][: len(heard)]) * is_apart).sum(axis=1) * heard.voiced > RIVAL_SHARE
    counts = ndimage.convolve1d(is_torn.astype(int), np.ones(RIVAL_WINDOW, int), mode="constant")
    return ndimage.maximum_filter1d(counts >= RIVAL_FRAMES, 2 * RIVAL_REACH + 1)


def other_singers(excerpt: Excerpt, known: Contour) -> Iterator[Contour]:
    """Yield the contour of one more singer after another, until none is heard. `known` has the excerpt's frames."""
    samples, barred = excerpt.samples, np.zeros((len(excerpt.heard_s), len(PITCH_MIDI)), bool)
    frames = (STRIDE * np.arange(len(barred))).clip(max=len(known) - 1)
    faintest_db = np.median(known.level_db[known.voiced]) + FAINTEST_DB if known.voiced.any() else -np.inf
    while True:
        samples = cancelled(samples, known.f0_hz * known.voiced)
        barred |= is_hidden_by(PITCH_MIDI, to_midi(known.f0_hz[frames, None])) & known.voiced[frames, None]
        scores, odds = network.listen(features.find_cues(samples, len(barred)))
        path = pitch_path(scores * (0.2 + 0.8 * probability(odds)[:, None]) + BARRED * barred, scores)
        confidence = probability(odds) * np.sqrt(near_share(scores, path))
        known = _contour(excerpt, samples, path, confidence, faintest_db)
        if not known.voiced.any():
            return
        yield known


def _contour(excerpt: Excerpt, samples: Floats, path: Doubles, confidence: Floats, faintest_db: float) -> Contour:
    midi_pitch = at_every_frame(path, excerpt.frames)
    harmonics = refine(lambda start, stop: padded_slice(samples, start, stop), to_hz(midi_pitch))
    level_db = 20 * np.log10(harmonics.level * excerpt.scale + 1e-10)
    sureness = np.interp(np.arange(excerpt.frames) * STEP_S, excerpt.heard_s, confidence)
    voiced = _sure_runs(sureness, level_db > faintest_db, midi_pitch)
    columns = harmonics.f0_hz, (sureness * voiced).clip(1e-6, 1 - 1e-6), level_db
    f0_hz, sureness, level_db = (column.astype(np.float32) for column in columns)
    return Contour(f0_hz, voiced, sureness, level_db)


def _sure_runs(confidence: Doubles, is_loud: Flags, midi_pitch: Doubles) -> Flags:
    voiced = np.zeros(len(confidence), bool)
    is_smooth = np.abs(np.diff(midi_pitch, prepend=midi_pitch[0])) < LEAP_SEMITONES
    for first, last in runs((confidence > LIKELY) & is_smooth):
        voiced[first:last] = np.sum((confidence[first:last] > SURE) & is_loud[first:last]) >= SURE_FRAMES
    return voiced
