"""Simulate the examples `gambles`, `ties` and `menus` into a folder: python simulate.py FOLDER.

The CSV files here are links to those in the package, which `polycr example` writes out.
"""

import itertools
import math
import random
import sys
from collections.abc import Iterator
from pathlib import Path

from polycr.foundation.files import write_text


def gambles(rng: random.Random) -> Iterator[str]:
    """Four subjects are logit choosers. Two take the larger prize, unless the odds differ by three steps."""
    yield "subject,item_a,item_b,wins_a,wins_b"
    for subject, slope in enumerate((1.0, -0.8, 0.6, 0.2, None, None), 1):
        for (i, a), (j, b) in itertools.combinations(enumerate("ABCDE"), 2):
            chance = (0.85 if j - i < 3 else 0.15) if slope is None else 1 / (1 + math.exp(slope * (i - j)))
            wins = sum(rng.random() < chance for _ in range(20))
            yield f"s{subject},{a},{b},{wins},{20 - wins}"


def ties(rng: random.Random) -> Iterator[str]:
    """Each subject sees noisy values, and calls a tie under a threshold."""
    yield "subject,item_a,item_b,wins_a,wins_b,ties"
    for subject in range(1, 7):
        values = {tea: 3 * rng.random() for tea in ("assam", "ceylon", "oolong", "sencha")}
        for a, b in itertools.combinations(values, 2):
            leads = [values[a] - values[b] + 2 * (rng.random() - rng.random()) for _ in range(30)]
            won, lost = sum(lead > 0.7 for lead in leads), sum(lead < -0.7 for lead in leads)
            yield f"s{subject},{a},{b},{won},{lost},{30 - won - lost}"


def menus(rng: random.Random) -> Iterator[str]:
    """Each subject has values of their own, and takes the drink that seems best on each trial."""
    yield "subject,menu,choice"
    drinks = ("cocoa", "coffee", "juice", "tea")
    for subject in range(1, 41):
        values = {drink: mean + 2 * rng.random() for drink, mean in zip(drinks, (0, 0.8, 0.2, 0.5))}
        for menu in (menu for size in (2, 3, 4) for menu in itertools.combinations(drinks, size)):
            yield f"s{subject:02},{'|'.join(menu)},{max(menu, key=lambda d: values[d] + rng.random())}"


if __name__ == "__main__":
    for rows in (gambles, ties, menus):
        text = "".join(f"{row}\n" for row in rows(random.Random(0)))
        write_text(Path(sys.argv[1]) / f"{rows.__name__}_simulated.csv", text)
