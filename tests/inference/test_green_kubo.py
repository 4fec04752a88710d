"""`measure_memory`, on running means of a process with a known correlation time."""

import numpy as np
import pytest

from dnlse import measure_memory
from dnlse.inference.estimates import TooFewData
from dnlse.inference.synthetic import SyntheticEnsemble

TIMES = np.arange(10.0, 10_001, 10)


def memory_of(truth, seed=0):
    return measure_memory(TIMES, truth.draw(TIMES, 300, np.random.default_rng(seed)))


@pytest.mark.statistical
def test_a_finite_memory_is_resolved_and_gives_d_by_green_kubo():
    truth = SyntheticEnsemble(tau=150)
    memory = memory_of(truth)
    assert memory.resolved
    assert abs(memory.correlation_time.sigmas_from(150)) < 4
    autocovariance = np.array([each.value for each in memory.autocovariance])
    assert autocovariance[1:40] == pytest.approx(np.exp(-memory.lags[1:40] / 150), abs=0.04)
    assert memory.spread[99] == pytest.approx(truth.spread(1000), rel=0.04)
    assert abs(memory.persistence.sigmas_from(0)) < 4


@pytest.mark.statistical
@pytest.mark.parametrize("truth", [SyntheticEnsemble(1e4), SyntheticEnsemble(50, d_inf=0.5)])
def test_a_memory_that_outlasts_the_run_is_not_resolved(truth):
    memory = memory_of(truth)
    assert not memory.resolved
    assert str(memory.correlation_time).startswith("over ")
    assert memory.persistence.sigmas_from(0) > 5


@pytest.mark.statistical
def test_a_memory_shorter_than_an_interval_is_only_bounded():
    time = memory_of(SyntheticEnsemble(tau=1)).correlation_time
    assert str(time).startswith("under ")
    assert time.lower_bound < 1 < time.upper_bound < 10


@pytest.mark.statistical
def test_the_bound_on_the_plateau_holds_as_often_as_it_says():
    truth = SyntheticEnsemble(100, d_inf=0.3)
    times = TIMES[19::20]  # the bound uses only tenths of the run, so few records are enough
    ensembles = [truth.draw(times, 300, seed) for seed in range(40)]
    bounds = np.array([measure_memory(times, each).plateau_bound for each in ensembles])
    assert (bounds > 0.3).mean() >= 0.8
    assert np.median(bounds) < 0.35


@pytest.mark.statistical
def test_the_bound_on_the_plateau_allows_for_skewed_offsets():
    rng = np.random.default_rng(0)
    times = TIMES[:20]

    def bound():  # for offsets with a spread of 1, and skewed as real ones are
        running_means = SyntheticEnsemble(1).draw(times, 150, rng)
        offsets = rng.exponential(size=(150, 1))
        return measure_memory(times, running_means + offsets).plateau_bound

    bounds = np.array([bound() for _ in range(250)])
    assert 0.87 < (bounds > 1).mean() < 1
    assert np.median(bounds) < 1.3


def test_uneven_records_are_too_few():
    with pytest.raises(TooFewData, match="evenly spaced"):
        measure_memory(np.geomspace(1, 1000, 50), np.ones((10, 50)))


def test_a_dropped_burn_in_gives_the_memory_of_a_run_that_starts_there():
    entropies = SyntheticEnsemble(tau=50).draw(TIMES, 300, seed=0)
    late = measure_memory(TIMES[99:], entropies[:, 99:])

    stretching = TIMES * entropies
    elapsed = TIMES[99:] - TIMES[98]
    restarted = measure_memory(elapsed, (stretching[:, 99:] - stretching[:, [98]]) / elapsed)
    assert late.lags[1] == 10
    assert late.lags == pytest.approx(restarted.lags)
    assert late.correlation_time.value == pytest.approx(restarted.correlation_time.value)
