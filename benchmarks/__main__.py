"""Run the benchmarks, and print their tables as Markdown."""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.commands import JOBS, SECCO, Commands, Row
from benchmarks.inputs import Inputs
from benchmarks.peers import PEERS, Peers
from benchmarks.timing import cost_of
from engine.progress import silent
from studio import kernels
from studio.folders import cache_folder

ROOT = Path(__file__).parents[1]
SECTIONS = ("peers", "cores", "window", "papers", "forty", "hours")


def window_rows(*files: Path) -> Iterator[Row]:
    yield f"in the window, on {files[0].stem}", "figure"
    yield "`secco --help`", f"{cost_of(SECCO, '--help', tries=5).seconds:.2f} s"
    with tempfile.TemporaryDirectory() as home:  # an empty analysis cache, but the usual compiled kernels
        environment = os.environ | {"SECCO_HOME": home}
        trial = f'exec "{sys.executable}" -m benchmarks.window "$(date +%s.%N)" "$@"'
        command = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", "sh", "-c", trial, "-", *map(str, files)]
        with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as child:
            yield from (tuple(line.rstrip().split("\t")) for line in child.stdout or ())
    if child.returncode:
        sys.exit("The window's benchmark failed.")


def show(rows: Iterator[Row]) -> None:
    heading = next(rows)
    for row in (heading, ("---",) * len(heading)):
        print("|", " | ".join(row), "|")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)
    print()


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)}; by default all")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--corpus", type=Path, help="recordings, laid out as docs/quality.md says")
    source.add_argument("--suite", type=Path, help="a folder that holds such a corpus/, and the peers/ to time beside")
    parser.add_argument("--peer-python", type=Path, default=sys.executable, help="a Python that has the peers")
    parser.add_argument("--sync-python", type=Path, help="one that has synctoolbox, which needs an older numba")
    parser.add_argument("--spleeter", type=Path, help="a folder that holds Spleeter's two networks as ONNX files")
    parser.add_argument("--only", action="append", choices=[*JOBS, *PEERS], help="a job or a peer; may be repeated")
    parser.add_argument("--inputs", type=Path, help="a folder to keep the long inputs in between runs")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    if "peers" in options.sections and not options.suite:
        parser.error("the section peers needs --suite")
    corpus = options.corpus or options.suite / "corpus"
    if not (any(corpus.glob("voice/produced/*.voice.flac")) and any(corpus.glob("alignment/*/audio.flac"))):
        parser.error(f"{corpus} needs voice/produced and alignment, as docs/quality.md lays them out")
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "kernels"))
    for package in ("engine", "studio", "resources"):  # as an install does
        compileall.compile_dir(ROOT / package, quiet=1)
    if not kernels.are_compiled():
        kernels.compile_in_background(silent)
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Inputs(corpus, (options.inputs or Path(scratch)).resolve())
        commands = Commands(inputs, Path(scratch), options.only or ())
        pythons = options.peer_python, options.sync_python or options.peer_python
        tables: dict[str, list[Callable[[], Iterator[Row]]]] = {
            "peers": [lambda: commands.beside_peers(Peers(options.suite / "peers", *pythons, options.spleeter))],
            "cores": [commands.by_cores],
            "window": [lambda: window_rows(inputs.song(4))],
            "papers": [commands.papers],
            "forty": [lambda: commands.by_length(40), lambda: window_rows(inputs.concert(40), inputs.score(40))],
            "hours": [
                lambda: commands.by_length(180, ("dereverb", "align")),
                lambda: window_rows(inputs.concert(180), inputs.score(180)),
            ],
        }
        for section in options.sections or [name for name in SECTIONS if options.suite or name != "peers"]:
            began = time.monotonic()
            for table in tables[section]:
                show(table())
            print(f"({section} took {time.monotonic() - began:.0f} s)", file=sys.stderr)


if __name__ == "__main__":
    main()
