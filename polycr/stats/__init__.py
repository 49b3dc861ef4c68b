"""Statistical tests on sampled choices. Distances, p-values and rates here are floats."""
