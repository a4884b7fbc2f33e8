"""Splitting and rebalancing a score's parts, on the alignment cases that have a stem for each."""

from collections.abc import Iterator

import numpy as np

import secco
from benchmarks.quality.corpus import Corpus, CorpusError, read_stems
from benchmarks.quality.figures import Result
from benchmarks.quality.ratios import scaled_to, sdr_db


def measure(corpus: Corpus, method: str = "auto") -> Iterator[Result]:
    if method != "auto":
        raise secco.SeccoError(f"Parts are split by one method, auto, and not by {method}.")
    for case in corpus.cases("alignment", "name"):
        folder = corpus.folder / "alignment" / case["name"]
        paths = sorted(folder.glob("stems/*.flac"), key=lambda path: path.stem.partition("-")[0].zfill(9))
        if not paths or corpus.only not in case["name"]:
            continue
        truths, rate = read_stems(paths)
        mix, score = np.sum(truths, axis=0), folder / "score.mid"
        sound = secco.Sound(mix, rate)
        stems = [stem.read().astype(float) for _, stem in secco.split_parts(sound, score)]
        if len(stems) != len(truths):
            raise CorpusError(f"{folder / 'stems'} holds {len(truths)} stems, but the score has {len(stems)} parts.")
        ratios_db = list(map(sdr_db, stems, truths))
        figures = {"stem_db": float(np.mean(ratios_db)), "worst_db": min(ratios_db)}
        for name, part, gain_db in (("boost_db", len(truths), 6), ("mute_db", 1, -40)):
            wanted = mix + (10 ** (gain_db / 20) - 1) * truths[part - 1]
            remixed = secco.remix(sound, score, {part: gain_db}).read().astype(float)
            figures[name] = sdr_db(remixed, wanted) - sdr_db(scaled_to(mix, wanted), wanted)
        yield Result(case["name"], figures)
