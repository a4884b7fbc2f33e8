"""Finding the sung pitch in a mix, by the frame measures of MIREX melody extraction."""

from collections.abc import Iterator

import numpy as np

import secco
from benchmarks.quality.corpus import Array, Corpus
from benchmarks.quality.figures import Result

TOLERANCE_CENTS = 50


def measure(corpus: Corpus, method: str = "auto") -> Iterator[Result]:
    for group in ("karaoke", "songs"):
        for _, clip in corpus.clips(group, "f0.csv"):
            mix, rate = clip.mix()
            figures = accuracies(secco.find_pitch(secco.Sound(mix, rate), method=method), *clip.contour())
            yield Result(str(clip), {f"{group}_{name}": value for name, value in figures.items()})


def accuracies(found: secco.Pitch, time_s: Array, true_hz: Array) -> dict[str, float]:
    """Compare at the labels' times. A figure that has no frames to count is left out."""
    octaves = np.interp(time_s, found.time_s, np.log2(found.f0_hz.clip(min=1)))
    voiced = found.voiced[(np.searchsorted(found.time_s, time_s + 1e-9) - 1).clip(min=0)]
    sung = true_hz > 0
    on_pitch = 1200 * np.abs(octaves - np.log2(true_hz.clip(min=1))) < TOLERANCE_CENTS
    counted = {"rpa": on_pitch[sung], "oa": np.where(sung, on_pitch & voiced, ~voiced), "false_alarm": voiced[~sung]}
    return {name: 100 * float(frames.mean()) for name, frames in counted.items() if len(frames)}
