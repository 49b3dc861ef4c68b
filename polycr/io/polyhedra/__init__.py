"""Polyhedron files in and out: one module a format, and `files` to choose among them."""
