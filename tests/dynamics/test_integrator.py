"""The integrator and its tangent map, against SciPy, finite differences and exact symmetries."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from dnlse import (
    AccuracyWarning,
    Lattice,
    evolve,
    lyapunov_spectrum,
    sample_microcanonical,
    tangent_map,
)

# Sizes on both sides of each width at which the kernels change their layout.
SIZES = [2, 3, 4, 5, 16, 17, 20, 31, 33, 100]


def by_dop853(lattice, psi):
    """The state at t = 1, by SciPy, from an equation of motion that is written out afresh."""
    n_sites = lattice.n_sites
    n_bonds = n_sites - 1 if lattice.boundary == "open" else n_sites
    hopping = np.zeros((n_sites, n_sites))
    for site, h in enumerate(np.broadcast_to(lattice.h, n_bonds)):
        neighbour = (site + 1) % n_sites
        hopping[site, neighbour] += h
        hopping[neighbour, site] += h

    def velocity(_, z):
        frequency = lattice.potential + lattice.g * np.abs(z) ** 2
        return 1j * (hopping @ z + frequency * z)

    return solve_ivp(velocity, (0, 1), psi, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]


def final_state(lattice, psi, t_max, dt):
    return evolve(lattice, psi, t_max, dt).states[-1]


def central_difference(flow, psi, direction, epsilon):
    """The derivative of ``flow`` at psi along a real vector of length 2N."""
    displacement = epsilon * direction.view(complex)
    difference = flow(psi + displacement) - flow(psi - displacement)
    return difference.view(float) / (2 * epsilon)


@pytest.mark.parametrize("n_sites", SIZES)
def test_fourth_order_against_dop853(state, n_sites):
    lattice, psi = state(n_sites, h=-0.8, g=1.7)
    exact = by_dop853(lattice, psi)
    coarse_error = np.abs(final_state(lattice, psi, 1, dt=0.04) - exact).max()
    fine_error = np.abs(final_state(lattice, psi, 1, dt=0.02) - exact).max()
    assert np.log2(coarse_error / fine_error) == pytest.approx(4, abs=0.15)
    assert fine_error < 1e-6


@pytest.mark.parametrize("n_sites", SIZES)
def test_the_tangent_map_is_the_derivative_of_the_integrator_and_is_symplectic(state, n_sites):
    lattice, psi = state(n_sites)

    def flow(start):
        return final_state(lattice, start, 0.53, dt=0.05)  # which ends with a short step

    final, derivative = tangent_map(lattice, psi, 0.53, dt=0.05)
    assert np.array_equal(final, flow(psi))
    for direction in np.random.default_rng(0).standard_normal((3, 2 * n_sites)):
        expected = central_difference(flow, psi, direction, 1e-6)
        assert derivative @ direction == pytest.approx(expected, abs=1e-6)
    omega = np.kron(np.eye(n_sites), [[0, 1], [-1, 0]])
    assert np.abs(derivative.T @ omega @ derivative - omega).max() < 1e-11


@pytest.mark.parametrize("boundary", ["periodic", "open"])
@pytest.mark.parametrize("n_sites", [2, 3, 4, 17, 32, 53, 100])
def test_an_uneven_lattice_against_dop853_and_finite_differences(uneven, n_sites, boundary):
    lattice, psi = uneven(n_sites, boundary)
    final, derivative = tangent_map(lattice, psi, 1, dt=0.01)
    assert final == pytest.approx(by_dop853(lattice, psi), abs=1e-7)
    assert np.array_equal(final, final_state(lattice, psi, 1, dt=0.01))

    direction = np.random.default_rng(0).standard_normal(2 * n_sites)
    expected = central_difference(lambda start: by_dop853(lattice, start), psi, direction, 1e-5)
    assert derivative @ direction == pytest.approx(expected, abs=2e-5)


def test_without_hopping_each_phase_turns_exactly_through_any_angle():
    # The angles of one step run from well inside the range of the series to far beyond it.
    psi = np.geomspace(0.01, 10, 40) * np.exp(1j * np.arange(40))
    final = final_state(Lattice(40, h=0, g=2), psi, 1, dt=1)
    assert final == pytest.approx(psi * np.exp(2j * np.abs(psi) ** 2), rel=1e-9)


@pytest.mark.parametrize(
    "n_sites, h, g, a, e",
    [
        (100, 1, 2, 1, -0.5),
        (100, 1, 2, 1, 2.75),
        (100, 1, 2, 1, 6.7),
        (7, 1, 2, 1, 3),
        (31, -3, 0.5, 2, 1),
        (20, 0.1, 10, 3, 120),
        (20, 0, 1, 1, 1),
    ],
)
def test_the_default_step_keeps_the_conserved_quantities(state, n_sites, h, g, a, e):
    lattice, psi = state(n_sites, e, h, g, a)
    orbit = evolve(lattice, psi, 300, times=np.arange(0, 300, 10))
    energy_unit = abs(h) * a if h else g * a**2
    drift_in_records = np.abs(lattice.energy(orbit.states) / n_sites - e).max() / energy_unit
    assert drift_in_records - 1e-10 <= orbit.energy_drift < 1e-3
    assert lattice.norm(orbit.states) == pytest.approx(n_sites * a, rel=1e-11)


SITES = np.arange(60)
NOISE = np.random.default_rng(0).uniform(-1, 1, 60)
UNEVEN_CASES = {
    "open ends": (Lattice(60, boundary="open"), 4),
    "disorder": (Lattice(60, potential=8 * NOISE), 4),
    "a trap": (Lattice(60, potential=0.02 * (SITES - 30) ** 2, boundary="open"), 3),
    "one strong bond": (Lattice(60, h=np.where(SITES == 7, 6, 0.5)), 2.5),
    "one nonlinear site": (Lattice(60, g=np.where(SITES == 7, 10, 0.1)), 2),
    "g of both signs": (Lattice(60, g=3 * NOISE), -2),
    "negative g": (Lattice(60, g=-2), -5),
    "linear": (Lattice(60, g=0, potential=NOISE), 0.5),
}


@pytest.mark.parametrize("case", UNEVEN_CASES)
def test_the_default_step_keeps_the_drift_limit_on_uneven_lattices(case):
    lattice, e = UNEVEN_CASES[case]
    for psi in sample_microcanonical(lattice, e, size=2, seed=0).states:
        assert evolve(lattice, psi, 5000).energy_drift < 5e-4


def test_a_step_that_is_too_long_warns(state):
    lattice, psi = state(40, e=5)
    with pytest.warns(AccuracyWarning, match="energy drifted"):
        assert evolve(lattice, psi, 200, dt=0.3).energy_drift > 1e-3


def test_recording_does_not_change_the_orbit(state):
    lattice, psi = state(9)
    recorded = evolve(lattice, psi, 50.03, dt=0.1, times=[0, 0.77, 20])
    assert list(recorded.times) == [0, 0.8, 20, 50.03]
    assert np.array_equal(recorded.states[-1], final_state(lattice, psi, 50.03, dt=0.1))


def test_times_that_the_step_cannot_tell_apart_warn_and_name_a_step_that_can(state):
    lattice, psi = state(9)
    times = np.linspace(0, 10, 501)
    with pytest.warns(AccuracyWarning, match="501 times were asked for.*dt ≤ 0.02"):
        evolve(lattice, psi, 10, times=times)
    assert evolve(lattice, psi, 10, dt=0.02, times=times).times == pytest.approx(times)


@pytest.mark.parametrize(
    "psi, options, cause",
    [
        ([1, 1], {"t_max": 1}, "length 3"),
        ([1, 1, np.nan], {"t_max": 1}, "not finite"),
        ([0, 0, 0], {"t_max": 1}, "zero everywhere"),
        ([[1, 1, 1]], {"t_max": 1}, "expected one state"),
        ([1, 1, 1], {"t_max": 0}, "t_max must be positive"),
        ([1, 1, 1], {"t_max": 1, "dt": -1}, "dt must be positive"),
        ([1, 1, 1], {"t_max": 1, "times": [2]}, "between 0 and t_max"),
        ([1, 1, 1], {"t_max": 1, "times": np.zeros(200_000)}, "number of records"),
    ],
)
def test_bad_input_names_its_cause(psi, options, cause):
    with pytest.raises(ValueError, match=cause):
        evolve(Lattice(3), psi, **options)


def test_a_ring_cut_in_two_is_its_halves(uneven):
    # After an even number of sites, the same bonds are the even ones, so even the errors agree.
    left, left_psi = uneven(32, "open", seed=1)
    right, right_psi = uneven(33, "open", seed=2)
    ring = Lattice(
        65,
        h=[*left.h, 0, *right.h, 0],
        g=[*left.g, *right.g],
        potential=[*left.potential, *right.potential],
    )
    ring_psi = [*left_psi, *right_psi]

    def final(lattice, psi):
        return lyapunov_spectrum(lattice, psi, 12, dt=0.05).final_state

    def log_singular_values(lattice, psi):
        _, derivative = tangent_map(lattice, psi, 5, dt=0.05)
        return np.log(np.linalg.svd(derivative, compute_uv=False))

    final_of_halves = [*final(left, left_psi), *final(right, right_psi)]
    assert final(ring, ring_psi) == pytest.approx(final_of_halves)
    of_halves = [*log_singular_values(left, left_psi), *log_singular_values(right, right_psi)]
    assert sorted(log_singular_values(ring, ring_psi)) == pytest.approx(sorted(of_halves), abs=1e-8)


def test_a_constant_potential_only_turns_the_phase(state):
    lattice, psi = state(60)
    potential = 37.0
    t_max = 8
    plain = lyapunov_spectrum(lattice, psi, t_max)
    raised = lyapunov_spectrum(Lattice(60, potential=potential), psi, t_max)
    phase = np.exp(1j * potential * t_max)
    assert raised.dt == plain.dt
    assert raised.final_state == pytest.approx(phase * plain.final_state, abs=1e-7)
    assert raised.exponents == pytest.approx(plain.exponents, abs=1e-4)


def test_the_sign_of_g_is_undone_by_staggering_and_conjugation(state):
    lattice, psi = state(60, e=4)
    stagger = (-1) ** SITES
    plain = evolve(lattice, psi, 8)
    mirror = evolve(Lattice(60, g=-2), stagger * psi.conj(), 8)
    assert mirror.dt == plain.dt
    assert mirror.states == pytest.approx(stagger * plain.states.conj(), abs=1e-8)
