"""The KS rate of a short window, against a frame that is carried all along the same orbit."""

import numpy as np
import pytest

from dnlse import Lattice, evolve, lyapunov_spectrum, sample_microcanonical
from dnlse.dynamics.rate_window import window_rate
from dnlse.dynamics.splitting import Orbit

pytestmark = pytest.mark.statistical


def rates_in_windows(lattice, psi, starts):
    orbit = evolve(lattice, psi, starts[-1], times=starts)
    return np.array([window_rate(Orbit(lattice, state, orbit.dt)) for state in orbit.states])


@pytest.mark.parametrize("n_sites, e, h", [(100, 3.25, 1), (24, 3, 1), (24, 12, 4)])
def test_each_window_has_the_rate_of_the_carried_frame(n_sites, e, h):
    lattice = Lattice(n_sites, h, 2 * h)
    starts = np.arange(200, 1200, 100) / h
    edges = np.ravel([starts + 30 / h, starts + 100 / h], order="F")
    psi = sample_microcanonical(lattice, e, seed=0).states[0]
    carried = lyapunov_spectrum(lattice, psi, edges[-1], times=edges)
    stretching = (carried.times * carried.ks_entropy).reshape(-1, 2)
    gaps = rates_in_windows(lattice, psi, starts) / h - np.diff(stretching)[:, 0] / 70
    assert 0 < np.median(gaps) < 0.1  # the bias, on a rate of 6 to 30
    assert np.median(np.abs(gaps - np.median(gaps))) < 0.05


@pytest.mark.parametrize("e, a", [(-0.7, 1), (0.02, 0.1)])
def test_weak_chaos_gets_a_longer_window_and_so_no_larger_bias(e, a):
    """Windows of 100 time units would be about 10 % too high here."""
    lattice = Lattice(12)
    psi = sample_microcanonical(lattice, e, a, seed=0).states[0]
    carried = lyapunov_spectrum(lattice, psi, 4e4, times=()).ks_entropy[-1]
    sampled = rates_in_windows(lattice, psi, np.arange(500, 4e4, 500)).mean()
    assert sampled == pytest.approx(carried, rel=0.04)


@pytest.mark.parametrize("h, g", [(1, 0), (0, 2)])
def test_an_integrable_lattice_has_no_rate(h, g):
    psi = np.random.default_rng(0).normal(0, 0.7, 16).view(complex)
    assert abs(window_rate(Orbit(Lattice(8, h, g), psi, None))) < 8 * 1e-3
