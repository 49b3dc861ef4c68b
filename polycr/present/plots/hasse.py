"""Hasse diagrams: of the models under inclusion, and of ranking-dominance."""

import statistics
from collections.abc import Iterable
from typing import Any

import networkx as nx
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from polycr.choices.spaces import checked_size
from polycr.difficulty.graphs import hasse_diagram
from polycr.models.catalogue import HULLS, INDIVIDUAL, Model
from polycr.present.plots.canvas import BLUE, GREEN, GREY, INK, blank
from polycr.present.plots.grid import SIDES
from polycr.tables.vertices import vertices


def nesting(n: int) -> nx.DiGraph:
    """An arc from each set to those that it covers. A node lists the models that coincide at n items.

    The inclusions hold by definition; neighbouring hulls merge if they have the same extreme points.
    `cwu` always stands alone: it holds a cycle 1, 1, ½, which breaks a triangle inequality of `cmu`.
    """
    n = checked_size(n, 7, "the diagram of the nesting")
    equal: dict[object, tuple[Model, ...]] = {}
    for hull in HULLS[:-1]:
        points = frozenset(vertices(hull, n).classes)
        equal[points] = (*equal.get(points, ()), hull)
    node = {model: (model,) for model in Model} | {model: same for same in equal.values() for model in same}
    inclusions = [
        *zip(HULLS, HULLS[1:]),
        *zip(INDIVIDUAL, INDIVIDUAL[1:]),
        *((m, m.hull) for m in INDIVIDUAL),
    ]
    return nx.transitive_reduction(
        nx.DiGraph((node[b], node[a]) for a, b in inclusions if node[a] != node[b])
    )


def plot_nesting(n: int = 7) -> Figure:
    """The seven models at n items, each above those that it contains."""
    graph = nesting(n)
    looks = {node: (" = ".join(node), BLUE if node[0].is_hull else GREEN) for node in graph}
    legend = {"a population": BLUE, "one chooser": GREEN}
    return _draw(graph, looks, legend, f"Inclusion of the models at n = {n}")


def plot_dominance(rates: Iterable[Any], ranking: Iterable[Any], *, subsets: bool = False) -> Figure:
    """A loop's pairs, or with `subsets` all its sets of pairs, each above those that it dominates."""
    graph = hasse_diagram(rates, ranking, subsets=subsets)
    signs = dict(graph.nodes(data="sign"))
    looks = {
        node: (("".join(map(str, node)) or "∅") if subsets else str(node), SIDES[sign][0])
        for node, sign in signs.items()
    }
    shown = [sign for sign in SIDES if sign in signs.values() and (sign or not subsets)]
    title = f"Ranking-dominance among {'sets of pairs' if subsets else 'pairs'}"
    return _draw(graph, looks, {SIDES[sign][1]: SIDES[sign][0] for sign in shown}, title)


def layout(graph: nx.DiGraph) -> dict[Any, tuple[float, float]]:
    """Layers from the top down. A node sits near the mean of its parents, and beside arcs that pass it."""
    layers = [list(layer) for layer in nx.topological_generations(graph)]
    level = {node: k for k, layer in enumerate(layers) for node in layer}
    places: dict[Any, tuple[float, float]] = {}
    for k, layer in enumerate(layers):
        layer.sort(key=lambda node: statistics.fmean([places[p][0] for p in graph.pred[node]] or [0]))
        passed = any(level[a] < k < level[b] for a, b in graph.edges)
        shift = (0.3 if k % 2 else -0.3) * passed
        places.update((node, (x - (len(layer) - 1) / 2 + shift, -k)) for x, node in enumerate(layer))
    return places


def _draw(graph: nx.DiGraph, looks: dict[Any, tuple[str, str]], legend: dict[str, str], title: str) -> Figure:
    places = layout(graph)
    xs, ys = zip(*places.values())
    across, down = max(xs) - min(xs) + 1.4, max(ys) - min(ys) + 1
    scale = min(1, 16 / across, 24 / down)
    figure = blank(max(4.4, 0.9 * scale * across), 0.6 * scale * down + 1.1)
    axes = figure.add_subplot()
    axes.add_collection(
        LineCollection([(places[a], places[b]) for a, b in graph.edges], colors=GREY, lw=scale)
    )
    for node, (label, colour) in looks.items():
        box = {"boxstyle": "round,pad=0.35", "fc": "white" if colour == GREY else colour, "ec": colour}
        ink = INK if colour == GREY else "white"
        axes.text(*places[node], label, ha="center", va="center", color=ink, size=11 * scale**0.7, bbox=box)
    axes.set(xlim=(min(xs) - 0.7, max(xs) + 0.7), ylim=(min(ys) - 0.5, 0.5))
    axes.set_title(title, size=11)
    axes.set_axis_off()
    handles = [Patch(fc="white" if c == GREY else c, ec=c, label=label) for label, c in legend.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure
