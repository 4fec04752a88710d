import numpy as np
import pytest
from scipy.integrate import quad

from dnlse import Lattice, energy_range, equation_of_state
from dnlse.physics import thermodynamics as theory


@pytest.mark.parametrize(
    "h, g, temperature, mu", [(1, 2, 3, -0.5), (-0.5, 1, 0.05, 1), (2, 0.3, 50, -40)]
)
def test_equipartition(h, g, temperature, mu):
    """⟨ψ* ∂(H − μA)/∂ψ*⟩ = T in any Gibbs state."""
    state = theory.transfer_integral(Lattice(10, h, g), temperature, mu)
    virial = state.e + g * state.quartic / 2 - mu * state.a
    assert virial == pytest.approx(temperature, rel=1e-7)


def test_without_hopping_the_transfer_integral_is_one_quadrature():
    g = 2
    temperature = 2
    mu = 1

    def moment(power):
        def integrand(density):
            return density**power * np.exp(-(g * density**2 / 2 - mu * density) / temperature)

        return quad(integrand, 0, 30)[0]

    state = theory.transfer_integral(Lattice(10, h=0, g=g), temperature, mu)
    assert state.a == pytest.approx(moment(1) / moment(0))
    assert state.e == pytest.approx(g / 2 * moment(2) / moment(0))


def test_isotherms_run_from_the_ground_state_to_the_hot_line():
    lattice = Lattice(10, h=-0.7, g=1.5)
    a = 1.3
    cold = theory.ground_state_energy(lattice, a)
    lowest, _ = energy_range(lattice, a)
    assert cold == pytest.approx(lowest)

    # Near the ground state each site is a harmonic oscillator, whose mean energy is T.
    low_temperature = 1e-3
    thermal_energy = theory.isotherm(lattice, low_temperature, a).e - cold
    assert thermal_energy == pytest.approx(low_temperature, rel=0.02)

    hot = theory.infinite_temperature_energy(lattice, a)
    assert theory.isotherm(lattice, 1e5, a).e == pytest.approx(hot, abs=1e-3)


def test_a_corresponding_energy_keeps_its_place_between_the_two_lines():
    lattice = Lattice(50, h=0.5, g=3)
    a = 2
    cold = theory.ground_state_energy(lattice, a)
    hot = theory.infinite_temperature_energy(lattice, a)
    assert theory.corresponding_energy(lattice, a, 2) == pytest.approx(hot)
    assert theory.corresponding_energy(lattice, a, 0.5) == pytest.approx((cold + hot) / 2)

    _, highest = energy_range(lattice, a)
    assert hot < theory.corresponding_energy(lattice, a, 1e6) < highest


@pytest.mark.parametrize("h, a", [(1e-13, 1), (0.5, 1), (5, 0.3), (3, 1e-13), (7e12, 1e9)])
def test_nothing_depends_on_the_units(h, a):
    """Lattices with the same g·a/h are one system, in which e has the unit h·a."""
    papers = Lattice(20)
    scaled = Lattice(20, h, 2 * h / a)
    unit = h * a
    assert np.divide(energy_range(scaled, a), unit) == pytest.approx(energy_range(papers), rel=1e-9)

    state = equation_of_state(scaled, unit, a)
    assert state.temperature / unit == pytest.approx(3.21736, abs=1e-5)
    assert state.mu / h == pytest.approx(-0.64289, abs=1e-5)

    for e in (-1, 2.6125, 2.77, 1e6):
        expected = theory.corresponding_energy(papers, 1, e)
        carried = theory.corresponding_energy(scaled, a, e)
        assert carried / unit == pytest.approx(expected, rel=1e-13)


def test_the_equation_of_state_inverts_the_transfer_integral():
    state = theory.transfer_integral(Lattice(10), 1.5, 0.2)
    found = equation_of_state(Lattice(10), state.e, state.a)
    assert (found.temperature, found.mu) == pytest.approx((1.5, 0.2))
    with pytest.raises(ValueError, match="no Gibbs state has e = 3"):
        equation_of_state(Lattice(10), 3)


@pytest.mark.parametrize(
    "change", [{"g": -2}, {"g": 0}, {"potential": 1}, {"boundary": "open"}, {"h": [1, 1, 2]}]
)
def test_the_equation_of_state_refuses_any_lattice_but_the_uniform_ring(change):
    with pytest.raises(ValueError, match="needs a uniform ring"):
        equation_of_state(Lattice(3, **change), 1)
