"""Separating the voice from mixes whose two stems are known."""

from collections.abc import Iterator

import secco
from benchmarks.quality.corpus import Corpus
from benchmarks.quality.figures import Result
from benchmarks.quality.ratios import bss_sdr_db, scaled_to, sdr_db


def measure(corpus: Corpus, method: str = "auto") -> Iterator[Result]:
    for group in ("karaoke", "produced"):
        for _, clip in corpus.clips(group, "backing.flac"):
            voice, backing, rate = clip.stems()
            mix = voice + backing
            found = secco.separate(secco.Sound(mix, rate), method=method)[0].read().astype(float)
            figures = {
                f"{group}_gnsdr_db": bss_sdr_db(found, voice) - bss_sdr_db(mix, voice),
                f"{group}_snr_db": sdr_db(found, voice) - sdr_db(scaled_to(mix, voice), voice),
            }
            yield Result(str(clip), figures, weight=len(mix) / rate)
