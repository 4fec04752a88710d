import numpy as np
import pytest

from dnlse import AccuracyWarning, Lattice, evolve, lyapunov_spectrum
from dnlse.physics.symmetry import is_symmetric

RING, CHAIN = Lattice(6), Lattice(6, boundary="open")


@pytest.mark.parametrize(
    "lattice, psi, symmetric",
    [
        (RING, np.exp(1j * np.pi / 3 * np.arange(6)), True),
        (RING, [1, 2, 3, 1, 2, 3], True),
        (RING, [0, 1, 0, 0, 0, 0], True),
        (RING, [1, 2, 3, -3, -2, -1], True),
        (RING, [1, 2, 3, 1, 2, 3 + 1e-11], False),
        (CHAIN, [1, 2, 3, 3, 2, 1], True),
        (CHAIN, [1, 2, 3, 1, 2, 3], False),
        (Lattice(6, potential=np.arange(6)), np.ones(6), False),
    ],
)
def test_a_state_is_symmetric_only_with_its_lattice(lattice, psi, symmetric):
    assert is_symmetric(lattice, np.array(psi, complex), 1e-14) == symmetric


@pytest.mark.parametrize("follow", [evolve, lyapunov_spectrum])
def test_a_held_orbit_warns(follow):
    with pytest.warns(AccuracyWarning, match="symmetric subspace.*add random noise"):
        follow(Lattice(64), np.ones(64), 300)


@pytest.mark.parametrize("n", [12, 33, 50, 64])
def test_the_flat_state_either_warns_or_gives_the_typical_exponent(n, recwarn):
    noise = 1e-12 * np.random.default_rng(0).standard_normal(n)
    typical = lyapunov_spectrum(Lattice(n), 1 + noise, 3000, n_exponents=1).exponents[0]
    assert not recwarn
    flat = lyapunov_spectrum(Lattice(n), np.ones(n), 3000, n_exponents=1).exponents[0]
    assert recwarn or flat == pytest.approx(typical, rel=0.15)
