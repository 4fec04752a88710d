"""Floor 1: the sampler, the integrator and the Lyapunov spectrum."""
