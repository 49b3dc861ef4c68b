"""What every benchmark shares: a row of results, and ways to time a call or a program."""

import os
import signal
import subprocess
import sys
import threading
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


def run_program(words: Sequence[object], limit: float = 3600, env: dict[str, str] | None = None) -> Usage:
    """Run a program for at most `limit` seconds. Raises RuntimeError if it fails."""
    started = time.perf_counter()
    with subprocess.Popen(
        list(map(str, words)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={**os.environ, **(env or {})},
    ) as child:
        timer = threading.Timer(limit, os.kill, (child.pid, signal.SIGKILL))
        timer.start()
        try:
            output = child.stdout.read()
            _, status, usage = os.wait4(child.pid, 0)
        finally:
            timer.cancel()
    seconds = time.perf_counter() - started
    if status and seconds < limit:
        raise RuntimeError(f"{words[0]} failed: {output[-2000:]}")
    return Usage(seconds, usage.ru_maxrss / 1024, output, stopped=bool(status))


def run_polycr(*words: object, env: dict[str, str] | None = None) -> Usage:
    """Run the command in a new process."""
    return run_program([sys.executable, "-m", "polycr", *words], env=env)
