"""Exact polyhedral computation on models of stochastic choice.

The names in `__all__`, and the modules `polycr.strategies` and `polycr.recheck`, are the public
interface. They load on first use, so importing polycr is instant.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "foundation.errors": "InputError LimitError PolycrError",
    "foundation.progress": "show_progress",
    "geometry.polytope": "Polytope",
    "models.catalogue": "Model",
    "models.vectors": "ChoiceVector",
    "models.data": "ChoiceData ChoiceGroup",
    "models.inequalities": "Inequality",
    "models.regions": "region_inequalities",
    "models.vertices": "vertices",
    "models.facets": "facets",
    "models.membership": "Verdict check check_groups",
    "models.ranges": "pair_range",
    "models.screening": "screen",
    "models.volumes": "volume",
    "models.estimates": "estimate_volume",
    "stats.testing": "test test_groups",
    "stats.splitting": "test_subsets",
    "stats.tastes": "test_tastes",
    "stats.simulation": "simulate",
    "io.choices": "read_choices",
    "io.yes_no": "read_yes_no",
    "io.polyhedra.files": "read_polytope write_polytope",
    "present.export": "write_table",
    "present.report.page": "write_report",
    "present.plots.canvas": "save_figure",
    "present.plots.regions": "plot_difficulty plot_hardest plot_models",
    "present.plots.grid": "plot_rank_grid",
    "present.plots.hasse": "plot_dominance plot_nesting",
    "present.plots.rates": "plot_power plot_violations",
}
_HOMES = {name: home for home, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name in ("recheck", "strategies"):
        return importlib.import_module(f"polycr.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'polycr' has no attribute {name!r}")
    return getattr(importlib.import_module(f"polycr.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "recheck", "strategies"]
