"""Measure Secco's jobs on a folder of recordings. docs/quality.md gives its layout and defines the figures."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path

import secco
from benchmarks.quality import alignment, parts, pitch, retuning, room, separation
from benchmarks.quality.corpus import Corpus, CorpusError
from benchmarks.quality.figures import summarise
from benchmarks.quality.synthesis import synthesise

JOBS = {
    "room": room.measure,
    "pitch": pitch.measure,
    "separation": separation.measure,
    "retuning": retuning.measure,
    "alignment": alignment.measure,
    "parts": parts.measure,
}


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.quality", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="the corpus")
    parser.add_argument("jobs", nargs="*", default=[], metavar="JOB", help=f"of {', '.join(JOBS)}; by default all")
    parser.add_argument("--synthesise", action="store_true", help="first fill FOLDER, which must be new or empty")
    parser.add_argument("--seed", type=int, default=0, help="picks the music that is synthesised")
    parser.add_argument("--only", default="", metavar="TEXT", help="measure the cases whose name holds this")
    parser.add_argument("--method", default="auto", help="as for the job's subcommand; name one JOB with it")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the figures here")
    options = parser.parse_intermixed_args(words)
    if unknown := [job for job in options.jobs if job not in JOBS]:
        parser.error(f"no such job: {', '.join(unknown)}")
    if options.method != "auto" and len(options.jobs) != 1:
        parser.error("--method needs one JOB")
    if options.seed < 0:
        parser.error("--seed must be 0 or more")
    try:
        if options.synthesise:
            synthesise(options.folder, options.seed)
        figures = _measure(Corpus(options.folder, options.only), options.jobs or list(JOBS), options.method)
        print("| job | figure | value |\n| --- | --- | --- |")
        for job, summary in figures.items():
            print(*(f"| {job} | `{name}` | {value:.1f} |" for name, value in summary.items()), sep="\n")
        if options.json:
            options.json.write_text(json.dumps(figures, indent=1), "utf-8")
    except (CorpusError, secco.SeccoError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


def _measure(corpus: Corpus, jobs: Sequence[str], method: str) -> dict[str, dict[str, float]]:
    if not corpus.folder.is_dir():
        raise CorpusError(f"{corpus.folder} is not a folder. --synthesise makes one.")
    figures = {}
    for job in jobs:
        results = []
        for result in JOBS[job](corpus, method):
            results.append(result)
            shown = " ".join(f"{name}={value:.2f}" for name, value in result.figures.items())
            print(f"{job}, {result.case}: {shown}", file=sys.stderr)
        if results:
            figures[job] = summarise(results)
        else:
            print(f"{job}: no cases", file=sys.stderr)
    if not figures:
        chosen = f" whose name holds '{corpus.only}'" if corpus.only else ""
        raise CorpusError(f"{corpus.folder} has no case{chosen}. docs/quality.md gives the layout.")
    return figures
