"""Exact polyhedral computation on models of stochastic choice.

The names in `__all__` and the module `polycr.strategies` are the public interface. They load on
first use, so importing polycr is instant.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "ChoiceVector": "models.vectors",
    "InputError": "foundation.errors",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'polycr' has no attribute {name!r}")
    return getattr(importlib.import_module(f"polycr.{_HOMES[name]}"), name)
