"""Search for a small exact case that breaks a conjecture."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np
from hypothesis import HealthCheck, Phase, Verbosity, errors, find, settings
from hypothesis import strategies as st

from polycr.foundation import progress
from polycr.foundation.errors import InputError, excerpt
from polycr.geometry.numbers.rationals import whole_number


def find_counterexample(
    conjecture: Callable[[Any], Any], cases: st.SearchStrategy[Any], *, examples: int = 500, seed: int = 0
) -> Any | None:
    """A shrunk case for which `conjecture` is false, or None if up to `examples` cases all pass.

    None proves nothing. `cases` is a strategy from `polycr.strategies`, or any other from Hypothesis.
    The conjecture returns True or False; anything else raises InputError, and its own errors pass through.

    >>> from polycr import strategies
    >>> find_counterexample(lambda rho: rho["a", "b"] < 1, strategies.choice_vectors(3))["a", "b"]
    Fraction(1, 1)
    """
    if not callable(conjecture) or not isinstance(cases, st.SearchStrategy):
        raise InputError("Give a function and then a strategy, such as polycr.strategies.members('css', 4).")
    examples, seed = whole_number(examples, "examples", 1), whole_number(seed, "seed", 0)

    def breaks(case: Any) -> bool:
        progress.report("Trying cases")
        answer = conjecture(case)
        if not isinstance(answer, bool | np.bool_):
            raise InputError(
                f"The conjecture returned {excerpt(answer)}. Return True or False, such as a "
                "verdict's `member`."
            )
        return not answer

    options = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=(Phase.generate, Phase.shrink),
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    try:
        return find(cases, breaks, settings=options, random=random.Random(seed))
    except errors.NoSuchExample:
        return None
    except errors.Unsatisfiable:
        raise InputError("The strategy gave no case that its filters accept. Loosen them.") from None
