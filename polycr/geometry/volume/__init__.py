"""Exact volumes."""
