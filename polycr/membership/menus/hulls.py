"""The two hulls on menus, as oracles: mixtures of order-independent choosers, and of deterministic ones."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from polycr.foundation.errors import InputError
from polycr.geometry.numbers.linear import dot
from polycr.geometry.oracles.points import ListedPoints, Oracle, Point
from polycr.membership.menus.independence import deterministic, region_factors, relabelled
from polycr.models.catalogue import Model, model_named


def menu_model(name: object, *allowed: Model) -> Model:
    """The named model, if it is among those `allowed` on menus."""
    model = model_named(name)
    if model not in allowed:
        raise InputError(f"{model} has no such form on menus. Choose from: {', '.join(allowed)}.")
    return model


class _Products:
    """The oracle of a union of products, which optimises each factor on its own."""

    def __init__(self, products: Sequence[Sequence[Sequence[Point]]]) -> None:
        self.products = [[ListedPoints(factor) for factor in product] for product in products]
        self.spans = _spans(products[0])

    def best(self, direction: Sequence[int]) -> Point:
        """The best point, exactly."""
        found = (sum((f.best(direction[s]) for f, s in zip(p, self.spans)), ()) for p in self.products)
        return max(found, key=lambda point: dot(direction, point))

    def guess(self, direction: np.ndarray, enough: float) -> Point:
        """The best point in floats."""

        def value(product: list[ListedPoints]) -> float:
            return sum((f.floats @ direction[s]).max() / f.scale for f, s in zip(product, self.spans))

        product = max(self.products, key=value)
        return sum((f.guess(direction[s], enough) for f, s in zip(product, self.spans)), ())


def _spans(factors: Sequence[Sequence[Point]]) -> list[slice]:
    ends = itertools.accumulate((len(factor[0]) for factor in factors), initial=0)
    return [slice(*span) for span in itertools.pairwise(ends)]


def _regions(n: int) -> list[list[list[Point]]]:
    """For each order and each size of menu, the vertices of that factor of the region."""
    factors = region_factors(n)
    spans = _spans(factors)

    def moved(vertex: Point, span: slice, order: Sequence[int]) -> Point:
        padded = (0,) * span.start + vertex + (0,) * (spans[-1].stop - span.stop)
        return relabelled(padded, order)[span]

    return [
        [[moved(vertex, span, order) for vertex in factor] for factor, span in zip(factors, spans)]
        for order in itertools.permutations(range(n))
    ]


def spanning_points(model: Model, n: int) -> list[Point]:
    """Points whose convex hull is the model."""
    if model == Model.RU:
        return [deterministic(order) for order in itertools.permutations(range(n))]
    return sorted({sum(parts, ()) for region in _regions(n) for parts in itertools.product(*region)})


@functools.cache
def menu_oracle(model: Model, n: int) -> Oracle:
    """Linear optimisation over the hull."""
    return ListedPoints(spanning_points(model, n)) if model == Model.RU else _Products(_regions(n))
