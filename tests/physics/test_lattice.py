"""The lattice's energies and gradients, against formulas and finite differences."""

from dataclasses import make_dataclass

import numpy as np
import pytest

from dnlse import Lattice
from dnlse.physics.lattice import digest, is_homogeneous, is_uniform_ring

# A central difference with this step is right to about 1e-9.
DIFFERENCE_STEP = 1e-6


def random_state(n_sites):
    rng = np.random.default_rng(0)
    return rng.standard_normal(n_sites) + 1j * rng.standard_normal(n_sites)


def numerical_gradient(function, psi):
    """∂f/∂Re ψ + i ∂f/∂Im ψ, by central differences."""
    steps = DIFFERENCE_STEP * np.eye(psi.size)
    along_real = function(psi + steps) - function(psi - steps)
    along_imaginary = function(psi + 1j * steps) - function(psi - 1j * steps)
    return (along_real + 1j * along_imaginary) / (2 * DIFFERENCE_STEP)


@pytest.mark.parametrize("n_sites", [2, 3, 8])
def test_a_plane_wave_has_the_energy_of_its_band(n_sites):
    h = -0.7
    g = 1.3
    a = 1.7
    k = 2 * np.pi / n_sites
    lattice = Lattice(n_sites, h, g)
    wave = np.sqrt(a) * np.exp(1j * k * np.arange(n_sites))

    e = 2 * h * a * np.cos(k) + g * a**2 / 2
    assert lattice.energy(wave) == pytest.approx(n_sites * e)
    assert lattice.norm(wave) == pytest.approx(n_sites * a)
    assert lattice.participation_ratio(wave) == pytest.approx(n_sites)
    # It is a stationary state, so ∇H is parallel to ∇A.
    assert lattice.jacobian(wave) == pytest.approx(0, abs=1e-5)


def test_participation_is_counted_in_on_site_energies():
    lattice = Lattice(4, g=2)
    psi = [1, 0, 2j, 0]
    assert lattice.site_energies(psi) == pytest.approx([1, 0, 16, 0])
    assert lattice.participation_ratio(psi) == pytest.approx((1 + 16) ** 2 / (1 + 16**2))


@pytest.mark.parametrize("n_sites", [2, 3, 7])
def test_gradients_and_their_wedge_against_finite_differences(n_sites):
    lattice = Lattice(n_sites, h=0.6, g=1.1)
    psi = random_state(n_sites)
    grad_h = numerical_gradient(lattice.energy, psi)
    grad_a = numerical_gradient(lattice.norm, psi)
    assert lattice.energy_gradient(psi) == pytest.approx(grad_h, abs=1e-6)
    assert lattice.norm_gradient(psi) == pytest.approx(grad_a, abs=1e-6)

    singular_values = np.linalg.svd([grad_h.view(float), grad_a.view(float)], compute_uv=False)
    assert lattice.jacobian(psi) == pytest.approx(singular_values.prod(), rel=1e-6)


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: Lattice(1), "n_sites must be at least 2"),
        (lambda: Lattice(2.5), "whole number"),
        (lambda: Lattice(10**9), "above the limit"),
        (lambda: Lattice(4, [1, 1, 1]), "h must be one number, or 4, one for each bond"),
        (lambda: Lattice(4, [1] * 4, boundary="open"), "or 3, one for each bond of the open"),
        (lambda: Lattice(4, g=np.ones((2, 2))), r"not an array of shape \(2, 2\)"),
        (lambda: Lattice(2, potential=[0, np.inf]), "potential must be finite"),
        (lambda: Lattice(2, potential=[0, 1j]), "potential must be an array of real"),
        (lambda: Lattice(2, boundary="closed"), "'periodic' or 'open'"),
        (lambda: Lattice(4, h=np.nan), "h must be a finite"),
        (lambda: Lattice(4).energy(np.ones(5)), "length 4"),
        (lambda: Lattice(2).norm([1, np.inf]), "not finite"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("boundary", ["periodic", "open"])
def test_an_uneven_lattice_against_its_hamiltonian_written_out(uneven, boundary):
    lattice, psi = uneven(5, boundary)
    bonds = sum(2 * h * (psi[j].conj() * psi[(j + 1) % 5]).real for j, h in enumerate(lattice.h))
    sites = lattice.potential @ abs(psi) ** 2 + lattice.g @ abs(psi) ** 4 / 2
    assert lattice.energy(psi) == pytest.approx(bonds + sites)

    grad_h = numerical_gradient(lattice.energy, psi)
    assert lattice.energy_gradient(psi) == pytest.approx(grad_h, abs=1e-6)


def test_lattices_are_equal_if_their_numbers_are():
    spelt_out = Lattice(3, h=[1, 1, 1], g=np.array(2))
    assert spelt_out == Lattice(3)
    assert hash(spelt_out) == hash(Lattice(3))
    assert Lattice(3, h=[1, 1, 0]) != Lattice(3)
    assert Lattice(3, potential=[0, 0, 1e-12]) != Lattice(3)


def with_field(default):
    """The lattice of a model with one more term."""
    field = ("quintic", object, default)
    return make_dataclass("Changed", [field], bases=(Lattice,), frozen=True, eq=False)


def test_a_new_field_that_is_zero_keeps_the_digest_of_released_files():
    options = {"n_sites": 3, "h": [1, 2], "potential": [0, 0.5, 0], "boundary": "open"}
    assert digest(Lattice(**options)) == "26bf9433de90a7ba"
    assert with_field(0.0)(**options) == Lattice(**options)
    assert is_uniform_ring(with_field(0.0)(3))


@pytest.mark.parametrize(
    "default, value", [(0.0, 0.1), (0.0, np.array([0, 0, 0.1])), (0.1, 0.1), (1.0, 0.0), ("", "x")]
)
def test_a_new_field_sets_a_lattice_apart(default, value):
    changed = with_field(default)(3, quintic=value)
    assert changed == with_field(default)(3, quintic=value)
    assert changed != with_field(default)(3, quintic=0.2)
    assert changed != Lattice(3)
    assert not is_homogeneous(changed)
    assert not is_uniform_ring(changed)
