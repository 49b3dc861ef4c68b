"""`screen`: how many subsets of the items violate each model."""

import contextlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from polycr.choices.vectors import ChoiceVector
from polycr.foundation import progress
from polycr.foundation.errors import InputError, LimitError
from polycr.membership import batches
from polycr.membership.screening import kernel as subset_kernel
from polycr.membership.screening.results import Screening, ScreeningRow, WorstSubset
from polycr.membership.verdicts import check, vectors_of
from polycr.models.catalogue import Model, checked_size, model_named
from polycr.models.kernels.transitivity import antisymmetric, centred_numerators, strengths

DEFAULT_MODELS = (Model.SS, Model.MU, Model.WU, Model.CSS)
MAX_SUBSETS = 200_000_000

_CHUNK = 200_000
_COLUMN = {Model.SS: 0, Model.MU: 1, Model.WU: 2}


@dataclass(frozen=True)
class _Chunk:
    """Some subsets, which of them are fully observed, and by model which of those fail and by how much."""

    subsets: np.ndarray
    observed: np.ndarray
    failing: dict[Model, np.ndarray]
    shortfalls: dict[Model, np.ndarray]


class _Group:
    """One vector, in the forms that the kernel reads."""

    def __init__(self, rho: ChoiceVector) -> None:
        self.rho = rho
        self.strength, self.seen = strengths(rho)
        numerators, self.scale = centred_numerators(rho)
        self.fits = self.scale < 2**60
        self.exact = antisymmetric(np.array(numerators, np.int64 if self.fits else object), rho.n)
        self.unit = self.scale if self.fits else 2**59
        self.y = self.exact if self.fits else (self.exact * self.unit // self.scale).astype(np.int64)

    @cached_property
    def in_random_utility(self) -> bool:
        """Whether the whole set is known to be in `ru`, and every subset therefore in every hull."""
        with contextlib.suppress(LimitError):
            return bool(check(self.rho, Model.RU, time_limit=5).member)
        return False

    def chunks(self, size: int, models: Iterable[Model], strict: bool) -> Iterator[_Chunk]:
        current, total = np.arange(size), math.comb(self.rho.n, size)
        for start in range(0, total, _CHUNK):
            progress.report(f"Screening subsets of {size}", start, total)
            subsets = subset_kernel.next_subsets(current, self.rho.n, min(_CHUNK, total - start))
            flags, short = subset_kernel.examine(subsets, self.strength, self.seen, self.y, self.unit, strict)
            observed = flags & subset_kernel.UNOBSERVED == 0
            failing = {model: observed & (flags >> _COLUMN.get(model, 3) & 1 == 1) for model in models}
            for model in failing:
                # Up to five items the triangles are the only facets of `ru`, `css` and `cmu`.
                if model.is_hull and (size > 5 or model == Model.CWU or not self.fits):
                    failing[model] = self._outside(subsets, observed, model)
            shortfalls = {model: short[_COLUMN.get(model, 3)] / (2 * self.unit) for model in failing}
            yield _Chunk(subsets, observed, failing, shortfalls)

    def _outside(self, subsets: np.ndarray, observed: np.ndarray, model: Model) -> np.ndarray:
        result = np.zeros(len(subsets), bool)
        if subsets.shape[1] < 7 or not self.in_random_utility:
            first, second = np.triu_indices(subsets.shape[1], 1)
            rows = subsets[observed]
            result[observed] = batches.outside(self.exact[rows[:, first], rows[:, second]], self.scale, model)
        return result


def _checked_sizes(sizes: Iterable[int] | int, vectors: list[ChoiceVector]) -> list[int]:
    given = sizes if isinstance(sizes, Iterable) else [sizes]
    chosen = sorted({checked_size(size, 7, "a screened subset") for size in given})
    if not chosen:
        raise InputError("No subset size is given. Give sizes from 3 to 7.")
    if (total := sum(math.comb(rho.n, size) for rho in vectors for size in chosen)) > MAX_SUBSETS:
        raise LimitError(
            f"That is {total:,} subsets, and the limit is {MAX_SUBSETS:,}. Choose smaller sizes or sets."
        )
    return chosen


def screen(
    data: Any,
    sizes: Iterable[int] | int = (3, 4, 5),
    *,
    models: Iterable[Model | str] | Model | str = DEFAULT_MODELS,
    strict: bool = False,
    worst: int = 3,
) -> Screening:
    """Count, exactly, the subsets of each size that violate each model, summed over the groups.

    Args:
        data: ChoiceData, a ChoiceGroup, or a ChoiceVector. Subsets with an unobserved pair are skipped.
        strict: Use the strict definition for the individual models. The hulls have no other.
        worst: How many of the worst subsets to name for each size and model.

    >>> screen(["0.65", "0.1", "0.65"], 3).rows[0].violations
    {'ss': 1, 'mu': 1, 'wu': 1, 'css': 1}
    """
    chosen = list(dict.fromkeys(map(model_named, [models] if isinstance(models, str) else models)))
    if not isinstance(worst, int) or worst < 0:
        raise InputError(f"worst is {worst!r}. Give a whole number, 0 or more.")
    named = vectors_of(data)
    all_sizes = _checked_sizes(sizes, [rho for _, rho in named])
    groups = [(name, _Group(rho)) for name, rho in named]
    rows = []
    for size in all_sizes:
        subsets = skipped = 0
        violations = dict.fromkeys(chosen, 0)
        leaders: dict[Model, list[WorstSubset]] = {model: [] for model in chosen}
        for name, group in groups:
            for chunk in group.chunks(size, chosen, strict):
                subsets += int(np.count_nonzero(chunk.observed))
                skipped += int(np.count_nonzero(~chunk.observed))
                for model in chosen:
                    violations[model] += int(np.count_nonzero(chunk.failing[model]))
                    _update(leaders[model], worst, chunk, model, name, group.rho)
        counts = {str(model): count for model, count in violations.items()}
        rows.append(
            ScreeningRow(size, subsets, skipped, counts, {str(m): tuple(w) for m, w in leaders.items()})
        )
    return Screening(tuple(rows), strict)


def _update(
    leaders: list[WorstSubset], most: int, chunk: _Chunk, model: Model, name: str | None, rho: ChoiceVector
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


def subset_violations(rho: ChoiceVector, size: int, model: Model | str) -> list[tuple[str, ...]]:
    """The fully observed subsets of one size that violate a model."""
    model = model_named(model)
    chunks = _Group(rho).chunks(_checked_sizes(size, [rho])[0], [model], strict=False)
    return [
        tuple(rho.items[i] for i in row) for chunk in chunks for row in chunk.subsets[chunk.failing[model]]
    ]
