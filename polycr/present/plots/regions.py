"""The models at three items, and their regions under a ranking of comparison difficulty."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.figure import Figure

from polycr.choices.vectors import default_items
from polycr.foundation.errors import InputError
from polycr.geometry.polytope.polyhedra import Polytope
from polycr.models.catalogue import Model, model_named
from polycr.models.regions import region_inequalities
from polycr.present.plots.canvas import BLUE, COLOURS, SKY
from polycr.present.plots.solids import VIEW, Piece, View, draw_panels, item_labels, three_items
from polycr.tables.vertices import vertices

PAPER_MODELS = ("ss", "mu", "wu", "css", "cmu", "cwu")

_ITEMS = default_items(3)
_ORDERS = list(itertools.permutations(_ITEMS))


def _region(solid: Polytope, order: Sequence[str], names: Sequence[str]) -> Piece:
    label = " ≻ ".join(names[_ITEMS.index(item)] for item in order)
    return Piece(solid, COLOURS[_ORDERS.index(tuple(order))], label)


def model_pieces(model: Model, names: Sequence[str] = _ITEMS) -> list[Piece]:
    """A hull, or the convex pieces of an individual model, coloured by order."""
    if model.is_hull:
        return [Piece(Polytope.from_points(vertices(model, 3)), BLUE)]
    return [
        _region(
            Polytope.from_inequalities([i.coefficients for i in piece], [i.bound for i in piece]),
            order,
            names,
        )
        for order in _ORDERS
        for piece in region_inequalities(model, order)
    ]


def plot_models(
    models: Iterable[str] | str = PAPER_MODELS, *, point: Any = None, view: View = VIEW
) -> Figure:
    """The models' sets at three items. `point`, a choice vector or data, is shown with its projections."""
    chosen = list(dict.fromkeys(map(model_named, [models] if isinstance(models, str) else models)))
    if not chosen:
        raise InputError("There is no model to draw. Name at least one.")
    rho = three_items(point)
    panels = [(f"{m.full_name.capitalize()} ({m})", model_pieces(m, item_labels(rho))) for m in chosen]
    return draw_panels(panels, rho, view)


def plot_difficulty(ranking: Iterable[Any] = (1, 2, 3), *, point: Any = None, view: View = VIEW) -> Figure:
    """Weak utility under a ranking of the pairs ab, ac, bc (1 is the hardest), alone and as a hull."""
    from polycr.difficulty.common import common_ranking_hull, difficulty_regions

    ranks, rho = list(ranking), three_items(point)
    if len(ranks) != 3:
        raise InputError(f"The ranking has {len(ranks)} ranks. Give three, for ab, ac and bc.")
    names = item_labels(rho)
    regions = [
        _region(Polytope.from_points(p), order, names) for order, p in difficulty_regions(ranks).items()
    ]
    hull = Piece(Polytope.from_points(common_ranking_hull(ranks).vertices), SKY)
    figure = draw_panels([("One chooser", regions), ("A population with this ranking", [hull])], rho, view)
    costs = sorted(
        (int(rank), f"c({a}, {b})") for rank, (a, b) in zip(ranks, itertools.combinations(names, 2))
    )
    steps = (
        f" {'=' if rank == before else '>'} {cost}" for (before, _), (rank, cost) in itertools.pairwise(costs)
    )
    figure.suptitle(f"Weak utility with difficulties {costs[0][1]}{''.join(steps)}", fontsize=11)
    return figure


def plot_hardest(*, point: Any = None, view: View = VIEW) -> Figure:
    """The hull for each hardest pair, and the regions in which the choices identify that pair."""
    from polycr.difficulty.common import common_ranking_hull
    from polycr.difficulty.hardest import identified_regions

    rho = three_items(point)
    name = dict(zip(_ITEMS, item_labels(rho)))
    regions = identified_regions()
    panels, identified = [], []
    for k, (a, b) in enumerate(itertools.combinations(_ITEMS, 2)):
        ranking = [2, 3]
        ranking.insert(k, 1)
        label = f"({name[a]}, {name[b]}) is the hardest"
        panels.append(
            (label, [Piece(Polytope.from_points(common_ranking_hull(ranking).vertices), COLOURS[k])])
        )
        identified += [Piece(Polytope.from_points(points), COLOURS[k], label) for points in regions[a, b]]
    return draw_panels([*panels, ("Where only one of the three fits", identified)], rho, view)
