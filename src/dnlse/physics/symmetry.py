"""Whether a state shares a symmetry of its lattice, which its orbit can then never lose."""

import numpy as np
from numpy.typing import NDArray

from .lattice import Lattice, States, coefficients


def _keeps_lattice(lattice: Lattice, images: NDArray[np.int64], direction: int) -> bool:
    """Whether h, g and V are the same after each site j is sent to ``images[j]``."""
    h, g, potential = coefficients(lattice)
    # Bond j joins the sites j and j + 1. A reflection sends them to images[j] and images[j] − 1.
    bond_images = images if direction == 1 else images - 1
    moved = [h[bond_images], g[images], potential[images]]
    return np.allclose(moved, [h, g, potential], rtol=1e-14, atol=0)


def is_symmetric(lattice: Lattice, psi: States, tolerance: float) -> bool:
    """Whether a translation or reflection of the lattice changes ``psi`` by no more than a phase.

    Amplitudes count as equal if they differ by at most ``tolerance`` · N · max ``|ψ|``.
    """
    sites = np.arange(psi.size)
    moduli = np.abs(psi)
    tallest = moduli.argmax()
    allowed = tolerance * psi.size * moduli.max()
    # A symmetry must send the tallest site to one that is as tall, which leaves few to try.
    for target in np.flatnonzero(moduli >= moduli[tallest] - allowed):
        for direction in (1, -1):  # a translation, and a reflection
            images = (target + direction * (sites - tallest)) % psi.size
            if np.array_equal(images, sites):
                continue  # the identity
            phase = psi[target] / psi[tallest]
            keeps_state = np.abs(psi[images] - phase * psi).max() <= allowed
            if keeps_state and _keeps_lattice(lattice, images, direction):
                return True
    return False
