"""The sampler and the Lyapunov spectrum for a model that the user writes."""
