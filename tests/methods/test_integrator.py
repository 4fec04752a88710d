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


@pytest.mark.parametrize("n", SIZES)
def test_fourth_order_against_dop853(state, n):
    lattice, psi = state(n, h=-0.8, g=1.7)

    def velocity(_, z):
        return 1j * (-0.8 * (np.roll(z, 1) + np.roll(z, -1)) + 1.7 * np.abs(z) ** 2 * z)

    exact = solve_ivp(velocity, (0, 1), psi, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    errors = [np.abs(evolve(lattice, psi, 1, dt).states[-1] - exact).max() for dt in (0.04, 0.02)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.15)
    assert errors[1] < 1e-6


@pytest.mark.parametrize("n", SIZES)
def test_the_tangent_map_is_the_derivative_of_the_integrator_and_is_symplectic(state, n):
    lattice, psi = state(n)
    final, derivative = tangent_map(lattice, psi, 0.53, dt=0.05)
    assert np.array_equal(final, evolve(lattice, psi, 0.53, 0.05).states[-1])
    for direction in np.random.default_rng(0).standard_normal((3, 2 * n)):
        shift = 1e-6 * direction.view(complex)
        ahead, behind = (evolve(lattice, psi + s, 0.53, 0.05).states[-1] for s in (shift, -shift))
        assert derivative @ direction == pytest.approx(
            (ahead - behind).view(float) / 2e-6, abs=1e-6
        )
    omega = np.kron(np.eye(n), [[0, 1], [-1, 0]])
    assert np.abs(derivative.T @ omega @ derivative - omega).max() < 1e-11


@pytest.mark.parametrize(
    "n, h, g, a, e",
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
def test_the_default_step_keeps_the_conserved_quantities(state, n, h, g, a, e):
    lattice, psi = state(n, e, h, g, a)
    orbit = evolve(lattice, psi, 300, times=np.arange(0, 300, 10))
    seen = np.abs(lattice.energy(orbit.states) / n - e).max() / (abs(h) * a or g * a**2)
    assert seen - 1e-10 <= orbit.energy_drift < 1e-3
    assert np.abs(lattice.norm(orbit.states) / (n * a) - 1).max() < 1e-11


def test_a_step_that_is_too_long_warns(state):
    with pytest.warns(AccuracyWarning, match="energy drifted"):
        assert evolve(*state(40, 5), 200, dt=0.3).energy_drift > 1e-3


def test_recording_does_not_change_the_orbit(state):
    plain, recorded = (evolve(*state(9), 50.03, 0.1, times=t) for t in ([], [0, 0.77, 20]))
    assert list(recorded.times) == [0, 0.8, 20, 50.03]
    assert np.array_equal(plain.states[-1], recorded.states[-1])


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


def test_times_that_the_step_cannot_tell_apart_warn_and_name_a_step_that_can(state):
    times = np.linspace(0, 10, 501)
    with pytest.warns(AccuracyWarning, match="501 times were asked for.*dt ≤ 0.02"):
        evolve(*state(9), 10, times=times)
    assert evolve(*state(9), 10, 0.02, times=times).times == pytest.approx(times)


@pytest.mark.parametrize("boundary", ["periodic", "open"])
@pytest.mark.parametrize("n", [2, 3, 4, 17, 32, 53, 100])
def test_an_uneven_lattice_against_dop853_and_finite_differences(uneven, n, boundary):
    lattice, psi = uneven(n, boundary)
    upper = np.roll(np.diag(np.append(lattice.h * np.ones(n - (boundary == "open")), 0)[:n]), 1, 1)

    def velocity(_, z):
        return 1j * ((upper + upper.T) @ z + (lattice.potential + lattice.g * np.abs(z) ** 2) * z)

    def exact(z):
        return solve_ivp(velocity, (0, 1), z, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]

    final, derivative = tangent_map(lattice, psi, 1, 0.01)
    assert final == pytest.approx(exact(psi), abs=1e-7)
    assert np.array_equal(final, evolve(lattice, psi, 1, 0.01).states[-1])
    shift = np.random.default_rng(0).standard_normal(2 * n)
    ahead, behind = (exact(psi + s * shift.view(complex)) for s in (1e-5, -1e-5))
    assert derivative @ shift == pytest.approx((ahead - behind).view(float) / 2e-5, abs=2e-5)


def test_a_ring_cut_in_two_is_its_halves(uneven):
    # After an even number of sites, the same bonds are the even ones, so even the errors agree.
    (left, p), (right, q) = uneven(32, "open", 1), uneven(33, "open", 2)
    both = [
        np.concatenate([getattr(x, name) for x in (left, right)]) for name in ("g", "potential")
    ]
    ring = Lattice(65, [*left.h, 0, *right.h, 0], *both)
    whole, *halves = (
        lyapunov_spectrum(*case, 12, 0.05) for case in ((ring, [*p, *q]), (left, p), (right, q))
    )
    assert whole.final_state == pytest.approx(np.concatenate([x.final_state for x in halves]))
    growth = [
        np.log(np.linalg.svd(tangent_map(*case, 5, 0.05)[1], compute_uv=False))
        for case in ((ring, [*p, *q]), (left, p), (right, q))
    ]
    assert np.sort(growth[0]) == pytest.approx(np.sort(np.concatenate(growth[1:])), abs=1e-8)


def test_a_constant_potential_only_turns_the_phase(state):
    lattice, psi = state(60)
    plain, raised = (lyapunov_spectrum(x, psi, 8) for x in (lattice, Lattice(60, potential=37.0)))
    assert raised.dt == plain.dt
    assert raised.final_state == pytest.approx(plain.final_state * np.exp(8 * 37j), abs=1e-7)
    assert raised.exponents == pytest.approx(plain.exponents, abs=1e-4)


def test_the_sign_of_g_is_undone_by_staggering_and_conjugation(state):
    (lattice, psi), stagger = state(60, 4), (-1) ** np.arange(60)
    plain, mirror = evolve(lattice, psi, 8), evolve(Lattice(60, g=-2), stagger * psi.conj(), 8)
    assert mirror.dt == plain.dt
    assert mirror.states == pytest.approx(stagger * plain.states.conj(), abs=1e-8)


SITES, NOISE = np.arange(60), np.random.default_rng(0).uniform(-1, 1, 60)


@pytest.mark.parametrize(
    "lattice, e",
    [
        (Lattice(60, boundary="open"), 4),
        (Lattice(60, potential=8 * NOISE), 4),
        (Lattice(60, potential=0.02 * (SITES - 30) ** 2, boundary="open"), 3),
        (Lattice(60, h=np.where(SITES == 7, 6, 0.5)), 2.5),
        (Lattice(60, g=np.where(SITES == 7, 10, 0.1)), 2),
        (Lattice(60, g=3 * NOISE), -2),
        (Lattice(60, g=-2), -5),
        (Lattice(60, g=0, potential=NOISE), 0.5),
    ],
)
def test_the_default_step_keeps_the_drift_limit_on_uneven_lattices(lattice, e):
    for psi in sample_microcanonical(lattice, e, size=2, seed=0).states:
        assert evolve(lattice, psi, 5000).energy_drift < 5e-4
