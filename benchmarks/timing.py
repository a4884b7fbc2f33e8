"""The time and memory of one whole process. For Linux."""

import os
import subprocess
import sys
from dataclasses import dataclass

# Linux counts the memory of whoever forked a process into its peak, so a bare interpreter does the forking.
GO_BETWEEN = """
import resource, subprocess, sys, time
began = time.monotonic()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.monotonic() - began, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)
sys.exit(status)
"""


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    peak_mb: float  # of the largest process
    cpu_seconds: float  # of them all


def cost_of(*command: object, cores: int = 2, tries: int = 1) -> Cost:
    """Return the median of this many runs, on this many cores."""
    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    words = ["taskset", "-c", allowed, sys.executable, "-S", "-c", GO_BETWEEN, *map(str, command)]
    costs = []
    for _ in range(tries):
        done = subprocess.run(words, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        costs.append(Cost(*map(float, done.stdout.split())))
    return sorted(costs)[tries // 2]
