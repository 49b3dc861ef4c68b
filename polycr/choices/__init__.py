"""Spaces of choices, vectors in them, observed data and inequalities."""
