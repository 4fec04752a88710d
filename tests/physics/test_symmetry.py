import numpy as np
import pytest

from dnlse import AccuracyWarning, Lattice, evolve, lyapunov_spectrum
from dnlse.physics.symmetry import is_symmetric

RING = Lattice(6)
OPEN = Lattice(6, boundary="open")


@pytest.mark.parametrize(
    "lattice, psi, symmetric",
    [
        (RING, np.exp(1j * np.pi / 3 * np.arange(6)), True),  # a plane wave
        (RING, [1, 2, 3, 1, 2, 3], True),  # a translation by three sites
        (RING, [0, 1, 0, 0, 0, 0], True),  # a reflection about a site
        (RING, [1, 2, 3, -3, -2, -1], True),  # a reflection about a bond, with a phase
        (RING, [1, 2, 3, 1, 2, 3 + 1e-11], False),  # a difference well above the tolerance
        (OPEN, [1, 2, 3, 3, 2, 1], True),
        (OPEN, [1, 2, 3, 1, 2, 3], False),  # the ends rule out translations
        (Lattice(6, potential=np.arange(6)), np.ones(6), False),
    ],
)
def test_a_state_is_symmetric_only_with_its_lattice(lattice, psi, symmetric):
    assert is_symmetric(lattice, np.array(psi, complex), tolerance=1e-14) == symmetric


@pytest.mark.parametrize("follow", [evolve, lyapunov_spectrum])
def test_an_orbit_that_symmetry_holds_in_a_subspace_warns(follow):
    with pytest.warns(AccuracyWarning, match="symmetric subspace.*add random noise"):
        follow(Lattice(64), np.ones(64), 300)


def has_symmetric_density(psi):
    """By trying every translation and reflection of the ring."""
    density = np.abs(psi) ** 2
    translations = [np.roll(density, shift) for shift in range(1, psi.size)]
    reflections = [np.roll(density[::-1], shift) for shift in range(psi.size)]
    return any(np.allclose(image, density, atol=1e-3) for image in translations + reflections)


@pytest.mark.parametrize("n_sites", [12, 33, 50, 64])
def test_the_flat_state_warns_exactly_if_it_stays_symmetric(n_sites, recwarn):
    """Whether rounding errors break the flat state's symmetry depends on the number of sites."""
    final = evolve(Lattice(n_sites), np.ones(n_sites), 1000).states[-1]
    has_warned = any("symmetric subspace" in str(warning.message) for warning in recwarn)
    assert has_warned == has_symmetric_density(final)


def test_the_noise_that_the_warning_advises_frees_the_orbit(recwarn):
    noise = 1e-12 * np.random.default_rng(0).standard_normal(64)
    final = evolve(Lattice(64), 1 + noise, 1000).states[-1]
    assert not has_symmetric_density(final)
    assert not recwarn
