"""Counting the subsets of items that violate each model."""
