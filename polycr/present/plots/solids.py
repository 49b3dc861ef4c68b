"""Convex pieces of the unit cube in three dimensions, with a point and its projection."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from polycr.choices.vectors import ChoiceVector, default_items
from polycr.foundation.errors import InputError
from polycr.geometry.numbers.linear import dot
from polycr.geometry.oracles.nearest import nearest_point
from polycr.geometry.oracles.points import ListedPoints
from polycr.geometry.polytope.polyhedra import Polytope
from polycr.present.plots.canvas import GREY, INK, blank, literal

View = tuple[float, float]
VIEW = (18.0, 22.0)
"""The elevation and the azimuth, in degrees, from which one cyclic corner stands out at the top left."""

_FRONT = 1000


@dataclass(frozen=True)
class Piece:
    """A convex piece. Pieces with the same label share an entry of the legend."""

    solid: Polytope
    colour: str
    label: str = ""


Panel = tuple[str, Sequence[Piece]]


def three_items(point: Any) -> ChoiceVector | None:
    """A user's point, which must have three items and all three pairs."""
    if point is None:
        return None
    rho = point if isinstance(point, ChoiceVector) else getattr(point, "vector", None) or ChoiceVector(point)
    if rho.n != 3:
        raise InputError(
            f"The point has {rho.n} items, and the figure shows three. Choose them with --items."
        )
    if rho.missing:
        raise InputError(
            f"The pair {rho.missing[0]} is unobserved, so the point has no place. Give all three."
        )
    return rho


def item_labels(rho: ChoiceVector | None) -> list[str]:
    """The names to print."""
    return [literal(item, 10) for item in (rho.items if rho else default_items(3))]


def draw_panels(panels: Sequence[Panel], rho: ChoiceVector | None, view: View) -> Figure:
    """One cube a panel, in rows of three."""
    if len(view) != 2 or not all(map(math.isfinite, view)):
        raise InputError(f"The view is {view}. Give the elevation and the azimuth in degrees, like 18,22.")
    columns = 2 if len(panels) == 4 else min(3, len(panels))
    rows = math.ceil(len(panels) / columns)
    figure = blank(max(4.6, 3.5 * columns), 3.5 * rows + 0.6)
    names = item_labels(rho)
    for k, (title, pieces) in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, k, projection="3d", computed_zorder=False, proj_type="ortho")
        _draw_cube(axes, names, view)
        _draw_pieces(axes, pieces, view)
        place = "" if rho is None else "\n" + _draw_point(axes, pieces, rho)
        axes.set_title(title + place, fontsize=10, y=0.97)
    labelled = {piece.label: piece.colour for _, pieces in panels for piece in pieces if piece.label}
    handles: list[Any] = [Patch(color=colour, label=label) for label, colour in labelled.items()]
    if rho is not None:
        handles.append(Line2D([], [], ls="", marker="o", color=INK, label="ρ"))
        handles.append(Line2D([], [], ls="", marker="o", color=INK, mfc="white", label="nearest point"))
    if handles:
        room = int(figure.get_figwidth() / (0.55 + 0.05 * max(len(handle.get_label()) for handle in handles)))
        figure.legend(
            handles=handles, loc="outside lower center", ncols=max(1, room), fontsize=8, frameon=False
        )
    return figure


def _eye(view: View) -> np.ndarray:
    """The unit vector towards the reader."""
    elevation, azimuth = np.radians(view)
    return np.array([*np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)]), np.sin(elevation)])


def _draw_cube(axes: Any, names: Sequence[str], view: View) -> None:
    corners = itertools.combinations(itertools.product((0, 1), repeat=3), 2)
    edges = [(p, q) for p, q in corners if math.dist(p, q) == 1]
    for edge in edges:
        hidden = ((np.mean(edge, axis=0) - 0.5) * _eye(view) <= 0).all()
        axes.plot(*zip(*edge), color=GREY, lw=0.6, zorder=1 if hidden else _FRONT)
    for axis, (a, b) in zip((axes.xaxis, axes.yaxis, axes.zaxis), itertools.combinations(names, 2)):
        axis.set_ticks([0, 0.5, 1], ["0", "½", "1"])
        axis.set_label_text(f"ρ({a}, {b})", fontsize=9)
        axis.labelpad = -3
        axis.pane.set_visible(False)
        axis.line.set_color(GREY)
    axes.set(xlim=(0, 1), ylim=(0, 1), zlim=(0, 1))
    axes.tick_params(labelsize=8, pad=-1)
    axes.grid(False)
    axes.set_box_aspect((1, 1, 1), zoom=0.92)
    axes.view_init(*view)


def polygons(solid: Polytope) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each facet's corners in cyclic order, and its outward unit normal."""
    found = []
    for coefficients, bound in solid.facets:
        corners = np.array([v for v in solid.vertices if dot(coefficients, v) == bound], dtype=float)
        normal = np.array(coefficients) / math.hypot(*coefficients)
        spokes = corners - corners.mean(axis=0)
        angles = np.arctan2(np.cross(spokes[0], spokes) @ normal, spokes @ spokes[0])
        found.append((corners[np.argsort(angles)], normal))
    return found


def _draw_pieces(axes: Any, pieces: Sequence[Piece], view: View) -> None:
    """Whole pieces are painted from back to front, since sorting single faces by depth misplaces some."""
    eye, light = _eye(view), np.array([0.1, -0.5, 0.86])

    def depth(piece: Piece) -> tuple[float, float]:
        centre = np.array(piece.solid.vertices, dtype=float).mean(axis=0)
        return np.sign(np.round(centre - 0.5, 9)) @ eye, centre @ eye

    for layer, piece in enumerate(sorted(pieces, key=depth), start=1):
        faces = polygons(piece.solid)
        back = [[*corners, corners[0]] for corners, normal in faces if normal @ eye <= 0]
        axes.add_collection3d(
            Line3DCollection(back, colors=INK, linewidths=0.4, zorder=2 * layer), autolim=False
        )
        front = [(corners, 0.4 + 0.3 * normal @ light) for corners, normal in faces if normal @ eye > 0]
        tints = [(*(np.array(to_rgb(piece.colour)) * (1 - white) + white), 0.85) for _, white in front]
        skin = Poly3DCollection([corners for corners, _ in front], facecolors=tints, zorder=2 * layer + 1)
        skin.set(edgecolor=INK, linewidth=0.6)
        axes.add_collection3d(skin)


def projection(pieces: Sequence[Piece], rho: ChoiceVector) -> tuple[Fraction, ...]:
    """A nearest point of the pieces' union, exactly."""
    target = [value for value in rho if value is not None]
    candidates = (tuple(nearest_point(target, ListedPoints(piece.solid.vertices)).point) for piece in pieces)
    return min(candidates, key=lambda point: sum((a - b) ** 2 for a, b in zip(point, target)))


def _draw_point(axes: Any, pieces: Sequence[Piece], rho: ChoiceVector) -> str:
    """Mark the point, with a plumb line to the floor, and say where it is."""
    nearest = projection(pieces, rho)
    given, foot = np.array(rho.values, dtype=float), np.array(nearest, dtype=float)
    axes.plot(*zip(given, given * (1, 1, 0)), color=INK, lw=0.6, ls=":", zorder=_FRONT)
    if nearest != rho.values:
        axes.plot(*zip(given, foot), color=INK, lw=1.2, zorder=_FRONT)
        axes.plot(*foot, marker="o", ms=5, color=INK, mfc="white", zorder=_FRONT)
    axes.plot(*given, marker="o", ms=5, color=INK, zorder=_FRONT)
    return (
        "ρ is inside" if nearest == rho.values else f"ρ is outside, at distance {math.dist(given, foot):.3g}"
    )
