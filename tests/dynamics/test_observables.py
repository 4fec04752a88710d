import numpy as np
import pytest
from scipy.integrate import solve_ivp

from dnlse import Lattice, evolve, run_ensemble
from dnlse.dynamics import observables
from dnlse.dynamics.splitting import Orbit

SHORT_RUN = {"n_samples": 1, "t_max": 3, "workers": 1, "progress": False}


@pytest.mark.parametrize("h", [1.0, -2.0])
def test_the_averaged_peak_is_the_hann_integral_over_the_time_that_follows(h):
    lattice = Lattice(5, h)
    psi = np.array([3, 0.3j, 0.1, -0.2, 0.4], complex)  # a breather, whose orbit is regular
    window = 20 / abs(h)
    times = np.linspace(0, window, 1001)
    exact = solve_ivp(
        lambda _, state: 0.5j * lattice.energy_gradient(state),
        (0, window),
        psi,
        method="DOP853",
        t_eval=times,
        rtol=1e-8,
        atol=1e-8,
    )
    heights = lattice.density(exact.y.T).max(axis=1)
    expected = np.average(heights, weights=np.hanning(times.size))

    orbit = Orbit(lattice, psi, 0.01)
    assert observables.averaged_peak_density(orbit) == pytest.approx(expected, rel=1e-6)
    assert np.array_equal(orbit.state(), psi)


def test_an_ensemble_records_each_observable_at_its_own_time():
    lattice = Lattice(7)
    data = run_ensemble(lattice, 2, tangent=False, **SHORT_RUN).isel(sample=0)
    psi = data["initial_real"].values + 1j * data["initial_imag"].values
    step = float(data["step"])
    states = evolve(lattice, psi, 3, step, times=data["time"].values).states

    energies = np.abs(states) ** 4
    ratios = energies.sum(axis=1) ** 2 / (energies**2).sum(axis=1)
    assert data["participation_ratio"].values == pytest.approx(ratios, rel=1e-6)
    averages = [observables.averaged_peak_density(Orbit(lattice, x, step)) for x in states]
    assert data["averaged_peak_density"].values == pytest.approx(averages, rel=1e-6)


@pytest.mark.parametrize(
    "lattice, tangent, left_out",
    [
        (Lattice(4, g=0), False, "participation_ratio"),
        (Lattice(4, h=1e-6), False, "averaged_peak_density"),
        (Lattice(4), True, "averaged_peak_density"),
    ],
)
def test_what_is_not_defined_or_not_wanted_is_left_out(lattice, tangent, left_out):
    data = run_ensemble(lattice, 1.5, tangent=tangent, **SHORT_RUN)
    assert set(observables.recorded_names(tangent=False)) - set(data) == {left_out}


@pytest.mark.parametrize("boundary, expected", [("periodic", 2), ("open", 3)])
def test_breathers_are_tall_local_maxima_and_a_flat_top_counts_once(boundary, expected):
    density = np.full(40, 0.01)
    density[[0, 10, 11, 20, 39]] = 8, 7, 7, 2, 9
    orbit = Orbit(Lattice(40, boundary=boundary), np.sqrt(density), 0.01)
    assert observables.breather_count(orbit) == expected
