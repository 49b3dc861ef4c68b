"""The rank grid of a loop, with the blocks that witness or refute ranking-dominance."""

from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from polycr.difficulty.balance import check_loop
from polycr.present.plots.canvas import BLUE, GREY, RED, blank

SIDES = {1: (BLUE, "J⁺"), -1: (RED, "J⁻"), 0: (GREY, "ρ = ½")}
"""The colour and the name of each sign."""

_MOST_LABELLED = 25


def plot_rank_grid(rates: Iterable[Any], ranking: Iterable[Any]) -> Figure:
    """Each pair j at (σ(j), π(j)), and for each side a top-left block in which it leads."""
    verdict = check_loop(rates, ranking)
    m = len(verdict.rates)
    signs = [(2 * rate > 1) - (2 * rate < 1) for rate in verdict.rates]
    figure = blank(5, 5.4)
    axes = figure.add_subplot()
    cells: dict[tuple[int, int], list[int]] = {}
    for j, cell in enumerate(zip(verdict.sigma, verdict.ranking)):
        cells.setdefault(cell, []).append(j)
    for (s, t), tied in cells.items():
        for k, j in enumerate(tied):
            left, width = t - 0.5 + k / len(tied), 1 / len(tied)
            axes.add_patch(Rectangle((left, s - 0.5), width, 1, color=SIDES[signs[j]][0], lw=0))
            if m <= _MOST_LABELLED:
                size = min(13, 150 * width / m)
                axes.text(left + width / 2, s, str(j + 1), color="white", ha="center", va="center", size=size)
    handles: list[Any] = [
        Patch(color=colour, label=name) for sign, (colour, name) in SIDES.items() if sign in signs
    ]
    for sign, blocks in ((1, verdict.plus_cells), (-1, verdict.minus_cells)):
        for s, t in blocks[:1]:
            (colour, name), margin = SIDES[sign], 0.012 * m * (1 if sign > 0 else 2)
            sides = (t + 2 * margin, s + 2 * margin)
            axes.add_patch(
                Rectangle((0.5 - margin,) * 2, *sides, fill=False, ec=colour, ls="--", lw=1.6, zorder=3)
            )
            handles.append(
                Line2D([], [], color=colour, ls="--", label=f"{name} leads at (s, t) = ({s}, {t})")
            )
    if m <= _MOST_LABELLED:
        borders = [k + 0.5 for k in range(m + 1)]
        axes.hlines(borders, 0.5, m + 0.5, color=GREY, lw=0.5)
        axes.vlines(borders, 0.5, m + 0.5, color=GREY, lw=0.5)
        axes.spines[:].set_visible(False)
    limits = (0.5 - 0.035 * m, 0.5 + 1.035 * m)
    axes.set(xlim=limits, ylim=limits[::-1], aspect="equal")
    axes.set(xlabel="t: rank of the difficulty, π", ylabel="s: rank of the magnitude, σ")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks([t for t in MaxNLocator(12, integer=True).tick_values(1, m) if 1 <= t <= m])
    axes.tick_params(length=0)
    axes.set_title(f"{'Representable' if verdict.representable else 'Not representable'} with this ranking")
    figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return figure
