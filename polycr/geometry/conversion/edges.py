"""Which rays of a cone span an edge across a hyperplane, from their incidences alone.

Bit i of tight[:, r], in 64-bit words, says that row i vanishes on ray r. Two rays span an edge if they
share `need` rows, two fewer than the rank, and no third ray is tight on all the shared ones. A *simple*
ray is on just need + 1 rows. Those are independent, so any `need` of them define an edge.
"""

from collections.abc import Iterator

import numpy as np

from polycr.foundation.parallel import Workers
from polycr.geometry.conversion.incidence import (
    BLOCK,
    COUNTER_ROWS,
    fingerprints,
    is_covered,
    near_rays,
    transposed,
)
from polycr.geometry.numbers.machine import UNCOMPILED, compiled, popcount, trailing_zeros

_SLICE = 200_000_000
_LEAST_FILTERED, _LEAST_HASHED, _LEAST_SHARED = 1500, 200, 2e9
_CELLS = 1 << 17


def bit_counts(words: np.ndarray) -> np.ndarray:
    """The size of each bit set, whose words lie along the first axis."""
    return np.bitwise_count(words.view(np.uint64)).sum(axis=0, dtype=np.int32)


def edges_across(
    tight: np.ndarray, sizes: np.ndarray, signs: np.ndarray, need: int, jobs: int
) -> Iterator[np.ndarray]:
    """Yield in batches the pairs of rays of opposite signs that span an edge. `sizes` counts a ray's rows."""
    roles = signs if signs.sum() < 0 else -signs  # The smaller side has role 1.
    if tight.size < _LEAST_FILTERED:
        kept, part, simple = np.arange(len(roles)), tight.copy(), sizes == need + 1
    else:
        # Only the rows of that side matter, and only the rays that are on enough of them.
        rows = np.bitwise_or.reduce(tight.compress(roles > 0, axis=1), axis=1)
        (words,) = rows.nonzero()
        part = tight[words]
        part &= rows[words, None]
        (kept,) = (bit_counts(part) >= need).nonzero()
        part, roles, simple = part.take(kept, axis=1), roles[kept], sizes[kept] == need + 1
    passes, own = [roles], int(np.count_nonzero(roles > 0))
    if (
        own >= _LEAST_HASHED
        and 2 * np.count_nonzero(roles[~simple]) < own
        and not UNCOMPILED.covers(_cost(part, len(part), roles))
    ):
        pairs, slots = np.empty((own * (need + 1), 2), np.int64), 2 << (own * (need + 1)).bit_length()
        yield kept[pairs[: _simple_edges(part, roles * simple, need, np.zeros(slots, np.int64), pairs)]]
        passes = [np.where(simple, np.minimum(roles, 0), roles), np.where((roles > 0) == simple, -roles, 0)]
    room = len(kept) + min(8 * own * (need + 1), _CELLS)

    def scan(task: tuple[np.ndarray, int]) -> tuple[np.ndarray, np.ndarray, int]:
        pairs = np.empty((room, 2), np.int64)
        found, cursor, _ = scan_edges(part, len(part), task[0], simple, need, task[1], _SLICE, pairs)
        return pairs[:found], task[0], cursor

    for roles in passes:
        tasks, count = [(roles, 0)], own if len(passes) == 1 else int(np.count_nonzero(roles > 0))
        if jobs > 1 and count * len(kept) * (need + 2) > _LEAST_SHARED:
            # Each thread scans from its share of the rays. The others' shares may still cover a pair.
            turns = np.cumsum(roles > 0) % jobs
            tasks = [(np.where(turns == k, roles, np.minimum(roles, 0)), 0) for k in range(jobs)]
        while tasks and count:
            done = list(Workers(jobs).map(scan, tasks)) if len(tasks) > 1 else [scan(tasks[0])]
            tasks = [(share, cursor) for _, share, cursor in done if cursor < len(kept)]
            for pairs, *_ in done:
                yield kept[pairs]


def _cost(tight: np.ndarray, words: int, roles: np.ndarray, *_: object) -> int:
    return 10 * words * len(roles) * int(np.count_nonzero(roles > 0))


def _scan_in_bulk(
    tight: np.ndarray,
    words: int,
    roles: np.ndarray,
    simple: np.ndarray,
    need: int,
    cursor: int,
    work: int,
    pairs: np.ndarray,
) -> tuple[int, int, int]:
    tight, step = tight[:words, : len(roles)], 1 + _CELLS // len(roles)
    own = cursor + np.flatnonzero(roles[cursor:] > 0)[:step]
    near = bit_counts(tight[:, own, None] & tight[:, None]) >= need
    edges = near & (roles < 0)
    doubtful = edges & ~simple & ~simple[own, None]
    for k in np.flatnonzero(doubtful.any(axis=1)):
        shared = tight.compress(doubtful[k], axis=1) & tight[:, own[k], None]
        covers = (shared[:, :, None] & ~tight.compress(near[k], axis=1)[:, None] == 0).all(axis=0)
        edges[k, doubtful[k]] = covers.sum(axis=1) == 2
    first, second = edges.nonzero()
    found, cursor = (
        np.stack([second, own[first]], axis=1),
        int(own[-1]) + 1 if len(own) == step else len(roles),
    )
    if len(found) > len(pairs):
        cursor = int(found[len(pairs), 1])
        found = found[found[:, 1] < cursor]
    pairs[: len(found)] = found
    return len(found), cursor, work


@compiled(cost=_cost, twin=_scan_in_bulk)
def scan_edges(
    tight: np.ndarray,
    words: int,
    roles: np.ndarray,
    simple: np.ndarray,
    need: int,
    cursor: int,
    work: int,
    pairs: np.ndarray,
) -> tuple[int, int, int]:
    """List in `pairs` the edges from a ray of negative role to one of positive role at `cursor` or later.

    Stops when about `work` word operations are spent or `pairs` is full. Returns the number of edges, the
    next cursor and the work left. A third ray on all of a pair's rows is near, so only those are searched.
    """
    count, end = len(roles), 0
    by_row = transposed(tight, words, count)
    shared, prints, near = np.empty(words, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    counters, own = np.empty((COUNTER_ROWS, BLOCK), np.int64), np.empty(64 * words, np.int64)
    for r in range(cursor, count):
        if roles[r] <= 0:
            continue
        found, before = near_rays(tight, by_row, count, r, need, own, counters, near), end
        work -= count * (need + 2) // 64 + found * words
        if not simple[r]:
            fingerprints(tight, words, r, near, found, prints)
        for a in range(found):
            other = near[a]
            if roles[other] >= 0:
                continue
            if not simple[r] and not simple[other]:
                work -= found // 4
                for w in range(words):
                    shared[w] = tight[w, r] & tight[w, other]
                if is_covered(tight, shared, near, prints, found, a):
                    continue
            if end == len(pairs):
                return before, r, work
            pairs[end, 0], pairs[end, 1] = other, r
            end += 1
        if work < 0:
            return end, r + 1, work
    return end, count, work


@compiled()
def _simple_edges(
    tight: np.ndarray, roles: np.ndarray, need: int, table: np.ndarray, pairs: np.ndarray
) -> int:
    """`scan_edges` for simple rays, by a hash table of the sets of `need` rows of those of positive role.

    A set's hash is the sum of its rows' keys. An entry holds the hash's high bits and the ray, plus 1.
    """
    end, last, low = 0, len(table) - 1, (1 << 32) - 1
    keys, places = np.empty(need + 2, np.int64), np.empty(need + 2, np.int64)
    for side in (1, -1):
        for r in range(len(roles)):
            if roles[r] != side:
                continue
            size = total = 0
            for w in range(len(tight)):
                bits = tight[w, r]
                while bits:
                    places[size] = 64 * w + trailing_zeros(bits)
                    key = (places[size] + 1) * 0x2545F4914F6CDD1D
                    keys[size] = (key ^ key >> 29) * 0x1B03738712FAD5C9
                    total += keys[size]
                    size += 1
                    bits &= bits - 1
            keys[size] = 0  # A ray that has lost a row to the mask leaves out none.
            for k in range(size) if size > need else range(size, size + 1):
                hashed = total - keys[k]
                slot = hashed >> 20 & last
                while table[slot]:
                    if side < 0 and table[slot] >> 32 == hashed >> 32:
                        other, shared = (table[slot] & low) - 1, 0
                        for w in range(len(tight)):
                            left_out = 1 << (places[k] & 63) if k < size and places[k] >> 6 == w else 0
                            shared += popcount(tight[w, r] & tight[w, other] & ~left_out)
                        if shared == need:
                            pairs[end, 0], pairs[end, 1] = r, other
                            end += 1
                            break
                    slot = slot + 1 & last
                if side > 0:
                    table[slot] = hashed & ~low | r + 1
    return end
