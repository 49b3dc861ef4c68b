"""Dealing a group's data into two independent halves."""

import dataclasses

import numpy as np

from polycr.choices.data import ChoiceGroup
from polycr.foundation.errors import InputError
from polycr.stats.samples import MIN_SUBJECTS, outcome_counts


def halves(group: ChoiceGroup, unit: str, rng: np.random.Generator) -> tuple[ChoiceGroup, ChoiceGroup]:
    """Deal the subjects, or each record's responses, into two halves."""
    if unit == "subjects":
        subjects = np.unique(group.subject)
        if len(subjects) < 2 * MIN_SUBJECTS:
            raise InputError(
                f"Too few subjects to split: there are {len(subjects)}, and it takes {2 * MIN_SUBJECTS}. "
                "Test the whole sample, or use --resample responses."
            )
        early = np.isin(group.subject, rng.permutation(subjects)[: len(subjects) // 2])
        return _keeping(group, early), _keeping(group, ~early)
    counts = outcome_counts(group)
    wins, ties, losses = counts.T
    # An odd response goes to either half by a coin.
    taken = (wins + ties + losses + rng.integers(2, size=len(counts))) // 2
    won = rng.hypergeometric(wins, ties + losses, taken)
    tied = rng.hypergeometric(ties, losses, taken - won)
    first = np.column_stack([won, tied, taken - won - tied])
    return _recounted(group, first), _recounted(group, counts - first)


def _keeping(group: ChoiceGroup, kept: np.ndarray) -> ChoiceGroup:
    columns = ("subject", "pair", "numerator", "denominator", "responses", "ties")
    return dataclasses.replace(group, **{name: getattr(group, name)[kept] for name in columns})


def _recounted(group: ChoiceGroup, counts: np.ndarray) -> ChoiceGroup:
    wins, ties, total = counts[:, 0], counts[:, 1], counts.sum(axis=1)
    recounted = dataclasses.replace(
        group, numerator=2 * wins + ties, denominator=2 * total, responses=total, ties=ties
    )
    return _keeping(recounted, total > 0)
