"""One chunk of a recording through a model, and back at the recording's own rate, channels and band."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.arrays import Floats, padded_slice
from engine.audio.audio import Audio
from engine.audio.channel_map import channel_pairs, usual_speakers
from engine.dsp.resample import resample_span
from engine.dsp.stft import Stft
from engine.stems.contracts import RATE, Contract

SHARING_WINDOW_S = 0.046
PASSBAND = 0.9  # of a band's top, where the resampler and the model's last bins are still flat
SILENCE = 1e-6


@dataclass(frozen=True)
class Chunker:
    audio: Audio
    speakers: tuple[str, ...]
    contract: Contract
    order: tuple[int, ...]  # the model's outputs, as the strips stand
    gain: float  # brings the recording to the level that models are trained on

    @property
    def frames(self) -> int:
        return self.contract.frames * self.audio.rate // RATE

    @property
    def stride(self) -> int:
        return self.frames - self.contract.overlap * self.audio.rate // RATE

    @property
    def count(self) -> int:
        return 1 + max(-(-(self.audio.frames - self.frames) // self.stride), 0)

    def stems(self, number: int) -> Floats:
        """Return (frames, stems, channels), times `gain`. The last stem is left out: it is whatever remains."""
        start = number * self.stride
        heard = self.audio.read(start, min(start + self.frames, self.audio.frames)) * np.float32(self.gain)
        stems = np.zeros((len(self.order), *heard.shape), np.float32)
        for group in speaker_groups(self.audio.channels, self.speakers):
            if np.abs(heard[:, group]).max() > SILENCE:
                stems[:, :, group] = self._separate(heard[:, group])
        return stems[:-1].transpose(1, 0, 2)

    def _separate(self, heard: Floats) -> Floats:
        rate = self.audio.rate
        stereo = resample_span(partial(padded_slice, heard[:, [0, -1]]), rate, RATE, 0, self.contract.frames)
        found = self.contract.separate(stereo)[list(self.order)]
        if heard.shape[1] == 1:
            found = found.mean(axis=2, keepdims=True)
        stems = np.stack([resample_span(partial(padded_slice, own), RATE, rate, 0, len(heard)) for own in found])
        return completed(stems, heard, rate, self.contract.top_hz)


def speaker_groups(channels: int, speakers: tuple[str, ...]) -> list[list[int]]:
    """Left and right go through a model together, and other speakers alone. The subwoofer's channel is not split."""
    if channels <= 2:
        return [list(range(channels))]
    names = speakers or usual_speakers(channels)
    pairs = [list(pair) for pair in channel_pairs(names)]
    paired = {channel for pair in pairs for channel in pair}
    return pairs + [[channel] for channel, name in enumerate(names) if channel not in paired and name != "LFE"]


def completed(stems: Floats, whole: Floats, rate: int, top_hz: float) -> Floats:
    """Share out what (stems, frames, channels) leave of the whole, by their power in each cell.

    Above the model's band, each takes the share that it has in the half octave below.
    """
    stft = Stft.lasting(SHARING_WINDOW_S, rate)
    frames = stft.frames_over(0, len(whole))
    powers = np.stack([np.abs(stft.analyse(partial(padded_slice, own), *frames)) ** 2 for own in stems])
    powers += 1e-20
    if top_hz < rate / 2:
        top = int(np.searchsorted(stft.frequencies_hz(rate), PASSBAND * top_hz))
        powers[..., top:] = powers[..., round(top / 2**0.5) : top].mean(axis=-1, keepdims=True)
    left = stft.analyse(partial(padded_slice, whole - stems.sum(axis=0)), *frames)
    total = powers.sum(axis=0)
    return stems + np.stack([stft.synthesise(left * (own / total), frames[0], 0, len(whole)) for own in powers])
