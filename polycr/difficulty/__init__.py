"""Weak utility under a given ranking of comparison difficulty."""
