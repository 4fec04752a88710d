import numpy as np
import pytest
from scipy.signal import lfilter

from dnlse import relaxation_time

TIMES = 10.0 * np.arange(1, 1001)


def process(tau, seed=0):
    keep, noise = np.exp(-10 / tau), np.random.default_rng(seed).standard_normal((24, 4000))
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise)[:, -1000:]


def test_it_finds_a_known_time_with_an_honest_error():
    found = [relaxation_time(TIMES, 7 + process(100, seed)) for seed in range(30)]
    values = [x.value for x in found]
    assert np.mean(values) == pytest.approx(100, rel=0.05)
    assert np.mean([x.error for x in found]) == pytest.approx(np.std(values), rel=0.35)


def test_two_processes_count_by_their_variances():
    both = np.sqrt(0.75) * process(200) + np.sqrt(0.25) * process(20, 1)
    assert abs(relaxation_time(TIMES, both).sigmas_from(155)) < 3


def test_a_time_beyond_the_run_is_not_given():
    with pytest.raises(ValueError, match="over 5 relaxation times"):
        relaxation_time(TIMES, process(10_000))
