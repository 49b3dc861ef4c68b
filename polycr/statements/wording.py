"""A short proof as steps that a reader can follow."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from polycr.choices.inequalities import Inequality
from polycr.choices.spaces import Space
from polycr.foundation import markup
from polycr.foundation.markup import Formula
from polycr.geometry.numbers.linear import dot
from polycr.geometry.numbers.rationals import exact, primitive

MOST_LINES = 90
_MOST_INLINE = 4

Line = tuple[str, Formula | str]


def leaves(tree: dict[str, Any]) -> int:
    """The number of cases that end a tree."""
    return sum(map(leaves, tree["cases"])) if "cases" in tree else 1


def _fraction(value: Fraction) -> str:
    return str(value) if value.denominator == 1 else rf"\frac{{{value.numerator}}}{{{value.denominator}}}"


def _joined(word: str, parts: list[Formula]) -> Formula:
    left, right = ("(", ")") if parts[1:] else ("", "")
    text, latex = (
        f" {word} ".join(p.text for p in parts),
        rf" \mbox{{ {word} }} ".join(p.latex for p in parts),
    )
    return Formula(left + text + right, left + latex + right)


class Writer:
    """Words for the proofs on some items."""

    def __init__(self, space: Space, items: Sequence[str]) -> None:
        self.space, self.items = space, tuple(items)

    def proof(self, proof: dict[str, Any]) -> Iterator[Line]:
        """The steps, each as a label and what it says."""
        first = self.items[: proof.get("among_first")]
        if "at_first" in proof or first != self.items:
            place = (
                "at the first items that it does not name"
                if "at_first" in proof
                else f"on {', '.join(first)}"
            )
            yield "By relabelling", f"it fails {place}"
        if symmetry := proof["symmetry"]:
            order = " ≻ ".join(first)
            yield (
                "By relabelling",
                (
                    f"the conditions of {symmetry['model']} hold down {order}"
                    if symmetry["kind"] == "order"
                    else f"the order {order} has the largest sum of ρ down it, and then of row sums"
                ),
            )
        for lemma in proof["lemmas"]:
            yield from self._lemma(lemma)
        yield from self._tree(proof["tree"], "")

    def _lemma(self, lemma: dict[str, Any]) -> Iterator[Line]:
        name = lemma["model"]
        match lemma["kind"]:
            case "orders":
                yield f"In {name}", f"its conditions hold down some order of {', '.join(lemma['items'])}"
            case "order":
                yield f"Outside {name}", f"a condition fails down {' ≻ '.join(lemma['order'])}"
            case "bound":
                yield f"At every vertex of {name}", self.inequality(lemma)
            case "facets":
                yield f"Outside {name}", f"one of {len(lemma['rows'])} facets of a polytope within it fails"
            case _ if "points" in lemma:
                count = len(lemma["points"])
                points = (
                    f"each of the {count:,} points that span it" if count > 1 else "its one kind of vertex"
                )
                yield f"In {name}", f"{points} is a mixture in {lemma['within']}"
            case _:
                yield f"In {name}", f"each chooser is in {lemma['within']}, as follows"
                yield from self.proof(lemma["proof"])
                yield "So", f"all of {name} is in {lemma['within']}"

    def _tree(self, tree: dict[str, Any], path: str) -> Iterator[Line]:
        if "both" in tree:
            yield "Contradiction", f"ρ would be both in {tree['both']} and outside it"
        elif "multipliers" in tree:
            yield from self._sum(tree["multipliers"])
        elif not tree["cases"]:
            yield "Contradiction", "the numbers alone rule it out"
        for number, case in enumerate(tree.get("cases", ()), 1):
            assumed: list[Any] = list(map(self._fact, case["assume"])) or ["otherwise"]
            yield from zip([f"Case {path}{number}", *["  and"] * len(assumed)], assumed)
            yield from self._tree(case, f"{path}{number}.")

    def _fact(self, fact: Any) -> Formula:
        if isinstance(fact, list):
            return Inequality.from_form(fact, self.items, self.space).to_formula()
        ((key, inner),) = fact.items()
        if key == "above":
            weak = self._fact(inner)
            return Formula(weak.text.replace("≤", "<"), weak.latex.replace(r"\le", "<"))
        if key == "any" and sum(map(len, inner)) <= _MOST_INLINE:
            return _joined("or", [_joined("and", list(map(self._fact, option))) for option in inner])
        text = f"one of {len(inner)} cases holds" if key == "any" else f"ρ is {key} {inner}"
        return Formula(text, rf"\mbox{{{markup.latex(text)}}}")

    def _sum(self, multipliers: list[Any]) -> Iterator[Line]:
        """The printed terms add up to a number, since the probabilities of each menu sum to 1."""
        rows = [fact["above"] if isinstance(fact, dict) else fact for _, fact in multipliers]
        shown = [Inequality.from_form(row, self.items, self.space) for row in rows]
        scales = [math.gcd(*row[1:]) for row in rows]
        factors = primitive(exact(weight) * scale for (weight, _), scale in zip(multipliers, scales))
        right = Fraction(dot(factors, [each.printed_bound for each in shown]))
        left = right - dot(factors, [each.bound for each in shown])
        yield "Add these inequalities", ""
        yield from ((f"  {factor} ×", self._fact(fact)) for factor, (_, fact) in zip(factors, multipliers))
        text, latex = ("<", "<") if any(isinstance(fact, dict) for _, fact in multipliers) else ("≤", r"\le")
        yield (
            "  Contradiction",
            Formula(f"{left} {text} {right}", f"{_fraction(left)} {latex} {_fraction(right)}"),
        )

    def inequality(self, saved: dict[str, Any]) -> Formula:
        """A saved inequality, on its own items or else on all."""
        items = saved.get("items", self.items)
        return Inequality(saved["coefficients"], exact(saved["bound"]), items, self.space).to_formula()

    def reason(self, certificate: dict[str, Any]) -> str:
        """A verdict's certificate other than a separation, in a few words."""
        if certificate["kind"] == "mixture":
            return f"as a mixture of {len(certificate['types'])} type{'s' * (len(certificate['types']) > 1)}"
        if certificate["kind"] == "violation":
            return f"on {', '.join(certificate['items'])}"
        return f"with the order {' ≻ '.join(certificate['order'])}" if "order" in certificate else ""
