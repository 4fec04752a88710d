"""The integrator, its tangent map and the Lyapunov spectrum."""
