"""Exact numbers, exact linear algebra, and the machine words that kernels use."""
