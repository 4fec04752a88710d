import numpy as np
import pytest
from emcee.autocorr import integrated_time
from scipy.signal import lfilter

from dnlse.sampling import markov_chain


def autoregressive(memory, size):
    """A series around 7 with ρ(s) = memory^s, and so with τ = (1 + memory) / (1 − memory)."""
    noise = np.random.default_rng(0).standard_normal(size)
    return 7 + lfilter([1], [1, -memory], noise)


@pytest.mark.parametrize("memory", [-0.5, 0, 0.8, 0.99, 1])
def test_the_integrated_time_is_emcees(memory):
    records = autoregressive(memory, 1000)
    (expected,) = integrated_time(records, tol=0)
    assert markov_chain._integrated_time(records) == pytest.approx(expected, rel=1e-9)


def test_a_chain_is_as_slow_as_its_slowest_observable_that_moves():
    size = 10_000
    series = np.column_stack([autoregressive(0.2, size), np.ones(size), autoregressive(0.8, size)])
    assert markov_chain._autocorrelation_time(series) == pytest.approx(9, rel=0.25)
