"""The built-in separator, which needs no contour. `python -m training separator` fits its network."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.arrays import Complexes, Floats
from engine.audio.audio import Audio, gather
from engine.audio.channel_map import channel_pairs, usual_speakers
from engine.dsp.network import network_beside
from engine.dsp.pitch import to_hz
from engine.memo import Memo
from engine.values import fingerprint
from engine.voice.melody import Contour
from engine.voice.separation.bands import BANDS, BINS, FINE_BINS, STARTS, WINDOW_S, over_bins, transform_at
from engine.voice.separation.features import find_features, pitch_plane
from engine.voice.separation.harmonics import harmonic_mask
from engine.voice.separation.presence import settled
from engine.voice.separation.user_corrections import drawn_pitch, marked_not_sung

BLOCK_FRAMES, CONTEXT_FRAMES = 320, 40  # about 8 s, and 1 s more that is heard on each side
LOBE_BINS = 2  # each way: the main lobe of a Hann window
# The network has heard few real drum kits, and is too ready to take cymbals for consonants. Set on the corpus.
TREBLE_DOUBT = np.interp(STARTS / WINDOW_S, (3400, 4200), (0, 0.6)).astype(np.float32)
LOPSIDED = 0.02  # of a pair's power; with less than this across its main direction, it is one sound panned


@dataclass(frozen=True)
class NetworkMask:
    audio: Audio
    contour: Contour | None
    memo: Memo

    def voice_in(self, source: Audio, start: int, stop: int) -> Floats:
        stft = transform_at(source.rate)
        first, last = stft.frames_over(start, stop)
        lead = -stft.frames_over(0, 1)[0]  # blocks count from the first frame that touches the sound
        spectra = stft.analyse(source.read, first, last)
        for group in _speaker_groups(source.channels):
            gains = gather(partial(self._block, group), BLOCK_FRAMES, first + lead, last + lead)
            _apply(over_bins(gains, stft.bins), spectra[:, group])
        if self.contour is not None:
            spectra[marked_not_sung(self.contour, np.arange(first, last) * (stft.hop / source.rate))] = 0
        return stft.synthesise(spectra, first, start, stop)

    def _block(self, group: slice, number: int) -> Floats:
        stft = transform_at(self.audio.rate)
        begin, end = stft.frames_over(0, self.audio.frames)
        own = begin + number * BLOCK_FRAMES
        first, last = max(begin, own - CONTEXT_FRAMES), min(own + BLOCK_FRAMES + CONTEXT_FRAMES, end)
        time_s = np.arange(first, last) * (stft.hop / self.audio.rate)
        drawn = np.zeros(len(time_s), np.float32) if self.contour is None else drawn_pitch(self.contour, time_s)
        # The network takes a bin for 1 / WINDOW_S wide, which it is only to a few percent.
        drawn[drawn > 0] += 12 * np.log2(stft.size / self.audio.rate / WINDOW_S)

        def make() -> Floats:
            spectra = stft.analyse(lambda start, stop: self.audio.read(start, stop)[:, group], first, last)
            return _find_gains(spectra[:, :, :BINS], drawn)[own - first :][:BLOCK_FRAMES]

        return self.memo.recall(fingerprint("voice gains", self.audio.key, group.start, number, drawn), make)


def _speaker_groups(channels: int) -> list[slice]:
    """Left and right go through the network together, and other speakers alone."""
    lefts = [left for left, _ in channel_pairs(usual_speakers(channels))]
    return [slice(one, one + 1 + (one in lefts)) for one in range(channels) if one - 1 not in lefts]


def _apply(gains: Floats, spectra: Complexes) -> None:
    crossed = spectra[:, ::-1] * gains[:, 2:] if spectra.shape[1] == 2 else 0
    spectra *= gains[:, :2]
    spectra += crossed


def _find_gains(spectra: Complexes, drawn: Floats) -> Floats:
    """Return (frames, gains, bands): one channel's gain; or a pair's two, and the gain from each into the other."""
    frames, channels, bins = spectra.shape
    peak = np.abs(spectra).max()
    if peak < 1e-20:
        return np.zeros((frames, 2 * channels - 1, BANDS), np.float32)
    spectra = spectra / peak
    mid_side = np.zeros((frames, 2, BINS), np.complex64)
    if channels == 1:
        mid_side[:, :1, :bins] = spectra
        return _mid_side_gains(mid_side, drawn)[:, :1].copy()
    cos, sin = _middle(spectra)
    mid_side[:, 0, :bins] = cos * spectra[:, 0] + sin * spectra[:, 1]
    mid_side[:, 1, :bins] = sin * spectra[:, 0] - cos * spectra[:, 1]
    both = cos * sin
    rotation = [[cos**2, sin**2, 2 * both], [sin**2, cos**2, -2 * both], [both, -both, sin**2 - cos**2]]
    return np.array(rotation, np.float32) @ _mid_side_gains(mid_side, drawn)


def _middle(pair: Complexes) -> tuple[float, float]:
    """Return the shares of left and right in the mid: equal, but for one sound panned or a channel that is inverted."""
    left, right = pair[:, 0], pair[:, 1]
    shared = np.vdot(left, right).real
    powers, directions = np.linalg.eigh([[np.vdot(left, left).real, shared], [shared, np.vdot(right, right).real]])
    if powers[0] < LOPSIDED * powers.sum():
        return float(directions[0, 1]), float(directions[1, 1])
    return 0.5**0.5, (-1 if shared < -powers.sum() / 6 else 1) * 0.5**0.5


def _mid_side_gains(spectra: Complexes, drawn: Floats) -> Floats:
    gains = network_beside(__file__).run(find_features(spectra)[None], pitch_plane(drawn)[None])[0][0]
    gains = gains.transpose(1, 0, 2).copy()
    gains *= gains[:, :1].clip(min=0) ** TREBLE_DOUBT
    if len(frames := np.flatnonzero(drawn)):
        # The network doubts a very steady tone even when it is drawn, and the user's word counts for more.
        own = gains[frames, 0, :FINE_BINS]
        is_on_line = harmonic_mask(np.arange(FINE_BINS) / WINDOW_S, to_hz(drawn[frames]), LOBE_BINS / WINDOW_S)
        gains[frames, 0, :FINE_BINS] = np.where(is_on_line, np.maximum(own, own * (2 - own)), own)
    return settled(gains, spectra, drawn > 0)
