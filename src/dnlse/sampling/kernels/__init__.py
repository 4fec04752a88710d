"""The inner loops of the sampler, compiled by numba."""
