import numpy as np
import pytest
from scipy.integrate import quad

from dnlse import Lattice, energy_range, equation_of_state
from dnlse.physics import thermodynamics as theory


@pytest.mark.parametrize("h, g, t, mu", [(1, 2, 3, -0.5), (-0.5, 1, 0.05, 1), (2, 0.3, 50, -40)])
def test_equipartition(h, g, t, mu):
    """⟨ψ* ∂(H − μA)/∂ψ*⟩ = T in any Gibbs state."""
    state = theory.transfer_integral(Lattice(10, h, g), t, mu)
    assert state.e + g * state.quartic / 2 - mu * state.a == pytest.approx(t, rel=1e-7)


def test_without_hopping_the_transfer_integral_is_one_quadrature():
    moments = [quad(lambda r, k=k: r**k * np.exp(-(r * r - r) / 2), 0, 30)[0] for k in range(3)]
    state = theory.transfer_integral(Lattice(10, h=0, g=2), temperature=2, mu=1)
    assert [state.a, state.e] == pytest.approx(np.array(moments[1:]) / moments[0])


def test_isotherms_run_from_the_ground_state_to_the_hot_line():
    lattice, a = Lattice(10, h=-0.7, g=1.5), 1.3
    cold = theory.ground_state_energy(lattice, a)
    assert cold == pytest.approx(energy_range(lattice, a)[0])
    assert theory.isotherm(lattice, 1e-3, a).e - cold == pytest.approx(1e-3, rel=0.02)  # phonons
    hot = theory.infinite_temperature_energy(lattice, a)
    assert theory.isotherm(lattice, 1e5, a).e == pytest.approx(hot, abs=1e-3)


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
