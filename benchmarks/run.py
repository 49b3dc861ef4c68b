"""Run the benchmarks named on the command line, or all of them, and print a Markdown table."""

import importlib
import sys
from pathlib import Path

from harness import Row

from polycr.geometry.numbers.machine import UNCOMPILED


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{figure(seconds / size)} {unit}"


def figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def line(row: Row) -> str:
    peer_time = ratio = ""
    if row.peer_seconds is not None:
        over = "> " if row.peer_stopped else ""
        peer_time, ratio = over + duration(row.peer_seconds), over + figure(row.peer_seconds / row.seconds)
    return f"| {row.case} | {duration(row.seconds)} | {row.peer} | {peer_time} | {ratio} | {row.note} |"


def main() -> None:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"Unknown benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(known)}.")
    UNCOMPILED.seconds = 0  # Times in process are those of the compiled kernels.
    print("| Case | polycr | Peer | Peer's time | Peer ÷ polycr | Note |\n|---|---:|---|---:|---:|---|")
    for topic in sys.argv[1:] or known:
        for row in importlib.import_module(f"bench_{topic}").run():
            print(line(row), flush=True)


if __name__ == "__main__":
    main()
