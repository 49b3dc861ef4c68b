"""Permutation groups of any order, kept as stabiliser chains."""

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from polycr.foundation.deadline import Deadline
from polycr.geometry.numbers.machine import compiled

_BATCH = 16
_MAX_WAY_ENTRIES = 200_000_000
_MIXER = 0x2545F4914F6CDD1D
_SLICE, _MAX_WORK = 100_000_000, 3_000_000_000


def orbit_labels(permutations: Iterable[Sequence[int] | np.ndarray], width: int) -> np.ndarray:
    """For each point, the least point of its orbit.

    >>> orbit_labels([[2, 1, 0, 3], [0, 1, 3, 2]], 4).tolist()
    [0, 1, 0, 0]
    """
    steps, labels = list(map(np.asarray, permutations)), np.arange(width)
    while True:
        before = labels.copy()
        for step in steps:
            np.minimum.at(labels, labels.copy(), labels[step])
        while not np.array_equal(roots := labels[labels], labels):
            labels = roots
        if np.array_equal(before, labels):
            return labels


def _noise(count: int, seed: int) -> np.ndarray:
    return np.frombuffer(random.Random(seed).randbytes(8 * count), np.int64)


def _inverses(elements: np.ndarray) -> np.ndarray:
    inverses = np.empty_like(elements)
    inverses[np.arange(len(elements))[:, None], elements] = np.arange(elements.shape[1])
    return inverses


class _Level:
    """Elements that fix the earlier base points: for each point that they send `base` to, a way there."""

    def __init__(self, base: int, width: int) -> None:
        self.base = base
        self.generators: list[np.ndarray] = []
        self.ways = {base: np.arange(width, dtype=np.uint16)}

    def extend(self, generator: np.ndarray) -> None:
        self.generators.append(generator)
        steps = [(point, generator) for point in self.ways]
        for point, step in steps:
            if (target := int(step[point])) not in self.ways:
                if len(self.ways) * len(step) > _MAX_WAY_ENTRIES:
                    raise OverflowError
                self.ways[target] = step[self.ways[point]]
                steps += [(target, other) for other in self.generators]


class Chain:
    """The group of some permutations of `width` coordinates, with no list of its elements.

    It serves a `Cone` as a `Symmetry` does. The element g maps x to x[g], and is u₀[u₁[…]] for just one
    way uₖ from each level. Random elements fill the levels. They are whole once the order reaches `most`,
    a known upper bound, or else once they pass Sims's test. OverflowError means a lack of time or memory.

    >>> shuffles = Chain([[1, 0, *range(2, 30)], [*range(1, 30), 0]], width=30)
    >>> shuffles.order == math.factorial(30), shuffles.canonical(np.arange(30)[None] % 2)[1].tolist()
    (True, [155117520])
    """

    def __init__(
        self,
        generators: Iterable[Sequence[int] | np.ndarray],
        width: int,
        most: int | None = None,
        deadline: Deadline | None = None,
    ) -> None:
        self.width, self.generators = width, np.array(list(generators), np.uint16).reshape(-1, width)
        self._levels: list[_Level] = []
        deadline, samples = deadline or Deadline(), self._samples()
        while self.order != most and len(self.generators):
            deadline.check()
            if not self._absorb(next(samples)) and not any(map(self._absorb, self._tests(deadline))):
                break

    @property
    def order(self) -> int:
        """The number of elements."""
        return math.prod(len(level.ways) for level in self._levels)

    def _samples(self) -> Iterator[np.ndarray]:
        """Batches of ever longer random products."""
        chance, batch = random.Random(0), np.tile(np.arange(self.width, dtype=np.uint16), (_BATCH, 1))
        while True:
            for generator in self.generators:
                some = [k for k in range(_BATCH) if chance.getrandbits(1)]
                batch[some] = batch[some][:, generator]
            for _ in range(3 * _BATCH):
                left, right = chance.sample(range(_BATCH), 2)
                batch[left] = batch[left][batch[right]]
            yield batch.copy()

    def _tests(self, deadline: Deadline) -> Iterator[np.ndarray]:
        """The elements that the chain must hold, for the products of its ways to be the whole group."""
        yield self.generators
        steps: list[np.ndarray] = []
        for level in reversed(self._levels):
            steps += level.generators
            ways = np.array(list(level.ways.values()))
            for step, start in itertools.product(steps, range(0, len(ways), 256)):
                deadline.check()
                yield step[ways[start : start + 256]]

    def _absorb(self, elements: np.ndarray) -> bool:
        """Divide elements by a way from each level. Grow the chain where that fails, and say if it grew."""
        before, depth, identity = self.order, 0, np.arange(self.width)
        while len(elements := elements[(elements != identity).any(axis=1)]):
            if depth == len(self._levels):
                # A base point in a longest orbit tells the most about a vector, and keeps the chain short.
                longest = np.bincount(orbit_labels(elements[:_BATCH], self.width)).argmax()
                self._levels.append(_Level(int(longest), self.width))
            level, depth = self._levels[depth], depth + 1
            points = elements[:, level.base].tolist()
            if points.count(level.base) < len(points):
                for k, point in enumerate(points):
                    if point not in level.ways:
                        level.extend(elements[k].copy())
                back = _inverses(np.array([level.ways[point] for point in points]))
                elements = np.take_along_axis(back, elements, axis=1)
        return self.order > before

    @cached_property
    def _arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """All ways, the points they reach, each level's start, and weights that the deeper levels keep."""
        levels, noise = self._levels, _noise(self.width, 0)
        ways = np.array([way for level in levels for way in level.ways.values()], np.uint16)
        points = np.array([point for level in levels for point in level.ways], np.int64)
        weights, labels = np.empty((len(levels), self.width), np.int64), np.arange(self.width)
        for depth in reversed(range(len(levels))):
            weights[depth] = noise[labels]
            labels = orbit_labels([labels, *levels[depth].generators], self.width)
        starts = np.cumsum([0, *(len(level.ways) for level in levels)])
        return ways.reshape(-1, self.width), points, starts, weights

    def _descend(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's form and the factors of its stabiliser's order, and elements that give the last form."""
        vectors = np.ascontiguousarray(vectors, np.int64)
        forms, ties = vectors.copy(), np.ones((len(vectors), len(self._levels)), np.int64)
        # Each new element at least doubles the group that the earlier ones generate.
        elements, done, found = np.empty((self.order.bit_length(), self.width), np.uint16), 0, 0
        while done < len(vectors) and self._levels:
            done, found = _canonical_forms(*self._arrays, vectors, forms, ties, elements, done)
            if found < 0:
                raise OverflowError
        return forms, ties, elements[:found]

    def canonical(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """An image of each row that depends on its orbit alone, and the size of that orbit."""
        forms, ties, _ = self._descend(vectors)
        return forms, self.order // ties.astype(np.int64 if self.order < 2**63 else object).prod(axis=1)

    def stabiliser(self, vector: np.ndarray) -> tuple[np.ndarray, int]:
        """Generators of the subgroup that fixes a vector, and its order."""
        _, ties, elements = self._descend(vector[None])
        # The elements give equal images, so one of them and then the first one backwards fixes the vector.
        return elements[1:, np.argsort(elements[0])] if len(elements) else elements, math.prod(
            ties[0].tolist()
        )

    def orbit(self, vector: np.ndarray, most_entries: float = 3e7) -> np.ndarray:
        """The distinct images of a vector, in a type that just holds them."""
        size, (ways, _, starts, _) = self.canonical(vector[None])[1].tolist()[0], self._arrays
        if size * self.width > most_entries:
            raise OverflowError
        narrow: np.ndarray = vector.astype(np.int8 if np.abs(vector).max() < 128 else np.int64)
        # A short orbit is reached sooner by repeating the generators than by trying every way.
        repeated = (
            [np.vstack([np.arange(self.width), self.generators])] * size if size < len(ways) // 8 else []
        )
        # Images are told apart by a hash. One that a collision loses is missed in the count.
        for seed in itertools.count():
            images, noise = narrow[None], _noise(self.width, seed)
            for steps in repeated or np.split(ways, starts[1:-1]):
                if len(images) == size:
                    break
                hashes = np.einsum("ij,kj->ki", images, np.take(noise, _inverses(steps)))
                order = hashes.argsort(axis=None)
                fresh = np.append(True, np.diff(hashes.flat[order]) != 0)
                step, source = divmod(np.sort(order[fresh]), len(images))
                parts = np.split(source, np.searchsorted(step, range(1, len(steps))))
                images = np.vstack([images[part][:, way] for part, way in zip(parts, steps)])
            if len(images) == size:
                break
        return images


@compiled()
def _canonical_forms(
    ways: np.ndarray,
    points: np.ndarray,
    starts: np.ndarray,
    weights: np.ndarray,
    vectors: np.ndarray,
    forms: np.ndarray,
    ties: np.ndarray,
    elements: np.ndarray,
    done: int,
) -> tuple[int, int]:
    """Search each vector's images, a way a level, for the greatest by their scores and then their entries.

    A way's score is a hash, which may wrap, of what the deeper levels cannot change, so the greatest
    image depends on the orbit alone. A second path to that image gives an element that fixes the vector,
    and shows that the branch where it leaves the best path repeats the best one's. Such a branch is
    skipped and counted in `ties`, as is any that those elements map to it. So the ties multiply to the
    order of the stabiliser. Returns the vectors done and the last one's elements, or -1 for too much work.
    """
    depth, width = weights.shape
    images, frames = np.empty((depth + 1, width), np.int64), np.empty((depth + 1, width), np.int64)
    scores, mixed, orbits = (
        np.empty(len(points), np.int64),
        np.empty(width, np.int64),
        np.empty(width, np.int64),
    )
    path, best_path, best = np.empty(depth, np.int64), np.empty(depth, np.int64), np.empty(depth, np.int64)
    found, work = 0, 0
    for v in range(done, len(vectors)):
        if work > _SLICE:
            return v, found
        for j in range(width):
            images[0, j], frames[0, j] = vectors[v, j], j
        # best[:scored] holds the greatest scores so far, and the best path's nodes to `fork` are current.
        k, scored, found, fork, entering = 0, 0, 0, depth, True
        while k >= 0:
            image, first, end = images[k], starts[k], starts[k + 1]
            if entering:
                if work > _MAX_WORK:
                    return v, -1
                top, score = image[points[first]], -1
                for w in range(first, end):
                    top = max(top, image[points[w]])
                for j in range(width):
                    mixed[j] = (image[j] * _MIXER) ^ (image[j] * _MIXER >> 29)
                for w in range(first, end):
                    scores[w] = -1
                    if image[points[w]] == top:
                        total, work = 0, work + width
                        for j in range(width):
                            total += mixed[ways[w, j]] * weights[k, j]
                        scores[w] = total & 0x7FFFFFFFFFFFFFFF
                        score = max(score, scores[w])
                if k == scored or score > best[k]:
                    best[k], scored, found = score, k + 1, 0
                path[k] = first - 1
            w, fork = path[k] + 1, min(fork, k)
            while w < end:
                if scores[w] == best[k]:
                    if found < 2 or k > fork:
                        break
                    if _root(orbits, frames[k, points[w]]) != _root(orbits, frames[k, points[best_path[k]]]):
                        break
                    ties[v, k] += 1
                w += 1
            path[k], entering = w, w < end and k + 1 < depth
            if w == end:
                k -= 1
                continue
            for j in range(width):
                images[k + 1, j] = image[ways[w, j]]
            if entering:
                k += 1
                continue
            j = 0
            while found and j < width and images[depth, j] == forms[v, j]:
                j += 1
            if j == width:
                if found == 1:  # frames[k] is the product of the best path's first k ways.
                    for j in range(width):
                        orbits[j] = j
                    for step in range(depth):
                        for j in range(width):
                            frames[step + 1, j] = frames[step, ways[best_path[step], j]]
                for j in range(width):
                    point = j
                    for step in range(depth - 1, -1, -1):
                        point = ways[path[step], point] + 0
                    elements[0, j], elements[found, j] = frames[depth, j], point
                    orbits[_root(orbits, point)] = _root(orbits, frames[depth, j])
                k = 0
                while path[k] == best_path[k]:
                    k += 1
                ties[v, k] += 1
                found, fork = found + 1, k
            elif found == 0 or images[depth, j] > forms[v, j]:
                found = 1
                for j in range(width):
                    forms[v, j] = images[depth, j]
                for j in range(depth):
                    ties[v, j], best_path[j] = 1, path[j]
    return len(vectors), found if found > 1 else 0


@compiled()
def _root(parents: np.ndarray, point: int) -> int:
    while parents[point] != point:
        parents[point] = parents[parents[point]]
        point = parents[point]
    return point
