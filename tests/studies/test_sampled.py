import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter

from dnlse import Lattice, SyntheticEnsemble, decay_slope, run_ensemble, sampled_entropy, spread
from dnlse.studies.sampled import noise_free_spread

TAU = 20


def ensemble(times, rates):
    return xr.Dataset({"ks_rate": (("sample", "time"), rates)}, {"time": times})


def noisy_process(noise, n_orbits=2000, n_windows=400):
    """An Ornstein–Uhlenbeck rate of unit variance, seen at whole times through white noise."""
    rng = np.random.default_rng(0)
    memory = np.exp(-1 / TAU)
    kicks = np.sqrt(1 - memory**2) * rng.standard_normal((n_orbits, 10 * TAU + n_windows))
    rates = lfilter([1], [1, -memory], kicks)[:, -n_windows:]
    return ensemble(1.0 + np.arange(n_windows), rates + rng.normal(0, noise, rates.shape))


def test_each_rate_counts_for_the_interval_before_it():
    run = ensemble([0, 1, 4, 5], [[9.0, 2, 6, 0]])
    assert sampled_entropy(run).ks_entropy.values.tolist() == [[9, 2, 5, 4]]
    assert sampled_entropy(run.transpose()).ks_entropy.values.tolist() == [[9, 2, 5, 4]]


@pytest.mark.statistical
def test_the_spread_is_the_exact_one_plus_the_noise_which_can_be_removed():
    run = noisy_process(noise=6)
    exact = SyntheticEnsemble(TAU).spread(run.time)
    raw, _ = spread(sampled_entropy(run).ks_entropy)
    np.testing.assert_allclose(raw, np.sqrt(exact**2 + 36 / run.time), rtol=0.07)
    assert abs(noise_free_spread(run).sigmas_from(exact[-1])) < 4
    assert noise_free_spread(run).sigmas_from(raw[-1]) < -8


@pytest.mark.statistical
def test_windows_give_the_entropy_of_the_full_calculation_on_the_same_orbits():
    options = {"times": np.arange(100, 2000, 100), "workers": 1, "progress": False}
    full = run_ensemble(Lattice(16), 4, n_samples=12, t_max=2000, record=["ks_rate"], **options)
    sampled = sampled_entropy(full)
    exact = full.ks_entropy.sel(time=2000)
    gaps = sampled.ks_entropy.sel(time=2000) - exact
    assert abs(gaps.mean()) < 0.15
    assert gaps.std() < 0.5 * exact.std()
    assert decay_slope(sampled.time, sampled.ks_entropy).value > -0.5


def test_a_run_without_rates_is_told_how_to_get_them():
    with pytest.raises(ValueError, match=r'record=\["ks_rate"\]'):
        sampled_entropy(noisy_process(0, 4).rename(ks_rate="ks_entropy"))
