"""What a user waits for: start-up beside bare Python, and the one-time compilation of the kernels."""

import sys
import tempfile
from collections.abc import Iterator

from harness import Row, run_polycr, run_program


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        cold = {"NUMBA_CACHE_DIR": folder}
        for words, peer in (("--help", "pass"), ("check --vector 0.65,0.1,0.65", "import numpy")):
            ours = min(run_polycr(*words.split(), env=cold).seconds for _ in range(5))
            bare = min(run_program([sys.executable, "-c", peer]).seconds for _ in range(5))
            yield Row(f"`polycr {words}`, nothing compiled", ours, f"`python -c '{peer}'`", bare)
    for words in ("facets ru 6", "volume ru 5", "screen --vector 1,1,1"):
        with tempfile.TemporaryDirectory() as folder:
            first, second = (
                run_polycr(*words.split(), "--no-cache", env={"NUMBA_CACHE_DIR": folder}) for _ in "12"
            )
        yield Row(
            f"`polycr {words}`, compiled", second.seconds, "its first run, which compiles", first.seconds
        )
