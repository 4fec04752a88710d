"""The inner loops of the integrator and of the Lyapunov spectrum, compiled by numba."""
