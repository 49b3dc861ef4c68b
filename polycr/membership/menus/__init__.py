"""Choice from menus of any size: order independence, its collective hull, and random utility."""

from polycr.membership.menus.facets import menu_facets

__all__ = ["menu_facets"]
