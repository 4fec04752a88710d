import numpy as np
import pytest
from scipy.signal import lfilter

from dnlse.sampling import markov_chain


def autoregressive(memory, size):
    """A series around 7 with ρ(s) = memory^s, and so with τ = (1 + memory) / (1 − memory)."""
    noise = np.random.default_rng(0).standard_normal(size)
    return 7 + lfilter([1], [1, -memory], noise)


def test_a_chain_is_as_slow_as_its_slowest_observable_that_moves():
    size = 200_000  # which measures τ to 3 %
    series = np.column_stack([autoregressive(0.2, size), np.ones(size), autoregressive(0.8, size)])
    assert markov_chain._autocorrelation_time(series) == pytest.approx(9, rel=0.15)
