"""A statement's text as a formula on the items of a space."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any

from . import facts
from .facts import Formula
from .models import Model
from .reading import Space, require
from .syntax import Sets, Tree, compared, parse, value

_VARIABLES, _LETTERS = tuple("ijkl"), tuple("abcdefgh")


class Reading:
    """Reads the texts of one result, and collects the `models` that they name."""

    def __init__(self, space: Space, definitions: dict[str, Any], collective: bool = False) -> None:
        self.space, self.definitions, self.collective = space, definitions, collective
        self.models: dict[str, Model] = {}
        self._compared, self._label = functools.cache(self._differences), functools.cache(self._model)

    def term(self, rho: Tree) -> tuple[Any, frozenset[Any]]:
        """The chosen item and the menu. A fixed item is its position, and a variable its letter."""

        def item(tree: Tree) -> Any:
            require(tree.kind in ("name", "number"), "an item is unknown")
            if tree.word in _VARIABLES:
                return tree.word
            position = _LETTERS.index(tree.word) if tree.kind == "name" else int(tree.word) - 1
            require(0 <= position < len(self.space.items), "an item is unknown")
            return position

        first, second = rho.parts
        menu = list(map(item, second.parts if second.kind == "set" else rho.parts))
        require(len(set(menu)) == len(menu) > 1 and item(first) in menu, "a probability is of no choice")
        require(len(menu) == 2 or self.space.name == "menus", "a menu is not in the space")
        return item(first), frozenset(menu)

    def named(self, tree: Tree) -> tuple[list[str], set[int]]:
        """The variables and the fixed items."""
        items = {item for rho in tree.probabilities() for item in self.term(rho)[1]}
        return [name for name in _VARIABLES if name in items], items - set(_VARIABLES)

    def bindings(self, tree: Tree) -> Iterator[dict[Any, int]]:
        """Distinct items for the variables, such that no menu holds an item twice."""
        names, menus = self.named(tree)[0], {self.term(rho)[1] for rho in tree.probabilities()}
        for chosen in itertools.permutations(range(len(self.space.items)), len(names)):
            binding: dict[Any, int] = dict(zip(names, chosen))
            if all(len({binding.get(item, item) for item in menu}) == len(menu) for menu in menus):
                yield binding

    def one_sided(self, tree: Tree) -> bool:
        """Whether it is an `iff` with variables on one side alone, within which they then range."""
        return tree.word == ("iff",) and sum(bool(self.named(side)[0]) for side in tree.parts) == 1

    def whole(self, tree: Tree) -> Formula:
        """A statement, for all values of its variables."""
        if self.one_sided(tree):
            return _iff(*map(self.whole, tree.parts))
        instances = [self.instance(tree, binding) for binding in self.bindings(tree)]
        require(instances, "there are too few items for the variables")
        return facts.every(instances)

    def instance(self, tree: Tree, binding: dict[Any, int]) -> Formula:
        """A statement, for one value of each variable."""
        if tree.kind in ("name", "model", "call"):
            return frozenset([("in", self._label(tree))])
        if tree.kind == "prefix" and tree.word == "not":
            return facts.denial(self.instance(tree.parts[0], binding))
        if tree.joint in ("and", "or", "implies", "iff"):
            parts = [self.instance(part, binding) for part in tree.parts]
            if tree.joint == "implies":
                return facts.some([*map(facts.denial, parts[:-1]), parts[-1]])
            return (
                _iff(*parts)
                if tree.joint == "iff"
                else {"and": facts.every, "or": facts.some}[tree.joint](parts)
            )
        terms, differences = self._compared(tree)

        def above(sets: Sets, strict: bool) -> Formula:
            return facts.some(
                facts.every(facts.positive(self._row(form, terms, binding), strict) for form in each)
                for each in sets
            )

        return facts.every(
            (facts.some if sign == "!=" else facts.every)(
                above(sets, sign in ("<", ">", "!=")) for sets in both
            )
            for sign, both in differences
        )

    def linear(self, text: str) -> tuple[Any, ...]:
        """The row of a linear expression in fixed items."""
        terms, leaf = self._leaf(tree := parse(text, statement=True))
        ((form,),) = value(tree, len(terms), leaf)
        return self._row(form, terms, {})

    def _leaf(self, tree: Tree) -> tuple[list[Any], Any]:
        terms = list(dict.fromkeys(map(self.term, tree.probabilities())))

        def leaf(rho: Tree) -> tuple[int, ...]:
            place = terms.index(self.term(rho))
            return (0, *(int(k == place) for k in range(len(terms))))

        return terms, leaf

    def _differences(self, tree: Tree) -> tuple[list[Any], list[tuple[str, list[Sets]]]]:
        terms, leaf = self._leaf(tree)
        return terms, compared(tree, len(terms), leaf)

    def _row(self, form: tuple[Any, ...], terms: list[Any], binding: dict[Any, int]) -> tuple[Any, ...]:
        weights: dict[Any, Any] = {}
        for (x, menu), slope in zip(terms, form[1:]):
            chosen, *offered = (self.space.items[binding.get(item, item)] for item in (x, *menu))
            weights[chosen, frozenset(offered)] = weights.get((chosen, frozenset(offered)), 0) + slope
        return self.space.row(weights, form[0])

    def _model(self, tree: Tree) -> str:
        (name,) = tree.parts if (tree.kind, tree.word) == ("call", "hull") else [tree]
        require(name.kind in ("name", "model"), "a model's name cannot be read")
        model = Model.named(name.word, self.definitions.get(name.word), self.space)
        model = model.hull if self.collective or name is not tree else model
        return self.models.setdefault(model.name, model).name


def _iff(left: Formula, right: Formula) -> Formula:
    return facts.every(facts.some([facts.denial(a), b]) for a, b in ((left, right), (right, left)))
