"""One self-contained HTML page on a set of choices. It has no script, and loads nothing."""

import base64
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import jinja2

import polycr
from polycr.choices.data import ChoiceData, ChoiceGroup
from polycr.foundation.errors import InputError
from polycr.foundation.files import PathLike, atomic_writer
from polycr.foundation.parallel import job_count
from polycr.foundation.tables import Table
from polycr.membership.verdicts import Verdicts
from polycr.models.catalogue import HULLS, INDIVIDUAL, Model, model_named
from polycr.present.report import heat, wording
from polycr.present.report.findings import Finding, examine, screened
from polycr.stats.results import TestResults
from polycr.stats.settings import Settings


@dataclass(frozen=True)
class _Section:
    """What the page shows of one group."""

    group: ChoiceGroup
    findings: Mapping[Model, Finding]

    @property
    def tests(self) -> Table | None:
        """One row a hull, with each note and each reason for not testing once."""
        hulls = {model: finding for model, finding in self.findings.items() if model.is_hull}
        rows = []
        notes: dict[str, list[str]] = {}
        for model, finding in hulls.items():
            if result := finding.tested:
                figures = (result.sample_size, result.distance, result.statistic, result.critical_value)
                rows.append((model.full_name, *figures, wording.test_phrase(finding)))
            for note in TestResults((result,)).to_table().notes if result else [str(finding.test)]:
                notes.setdefault(note, []).append(str(model))
        said = [note if len(of) == len(hulls) else f"{', '.join(of)}: {note}" for note, of in notes.items()]
        columns = ("model", "sample size", "distance", "statistic", "critical value", "outcome")
        return Table("", columns, rows, said) if hulls else None


def write_report(
    data: ChoiceData,
    path: PathLike,
    *,
    title: str = "Pairwise choices",
    models: Iterable[Model | str] | str = (*INDIVIDUAL, *HULLS),
    sizes: Iterable[int] | None = None,
    level: float = 0.05,
    draws: int = 999,
    seed: int = 0,
    time_limit: float | None = 30,
    jobs: int | None = None,
    cache: bool = True,
) -> None:
    """Check, screen and test the data, and write the results as one HTML page.

    Args:
        data: What `read_choices` returned. Each group is reported by itself; the screening sums them.
        sizes: The sizes to screen. By default 3, 4 and 5, each if it has at most ten million subsets.
        level, draws, seed, jobs, cache: As for `test`.
        time_limit: The seconds for each verdict, after which it is reported as undecided.

    A verdict or test that the data rules out is reported with its reason. Bad options raise InputError.
    """
    if not isinstance(data, ChoiceData):
        raise InputError("A report needs choice data. Pass what read_choices returns.")
    named = set(map(model_named, [models] if isinstance(models, str) else models))
    if not named:
        raise InputError("There is no model to report on. Name at least one.")
    chosen = [model for model in (*INDIVIDUAL, *HULLS) if model in named]
    # Checked here, so that a bad option is an error and not a remark in the page.
    Settings(level=level, draws=draws, seed=seed)
    testing = {"level": level, "draws": draws, "seed": seed, "jobs": job_count(jobs), "cache": cache}
    # Opened first, so that a path that cannot be written fails before the long work.
    with atomic_writer(path) as stream:
        screening = screened(data, sizes)
        sections = [_Section(group, examine(group, chosen, time_limit, testing)) for group in data.groups]
        verdicts = Verdicts(tuple(f.verdict for section in sections for f in section.findings.values()))
        page = _template().generate(
            title=title,
            data=data,
            models=chosen,
            sections=sections,
            screening=screening,
            level=level,
            certificates=_data_address(verdicts.to_json()),
        )
        stream.writelines(page)


def _data_address(payload: dict[str, Any]) -> str:
    content = json.dumps(payload, separators=(",", ":")).encode()
    return "data:application/json;base64," + base64.b64encode(content).decode()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    shared = {"heat": heat, "wording": wording, "replace": replace, "version": polycr.__version__}
    return environment.get_template("page.html.j2", globals=shared)
