"""Running lrs, cddlib's programs and Normaliz on a file, and reading their answers without polycr."""

import re
import shutil
import subprocess
from fractions import Fraction


def run(absent, *command, **options):
    if not shutil.which(command[0]):
        absent(f"{command[0]} is not installed")
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def polyhedra_rows(output):
    """The rows between `begin` and `end`, each scaled so that its first nonzero entry is ±1."""
    lines = re.search(r"^begin\n.*?\n(.*?)^end", output, re.M | re.S)[1].splitlines()
    return {scaled(map(Fraction, line.split())) for line in lines}


def scaled(row):
    row = list(row)
    first = abs(next(entry for entry in row if entry))
    return tuple(Fraction(entry) / first for entry in row)


def normaliz_output(absent, path):
    run(absent, "normaliz", "-x=1", path)
    return path.with_suffix(".out").read_text()


def normaliz_rows(output, title):
    """A matrix of the output, with its last column moved to the front, scaled as above."""
    match = re.search(rf"^(\d+) {title}[^\n]*:\n", output, re.M)
    lines = output[match.end() :].splitlines()[: int(match[1])]
    return {scaled([row[-1], *row[:-1]]) for row in (list(map(int, line.split())) for line in lines)}
