"""The vertices of a small polytope, by the double description method."""

import functools
import operator
from collections.abc import Sequence
from fractions import Fraction

from .reading import Row, coprime, require

_MOST_RAYS = 20_000


def corners(rows: Sequence[Row]) -> list[tuple[Fraction, ...]]:
    """The vertices of the bounded set where the rows hold.

    Invariant: `lines` and `rays` minimally generate the cone of the rows so far, and each ray's mask has a
    bit for each of those rows that is tight at it.
    """
    width = len(rows[0])
    lines = [tuple(int(j == k) for j in range(width)) for k in range(width)]
    rays: dict[Row, int] = {}
    for done, row in enumerate([lines[0], *rows]):
        level = {ray: sum(map(operator.mul, row, ray)) for ray in (*lines, *rays)}
        bit = 1 << done

        def tight(above: Row, other: Row, level: dict[Row, int] = level) -> Row:
            return coprime([level[above] * y - level[other] * x for x, y in zip(above, other)])

        if line := next((line for line in lines if level[line]), None):
            lines.remove(line)
            up = line if level[line] > 0 else tuple(-x for x in line)
            level[up] = abs(level[line])
            lines = [tight(up, other) for other in lines]
            rays = {tight(up, ray): mask | bit for ray, mask in rays.items()} | {up: bit - 1}
            continue
        masks = list(rays.values())
        on_row = [sum(1 << k for k, mask in enumerate(masks) if mask >> j & 1) for j in range(done)]
        below = [(ray, mask) for ray, mask in rays.items() if level[ray] < 0]
        kept = {ray: mask | bit * (not level[ray]) for ray, mask in rays.items() if level[ray] >= 0}
        needed, everyone = width - len(lines) - 2, (1 << len(masks)) - 1
        for above, own in ((ray, mask) for ray, mask in rays.items() if level[ray] > 0):
            columns = [(1 << j, on_row[j]) for j in range(done) if own >> j & 1]
            for other, shared in [
                (ray, mask & own) for ray, mask in below if (mask & own).bit_count() >= needed
            ]:
                # Two rays are neighbours if no third is tight wherever both are.
                if (
                    functools.reduce(
                        operator.and_, [c for j, c in columns if shared & j], everyone
                    ).bit_count()
                    == 2
                ):
                    kept[tight(above, other)] = shared | bit
        rays = kept
        require(len(rays) <= _MOST_RAYS, "a polytope is too large to recheck")
    require(not lines and all(ray[0] > 0 for ray in rays), "a polytope is unbounded")
    return [tuple(Fraction(x, ray[0]) for x in ray[1:]) for ray in rays]
