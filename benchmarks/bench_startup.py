"""What a user waits for: whole commands beside bare Python, and the one-time compilation of the kernels."""

import sys
import tempfile
from collections.abc import Iterator

from harness import Row, run_polycr, run_program

SMALL = (
    "check --vector 0.65,0.1,0.65",
    "screen --vector 1,1,1 --no-cache",
    "facets ru 6 --no-cache",
    "volume ru 5 --no-cache",
    "hull {cube}",
)


def bare(code: str) -> tuple[str, float]:
    return f"`python -c '{code}'`", min(run_program([sys.executable, "-c", code]).seconds for _ in range(5))


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        cold, numpy = {"NUMBA_CACHE_DIR": folder}, bare("import numpy")
        rows = "".join(f"1{' 0' * k} {side}{' 0' * (7 - k)}\n" for k in range(8) for side in (1, -1))
        with open(cube := f"{folder}/cube.ine", "w") as stream:
            stream.write(f"H-representation\nbegin\n16 9 integer\n{rows}end\n")
        for words in ("--help", *SMALL):
            given = [word.format(cube=cube) for word in words.split()]
            times = [run_polycr(*given, env=cold).seconds for _ in range(4)]
            shown = words.format(cube="cube.ine").removesuffix(" --no-cache")
            peer = bare("pass") if words == "--help" else numpy
            yield Row(f"`polycr {shown}`", min(times), *peer, note=f"{times[0]:.2f} s with nothing compiled")
        first, second = (run_polycr("facets", "ru", 7, "--no-cache", env=cold).seconds for _ in "12")
        yield Row("`polycr facets ru 7`, compiled", second, "its first run, which compiles", first)
