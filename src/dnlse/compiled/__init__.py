"""What the compiled kernels share: their cache, and the types for vector arithmetic."""
