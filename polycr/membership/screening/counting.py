"""`screen`: how many subsets of the items violate each model."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from polycr.choices.observed import groups_of, left_out, name_of, vector_of
from polycr.choices.spaces import checked_size
from polycr.choices.vectors import Choices
from polycr.foundation import progress
from polycr.foundation.errors import InputError, LimitError
from polycr.geometry.numbers.rationals import common_denominator, whole_number
from polycr.membership import batches
from polycr.membership.screening import kernel
from polycr.membership.screening.results import Screening, ScreeningRow, WorstSubset
from polycr.membership.verdicts import check
from polycr.models.catalogue import Model
from polycr.models.kernels.transitivity import strengths
from polycr.models.lookup import theories_of, theory_of
from polycr.models.theory import Hull, Theory

DEFAULT_MODELS = (Model.SS, Model.MU, Model.WU, Model.CSS)
DEFAULT_SIZES = (3, 4, 5)
MAX_SUBSETS = 200_000_000

_CHUNK = 200_000


@dataclass(frozen=True)
class _Chunk:
    """Some subsets, which of them are fully observed, and by model which of those fail and by how much."""

    subsets: np.ndarray
    observed: np.ndarray
    failing: dict[Theory, np.ndarray]
    shortfalls: dict[Theory, np.ndarray]


class _Vector:
    """One group's vector in one space, as integers z·scale from which subsets are cut."""

    def __init__(self, rho: Choices) -> None:
        self.rho, self.space = rho, rho.space
        chosen = {o: p for o, p in rho.shares.items() if p is not None and o[0] is not None}
        numerators, self.scale = common_denominator(chosen.values())
        self.fits = self.scale < 2**60
        # One column a menu: by the other item where all are pairs, and otherwise by its bit mask.
        shape = (rho.n, rho.n if self.space.binary else 2**rho.n)
        self.exact, self.seen = np.zeros(shape, np.int64 if self.fits else object), np.zeros(shape, bool)
        places = tuple(np.array([self._place(*outcome) for outcome in chosen], int).reshape(-1, 2).T)
        self.exact[places] = [self.space.stretch * p - self.space.shift * self.scale for p in numerators]
        self.seen[places] = True

    def _place(self, x: Any, menu: Sequence[Any]) -> tuple[Any, Any]:
        return x, sum(menu) - x if self.space.binary else sum(1 << item for item in menu)

    def cut(self, table: np.ndarray, subsets: np.ndarray) -> np.ndarray:
        """`exact` or `seen` in the coordinates of each subset."""
        items = subsets.T
        places = (
            self._place(items[x], [items[i] for i in menu]) for x, menu in self.space.coordinates(len(items))
        )
        return np.stack([table[place] for place in places], axis=1)

    @cached_property
    def _kernel_input(self) -> tuple[Any, ...]:
        y = self.exact if self.fits else (self.exact * 2**59 // self.scale).astype(np.int64)
        return *strengths(self.rho), y, self.scale if self.fits else 2**59  # type: ignore[arg-type]

    def examine(self, subsets: np.ndarray, strict: bool) -> tuple[np.ndarray, np.ndarray]:
        """The kernel's flags, and its shortfalls as probabilities."""
        flags, short = kernel.examine(subsets, *self._kernel_input, strict)
        return flags, short / (2 * self._kernel_input[-1])

    def outside(self, subsets: np.ndarray, theory: Theory) -> np.ndarray:
        """Which of some fully observed subsets violate a model."""
        size = subsets.shape[1]
        if theory.size not in (None, size):  # What a subset leaves out of a listed model may take any value.
            menus = [set(menu) for _, menu in self.space.coordinates(self.rho.n)]
            parts = (
                [p if menu <= set(s) else None for menu, p in zip(menus, self.rho)] for s in subsets.tolist()
            )
            return np.array(
                [
                    not check(self.rho.of(part, self.rho.items), theory, time_limit=None).member
                    for part in parts
                ],
                bool,
            )
        if isinstance(theory, Hull) and size >= 7 and self._wholly_in(theory.inner or theory):
            return np.zeros(len(subsets), bool)
        return batches.outside(self.cut(self.exact, subsets), self.scale, theory)

    def _wholly_in(self, hull: Hull) -> bool:
        with contextlib.suppress(InputError):
            return bool(check(self.rho, hull, time_limit=5).member)
        return False


def _chunks(
    vectors: dict[Any, _Vector], size: int, theories: Sequence[Theory], strict: bool
) -> Iterator[_Chunk]:
    n = next(iter(vectors.values())).rho.n
    current, total = np.arange(size), math.comb(n, size)
    tests = {theory: test for theory in theories if (test := theory.triple_test(size))}
    for start in range(0, total, _CHUNK):
        progress.report(f"Screening subsets of {size}", start, total)
        subsets = kernel.next_subsets(current, n, min(_CHUNK, total - start))
        observed = np.ones(len(subsets), bool)
        for space, vector in vectors.items():
            if any(theory.space == space for theory in tests):
                flags, short = vector.examine(subsets, strict)
                observed &= flags & kernel.UNOBSERVED == 0
            else:
                observed &= vector.cut(vector.seen, subsets).all(axis=1)
        chunk = _Chunk(subsets, observed, {}, {})
        for theory in theories:
            vector, (column, decides) = vectors[theory.space], tests.get(theory, (0, False))
            chunk.shortfalls[theory] = short[column] if theory in tests else np.zeros(len(subsets))
            if decides and (vector.fits or not theory.is_hull):
                chunk.failing[theory] = observed & (flags >> column & 1 == 1)
            else:
                chunk.failing[theory] = observed.copy()
                chunk.failing[theory][observed] = vector.outside(subsets[observed], theory)
        yield chunk


def _checked_sizes(sizes: Any, vectors: list[Choices], theories: Sequence[Theory]) -> list[int]:
    given = sizes if isinstance(sizes, Iterable) and getattr(sizes, "shape", None) != () else [sizes]
    chosen = sorted({checked_size(size, 7, "a screened subset") for size in given})
    if not chosen:
        raise InputError("No subset size is given. Give sizes from 3 to 7.")
    for theory in theories:
        # A listed model speaks of subsets of its own size, or else of parts of data of that size.
        on_all = all(rho.n == theory.size for rho in vectors)
        if sizes is DEFAULT_SIZES:
            chosen = (
                [k for k in chosen if k <= theory.limits.check]
                if on_all or not theory.size
                else [theory.size]
            )
        for size in () if on_all else chosen:
            theory.checked(size, "check", "screening {}")
    if (total := sum(math.comb(rho.n, size) for rho in vectors for size in chosen)) > MAX_SUBSETS:
        raise LimitError(
            f"That is {total:,} subsets, and the limit is {MAX_SUBSETS:,}. Choose smaller sizes or sets."
        )
    return chosen


def screen(
    data: Any,
    sizes: Iterable[int] | int = DEFAULT_SIZES,
    *,
    models: Any = DEFAULT_MODELS,
    strict: bool = False,
    worst: int = 3,
) -> Screening:
    """Count, exactly, the subsets of each size that violate each model, summed over the groups.

    Args:
        data: ChoiceData, a ChoiceGroup, or a vector. Subsets with an unobserved pair or menu are skipped.
        sizes: By default 3, 4 and 5, as far as the models reach.
        strict: Use the strict definition for `ss`, `mu` and `wu`. The rest have no other.
        worst: How many of the worst subsets to name for each size and model.

    >>> screen(["0.65", "0.1", "0.65"], 3).rows[0].violations
    {'ss': 1, 'mu': 1, 'wu': 1, 'css': 1}
    """
    groups, worst = groups_of(data), whole_number(worst, "worst", 0)
    chosen = theories_of(models, groups[0] if groups else None)
    if len({str(theory) for theory in chosen}) < max(1, len(chosen)):
        raise InputError(
            "Screening needs at least one model, and no two of one name. Screen those one at a time."
        )
    spaces = dict.fromkeys(theory.space for theory in chosen)
    vectors = [{space: vector_of(group, space) for space in spaces} for group in groups]
    all_sizes = _checked_sizes(sizes, [each[chosen[0].space] for each in vectors], chosen)
    prepared = [{space: _Vector(rho) for space, rho in each.items()} for each in vectors]
    rows = []
    for size in all_sizes:
        subsets = skipped = 0
        violations = {str(theory): 0 for theory in chosen}
        leaders: dict[str, list[WorstSubset]] = {name: [] for name in violations}
        for group, each in zip(groups, prepared):
            for chunk in _chunks(each, size, chosen, strict):
                subsets += int(np.count_nonzero(chunk.observed))
                skipped += int(np.count_nonzero(~chunk.observed))
                for theory in chosen:
                    violations[str(theory)] += int(np.count_nonzero(chunk.failing[theory]))
                    _update(
                        leaders[str(theory)], worst, chunk, theory, name_of(group), each[theory.space].rho
                    )
        named = {name: tuple(found) for name, found in leaders.items()}
        rows.append(ScreeningRow(size, subsets, skipped, violations, named, tuple(chosen)))
    notes = [note for space in spaces for note in left_out(groups[0], space)] if groups else []
    return Screening(tuple(rows), strict, tuple(dict.fromkeys(notes)))


def _update(
    leaders: list[WorstSubset], most: int, chunk: _Chunk, model: Theory, name: str | None, rho: Choices
) -> None:
    """Keep the `most` failing subsets with the largest shortfalls; the earlier wins a tie."""
    if not most:
        return
    shortfalls, floor = chunk.shortfalls[model], leaders[-1].shortfall if len(leaders) == most else -1.0
    rivals = np.flatnonzero(chunk.failing[model] & (shortfalls > floor))
    for row in rivals[np.argsort(-shortfalls[rivals], kind="stable")[:most]]:
        leaders.append(
            WorstSubset(name, tuple(rho.items[i] for i in chunk.subsets[row]), float(shortfalls[row]))
        )
    leaders[:] = sorted(leaders, key=lambda subset: -subset.shortfall)[:most]


def subset_violations(rho: Choices, size: int, model: Any) -> list[tuple[str, ...]]:
    """The fully observed subsets of one size that violate a model."""
    theory = theory_of(model, rho)
    chunks = _chunks(
        {rho.space: _Vector(rho)}, _checked_sizes(size, [rho], [theory])[0], [theory], strict=False
    )
    return [
        tuple(rho.items[i] for i in row) for chunk in chunks for row in chunk.subsets[chunk.failing[theory]]
    ]
