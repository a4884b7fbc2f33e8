"""A vocal stem that the user brings, and how it lies against the mix."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Floats
from engine.audio.audio import Audio
from engine.audio.file_reference import refer_to
from engine.audio.recording import FileReference, Recording
from engine.errors import FileError, check_range
from engine.progress import Progress, silent

SINC_REACH = 24  # in samples, for an offset that falls between two
LONGEST_OFFSET_S = 3 * 3600.0
LARGEST_GAIN = 1e6


@dataclass(frozen=True)
class VocalStem:
    file: FileReference
    offset_s: float  # where in the mix the stem's first sample falls
    gains: tuple[float, ...]  # for each channel of the mix; negative where the stem is upside down

    def __post_init__(self) -> None:
        check_range("The stem's offset in seconds", self.offset_s, -LONGEST_OFFSET_S, LONGEST_OFFSET_S)
        check_range("The number of the stem's gains", len(self.gains), 1, 8)
        for gain in self.gains:
            check_range("The stem's gain", gain, -LARGEST_GAIN, LARGEST_GAIN)


def fit_stem(mix: Audio, stem: Recording, progress: Progress = silent) -> VocalStem:
    """Find where the stem lies in the mix and how loud it is there. One that is not in the mix is refused."""
    from engine.voice.stem_alignment import find_gains, find_offset_s, loud_passages

    name = stem.path or "The stem"
    passages_s = loud_passages(stem.audio, progress)
    if not passages_s:
        raise FileError(name, "is silent, so it cannot be the vocal stem")
    offset_s = find_offset_s(mix, stem.audio, passages_s, progress)
    if offset_s is None:
        raise FileError(name, "was not found in the recording; it must be the same take, at the same speed")
    placed = lined_up(mix, stem.audio, VocalStem(refer_to(stem), offset_s, (1.0,)))
    gains = find_gains(mix, placed, [start_s + offset_s for start_s in passages_s])
    return VocalStem(refer_to(stem), offset_s, tuple(gains.clip(-LARGEST_GAIN, LARGEST_GAIN).tolist()))


def lined_up(mix: Audio, stem: Audio, fit: VocalStem) -> Audio:
    """Return the stem as it sounds in the mix, at the mix's rate, channels and length."""
    whole = round(fit.offset_s * mix.rate)
    fraction = fit.offset_s * mix.rate - whole
    gains = np.resize(np.array(fit.gains, np.float32), mix.channels)

    def read(start: int, stop: int) -> Floats:
        from engine.audio.convert import at_rate

        samples = at_rate(stem, mix.rate).read(start - whole - SINC_REACH, stop - whole + SINC_REACH)
        if stem.channels != mix.channels:
            samples = samples.mean(axis=1, keepdims=True)
        if abs(fraction) < 1e-3:
            return samples[SINC_REACH:-SINC_REACH] * gains
        places = np.arange(-SINC_REACH, SINC_REACH + 1) + fraction
        taps = np.sinc(places) * np.cos(np.pi / 2 * places / (SINC_REACH + 1)) ** 2
        return sliding_window_view(samples, len(taps), axis=0) @ taps.astype(np.float32) * gains

    return mix.derived(read, "stem", stem.key, fit)
