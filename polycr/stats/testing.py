"""The test of collective rationalizability: does the population's choice vector lie in a hull?"""

import dataclasses
import itertools
from typing import Any

import numpy as np

from polycr.choices.data import ChoiceData, ChoiceGroup
from polycr.foundation import progress
from polycr.foundation.cache import digest
from polycr.foundation.errors import InputError
from polycr.models.catalogue import Model
from polycr.stats.dissent import DISSENT_STREAM, Dissent, is_large
from polycr.stats.distance import check_item_limit, gauge, tested_hull
from polycr.stats.null import Draws, Statistic, stream
from polycr.stats.results import TestResult, TestResults
from polycr.stats.resuming import REVISION, fingerprint, run_tasks
from polycr.stats.samples import ASSUMPTIONS, groups_of, naming, only_group, resampling_unit, sample_of
from polycr.stats.settings import Settings

_NEAR = 1e-6

_Source = tuple[Statistic | Dissent, int, tuple[int, ...]]
"""A null distribution, the number of its draws in one task, and the key of its random streams."""


def test(
    data: ChoiceData | ChoiceGroup,
    model: str,
    *,
    level: float = 0.05,
    draws: int = 999,
    step: Any = "1/3",
    epsilon: float | None = None,
    omega: Any = None,
    resample: str = "auto",
    method: str = "bootstrap",
    subsample: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
) -> TestResult:
    """Test whether one group's choices could be a sample from a population in `css`, `cmu`, `cwu` or `ru`.

    The estimate ρ̂ is each pair's mean of the subjects' own means, and T is √N times its distance to
    the hull. Unobserved pairs are left out of both. The source is Section 3 of Shuhua Si, "Is
    Complexity the Problem? Testing Random Choice with Heterogeneity". Where that method can reject
    too often, as in a small sample, the p-value is raised to one that allows for unseen dissent.

    Args:
        step, epsilon: The step of the numerical derivative is ε = N^(-step), or `epsilon` if given.
        omega: The weight matrix Ω of the distance, or its diagonal, with one row a pair.
        resample: `subjects` or `responses`. `auto` takes subjects, unless there is one or no id.
        method: The numerical delta method with `bootstrap` draws, or with `gaussian` draws from the
            plug-in Σ; or `subsampling`, with `subsample` units (N^(2/3) by default).
        seed: Fixes the result, whatever `jobs` and `scheduler` (a Dask address) are.
        cache: Whether a long run saves its draws, so that it resumes after an interruption.

    Raises InputError for too few subjects, data without counts, an Ω that is not positive definite
    or a level outside (0, 1), and LimitError past 20 items.
    """
    group = only_group(data, "Pick one from data.groups, or use test_groups.")
    settings = Settings(level, draws, step, epsilon, resample, method, subsample, seed)
    running = {"jobs": jobs, "scheduler": scheduler, "cache": cache}
    return test_groups(group, model, omega=omega, **running, **vars(settings))[0]  # type: ignore[arg-type]


def test_groups(
    data: ChoiceData | ChoiceGroup,
    model: str,
    *,
    omega: Any = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
    **options: Any,
) -> TestResults:
    """Run `test`, with its options, on every group. A group's result is the one that it would get alone."""
    hull, settings, groups = tested_hull(model), Settings(**options), groups_of(data)
    units: list[str] = []
    statistics: list[Statistic] = []
    for group in groups:
        with naming(group):
            check_item_limit(len(group.items))
            units.append(resampling_unit(group, settings.resample))
    for group, unit in zip(groups, units):
        progress.report("Projecting the estimates", len(statistics), len(groups))
        with naming(group):
            statistics.append(_statistic(group, unit, hull, omega))
    weights = None if omega is None else digest(np.array(omega, float).tolist())
    located = [[fingerprint(group), statistic.high] for group, statistic in zip(groups, statistics)]
    identity = [hull, settings.to_json(), weights, located]
    running: dict[str, Any] = {"identity": identity, "jobs": jobs, "scheduler": scheduler, "cache": cache}
    nulls = _null_draws([(s, s.block, ()) for s in statistics], settings, "Resampling", running)
    # A p-value past ½ and past the level needs no second opinion, which could only raise it.
    doubtful = {
        k: (Dissent.of(statistic, unit), statistic.block, (DISSENT_STREAM,))
        for k, (statistic, unit, null) in enumerate(zip(statistics, units, nulls))
        if _pvalue(null.high, statistic.low) <= max(0.5, settings.level)
        and not is_large(statistic, unit, settings)
    }
    running["identity"] = [REVISION, identity]
    seconds = _null_draws(list(doubtful.values()), settings, "Allowing for dissent", running)
    dissents = dict(zip(doubtful, seconds))
    return TestResults(
        tuple(
            _result(group, hull, unit, statistic, null, dissents.get(k), settings)
            for k, (group, unit, statistic, null) in enumerate(zip(groups, units, statistics, nulls))
        )
    )


# pytest would collect these from any test module that imports them.
test.__test__ = test_groups.__test__ = False  # type: ignore[attr-defined]


def _statistic(group: ChoiceGroup, unit: str, hull: Model, omega: Any) -> Statistic:
    sample = sample_of(group, unit)
    if sample.typical_units < 2:
        raise InputError(
            f"Too few {unit} to resample: most pairs have only one, which shows no sampling error. "
            "Pool more data, or use `check`."
        )
    statistic = Statistic.of(sample, gauge(hull, len(group.items), sample.observed, omega))
    location = statistic.location
    if location.high > 0 and location.low < _NEAR * statistic.gauge.scale:
        # Floats cannot tell this from a member, whose T must be exactly 0.
        from polycr.membership.verdicts import check

        if check(group.vector, hull).member:
            inside = dataclasses.replace(location, low=0.0, high=0.0, nearest=sample.estimate)
            return dataclasses.replace(statistic, location=inside)
    return statistic


def _null_draws(
    sources: list[_Source], settings: Settings, label: str, running: dict[str, Any]
) -> list[Draws]:
    """The draws of each source, made in blocks by the workers."""
    if not sources:
        return []
    blocks = [range(0, settings.draws, block) for _, block, _ in sources]
    tasks = [(source, settings, first) for source, firsts in zip(sources, blocks) for first in firsts]
    outcomes = iter(run_tasks(_draw, tasks, label=label, **running))
    columns = (zip(*itertools.islice(outcomes, len(firsts))) for firsts in blocks)
    return [Draws(np.concatenate(low), np.concatenate(high), sum(lost)) for low, high, lost in columns]


def _draw(task: tuple[_Source, Settings, int]) -> list[Any]:
    (null, block, key), settings, first = task
    count = min(block, settings.draws - first)
    low, high, lost = null.draw(stream(settings.seed, first, *key), count, settings)
    return [low.tolist(), high.tolist(), lost]


def _pvalue(draws: np.ndarray, statistic: float) -> float:
    return (1 + int((draws >= statistic).sum())) / (1 + len(draws))


def _result(
    group: ChoiceGroup,
    hull: Model,
    unit: str,
    statistic: Statistic,
    null: Draws,
    dissent: Draws | None,
    settings: Settings,
) -> TestResult:
    large_sample_pvalue = _pvalue(null.high, statistic.low)
    null = null if dissent is None else null.envelope(dissent)
    sample, location = statistic.sample, statistic.location
    fewest, most = int((null.low >= statistic.high).sum()), int((null.high >= statistic.low).sum())
    least_p, pvalue = ((1 + count) / (1 + settings.draws) for count in (fewest, most))
    allowed = settings.most_exceeding
    bracketed = location.low < location.high or bool((null.low < null.high).any())
    nearest = dict(zip(sample.observed, location.nearest.tolist()))
    subsampling = settings.method == "subsampling"
    notes = [*_notes(group, unit, statistic, null), *settings.unused()]
    if dissent is not None:
        notes.append(
            f"The p-value allows for {unit} unlike those sampled. The large-sample method alone gives "
            f"{large_sample_pvalue:.4g}, but can reject too often on such data."
        )
    if bracketed:
        notes.append(
            f"At this size {hull} is only bracketed, so the figures are the bounds that favour it. "
            "Testing subsets with --split needs no bounds."
        )
    if location.low < location.high or least_p < pvalue:
        notes.append(
            f"The distance lies in [{location.low:.6g}, {location.high:.6g}] "
            f"and the p-value in [{least_p:.4g}, {pvalue:.4g}]."
        )
    for array in (null.high, sample.covariance):
        array.flags.writeable = False
    return TestResult(
        group=group.name,
        model=hull,
        items=group.items,
        distance=location.low,
        statistic=statistic.low,
        pvalue=pvalue,
        critical_value=float(np.sort(null.high)[-1 - allowed]),
        reject=True if most <= allowed else False if fewest > allowed else None,
        nearest=tuple(nearest.get(k) for k in range(len(group.vector))),
        null_draws=null.high,
        covariance=sample.covariance,
        resample=unit,
        sample_size=sample.size,
        step_size=None if subsampling else settings.step_size(sample.size),
        subsample_size=settings.subsample_size(sample.size) if subsampling else None,
        distance_bounds=(location.low, location.high) if bracketed else None,
        pvalue_bounds=(least_p, pvalue) if bracketed else None,
        settings=settings,
        notes=tuple(notes),
        large_sample_pvalue=large_sample_pvalue,
    )


def _notes(group: ChoiceGroup, unit: str, statistic: Statistic, null: Draws) -> list[str]:
    sample, notes = statistic.sample, [ASSUMPTIONS[unit]]
    if missing := len(group.vector.missing):
        notes.append(
            f"Unobserved pairs: {missing}. The hypothesis is that some values for them fit the hull."
        )
    if lone := int((sample.units_by_pair == 1).sum()):
        notes.append(f"Pairs with a single {unit.removesuffix('s')}, which says little about them: {lone}.")
    if null.lost:
        notes.append(f"Draws that lost a pair, which then kept its estimate: {null.lost}.")
    return notes
