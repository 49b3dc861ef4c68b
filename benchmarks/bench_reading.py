"""Reading one million and ten million simulated trials, beside a pandas script that makes the same tally."""

import json
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
from harness import Row, run_polycr, run_program

ITEMS = 17
TRIALS_PER_SUBJECT = 1000
BATCH = 100_000

# The peer is told the columns, and checks nothing.
PANDAS = """
import sys, numpy, pandas
frame = pandas.read_csv(sys.argv[1], usecols=["subject", "left", "right", "chosen"], dtype="category")
items = sorted(frame.left.cat.categories)
left, right, chosen = (frame[c].cat.set_categories(items).cat.codes for c in ("left", "right", "chosen"))
low, high = numpy.minimum(left, right), numpy.maximum(left, right)
shares = (chosen == low).groupby([low, high, frame.subject], observed=True).mean()
print(shares.groupby(level=[0, 1]).mean().tolist())
"""


def write_trials(path: Path, rows: int, quote: str) -> None:
    random = np.random.default_rng(0)
    names = [f"{quote}snack{k:02}{quote}" for k in range(ITEMS)]
    with path.open("w") as stream:
        stream.write("subject,trial,left,right,chosen,rt\n")
        for start in range(0, rows, BATCH):
            subject, trial = np.divmod(np.arange(start, start + BATCH), TRIALS_PER_SUBJECT)
            left = random.integers(ITEMS, size=BATCH)
            right = (left + random.integers(1, ITEMS, size=BATCH)) % ITEMS
            chosen = np.where(random.random(BATCH) < 0.5 + (left - right) / 50, left, right)
            columns = (subject, trial, left, right, chosen, random.integers(10**6, size=BATCH))
            stream.writelines(
                f"{s},{t},{names[a]},{names[b]},{names[c]},1.{rt}\n"
                for s, t, a, b, c, rt in zip(*(column.tolist() for column in columns))
            )


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trials.csv"
        for rows, quote in ((10**6, ""), (10**6, '"'), (10**7, "")):
            write_trials(path, rows, quote)
            ours = run_polycr("read", path, "--json")
            peer = run_program([sys.executable, "-c", PANDAS, path])
            vector = [float(Fraction(value)) for value in json.loads(ours.output)["groups"][0]["vector"]]
            np.testing.assert_allclose(vector, json.loads(peer.output), rtol=1e-9)
            yield Row(
                f"Read {rows:,} trials{', names in quotes' if quote else ''}, whole process",
                ours.seconds,
                "pandas",
                peer.seconds,
                note=f"{ours.megabytes:,.0f} MB against {peer.megabytes:,.0f} MB",
            )
