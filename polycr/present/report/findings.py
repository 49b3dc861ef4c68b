"""The computations behind a report. A part that the data rules out gives its reason, and the rest goes on."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from polycr.choices.data import ChoiceData, ChoiceGroup
from polycr.foundation import progress
from polycr.foundation.errors import InputError, LimitError
from polycr.membership.screening.counting import Screening, screen
from polycr.membership.verdicts import Verdict, check
from polycr.models.catalogue import Model
from polycr.stats.results import TestResult
from polycr.stats.testing import test

_DEFAULT_SIZES = (3, 4, 5)
_MOST_DEFAULT_SUBSETS = 10_000_000
_MOST_ITEMS_ALWAYS_RESAMPLED = 7


@dataclass(frozen=True)
class Finding:
    """One model on one group. `test` is None for an individual model, and a sentence if it did not run."""

    verdict: Verdict
    test: TestResult | str | None

    @property
    def tested(self) -> TestResult | None:
        """The test, if it ran."""
        return self.test if isinstance(self.test, TestResult) else None


def examine(
    group: ChoiceGroup, models: Sequence[Model], time_limit: float | None, testing: dict[str, Any]
) -> dict[Model, Finding]:
    """Check each model, and test each hull."""
    findings = {}
    for done, model in enumerate(models):
        progress.report(f"Checking {model}", done, len(models))
        try:
            verdict = check(group, model, time_limit=time_limit)
        except LimitError as error:
            verdict = Verdict(group.vector, model, None, group=group.name, note=str(error))
        findings[model] = Finding(verdict, _tested(group, verdict, testing) if model.is_hull else None)
    return findings


def _tested(group: ChoiceGroup, verdict: Verdict, testing: dict[str, Any]) -> TestResult | str:
    if verdict.member and len(group.items) > _MOST_ITEMS_ALWAYS_RESAMPLED:
        return "An exact fit has statistic 0 and p-value 1, so there was no need to resample."
    try:
        return test(group, verdict.model, **testing)
    except InputError as error:
        return f"Not tested. {error}"


def screened(data: ChoiceData, sizes: Iterable[int] | None) -> Screening | None:
    """The screening at these sizes, or else at those of 3, 4 and 5 that have subsets, but not too many."""
    if sizes is None:
        counts = {k: sum(math.comb(len(group.items), k) for group in data.groups) for k in _DEFAULT_SIZES}
        sizes = [size for size, count in counts.items() if 0 < count <= _MOST_DEFAULT_SUBSETS]
        if not sizes:
            return None
    return screen(data, tuple(sizes))
