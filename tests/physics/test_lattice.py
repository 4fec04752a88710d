import numpy as np
import pytest

from dnlse import Lattice, energy_range
from dnlse.physics import extremes


def random_states(shape, seed=0):
    rng = np.random.default_rng(seed)
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


def numerical_gradient(function, psi):
    steps = 1e-6 * np.eye(psi.size)
    real, imaginary = (function(psi + s) - function(psi - s) for s in (steps, 1j * steps))
    return (real + 1j * imaginary) / 2e-6


@pytest.mark.parametrize("n", [2, 3, 8])
def test_a_plane_wave_has_the_energy_of_its_band(n):
    lattice, k, a = Lattice(n, h=-0.7, g=1.3), 2 * np.pi / n, 1.7
    wave = np.sqrt(a) * np.exp(1j * k * np.arange(n))
    assert lattice.energy(wave) == pytest.approx(n * (-1.4 * a * np.cos(k) + 0.65 * a**2))
    assert lattice.norm(wave) == pytest.approx(n * a)
    assert lattice.participation_ratio(wave) == pytest.approx(n)
    assert lattice.jacobian(wave) == pytest.approx(0, abs=1e-5)  # it is a stationary state


def test_participation_is_counted_in_on_site_energies():
    lattice, psi = Lattice(4, g=2), [1, 0, 2j, 0]
    assert lattice.site_energies(psi) == pytest.approx([1, 0, 16, 0])
    assert lattice.participation_ratio(psi) == pytest.approx(17**2 / 257)


@pytest.mark.parametrize("n", [2, 3, 7])
def test_gradients_and_their_wedge_against_finite_differences(n):
    lattice, psi = Lattice(n, h=0.6, g=1.1), random_states(n)
    u, v = (numerical_gradient(f, psi) for f in (lattice.energy, lattice.norm))
    assert lattice.energy_gradient(psi) == pytest.approx(u, abs=1e-6)
    assert lattice.norm_gradient(psi) == pytest.approx(v, abs=1e-6)
    area = np.linalg.svd([u.view(float), v.view(float)], compute_uv=False).prod()
    assert lattice.jacobian(psi) == pytest.approx(area, rel=1e-6)


@pytest.mark.parametrize("n, h, g", [(2, 1, 2), (3, 1, 2), (3, -1, 2), (4, 1, 0.1), (3, 0, 1)])
def test_random_states_fill_the_energy_range_and_stay_inside_it(n, h, g):
    lattice, psi = Lattice(n, h, g), random_states((200_000, n))
    e = lattice.energy(psi * np.sqrt(n / lattice.norm(psi))[:, None]) / n
    low, high = energy_range(lattice)
    assert 0 <= e.min() - low < 0.03 * (high - low)
    assert 0 <= high - e.max() < 0.03 * (high - low)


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
        (lambda: energy_range(Lattice(4), a=-1), "a must be positive"),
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
    assert lattice.energy_gradient(psi) == pytest.approx(
        numerical_gradient(lattice.energy, psi), abs=1e-6
    )


@pytest.mark.parametrize("seed", range(6))
def test_random_states_fill_the_range_of_an_uneven_lattice_too(uneven, seed):
    lattice, psi = uneven(3, ["periodic", "open"][seed % 2], seed)[0], random_states((200_000, 3))
    e = lattice.energy(psi * np.sqrt(3 / lattice.norm(psi))[:, None]) / 3
    low, high = energy_range(lattice)
    assert 0 <= e.min() - low < 0.03 * (high - low)
    assert 0 <= high - e.max() < 0.03 * (high - low)


def test_the_range_of_a_linear_lattice_is_its_band(uneven):
    h, potential = (lattice := uneven(40)[0]).h, lattice.potential
    upper = np.roll(np.diag(h), 1, axis=1)
    band = np.linalg.eigvalsh(upper + upper.T + np.diag(potential))[[0, -1]]
    assert energy_range(Lattice(40, h, 0, potential)) == pytest.approx(band, abs=1e-7)


def test_lattices_are_equal_if_their_numbers_are():
    assert {Lattice(3, [1, 1, 1], np.array(2)): 1}[Lattice(3)]
    assert Lattice(3, [1, 1, 0]) != Lattice(3) != Lattice(3, potential=[0, 0, 1e-12])


def test_the_extreme_states_are_sought_on_one_blas_thread(blas_threads):
    threads = blas_threads(extremes, "minimize")
    extremes.extreme_states.__wrapped__(Lattice(8), 1.0, 1)
    assert threads == {1}
