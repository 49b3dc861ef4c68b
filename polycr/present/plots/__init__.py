"""Figures. Each function returns a matplotlib Figure; coordinates are floats, and decide nothing."""
