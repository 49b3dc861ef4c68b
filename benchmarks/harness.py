"""What every benchmark shares: a row of results, and ways to time a call or a program."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Row:
    """One case: our time beside a peer's, in seconds. `peer_stopped` marks a peer cut off at that time."""

    case: str
    seconds: float
    peer: str = ""
    peer_seconds: float | None = None
    peer_stopped: bool = False
    note: str = ""


@dataclass(frozen=True)
class Usage:
    """What a program took and printed."""

    seconds: float
    megabytes: float
    output: str
    stopped: bool


def best_time(call: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time of some calls. Warm the kernels first if `repeats` is 1."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return min(times)


# A child's peak memory starts from its parent's, so a small launcher stands between.
_LAUNCHER = """
import json, resource, subprocess, sys, threading, time
started = time.perf_counter()
with subprocess.Popen(sys.argv[2:], stderr=subprocess.STDOUT) as child:
    timer = threading.Timer(float(sys.argv[1]), child.kill)
    timer.start()
    status = child.wait()
    timer.cancel()
seconds = time.perf_counter() - started
print(json.dumps([status, seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss]), file=sys.stderr)
"""


def run_program(words: Sequence[object], limit: float = 3600, env: dict[str, str] | None = None) -> Usage:
    """Run a program for at most `limit` seconds. Raises RuntimeError if it fails."""
    command = [sys.executable, "-S", "-c", _LAUNCHER, str(limit), *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, **(env or {})})
    if done.returncode:
        raise RuntimeError(f"{words[0]} did not start; is it installed? {done.stderr[-300:]}")
    status, seconds, kilobytes = json.loads(done.stderr)
    if status and seconds < limit:
        raise RuntimeError(f"{words[0]} failed: {done.stdout[-2000:]}")
    return Usage(seconds, kilobytes / 1024, done.stdout, stopped=bool(status))


def run_polycr(*words: object, env: dict[str, str] | None = None) -> Usage:
    """Run the command in a new process."""
    return run_program([sys.executable, "-m", "polycr", *words], env=env)
