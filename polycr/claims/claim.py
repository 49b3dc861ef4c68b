"""What a claim is, and what checking one gives."""

import dataclasses
import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from polycr.foundation.tables import Table
from polycr.models.answers import Answer

Evidence = Iterator[tuple[bool, str] | str]
"""What a check yields: whether a fact is as claimed, with what was found; or a bare remark."""


@dataclass(frozen=True)
class ClaimResult(Answer):
    """A checked claim. Each line of evidence that contradicts it starts with `FALSE`."""

    name: str
    statement: str
    holds: bool
    scope: str
    evidence: tuple[str, ...]

    def to_table(self) -> Table:
        """One row a line of evidence."""
        title = f"{self.name} {'holds' if self.holds else 'is FALSE'}: {self.statement}"
        return Table(title, ("evidence",), [(line,) for line in self.evidence], [f"Scope: {self.scope}"])

    def to_json(self) -> dict[str, Any]:
        """The keys `name`, `statement`, `holds`, `scope` and `evidence`."""
        return {**dataclasses.asdict(self), "evidence": list(self.evidence)}

    def __str__(self) -> str:
        lines = [
            *_wrapped(self.statement),
            *_wrapped(f"Scope: {self.scope}"),
            *(f"- {e}" for e in self.evidence),
        ]
        return "\n  ".join([f"{self.name}: {'holds' if self.holds else 'FALSE'}", *lines])


def _wrapped(text: str) -> list[str]:
    """Lines of prose that never break beside a relation sign."""
    glued = re.sub(r" ([=≤≥<>≻]) ", "\N{NBSP}\\1\N{NBSP}", text)
    return [line.replace("\N{NBSP}", " ") for line in textwrap.wrap(glued, 100)]


@dataclass(frozen=True)
class Claim:
    """A statement and its check. The check's keyword defaults are what the statement asserts.

    Where the paper needs a correction, `printed` holds its own statement and the matching keywords.
    """

    name: str
    statement: str
    scope: str
    check: Callable[..., Evidence]
    printed: tuple[str, Mapping[str, Any]] | None = field(default=None, compare=False)

    def altered(self, statement: str, **asserted: Any) -> "Claim":
        """Another statement, which the same computation decides."""
        return Claim(self.name, statement, self.scope, functools.partial(self.check, **asserted))

    def as_printed(self) -> "Claim":
        """The claim in the paper's own form."""
        return self.altered(self.printed[0], **self.printed[1]) if self.printed else self

    @property
    def settings(self) -> set[str]:
        """Those of `seed` and `jobs` that the check takes."""
        return {"seed", "jobs"}.intersection(inspect.signature(self.check).parameters)

    def run(self, **settings: Any) -> ClaimResult:
        """Check the claim. It holds if there are facts and none contradicts it."""
        options = {key: settings[key] for key in self.settings if key in settings}
        truths, evidence = [], []
        for found in self.check(**options):
            if not isinstance(found, str):
                truths.append(bool(found[0]))
                found = found[1] if found[0] else f"FALSE: {found[1]}"
            evidence.append(found)
        return ClaimResult(
            self.name, self.statement, bool(truths) and all(truths), self.scope, tuple(evidence)
        )


def claim(
    statement: str, *, scope: str, printed: tuple[str, Mapping[str, Any]] | None = None
) -> Callable[[Callable[..., Evidence]], Claim]:
    """Turn a check into the claim of the same name, with hyphens for underscores."""
    return lambda check: Claim(check.__name__.replace("_", "-"), statement, scope, check, printed)


def shown(values: Iterable[Any]) -> str:
    """A vector as it reads in evidence, such as (1, 1/2, 0)."""
    return f"({', '.join(map(str, values))})"
