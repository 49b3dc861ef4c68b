"""Facet tables, and the searches that prove them complete."""
