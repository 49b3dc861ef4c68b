"""The output of `range`, whose verdicts have been verified one by one."""

from typing import Any

from .reading import number, require
from .verdicts import space_of


def verify(saved: dict[str, Any], results: list[Any]) -> None:
    """Raise Flaw unless the verdicts prove `feasible`, `low` and `high` for this pair and model."""
    space, (a, b), first = space_of(results[0]), saved["pair"], results[0]
    outcome = (a, frozenset(space.on([a, b]).items))
    turned = outcome not in space.coordinates
    place = space.coordinates.index((b, outcome[1]) if turned else outcome)

    def question(result: dict[str, Any]) -> list[Any]:
        others = [entry for k, entry in enumerate(result["vector"]) if k != place]
        return [result["model"], result.get("definition"), space_of(result), others]

    require(saved["model"] == first["model"], "the verdicts are on another model")
    require(
        all(question(result) == question(first) for result in results),
        "the verdicts are on different choices",
    )
    require(first["vector"][place] is None, "the first verdict fixes the pair")
    require(saved["feasible"] is first["member"], "`feasible` is not the first verdict")
    for name, upper in (("low", turned), ("high", not turned)):
        if saved[name] is None:
            continue
        end = 1 - number(saved[name]) if turned else number(saved[name])
        values = [(r, number(r["vector"][place])) for r in results if r["vector"][place] is not None]
        require(
            first["member"] and any(r["member"] and value == end for r, value in values),
            f"no member reaches `{name}`",
        )
        separations = (
            r for r, _ in values if r["member"] is False and r["certificate"]["kind"] == "separation"
        )
        stopped = end == upper or any(_stops(r, place, end, upper) for r in separations)
        require(stopped, f"no inequality rules out the values past `{name}`")


def _stops(result: dict[str, Any], place: int, end: Any, upper: bool) -> bool:
    """Whether a valid inequality is tight at `end`, and fails beyond it."""
    coefficients = result["certificate"]["coefficients"]
    value = sum(
        c * (end if k == place else number(p))
        for k, (c, p) in enumerate(zip(coefficients, result["vector"]))
        if c
    )
    return bool(
        value == number(result["certificate"]["bound"]) and coefficients[place] * (1 if upper else -1) > 0
    )
