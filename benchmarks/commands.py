"""The subcommands as whole processes. They keep no analysis cache, so every run starts from nothing."""

import sys
from collections.abc import Collection, Iterator
from pathlib import Path

from benchmarks.inputs import Inputs
from benchmarks.peers import PEERS, SEMITONES, SPEED, Peers
from benchmarks.timing import Cost, cost_of
from engine.alignment.methods import METHODS as ALIGN_METHODS
from engine.room.methods import METHODS as ROOM_METHODS
from engine.voice.editing.methods import METHODS as EDIT_METHODS
from engine.voice.pitch.methods import METHODS as PITCH_METHODS
from engine.voice.separation.methods import METHODS as SEPARATION_METHODS

SECCO = Path(sys.executable).with_name("secco")
JOBS = ("dereverb", "pitch", "separate", "edit", "align", "remix", "stretch")
METHODS = {
    "dereverb": ROOM_METHODS.keys(),
    "pitch": PITCH_METHODS.keys(),
    "separate": SEPARATION_METHODS.keys(),
    "edit": EDIT_METHODS.keys(),
    "align": ALIGN_METHODS.keys(),
}
TURNS = 7
Row = tuple[str, ...]


class Commands:
    def __init__(self, inputs: Inputs, out: Path, only: Collection[str] = ()) -> None:
        """`only` names the jobs or the peers to run, if not all."""
        self._inputs, self._out, self._only = inputs, out, only
        self._usual: dict[str, Cost] = {}

    def beside_peers(self, peers: Peers) -> Iterator[Row]:
        yield "job", "Secco", "peer", "its time", "Secco is faster by", "memory: Secco, peer"
        for peer, job in PEERS.items():
            if not self._is_wanted(peer, job):
                continue
            if lack := peers.lack_of(peer):
                yield job, "", peer, f"not run: {lack}", "", ""
                continue
            if job == "align":  # both of these compile kernels too
                cost_of(*peers.command(peer, self._words(job, 1)))
            ours, theirs = self._on_four_minutes(job), cost_of(*peers.command(peer, self._words(job, 4)))
            times = f"{ours.seconds:.1f} s", peer, f"{theirs.seconds:.1f} s"
            ratio = f"{theirs.seconds / ours.seconds:.1f} times"
            yield job, *times, ratio, f"{ours.peak_mb:.0f}, {theirs.peak_mb:.0f} MB"

    def by_cores(self) -> Iterator[Row]:
        yield "job", "one core", "two cores", "faster by"
        for job in filter(self._is_wanted, JOBS[:3]):
            # In turns, so that a slow spell of the machine weighs on both.
            turns = [[cost_of(SECCO, *self._words(job, 4), cores=cores) for cores in (1, 2)] for _ in range(TURNS)]
            one, two = (sorted(costs)[TURNS // 2] for costs in zip(*turns, strict=True))
            yield job, f"{one.seconds:.1f} s", f"{two.seconds:.1f} s", f"{one.seconds / two.seconds:.2f} times"

    def papers(self) -> Iterator[Row]:
        yield "job", "method", "time for one minute", "memory"
        for job, methods in METHODS.items():
            for method in list(methods)[1:] if self._is_wanted(job) else ():
                cost = cost_of(SECCO, *self._words(job, 1), "--method", method)
                yield job, method, f"{cost.seconds:.1f} s", f"{cost.peak_mb:.0f} MB"

    def by_length(self, minutes: int, jobs: tuple[str, ...] = JOBS) -> Iterator[Row]:
        yield "job", "4 minutes", f"{minutes} minutes", "longer by"
        for job in filter(self._is_wanted, jobs):
            short, long = self._on_four_minutes(job), cost_of(SECCO, *self._words(job, minutes))
            costs = (f"{cost.seconds:.1f} s, {cost.peak_mb:.0f} MB" for cost in (short, long))
            yield job, *costs, f"{long.seconds / short.seconds:.1f} times"

    def _is_wanted(self, *names: str) -> bool:
        return not self._only or any(name in self._only for name in names)

    def _on_four_minutes(self, job: str) -> Cost:
        if job not in self._usual:  # the median also passes over a first run that compiles
            self._usual[job] = cost_of(SECCO, *self._words(job, 4), tries=3)
        return self._usual[job]

    def _words(self, job: str, minutes: int) -> list[object]:
        inputs, sound, table = self._inputs, self._out / "out.wav", self._out / "out.csv"
        match job:
            case "dereverb":
                return [job, inputs.concert(minutes), "-o", sound]
            case "pitch":
                return [job, inputs.song(minutes), "-o", table]
            case "separate":
                return [job, inputs.song(minutes), "--voice", sound, "--backing", self._out / "backing.wav"]
            case "edit":
                return [job, inputs.song(minutes), "--curve", inputs.curve(minutes), "-o", sound]
            case "align":
                return [job, inputs.concert(minutes), inputs.score(minutes), "-o", table]
            case "stretch":
                return [job, inputs.song(minutes), "-o", sound, "--speed", SPEED, "--semitones", SEMITONES]
        return [job, inputs.concert(minutes), inputs.score(minutes), "--gain", "1=6", "-o", sound]
