"""Verify the certificates that polycr's commands save under `--json`.

This folder uses the standard library alone and shares no code with the solvers. Copy it anywhere and
run `python recheck FILE`. It computes in integers and fractions only.
"""

import functools
import json
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

if __name__ == "__main__":  # Run as a file, it stands in for the package.
    __package__, __path__ = "__main__", [os.path.dirname(os.path.abspath(__file__))]

from . import maxima, ranges, statements, verdicts
from .reading import Flaw

VERSION = 1
_ANSWERS = ("member", "holds", "face_dimension")
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


@dataclass(frozen=True)
class Recheck:
    """`valid` if there is a certificate, and every claim is proven; `problems` names those that are not."""

    valid: bool
    checked: int
    undecided: int
    problems: tuple[str, ...]
    trusted: tuple[str, ...] = ()
    """The theorems that the certificates rely on, which the checker does not prove."""

    def to_json(self) -> dict[str, Any]:
        """What `polycr recheck --json` prints."""
        return {**vars(self), "problems": list(self.problems), "trusted": list(self.trusted)}

    def __str__(self) -> str:
        holding = self.checked - sum(problem.startswith("Result") for problem in self.problems)
        summary = f"{max(0, holding)} of {self.checked} certificates hold"
        undecided = f"; {self.undecided} undecided verdicts claim nothing" if self.undecided else ""
        word = "valid" if self.valid else "invalid" if self.checked else "nothing proven"
        trusted = (f"Taken on trust: {theorem}" for theorem in self.trusted)
        return "\n".join([f"{word}: {summary}{undecided}", *self.problems, *trusted])


def recheck(saved: Any) -> Recheck:
    """Verify the parsed JSON of `check`, `range`, `prove` or `maximize`, one result, or such an object.

    Raises ValueError if `saved` is none of these, or comes from a newer format.
    """
    saved = saved.to_json() if hasattr(saved, "to_json") else saved
    results = saved.get("results", [saved]) if isinstance(saved, dict) else None
    listed = results and isinstance(results, list) and all(isinstance(r, dict) for r in results)
    answer = next((key for key in _ANSWERS if listed and all(key in r for r in results or ())), None)
    if answer is None or results is None:
        raise ValueError("This holds no verdicts. Give the output of check, prove or maximize under --json.")
    if any(part.get("version", VERSION) != VERSION for part in (saved, *results)):
        raise ValueError(f"This is not in format version {VERSION}. Upgrade polycr to read it.")
    problems, trusted = [], set[str]()
    for where, verify in _claims(answer, saved, results, trusted):
        try:
            verify()
        except Flaw as flaw:
            problems.append(f"{where}: {flaw}.")
        except _MALFORMED as error:
            problems.append(f"{where}: a part is missing or malformed ({type(error).__name__}: {error}).")
    decided = sum(
        r[answer] is not None or (answer == "holds" and bool(r.get("certificate"))) for r in results
    )
    if not decided:
        problems.append("There is no certificate.")
    return Recheck(not problems, decided, len(results) - decided, tuple(problems), tuple(sorted(trusted)))


def _claims(
    answer: str, saved: dict[str, Any], results: list[Any], trusted: set[str]
) -> Iterator[tuple[str, Callable[[], None]]]:
    """Each claim that a file makes, and how to verify it."""
    if answer != "member":
        verify = statements.verify if answer == "holds" else maxima.verify
        for number, result in enumerate(results, 1):
            yield f"Result {number}", functools.partial(verify, result, trusted)
        if "results" in saved:
            yield "The summary", functools.partial(statements.verify_summary, saved)
        return
    models = verdicts.Models(saved.get("definitions", {}))
    for number, result in enumerate(results, 1):
        yield f"Result {number}", functools.partial(verdicts.verify, result, models)
    if "results" in saved and "member" in saved:
        yield "The file's own verdict", functools.partial(verdicts.verify, saved, models)
    elif saved.keys() & {"pair", "feasible", "low", "high"} or ("results" in saved and "model" in saved):
        yield "The range", functools.partial(ranges.verify, saved, results)


if __name__ == "__main__":
    getattr(sys, "set_int_max_str_digits", int)(0)
    with open(sys.argv[1], "rb") as source:
        outcome = recheck(json.load(source))
    print(outcome)
    sys.exit(0 if outcome.valid else 1)
