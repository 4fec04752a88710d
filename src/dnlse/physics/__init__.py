"""Floor 0: the lattice and its thermodynamics."""
