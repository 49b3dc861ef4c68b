"""Users' polyhedra."""
