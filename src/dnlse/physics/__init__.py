"""The lattice and its thermodynamics."""
