"""Polytopes known through linear optimisation: nearest points, separation and branching."""
