"""How relabelling the items, and reversing every choice, act on points and inequalities.

Points and rows are in the space's coordinates z, as arrays with one a row. Their entries may be of any size.
"""

import functools
import itertools
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, Any

import numpy as np

from polycr.choices.spaces import PAIRS, Space, moved
from polycr.choices.vectors import pair_index
from polycr.foundation import progress

if TYPE_CHECKING:
    from polycr.geometry.symmetry.groups import Symmetry


class Keeps(Enum):
    """What maps a model to itself. Reversal comes on top of relabelling."""

    NOTHING, RELABELLING, REVERSAL = range(3)


def permutations(n: int) -> np.ndarray:
    """All permutations of range(n), one a row."""
    return np.array(list(itertools.permutations(range(n))), np.int16)


def relabelling(n: int, space: Space = PAIRS, keeps: Keeps = Keeps.REVERSAL) -> "Symmetry":
    """The group, on z for pairs and ties, and on all outcomes for menus. Its orbits are called classes."""
    return _group(n, space, keeps)


@functools.cache
def _group(n: int, space: Space, keeps: Keeps) -> "Symmetry":
    from polycr.geometry.symmetry.groups import Symmetry

    labels = np.arange(n, dtype=np.int16)[None] if keeps is Keeps.NOTHING else permutations(n)
    if not space.binary:
        place = {outcome: k for k, outcome in enumerate(space.completed([0] * space.dimension(n), n))}
        return Symmetry.from_elements(
            np.array([[place[moved(o, p)] for o in place] for p in labels.tolist()])
        )
    first, second = np.array([(x, sum(pair) - x) for x, pair in space.coordinates(n)]).T  # type: ignore[operator]

    def images(i: np.ndarray, j: np.ndarray) -> np.ndarray:
        if space.ties:
            return i * (n - 1) + j - (j > i)
        return pair_index(np.minimum(i, j), np.maximum(i, j), n) + np.int16(len(first)) * (i > j)

    i, j = labels[:, first], labels[:, second]
    return Symmetry.from_elements(np.vstack([images(i, j), *[images(j, i)] * (keeps is Keeps.REVERSAL)]))


@dataclass(frozen=True)
class Classes:
    """The orbits of points, or with `of_rows` those of rows (b, a) that stand for b + a·z ≥ 0."""

    space: Space
    n: int
    keeps: Keeps
    of_rows: bool = False

    def representatives(self, given: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The greatest member of each class that is met, and the sizes of the classes."""
        if self.keeps is Keeps.NOTHING or not len(given):
            distinct = np.array(list(dict.fromkeys(map(tuple, given.tolist()))), given.dtype)
            return distinct.reshape(-1, given.shape[1]), np.ones(len(distinct), np.int64)
        from polycr.geometry.symmetry.groups import distinct_rows

        codes, values = _coded(self._features(given))
        found: dict[bytes, int] = {}
        for start in range(0, len(codes), 20_000):
            progress.report("Sorting into classes", start, len(codes))
            forms, sizes = self._group.canonical(codes[start : start + 20_000])
            forms = forms.astype(codes.dtype)
            found.update((forms[k].tobytes(), sizes[k]) for k in distinct_rows(forms))
        forms = np.frombuffer(b"".join(found), codes.dtype).reshape(len(found), -1)
        return self._plain(forms if values is None else values[forms]), np.array(list(found.values()))

    def orbit(self, member: np.ndarray) -> np.ndarray:
        """All members of one class."""
        if self.keeps is Keeps.NOTHING:
            return member[None]
        codes, values = _coded(self._features(member[None]))
        images = self._group.orbit(codes[0])
        return self._plain(images if values is None else values[images])

    @functools.cached_property
    def _group(self) -> "Symmetry":
        group = relabelling(self.n, self.space, self.keeps)
        return group.with_constant() if self.of_rows else group

    @functools.cached_property
    def _menus(self) -> np.ndarray:
        """Each coordinate's menu, by position."""
        place = {menu: k for k, menu in enumerate(self.space.menus(self.n))}
        return np.array([place[menu] for _, menu in self.space.coordinates(self.n)])

    def _features(self, given: np.ndarray) -> np.ndarray:
        """On menus, relabelling permutes all outcomes. So points get their last shares, and rows get the
        one form in which each menu's least weight is 0."""
        if self.space.binary:
            return given
        starts = np.flatnonzero(np.diff(self._menus, prepend=-1))
        if not self.of_rows:
            return np.hstack([given, 1 - np.add.reduceat(given, starts, axis=1, dtype=given.dtype)])
        least = np.minimum(np.minimum.reduceat(given[:, 1:], starts, axis=1), 0)
        return np.hstack(
            [given[:, :1] + least.sum(axis=1)[:, None], given[:, 1:] - least[:, self._menus], -least]
        )

    def _plain(self, features: np.ndarray) -> np.ndarray:
        if self.space.binary:
            return features
        kept, last = np.split(features, [len(self._menus) + self.of_rows], axis=1)
        return (
            np.hstack([kept[:, :1] + last.sum(axis=1)[:, None], kept[:, 1:] - last[:, self._menus]])
            if self.of_rows
            else kept
        )


def _coded(features: np.ndarray) -> tuple[np.ndarray, Any]:
    """Machine integers that compare and negate as the entries do, and the entry for each, if they differ."""
    if features.dtype != object:
        return features, None
    sizes = sorted({0, *map(abs, features.ravel().tolist())})
    values = np.array([*sizes, *(-size for size in sizes[:0:-1])], object)
    code = {value: k if k < len(sizes) else k - len(values) for k, value in enumerate(values.tolist())}
    return np.array([code[entry] for entry in features.ravel().tolist()]).reshape(features.shape), values
