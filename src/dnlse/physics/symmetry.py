"""Whether a state shares a symmetry of its lattice, which its orbit can then never lose."""

import numpy as np

from .lattice import Lattice, States, coefficients


def is_symmetric(lattice: Lattice, psi: States, tolerance: float) -> bool:
    """Whether some turn or mirror of the lattice changes ``psi`` by no more than a phase."""
    (h, g, potential), site, size = coefficients(lattice), np.arange(psi.size), np.abs(psi)
    top, allowed = size.argmax(), tolerance * psi.size * size.max()
    for image in np.flatnonzero(size >= size[top] - allowed):
        for direction in (1, -1):
            moved = (image + direction * (site - top)) % psi.size
            bonds = moved if direction == 1 else moved - 1
            if (
                (moved != site).any()
                and np.abs(psi[moved] - psi[image] / psi[top] * psi).max() <= allowed
                and np.allclose([h[bonds], g[moved], potential[moved]], [h, g, potential], 1e-14, 0)
            ):
                return True
    return False
