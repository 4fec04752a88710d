"""`relaxation_time`, on autoregressions, whose autocorrelation is known exactly."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from dnlse import AccuracyWarning, Estimate, open_ensemble, relaxation_time
from dnlse.inference.relaxation import _Autocorrelation

SPACING = 10.0
TIMES = SPACING * np.arange(1, 1001)
ORBITS = Path(__file__).parents[2] / "data" / "orbits"


def autoregression(pole, seed=0, n_samples=24):
    """Records of unit variance, with the autocorrelation Re(pole^k) at a lag of k records."""
    shape = (n_samples, 2 * TIMES.size, 2)
    noise = np.random.default_rng(seed).standard_normal(shape) @ [1, 1j]
    noise[:, 1:] *= np.sqrt(1 - abs(pole) ** 2)  # the first is drawn from equilibrium
    return lfilter([1], [1, -pole], noise)[:, -TIMES.size :].real


def process(tau, seed=0):
    return autoregression(np.exp(-SPACING / tau), seed)


def repeated(records, n_repeats):
    """The estimates from independent ensembles, which ``records(rng)`` draws."""
    rng = np.random.default_rng(0)
    return [relaxation_time(TIMES, records(rng), allow_unresolved=True) for _ in range(n_repeats)]


def median_of(found):
    """A rare estimate has a much longer window and error, so the median is what can be tested."""
    return np.median([time.value for time in found])


@pytest.mark.statistical
def test_it_finds_a_known_time_with_an_honest_error():
    found = repeated(lambda rng: 7 + process(100, rng), 100)
    assert sum(time.resolved for time in found) >= 95
    assert median_of(found) == pytest.approx(100, rel=0.05)
    assert 0.65 < Estimate.of_posterior([time.sigmas_from(100) for time in found]).error < 1.6
    assert sum(time.lower_bound < 100 for time in found) >= 85
    assert np.median([time.lower_bound for time in found]) > 70


@pytest.mark.statistical
def test_its_error_covers_a_slow_tail_in_few_trajectories():
    def records(rng):
        return 0.45**0.5 * process(36, rng)[:8] + 0.55**0.5 * process(192, rng)[:8]

    exact = 0.45 * 36 + 0.55 * 192
    misses = np.abs([time.sigmas_from(exact) for time in repeated(records, 150) if time.resolved])
    assert np.mean(misses > 2) < 0.11  # it is 4 %; a sharp window with the bootstrap gives 20 %
    assert 0.6 < np.mean(misses < 1) < 0.92


def test_two_archived_runs_of_one_ring_agree():
    """Shuffling their orbits between them gives a gap as wide about once in 50 times."""
    paths = (*ORBITS.glob("N100_e3_t2000000_*.nc"), ORBITS.parent / "N100_e3_t1000000_seed0.nc")
    first, second = (relaxation_time(x.time, x.peak_density) for x in map(open_ensemble, paths))
    assert abs(first.sigmas_from(second)) < 2.6


@pytest.mark.statistical
def test_two_processes_count_by_their_variances():
    found = repeated(lambda rng: 0.75**0.5 * process(200, rng) + 0.5 * process(20, rng), 15)
    assert median_of(found) == pytest.approx(155, rel=0.17)


@pytest.mark.statistical
def test_a_weak_slow_process_is_followed_beyond_the_first_window():
    def records(rng):
        fast = autoregression(0, rng, n_samples=100)
        slow = autoregression(np.exp(-SPACING / 200), rng, n_samples=100)
        return np.sqrt(0.95) * fast + np.sqrt(0.05) * slow

    # The time is 14.75. The first window alone gives under 8.
    assert median_of(repeated(records, 9)) == pytest.approx(14.75, rel=0.2)


@pytest.mark.statistical
@pytest.mark.parametrize("pole", [np.exp(-1 / 50 + 2j * np.pi / 20), -0.8])
def test_an_oscillation_is_integrated_to_its_end(pole):
    exact = SPACING * ((1 / (1 - pole)).real - 0.5)
    found = repeated(lambda rng: autoregression(pole, rng, n_samples=64), 5)
    assert abs(np.median([time.sigmas_from(exact) for time in found])) < 2.5
    assert np.median([time.error for time in found]) < 0.25 * exact


@pytest.mark.statistical
def test_an_undamped_oscillation_is_refused():
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (64, 1))
    with pytest.raises(ValueError, match="outlasts the oscillation"):
        relaxation_time(TIMES, np.sin(TIMES / 30 + phases), allow_unresolved=True)


@pytest.mark.parametrize("constant", [0.0, 0.1, 1.0])
def test_constant_records_are_refused(constant):
    with pytest.raises(ValueError, match="the same for all trajectories"):
        relaxation_time(TIMES, np.full((8, TIMES.size), constant))


@pytest.mark.statistical
def test_a_time_beyond_the_run_is_only_bounded():
    with pytest.raises(ValueError, match="over 5 relaxation times"):
        relaxation_time(TIMES, process(10_000))
    time = relaxation_time(TIMES, process(10_000), allow_unresolved=True)
    assert not time.resolved
    assert 2000 < time.lower_bound < time.value < 10_000
    word, bound = str(time).split()
    assert word == "over"
    assert 0.9 * time.lower_bound < float(bound) <= time.lower_bound


@pytest.mark.statistical
@pytest.mark.parametrize("tau", [0.01, 4])
def test_a_time_below_the_spacing_is_only_bounded(tau):
    with pytest.warns(AccuracyWarning, match="only known to be under .* too far apart"):
        time = relaxation_time(TIMES, process(tau))
    assert not time.resolved
    assert time.lower_bound <= tau < time.upper_bound < SPACING
    assert str(time).startswith("under ")


@pytest.mark.statistical
def test_a_frozen_tenth_of_the_variance_is_noticed():
    offsets = np.resize([1, -1], (24, 1))  # drawn at random, they would often hold far less
    found = repeated(lambda rng: 3 * process(100, rng) + offsets, 100)
    assert np.mean([time.resolved for time in found]) <= 0.05  # about one in 200 is missed
    with pytest.warns(AccuracyWarning, match="only known to be over .* frozen"):
        relaxation_time(TIMES, process(10) + 0.11 * offsets)


@pytest.mark.parametrize("name", ["N100_e4_t5000000", "N50_e5_t2000000"])
def test_an_archived_run_of_eight_relaxation_times_is_not_resolved(name):
    orbits = open_ensemble(next(ORBITS.glob(f"{name}_*.nc")))
    with pytest.warns(AccuracyWarning, match="shorter than 15 relaxation times"):
        assert not relaxation_time(orbits.time, orbits.peak_density).resolved


@pytest.mark.statistical
@pytest.mark.parametrize("first", [50, 200])
def test_a_dropped_burn_in_changes_nothing(first):
    time = relaxation_time(TIMES[first:], process(50)[:, first:])
    assert abs(time.sigmas_from(50)) < 4
    assert time.error < 6


def test_its_memory_grows_linearly_with_the_records():
    def peak_bytes(n_records):
        values = np.random.default_rng(0).standard_normal((8, n_records))
        tracemalloc.start()
        relaxation_time(np.arange(1.0, n_records + 1), values, allow_unresolved=True)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak / values.nbytes

    assert peak_bytes(5000) < 20
    assert peak_bytes(100_000) < 20


@pytest.mark.statistical
def test_a_resample_is_taken_about_its_own_mean():
    """The mean of the whole ensemble would look like a frozen part in either half."""
    records = np.vstack([process(50) + 1, process(50, 1) - 1])
    first_half_only = np.repeat([[1 / 24, 0]], 24, axis=1)
    integral = _Autocorrelation(records).integral_replicas(first_half_only, last_lag=25)
    assert SPACING * integral[0, -1] == pytest.approx(50, rel=0.25)  # about the other, over 130
