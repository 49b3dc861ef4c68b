"""Exact polyhedral computation. Knows nothing of choice."""
