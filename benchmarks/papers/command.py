"""Repeat the papers' experiments on a folder of recordings, laid out as docs/quality.md says."""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import secco
from benchmarks.papers import alignment, bayes, i_divergence, learning, voice
from benchmarks.quality.corpus import Corpus, CorpusError
from benchmarks.quality.figures import Result, summarise

EXPERIMENTS: dict[str, Callable[..., Iterable[tuple[str, Result]]]] = {
    "bayes": bayes.measure,
    "i-divergence": i_divergence.measure,
    "learning": learning.measure,
    "alignment": alignment.measure,
    "front-end": alignment.measure_front_end,
    "pitch": voice.measure_pitch,
    "separation": voice.measure_separation,
}


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.papers", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="the corpus")
    parser.add_argument("experiment", choices=EXPERIMENTS)
    parser.add_argument("--only", default="", metavar="TEXT", help="measure the cases whose name holds this")
    parser.add_argument("--soundfont", type=Path, metavar="FILE", help="for i-divergence, which plays the scores")
    options = parser.parse_args(words)
    if (options.experiment == "i-divergence") != (options.soundfont is not None):
        parser.error("--soundfont goes with i-divergence, and each needs the other")
    measure = EXPERIMENTS[options.experiment]
    if options.soundfont:
        measure = partial(i_divergence.measure, soundfont=options.soundfont)
    try:
        if not (rows := _gathered(measure(Corpus(options.folder, options.only)))):
            raise CorpusError(f"{options.folder} has no case for this experiment. docs/quality.md gives the layout.")
    except (CorpusError, secco.SeccoError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    print(_table(rows))
    return 0


def _gathered(results: Iterable[tuple[str, Result]]) -> dict[str, list[Result]]:
    rows: dict[str, list[Result]] = {}
    for row, result in results:
        rows.setdefault(row, []).append(result)
        shown = " ".join(f"{name}={value:.2f}" for name, value in result.figures.items())
        print(f"{result.case}, {row}: {shown}", file=sys.stderr)
    return rows


def _table(rows: dict[str, list[Result]]) -> str:
    means = {row: summarise(results) for row, results in rows.items()}
    names = sorted({name for figures in means.values() for name in figures})
    lines = [["", "cases", *names], ["---"] * (2 + len(names))]
    for row, figures in means.items():
        lines.append([row, str(len(rows[row])), *(f"{figures[name]:.2f}" if name in figures else "" for name in names)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
